//! Any data are accepted as a program of the course, or refused at places within the text. What is
//! accepted can be verified, annotated, given homes and lifted.

#![no_main]

use framewright_course::{Language, Program, check};
use framewright_ir::course::Candidate;
use framewright_ir::{Diagnostic, FileId};
use framewright_reader as reader;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(data) = reader::read(FileId(0), text) else { return };
    // The language is detected, and then one is named, which the text's length picks.
    let named = Language::ALL[text.len() % Language::ALL.len()];
    for language in [None, Some(named)] {
        match check(FileId(0), &data, language) {
            Ok((_, program)) => process(&program, text),
            Err(errors) => {
                assert!(!errors.is_empty());
                assert_within(&errors, text);
            }
        }
    }
});

/// It is not run, since it may never end.
fn process(program: &Program, text: &str) {
    assert_within(&program.verify(), text);
    let Program::Assembly(assembly) = program else { return };
    let no_registers = |candidates: &[Candidate]| vec![None; candidates.len()];
    if let Some(Ok(annotated)) = assembly.annotate(Some(&no_registers)) {
        assert!(reader::read(FileId(0), &annotated).is_ok(), "{annotated}");
    }
    let _ = assembly.listing(&no_registers);
    let _ = assembly.analyse(&no_registers);
    let _ = assembly.lift();
}

fn assert_within(diagnostics: &[Diagnostic], text: &str) {
    for diagnostic in diagnostics {
        let span = diagnostic.span;
        assert!(text.get(span.start as usize..span.end as usize).is_some(), "{diagnostic:?}");
    }
}
