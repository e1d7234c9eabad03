//! What a program has outside its heap: open files and its command line.

use std::io::{self, IsTerminal, Read, Write};
use std::time::Instant;

use super::Exit;
use super::failure::{BROKEN_PIPE_STATUS, ERROR_STATUS};
use super::ports::file::{Buffering, InputFile, OutputFile};

/// The place of standard input among a host's inputs.
pub(super) const STANDARD_INPUT: usize = 0;
/// The place of standard output among a host's outputs.
pub(super) const STANDARD_OUTPUT: usize = 0;
/// The place of standard error among a host's outputs.
pub(super) const STANDARD_ERROR: usize = 1;

/// The state of the world outside a program's heap.
pub struct Host {
    pub(super) arguments: Vec<String>,
    pub(super) started: Instant,
    /// A file port holds its place in one of these. A closed file leaves its place free.
    pub(super) inputs: Vec<Option<InputFile>>,
    pub(super) outputs: Vec<Option<OutputFile>>,
    /// Room for text, so that a hot service need not allocate it.
    pub(super) scratch: String,
}

impl Host {
    /// A host with this command line, the program's name first, and these standard streams.
    /// The host does its own buffering.
    pub fn new(
        arguments: Vec<String>,
        input: Box<dyn Read>,
        output: Box<dyn Write>,
        error: Box<dyn Write>,
    ) -> Self {
        let buffering = if io::stdout().is_terminal() { Buffering::None } else { Buffering::Block };
        Self {
            arguments,
            started: Instant::now(),
            inputs: vec![Some(InputFile::new(input))],
            outputs: vec![
                Some(OutputFile::new(output, buffering)),
                Some(OutputFile::new(error, Buffering::None)),
            ],
            scratch: String::new(),
        }
    }

    /// Writes out what every port has buffered, as far as that can be done. This is for a program
    /// that is failing already; any other ends with [`finish`](Self::finish).
    pub fn flush(&mut self) {
        self.flush_all();
    }

    /// Writes out what every port has buffered, and gives the status to end with: lost output
    /// turns success into failure.
    pub fn finish(&mut self, exit: Exit) -> Exit {
        let status = match self.flush_all() {
            None => return exit,
            Some(error) if error.kind() == io::ErrorKind::BrokenPipe => BROKEN_PIPE_STATUS,
            Some(error) => {
                self.report(&format!("error: cannot write the program's output: {error}"));
                ERROR_STATUS
            }
        };
        if exit == Exit(0) { Exit(status) } else { exit }
    }

    /// Flushes every port, even after one fails, and gives the first error.
    fn flush_all(&mut self) -> Option<io::Error> {
        let errors = self.outputs.iter_mut().flatten().filter_map(|file| file.flush().err());
        errors.reduce(|first, _| first)
    }

    /// Writes a line to standard error, after all that the program has written.
    pub(super) fn report(&mut self, line: &str) {
        self.flush();
        if let Some(file) = &mut self.outputs[STANDARD_ERROR] {
            // There is nowhere left to say that this failed.
            let _ = file.write(format!("{line}\n").as_bytes());
        }
    }
}
