//! What the services ask of the operating system. The image answers with system calls, and the
//! interpreter with Rust's standard library.

use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;
use core::time::Duration;

/// The causes of failure that the services tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    /// The reader of a pipe has gone.
    BrokenPipe,
    /// The program was started without this standard stream.
    Closed,
    /// The process or the system has no descriptor left.
    TooManyFiles,
    Other,
}

/// Why the system refused an operation.
#[derive(Debug)]
pub(crate) struct SystemError {
    pub cause: Cause,
    pub message: String,
}

impl SystemError {
    /// A folder was to be opened as a file.
    pub fn folder() -> Self {
        Self { cause: Cause::Other, message: "is a directory".into() }
    }
}

/// A file that is open for reading. Dropping it closes it.
pub(crate) trait Source {
    /// Waits for some bytes and gives their number, which is zero at the end of the file.
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, SystemError>;
}

/// A file that is open for writing. Dropping it closes it.
pub(crate) trait Sink {
    /// Hands all of the bytes to the system.
    fn write_all(&mut self, bytes: &[u8]) -> Result<(), SystemError>;
}

/// Files, the environment and clocks.
pub(crate) trait System {
    fn open(&self, path: &str) -> Result<Box<dyn Source>, SystemError>;
    /// Makes an empty file, or empties the one that is there.
    fn create(&self, path: &str) -> Result<Box<dyn Sink>, SystemError>;
    fn exists(&self, path: &str) -> bool;
    fn delete(&self, path: &str) -> Result<(), SystemError>;

    /// Whether reading standard input would not wait.
    fn input_is_ready(&self) -> bool;
    fn output_is_terminal(&self) -> bool;

    fn variable(&self, name: &str) -> Option<String>;
    /// The name and value of every environment variable.
    fn variables(&self) -> Vec<(String, String)>;

    /// The time since 1970 began.
    fn since_epoch(&self) -> Duration;
    /// The time since the program started, on a clock that is never set back.
    fn since_start(&self) -> Duration;
}
