//! R7RS Scheme.

pub mod compile;
