//! Buffered files.

mod position;
mod window;

use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;

use crate::services::system::{Cause, Sink, Source, SystemError};
pub(super) use position::Position;
use window::Window;

const BUFFER_BYTES: usize = 1 << 16;

/// A file that is open for reading.
pub(crate) struct InputFile {
    source: Box<dyn Source>,
    buffer: Vec<u8>,
    /// The unread part of the buffer.
    pub(super) window: Box<Window>,
    ended: bool,
    /// What messages call it.
    pub(super) name: String,
    /// Where the buffer starts in the file.
    origin: Position,
    mark: Mark,
    /// What ended the file early, until a service reports it.
    pub(super) error: Option<SystemError>,
}

/// A place in a file that may be asked for later. Lines are counted only as a buffer is given up.
#[derive(Clone, Copy)]
enum Mark {
    InBuffer(usize),
    Passed(Position),
}

impl InputFile {
    pub(crate) fn new(source: Box<dyn Source>, name: String) -> Self {
        Self {
            source,
            buffer: Vec::new(),
            window: Box::default(),
            ended: false,
            name,
            origin: Position::default(),
            mark: Mark::InBuffer(0),
            error: None,
        }
    }

    /// How far it has been read.
    pub(super) fn position(&self) -> Position {
        self.origin.after_bytes(&self.buffer[..self.window.position.get()])
    }

    /// Remembers how far it has been read.
    pub(super) fn set_mark(&mut self) {
        self.mark = Mark::InBuffer(self.window.position.get());
    }

    pub(super) fn marked_position(&self) -> Position {
        match self.mark {
            Mark::InBuffer(offset) => self.origin.after_bytes(&self.buffer[..offset]),
            Mark::Passed(position) => position,
        }
    }

    /// The bytes that can be had without waiting.
    #[inline]
    pub(super) fn unread(&self) -> &[u8] {
        &self.buffer[self.window.position.get()..self.window.limit.get()]
    }

    #[inline]
    pub(super) fn consume(&mut self, count: usize) {
        self.window.position.update(|position| position + count);
    }

    pub(super) fn has_ended(&self) -> bool {
        self.ended
    }

    /// Waits for more bytes, and says whether there are any.
    pub(super) fn refill(&mut self) -> bool {
        self.mark = Mark::Passed(self.marked_position());
        self.origin = self.position();
        let kept = self.unread().len();
        self.buffer.copy_within(self.window.position.get()..self.window.limit.get(), 0);
        self.window.position.set(0);
        self.window.limit.set(kept);
        // The buffer grows as it is used, so that a short file costs little to open.
        self.buffer.resize((self.buffer.len() * 2).clamp(4096, BUFFER_BYTES), 0);
        self.window.look_at(&mut self.buffer);
        if !self.ended {
            match self.source.read(&mut self.buffer[kept..]) {
                Ok(count @ 1..) => {
                    self.window.limit.set(kept + count);
                    return true;
                }
                Err(error) if error.cause == Cause::Closed => self.ended = true,
                last => (self.ended, self.error) = (true, last.err()),
            }
        }
        false
    }
}

/// When an output file passes on what it is given.
pub(crate) enum Buffering {
    None,
    Block,
}

/// A file that is open for writing.
pub(crate) struct OutputFile {
    sink: Box<dyn Sink>,
    buffer: Vec<u8>,
    /// The buffer is filled up to the window's position.
    pub(super) window: Box<Window>,
    /// The buffer is written out when it is this long.
    limit: usize,
    /// Set once something is written to a standard stream that the program was started without.
    pub(crate) discarded: Option<SystemError>,
}

impl OutputFile {
    pub(crate) fn new(sink: Box<dyn Sink>, buffering: Buffering) -> Self {
        let limit = match buffering {
            Buffering::None => 0,
            Buffering::Block => BUFFER_BYTES,
        };
        Self { sink, buffer: Vec::new(), window: Box::default(), limit, discarded: None }
    }

    #[inline]
    pub(crate) fn write(&mut self, bytes: &[u8]) -> Result<(), SystemError> {
        let start = self.window.position.get();
        let end = start + bytes.len();
        if self.buffer.len() < end {
            self.grow(2 * end);
        }
        self.buffer[start..end].copy_from_slice(bytes);
        self.window.position.set(end);
        if end < self.limit { Ok(()) } else { self.flush() }
    }

    #[cold]
    fn grow(&mut self, length: usize) {
        self.buffer.resize(length, 0);
        self.window.look_at(&mut self.buffer);
        self.window.limit.set(length.min(self.limit));
    }

    pub(crate) fn flush(&mut self) -> Result<(), SystemError> {
        let filled = self.window.position.replace(0);
        let written = self.sink.write_all(&self.buffer[..filled]);
        match written {
            Err(error) if error.cause == Cause::Closed => {
                self.discarded = Some(error);
                Ok(())
            }
            other => other,
        }
    }
}
