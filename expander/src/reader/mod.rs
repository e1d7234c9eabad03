//! From bytes to text, and from text to data, for every source language.
//!
//! After reading, each datum has its span, brackets match, every label that is referred to is
//! defined, and nothing is nested deeper than `MAX_NESTING`.

mod datum;
mod decode;
mod parse;
mod split;
#[cfg(test)]
mod tests;

pub use datum::{Datum, Shape};
#[cfg(image)]
pub(crate) use decode::MAX_FILE_BYTES;
pub use decode::decode;
#[cfg(not(image))]
pub use decode::load;
pub use parse::read;
pub(crate) use parse::{MAX_NESTING, read_folding_case};
pub use split::Splitter;

pub use crate::platform::deeper;
