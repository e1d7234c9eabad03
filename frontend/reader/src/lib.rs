//! From bytes to text, and from text to data, for every source language.
//!
//! After reading, each datum has its span, brackets match, every label that is referred to is
//! defined, and nothing is nested deeper than `MAX_NESTING`.
//!
//! A compiled program that uses `eval` carries this crate, so it has no standard library.
#![no_std]

#[macro_use]
extern crate alloc;
#[cfg(not(image))]
extern crate std;

mod datum;
mod decode;
mod parse;
mod split;
#[cfg(test)]
mod tests;
mod text;

pub use datum::{Datum, Shape};
#[cfg(not(image))]
pub use decode::load;
pub use decode::{MAX_FILE_BYTES, decode};
#[cfg(image)]
pub use framewright_runtime::image::deeper;
pub use parse::{MAX_NESTING, read, read_folding_case};
pub use split::Splitter;

/// Runs one level of a recursion that follows the input's nesting, on a new piece of stack if the
/// present one is nearly full.
#[cfg(not(image))]
#[inline]
pub fn deeper<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 8 << 20, level)
}
