//! Seeded Values-lang programs, with their values.

mod asm_pred;
mod evaluate;
mod program;
mod sexp;
mod shrink;

pub use asm_pred::to_asm_pred;
pub use evaluate::evaluate;
pub use program::program;
pub use sexp::Sexp;
pub use shrink::shrink;
