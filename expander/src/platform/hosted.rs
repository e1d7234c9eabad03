//! The system as the compiler reaches it: through the standard library.

use alloc::string::{String, ToString};
use std::fs::File;
use std::path::Path;

pub use strsim::osa_distance as edit_distance;

use crate::reader;

/// Runs one level of a recursion that follows the input's nesting, on a new piece of stack if the
/// present one is nearly full.
#[inline]
pub fn deeper<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 8 << 20, level)
}

/// Whether a path leads to anything but a folder.
pub fn is_file(path: &str) -> bool {
    Path::new(path).metadata().is_ok_and(|metadata| !metadata.is_dir())
}

/// The decoded text of a file. The error is the cause, without the file's name.
pub fn read_text(path: &str) -> Result<String, String> {
    File::open(path).map_err(|error| error.to_string()).and_then(reader::load)
}
