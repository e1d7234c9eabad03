//! From bytes to text, and from text to data, for every source language.
//!
//! After reading, each datum has its span, brackets match, every label that is referred to is
//! defined, and nothing is nested deeper than `MAX_NESTING`.

mod datum;
mod decode;
mod parse;
#[cfg(test)]
mod tests;

pub use datum::{Datum, Shape};
pub use decode::{decode, load};
pub use parse::read;
pub(crate) use parse::{MAX_NESTING, read_folding_case};

/// Runs one level of a recursion that follows the input's nesting, on a new piece of stack if the
/// present one is nearly full.
#[inline]
pub fn deeper<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 8 << 20, level)
}
