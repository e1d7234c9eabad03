//! Why the back end can refuse a program.

use framewright_analyses::frames::PolicyError;
use framewright_analyses::liveness::TooLarge;
use framewright_ir::Span;

use crate::verify::Fault;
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
