//! Buffered files.

use std::io::{self, Read, Write};

const BUFFER_BYTES: usize = 1 << 16;

/// A file that is open for reading.
pub(crate) struct InputFile {
    source: Box<dyn Read>,
    buffer: Vec<u8>,
    /// The unread part of the buffer.
    start: usize,
    end: usize,
    ended: bool,
    /// What ended the file early, until a service reports it.
    pub(super) error: Option<io::Error>,
}

impl InputFile {
    pub(crate) fn new(source: Box<dyn Read>) -> Self {
        Self { source, buffer: Vec::new(), start: 0, end: 0, ended: false, error: None }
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
        self.buffer.copy_within(self.start..self.end, 0);
        (self.start, self.end) = (0, self.end - self.start);
        // The buffer grows as it is used, so that a short file costs little to open.
        self.buffer.resize((self.buffer.len() * 2).clamp(4096, BUFFER_BYTES), 0);
        while !self.ended {
            match self.source.read(&mut self.buffer[self.end..]) {
                Ok(count @ 1..) => {
                    self.end += count;
                    return true;
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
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
    sink: Box<dyn Write>,
    buffer: Vec<u8>,
    /// The buffer is written out when it is this long.
    limit: usize,
}

impl OutputFile {
    pub(crate) fn new(sink: Box<dyn Write>, buffering: Buffering) -> Self {
        let limit = match buffering {
            Buffering::None => 0,
            Buffering::Block => BUFFER_BYTES,
        };
        Self { sink, buffer: Vec::new(), limit }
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
    pub(crate) fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.buffer.extend_from_slice(bytes);
        if self.buffer.len() < self.limit { Ok(()) } else { self.flush() }
    }

    pub(crate) fn flush(&mut self) -> io::Result<()> {
        let written = self.sink.write_all(&self.buffer).and_then(|()| self.sink.flush());
        self.buffer.clear();
        written
    }
}
