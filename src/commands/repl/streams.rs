//! The standard streams, which the REPL shares with the code that it runs.

use std::cell::Cell;
use std::io::{self, BufRead, Read, Write};
use std::rc::Rc;

use framewright_reader as reader;

use crate::failure::Failure;
use crate::output;

/// The next line of standard input, with a line ending even if it is the last.
pub fn read_line() -> Result<Option<String>, Failure> {
    let refuse = |cause: String| Failure::new(format!("cannot read <stdin>: {cause}"));
    let mut line = Vec::new();
    io::stdin().lock().read_until(b'\n', &mut line).map_err(|error| refuse(error.to_string()))?;
    if line.is_empty() {
        return Ok(None);
    }
    if !line.ends_with(b"\n") {
        line.push(b'\n');
    }
    reader::decode(line).map(Some).map_err(refuse)
}

/// Standard input as the running code sees it. Reading no further ahead than the end of a line
/// leaves the later lines to the REPL.
pub struct OneLineAtATime;

impl Read for OneLineAtATime {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut input = io::stdin().lock();
        let ready = input.fill_buf()?;
        let line = ready.iter().position(|&byte| byte == b'\n').map_or(ready.len(), |end| end + 1);
        let count = line.min(buffer.len());
        buffer[..count].copy_from_slice(&ready[..count]);
        input.consume(count);
        Ok(count)
    }
}

/// Whether the running code has left standard output in the middle of a line.
#[derive(Clone, Default)]
pub struct Column(Rc<Cell<bool>>);

impl Column {
    pub fn watch(&self, output: impl Write + 'static) -> impl Write + 'static {
        Watched { output, column: self.clone() }
    }

    /// Starts a new line, unless one has just been started.
    pub fn finish_line(&self) -> Result<(), Failure> {
        if self.0.get() {
            self.0.set(false);
            output::print("\n")?;
        }
        Ok(())
    }
}

struct Watched<W> {
    output: W,
    column: Column,
}

impl<W: Write> Write for Watched<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.output.write(bytes)?;
        if let Some(&last) = bytes[..count].last() {
            self.column.0.set(last != b'\n');
        }
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}
