//! Any data are expanded, or refused with errors that all point into the program.

#![no_main]

use framewright_ir::{SourceFile, Sources};
use framewright_reader as reader;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut sources = Sources::default();
    let file = sources.add(SourceFile::new("fuzz.scm", text));
    let Ok(data) = reader::read(file, text) else { return };
    // A made-up path could name any file of the machine, or a device that never ends.
    if data.iter().any(|datum| datum.to_string().contains('/')) {
        return;
    }
    let options = framewright_expander::Options {
        directory: "no such folder".into(),
        search_path: Vec::new(),
    };
    if let Err(errors) = framewright_expander::expand(&data, &mut sources, &options) {
        assert!(errors.iter().all(|error| error.span.file == file), "{errors:?}");
    }
});
