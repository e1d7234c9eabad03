//! R7RS Scheme: expanded to a core language, which is then compiled or interpreted.

pub mod ast;
pub mod compile;
mod expand;
mod fault;
mod interpret;

pub use expand::{Expansion, Options, expand};
pub use interpret::interpret;
