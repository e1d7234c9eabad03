//! Any bytes are decoded and read, or refused, and every span can be shown.

#![no_main]

use framewright_ir::{FileId, Span};
use framewright_reader as reader;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = reader::decode(bytes.to_vec()) else { return };
    let spans: Vec<Span> = match reader::read(FileId(0), &text) {
        Ok(data) => data.iter().map(|datum| datum.span).collect(),
        Err(error) => error.labels.iter().map(|label| label.0).chain([error.span]).collect(),
    };
    for span in spans {
        assert!(text.get(span.start as usize..span.end as usize).is_some_and(|it| !it.is_empty()));
    }
});
