//! What a program has outside its heap: open files and its command line.

use std::io::{Read, Write};

/// The state of the world outside a program's heap.
pub struct Host {
    pub arguments: Vec<String>,
    pub input: Box<dyn Read>,
    pub output: Box<dyn Write>,
    pub error: Box<dyn Write>,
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
        Self { arguments, input, output, error }
    }

    /// Writes out what every port has buffered, as far as that can be done.
    pub fn flush(&mut self) {
        let _ = self.output.flush();
    }
}
