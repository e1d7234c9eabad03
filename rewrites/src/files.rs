//! The files below `rules/rewrites/`, as the build script found them.

pub struct File {
    /// A stage's name, or `meanings`.
    pub folder: &'static str,
    pub topic: &'static str,
    pub text: &'static str,
}

static FILES: &[File] = include!(concat!(env!("OUT_DIR"), "/files.rs"));

impl File {
    /// Where it is in the source tree.
    pub fn path(&self) -> String {
        format!("rules/rewrites/{}/{}.rules", self.folder, self.topic)
    }
}

/// The files of one folder, in order of name.
pub fn in_folder(folder: &str) -> impl Iterator<Item = &'static File> {
    FILES.iter().filter(move |file| file.folder == folder)
}
