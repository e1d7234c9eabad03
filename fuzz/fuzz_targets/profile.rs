//! Any text is read as a profile, or refused at a place within it. What is read can be written, and
//! reads back the same.

#![no_main]

#[path = "../../src/profile/file.rs"]
mod file;

use file::ProfileFile;

libfuzzer_sys::fuzz_target!(|text: &str| {
    match ProfileFile::read(text) {
        Ok(profile) => assert_eq!(ProfileFile::read(&profile.text()), Ok(profile)),
        Err(error) => assert!(text.is_char_boundary(error.offset)),
    }
});
