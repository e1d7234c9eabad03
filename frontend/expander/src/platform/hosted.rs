//! The system as the compiler reaches it: through the standard library.

use alloc::string::{String, ToString};
use std::fs::File;
use std::path::Path;

pub use strsim::osa_distance as edit_distance;

/// Whether a path leads to anything but a folder.
pub fn is_file(path: &str) -> bool {
    Path::new(path).metadata().is_ok_and(|metadata| !metadata.is_dir())
}

/// The decoded text of a file. The error is the cause, without the file's name.
pub fn read_text(path: &str) -> Result<String, String> {
    File::open(path).map_err(|error| error.to_string()).and_then(framewright_reader::load)
}
