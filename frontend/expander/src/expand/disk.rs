//! Paths, and the files that they lead to.

use alloc::borrow::ToOwned;
use alloc::collections::{BTreeMap, BTreeSet};
use alloc::string::String;
use core::cell::RefCell;

use crate::platform;

/// The file system, as the expander sees it.
pub enum Disk {
    /// The real files.
    Live,
    /// The real files, with a record of those that are used.
    Recording(RefCell<Seen>),
    /// The record of an earlier expansion.
    Replaying(Seen),
}

/// The files that an expansion has found, and the texts of those that it has read.
#[derive(Clone, Default)]
pub struct Seen {
    pub files: BTreeSet<String>,
    pub texts: BTreeMap<String, String>,
}

impl Disk {
    pub fn is_file(&self, path: &str) -> bool {
        if let Disk::Replaying(seen) = self {
            return seen.files.contains(path);
        }
        let is_file = platform::is_file(path);
        if is_file && let Disk::Recording(seen) = self {
            seen.borrow_mut().files.insert(path.into());
        }
        is_file
    }

    /// The text of a file. The error is the cause, without the file's name.
    pub fn read(&self, path: &str) -> Result<String, String> {
        if let Disk::Replaying(seen) = self {
            return seen.texts.get(path).cloned().ok_or_else(|| "it was not recorded".into());
        }
        let text = platform::read_text(path)?;
        if let Disk::Recording(seen) = self {
            seen.borrow_mut().texts.insert(path.into(), text.clone());
        }
        Ok(text)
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
