//! Values-lang v6, and the languages that the course's passes turn it into.
//!
//! [`check`] takes a file's data to a program that is known to be in one language's grammar, well
//! bound and well typed.

mod detect;
mod errors;
mod form;
mod run;
mod structured;

use framewright_ir::{Diagnostic, FileId, Span};

pub use detect::recognises;
pub use run::Failure;
pub use structured::Module;

use crate::Language;
use crate::reader::Datum;

/// A program that has passed its language's checks.
#[derive(Debug)]
pub enum Program {
    /// Values-lang, Values-unique, Imp-mf or Proc-imp-cmf, which enter the compiler as a graph.
    Structured(Module),
}

impl Program {
    /// The program's value under the reference semantics.
    pub fn interpret(&self) -> Result<i64, Failure> {
        match self {
            Program::Structured(module) => module.interpret(),
        }
    }
}

/// Checks the data of `file` against a language, or else against the narrowest one that they fit.
pub fn check(
    file: FileId,
    data: &[Datum],
    language: Option<Language>,
) -> Result<(Language, Program), Vec<Diagnostic>> {
    let program = only_program(file, data).map_err(|error| vec![error])?;
    let check = |language| Ok((language, Program::Structured(Module::check(program, language)?)));
    match language.map_or_else(|| detect::structured_languages(program), |given| (None, given)) {
        (Some(narrow), wide) => check(narrow).or_else(|_: Vec<Diagnostic>| check(wide)),
        (None, language) => check(language),
    }
}

fn only_program(file: FileId, data: &[Datum]) -> Result<&Datum, Diagnostic> {
    let is_program = |datum| recognises(std::slice::from_ref(datum));
    match data {
        [] => Err(Diagnostic::error(Span { file, start: 0, end: 0 }, "the file holds no program")),
        [only] => Ok(detect::unquoted(only)),
        [first, second, ..] => {
            let stray = if is_program(first) { second } else { first };
            Err(Diagnostic::error(stray.span, "this stands outside the program")
                .with_note("a file holds one program and nothing else; check the parentheses"))
        }
    }
}
