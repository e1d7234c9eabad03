//! Values-lang v6, and the languages that the course's passes turn it into.
//!
//! [`check`] takes a file's data to a program that is known to be in one language's grammar, well
//! bound and well typed.

mod assembly;
mod detect;
mod errors;
mod form;
mod run;
mod structured;

use framewright_ir::{Diagnostic, FileId, Span};

pub use assembly::{Assembly, Claims, Colour, Outline};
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
    /// Imp-cmf or below, which has a convention of its own and enters the compiler as statements.
    Assembly(Assembly),
}

impl Program {
    /// The program's value under the reference semantics.
    pub fn interpret(&self) -> Result<i64, Failure> {
        match self {
            Program::Structured(module) => module.interpret(),
            Program::Assembly(assembly) => assembly.interpret(),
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
    if let Some(language) = language {
        return Source { program, language, demand: Demand::Exactly }.check();
    }
    let check = |language| Source { program, language, demand: Demand::BestFit }.check();
    let widest = detect::widest(program);
    match detect::narrower(widest, program).map(check) {
        Some(Ok(checked)) => Ok(checked),
        _ => check(widest),
    }
}

/// How closely a program must keep to its language.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Demand {
    /// The user named the language.
    Exactly,
    /// The language was detected, and an info may lack fields.
    BestFit,
}

struct Source<'a> {
    program: &'a Datum,
    language: Language,
    demand: Demand,
}

impl Source<'_> {
    fn check(self) -> Result<(Language, Program), Vec<Diagnostic>> {
        let language = self.language;
        let program = if language <= Language::ProcImpCmf {
            Program::Structured(Module::check(self.program, language)?)
        } else {
            Program::Assembly(Assembly::check(self)?)
        };
        Ok((language, program))
    }
}

fn only_program(file: FileId, data: &[Datum]) -> Result<&Datum, Diagnostic> {
    let is_program = |datum| recognises(std::slice::from_ref(datum));
    match data {
        [] => Err(Diagnostic::error(Span::new(file, 0, 0), "the file holds no program")),
        [only] => Ok(detect::unquoted(only)),
        [first, second, ..] => {
            let stray = if is_program(first) { second } else { first };
            Err(Diagnostic::error(stray.span, "this stands outside the program")
                .with_note("a file holds one program and nothing else; check the parentheses"))
        }
    }
}

/// Moves the shorter list into the longer, which keeps work on a long chain of predicates linear.
fn merge<T>(first: Vec<T>, second: Vec<T>) -> Vec<T> {
    let (mut longer, shorter) =
        if first.len() >= second.len() { (first, second) } else { (second, first) };
    longer.extend(shorter);
    longer
}
