//! The system as a compiled program reaches it: through the runtime.

use alloc::string::String;

pub use framewright_runtime::image::is_file;
use framewright_runtime::image::read_file;

use framewright_reader::{MAX_FILE_BYTES, decode};

/// No name is near another, since an error object has no room for a suggestion.
pub fn edit_distance(_: &str, _: &str) -> usize {
    usize::MAX
}

/// The decoded text of a file. The error is the cause, without the file's name.
pub fn read_text(path: &str) -> Result<String, String> {
    decode(read_file(path, MAX_FILE_BYTES)?)
}
