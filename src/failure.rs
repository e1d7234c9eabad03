//! Why a command stops, and with what status.

use framewright_ir::{Diagnostic, Span};

/// A command's end, other than success.
#[derive(Debug)]
pub(crate) enum Failure {
    /// The input is wrong, or cannot be had.
    Input(Vec<Diagnostic>),
    /// The command line is wrong.
    Usage(String),
    /// An interpreted program went wrong.
    RunTime(Box<Diagnostic>),
    /// There is nothing more to say: a program chose this status, or a reader closed the pipe.
    Status(u8),
}

impl Failure {
    /// An error that has no place in a source file.
    pub fn new(message: impl Into<String>) -> Self {
        Diagnostic::error(Span::NONE, message).into()
    }

    /// What there is to say about it.
    pub fn into_diagnostics(self) -> Vec<Diagnostic> {
        match self {
            Failure::Input(diagnostics) => diagnostics,
            Failure::Usage(message) => vec![Diagnostic::error(Span::NONE, message)],
            Failure::RunTime(diagnostic) => vec![*diagnostic],
            Failure::Status(_) => Vec::new(),
        }
    }

    pub fn status(&self) -> u8 {
        match self {
            Failure::Input(_) => 1,
            Failure::Usage(_) => 2,
            Failure::RunTime(_) => 70,
            Failure::Status(status) => *status,
        }
    }
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Failure::Input(vec![diagnostic])
    }
}

impl From<Vec<Diagnostic>> for Failure {
    fn from(diagnostics: Vec<Diagnostic>) -> Self {
        Failure::Input(diagnostics)
    }
}
