//! R7RS Scheme.

pub mod ast;
pub mod compile;
