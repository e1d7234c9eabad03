//! Paths, and the files that they lead to.

use alloc::borrow::ToOwned;
use alloc::string::String;

use crate::platform;

/// The file system, as the expander sees it.
#[derive(Clone, Debug, Default)]
pub struct Disk;

impl Disk {
    pub fn is_file(&self, path: &str) -> bool {
        platform::is_file(path)
    }

    /// The text of a file. The error is the cause, without the file's name.
    pub fn read(&self, path: &str) -> Result<String, String> {
        platform::read_text(path)
    }
}

/// Where a path leads from a directory. The empty directory is the working one.
pub fn join(directory: &str, path: &str) -> String {
    if directory.is_empty() || path.starts_with('/') {
        return path.to_owned();
    }
    format!("{}/{path}", directory.trim_end_matches('/'))
}

/// The directory that holds a file.
pub fn directory_of(path: &str) -> &str {
    path.rfind('/').map_or("", |slash| &path[..=slash])
}
