//! What a program has outside its heap: open files and its command line.

use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;
use core::any::Any;

use super::files::{Buffering, InputFile, OutputFile};
use super::system::{Cause, Sink, Source, System, SystemError};

/// The place of standard input among a host's inputs.
pub(super) const STANDARD_INPUT: usize = 0;
/// The place of standard output among a host's outputs.
pub(super) const STANDARD_OUTPUT: usize = 0;
/// The place of standard error among a host's outputs.
pub(super) const STANDARD_ERROR: usize = 1;
/// This many files may be open before there is a search for dropped ports.
pub(super) const LEAST_FILE_ALLOWANCE: usize = 256;

/// The status of a program that ends in an error.
pub(super) const ERROR_STATUS: u8 = 70;
/// The status of a program whose reader has gone: what a shell shows for `SIGPIPE`.
pub(super) const BROKEN_PIPE_STATUS: u8 = 141;

/// The program has ended with this status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exit(pub u8);

/// Where a host keeps an open file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum FilePlace {
    /// Among its inputs.
    Input(usize),
    /// Among its outputs.
    Output(usize),
}

/// The state of the world outside a program's heap.
pub struct Host {
    pub(super) system: Box<dyn System>,
    pub(super) arguments: Vec<String>,
    /// A file port holds its place in one of these. A closed file leaves its place free.
    pub(super) inputs: Vec<Option<InputFile>>,
    pub(super) outputs: Vec<Option<OutputFile>>,
    /// How many files are open, besides the standard streams.
    pub(super) open_files: usize,
    /// The number of open files at which to search for dropped ports.
    pub(super) file_allowance: usize,
    /// The first error in flushing a dropped port. There was nobody to tell at the time.
    late_error: Option<SystemError>,
    /// Room for text, so that a hot service need not allocate it.
    pub(super) scratch: String,
    /// What the expander keeps from one `eval` to the next.
    pub expander: Option<Box<dyn Any>>,
}

/// Puts a file in the first free place, and gives that place.
fn insert_file<T>(files: &mut Vec<Option<T>>, file: T) -> usize {
    let place = files.iter().position(Option::is_none).unwrap_or(files.len());
    if place == files.len() {
        files.push(None);
    }
    files[place] = Some(file);
    place
}

impl Host {
    /// A host on a system, with this command line and these standard streams.
    pub(crate) fn on(
        system: Box<dyn System>,
        arguments: Vec<String>,
        input: Box<dyn Source>,
        output: Box<dyn Sink>,
        error: Box<dyn Sink>,
    ) -> Self {
        let buffering =
            if system.output_is_terminal() { Buffering::None } else { Buffering::Block };
        Self {
            system,
            arguments,
            inputs: vec![Some(InputFile::new(input, "standard input".into()))],
            outputs: vec![
                Some(OutputFile::new(output, buffering)),
                Some(OutputFile::new(error, Buffering::None)),
            ],
            open_files: 0,
            file_allowance: LEAST_FILE_ALLOWANCE,
            late_error: None,
            scratch: String::new(),
            expander: None,
        }
    }

    pub(super) fn open_input(&mut self, path: &str) -> Result<FilePlace, SystemError> {
        let file = InputFile::new(self.system.open(path)?, format!("{path:?}"));
        self.open_files += 1;
        Ok(FilePlace::Input(insert_file(&mut self.inputs, file)))
    }

    pub(super) fn open_output(&mut self, path: &str) -> Result<FilePlace, SystemError> {
        let file = OutputFile::new(self.system.create(path)?, Buffering::Block);
        self.open_files += 1;
        Ok(FilePlace::Output(insert_file(&mut self.outputs, file)))
    }

    /// Flushes and closes the file in a place, if there is one. The standard streams are only
    /// flushed, since reports need them.
    pub(super) fn close(&mut self, file: FilePlace) -> Result<(), SystemError> {
        match file {
            FilePlace::Input(STANDARD_INPUT) => Ok(()),
            FilePlace::Input(place) => {
                let closed = self.inputs[place].take();
                if closed.is_some() {
                    self.open_files -= 1;
                }
                Ok(())
            }
            FilePlace::Output(place @ (STANDARD_OUTPUT | STANDARD_ERROR)) => {
                self.outputs[place].as_mut().map_or(Ok(()), OutputFile::flush)
            }
            FilePlace::Output(place) => {
                let Some(mut closed) = self.outputs[place].take() else { return Ok(()) };
                self.open_files -= 1;
                closed.flush()
            }
        }
    }

    /// Closes the file of a port that the program can no longer reach.
    pub(crate) fn close_dropped(&mut self, file: FilePlace) {
        if let Err(error) = self.close(file) {
            self.late_error.get_or_insert(error);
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
        let last_error = self.flush_all();
        let discarded =
            self.outputs[STANDARD_OUTPUT].as_mut().and_then(|file| file.discarded.take());
        let late_error = self.late_error.take();
        let status = match late_error.or(last_error).or(discarded) {
            None => return exit,
            Some(error) if error.cause == Cause::BrokenPipe => BROKEN_PIPE_STATUS,
            Some(SystemError { message, .. }) => {
                self.report(&format!("error: cannot write the program's output: {message}\n"));
                ERROR_STATUS
            }
        };
        if exit == Exit(0) { Exit(status) } else { exit }
    }

    /// Flushes every port, even after one fails, and gives the first error.
    fn flush_all(&mut self) -> Option<SystemError> {
        let mut first_error = None;
        for file in self.outputs.iter_mut().flatten() {
            if let Err(error) = file.flush() {
                first_error.get_or_insert(error);
            }
        }
        first_error
    }

    /// Writes to standard error, after all that the program has written.
    pub(super) fn report(&mut self, text: &str) {
        self.flush();
        if let Some(file) = &mut self.outputs[STANDARD_ERROR] {
            // There is nowhere left to say that this failed.
            let _ = file.write(text.as_bytes());
        }
    }
}
