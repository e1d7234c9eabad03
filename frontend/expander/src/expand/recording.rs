//! All that the expansion of a program has read, so that it can be done again.
//!
//! `eval` needs the program's macros and libraries as the expander left them. That state is not
//! stored: the running program expands its own text once more, and gets the same variables.

use alloc::string::{String, ToString};
use alloc::vec::Vec;

use super::Options;
use super::disk::Seen;

pub struct Recording {
    /// The name and the text of the program's file.
    pub name: String,
    pub text: String,
    pub options: Options,
    pub seen: Seen,
}

impl Recording {
    /// A sequence of strings, each after its length and a colon.
    pub fn encode(&self) -> String {
        let mut encoded = String::new();
        let mut put = |text: &str| encoded.extend([&text.len().to_string(), ":", text]);
        put(&self.name);
        put(&self.text);
        put(&self.options.directory);
        for directory in &self.options.search_path {
            put("directory");
            put(directory);
        }
        for path in &self.seen.files {
            put("file");
            put(path);
        }
        for (path, text) in &self.seen.texts {
            put("text");
            put(path);
            put(text);
        }
        encoded
    }

    /// The opposite of [`Self::encode`].
    pub fn decode(mut encoded: &str) -> Option<Self> {
        let mut take = || {
            let (length, rest) = encoded.split_once(':')?;
            let (text, rest) = rest.split_at_checked(length.parse().ok()?)?;
            encoded = rest;
            Some(String::from(text))
        };
        let name = take()?;
        let text = take()?;
        let mut options = Options { directory: take()?, search_path: Vec::new() };
        let mut seen = Seen::default();
        while let Some(kind) = take() {
            match kind.as_str() {
                "directory" => options.search_path.push(take()?),
                "file" => {
                    seen.files.insert(take()?);
                }
                _ => {
                    let path = take()?;
                    seen.texts.insert(path, take()?);
                }
            }
        }
        Some(Self { name, text, options, seen })
    }
}
