//! Buffered files.

mod position;
mod window;

use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;

use crate::services::system::{Cause, Sink, Source, SystemError};
pub(super) use position::Position;
use window::Window;

/// An input buffer starts at this size and doubles, so that a short file costs little to open.
const FIRST_BUFFER_BYTES: usize = 1 << 12;
/// The size up to which an input buffer grows, and at which an output buffer is written out.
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

/// Where the current datum starts, in case `read` fails. It stays an offset while it is in the
/// buffer, so that lines need to be counted only once for each refill.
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

    /// Waits until there are more bytes, or the file has ended.
    pub(super) fn refill(&mut self) {
        self.discard_consumed();
        let size = (self.buffer.len() * 2).clamp(FIRST_BUFFER_BYTES, BUFFER_BYTES);
        self.buffer.resize(size, 0);
        self.window.point_at(&mut self.buffer);
        if self.ended {
            return;
        }
        let kept = self.window.limit.get();
        match self.source.read(&mut self.buffer[kept..]) {
            Ok(0) => self.ended = true,
            Ok(count) => self.window.limit.set(kept + count),
            // A standard input that the program was started without reads as empty.
            Err(error) if error.cause == Cause::Closed => self.ended = true,
            Err(error) => {
                self.ended = true;
                self.error = Some(error);
            }
        }
    }

    /// Moves the unread bytes to the start of the buffer.
    fn discard_consumed(&mut self) {
        self.mark = Mark::Passed(self.marked_position());
        self.origin = self.position();
        let unread = self.window.position.get()..self.window.limit.get();
        self.window.position.set(0);
        self.window.limit.set(unread.len());
        self.buffer.copy_within(unread, 0);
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
    /// The buffer is written out when it holds this many bytes. The window never reaches further,
    /// so compiled code leaves every write to an unbuffered file to a service.
    flush_at: usize,
    /// Set once something is written to a standard stream that the program was started without.
    pub(crate) discarded: Option<SystemError>,
}

impl OutputFile {
    pub(crate) fn new(sink: Box<dyn Sink>, buffering: Buffering) -> Self {
        let flush_at = match buffering {
            Buffering::None => 0,
            Buffering::Block => BUFFER_BYTES,
        };
        Self { sink, buffer: Vec::new(), window: Box::default(), flush_at, discarded: None }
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
        if end < self.flush_at { Ok(()) } else { self.flush() }
    }

    #[cold]
    fn grow(&mut self, length: usize) {
        self.buffer.resize(length, 0);
        self.window.point_at(&mut self.buffer);
        self.window.limit.set(length.min(self.flush_at));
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
