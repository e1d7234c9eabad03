//! Why the back end can refuse a program.

use std::fmt;

use framewright_analyses::frames::PolicyError;
use framewright_analyses::liveness::TooLarge;
use framewright_ir::Span;

use crate::x64::Register;

/// A reason why no code was made.
#[derive(Debug)]
pub enum Error {
    /// An option names a register that has another job, or names one twice.
    Register { register: Register, problem: &'static str },
    /// The rewrites that are turned on find no instructions for a term.
    Unselectable { term: String, span: Span },
    /// A policy's rules did not give an answer.
    Policy(PolicyError),
    /// The policy leaves a need without a frame. The path leads from the entry to that need.
    Unframed { procedure: String, path: Vec<Span> },
    /// Too much is live in a procedure.
    TooLarge { procedure: String, span: Span, cause: TooLarge },
    /// The verifier rejected the compiler's own work.
    Unsound { procedure: String, fault: Fault },
}

/// Why the verifier rejects some code.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    pub span: Span,
    pub message: String,
}

impl fmt::Display for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Fault {}
