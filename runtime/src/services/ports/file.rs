//! Buffered files.

use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;

use super::position::Position;
use crate::services::system::{Cause, Sink, Source, SystemError};

const BUFFER_BYTES: usize = 1 << 16;

/// A file that is open for reading.
pub(crate) struct InputFile {
    source: Box<dyn Source>,
    buffer: Vec<u8>,
    /// The unread part of the buffer.
    start: usize,
    end: usize,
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
            start: 0,
            end: 0,
            ended: false,
            name,
            origin: Position::default(),
            mark: Mark::InBuffer(0),
            error: None,
        }
    }

    /// How far it has been read.
    pub(super) fn position(&self) -> Position {
        self.origin.after_bytes(&self.buffer[..self.start])
    }

    /// Remembers how far it has been read.
    pub(super) fn set_mark(&mut self) {
        self.mark = Mark::InBuffer(self.start);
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
        &self.buffer[self.start..self.end]
    }

    #[inline]
    pub(super) fn first_unread(&self) -> Option<u8> {
        self.buffer.get(self.start).filter(|_| self.start < self.end).copied()
    }

    #[inline]
    pub(super) fn consume(&mut self, count: usize) {
        self.start += count;
    }

    pub(super) fn has_ended(&self) -> bool {
        self.ended
    }

    /// Waits for more bytes, and says whether there are any.
    pub(super) fn refill(&mut self) -> bool {
        self.mark = Mark::Passed(self.marked_position());
        self.origin = self.position();
        self.buffer.copy_within(self.start..self.end, 0);
        (self.start, self.end) = (0, self.end - self.start);
        // The buffer grows as it is used, so that a short file costs little to open.
        self.buffer.resize((self.buffer.len() * 2).clamp(4096, BUFFER_BYTES), 0);
        if !self.ended {
            match self.source.read(&mut self.buffer[self.end..]) {
                Ok(count @ 1..) => {
                    self.end += count;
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
        Self { sink, buffer: Vec::new(), limit, discarded: None }
    }

    /// Takes a byte if that needs neither more memory nor a flush, and says whether it did.
    #[inline]
    pub(super) fn accepts(&mut self, byte: u8) -> bool {
        let has_room = self.buffer.len() < self.buffer.capacity() && self.buffer.len() < self.limit;
        if has_room {
            self.buffer.push(byte);
        }
        has_room
    }

    #[inline]
    pub(crate) fn write(&mut self, bytes: &[u8]) -> Result<(), SystemError> {
        self.buffer.extend_from_slice(bytes);
        if self.buffer.len() < self.limit { Ok(()) } else { self.flush() }
    }

    pub(crate) fn flush(&mut self) -> Result<(), SystemError> {
        let written = self.sink.write_all(&self.buffer);
        self.buffer.clear();
        match written {
            Err(error) if error.cause == Cause::Closed => {
                self.discarded = Some(error);
                Ok(())
            }
            other => other,
        }
    }
}
