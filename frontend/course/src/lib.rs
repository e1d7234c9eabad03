//! The languages of CPSC 411, from Racketish down to Paren-x64.
//!
//! [`check`] takes a file's data to a program that is known to be in one language's grammar, well
//! bound and well typed. `grammar.rs` lists the languages. Three parsers share them:
//!
//! ```text
//! tagged → structured → the graph
//!            assembly → statements
//! ```
//!
//! ```
//! use framewright_course::{Language, check};
//! use framewright_ir::FileId;
//!
//! let text = "(module (define double (lambda (n) (+ n n))) (call double 21))";
//! let data = framewright_reader::read(FileId(0), text).unwrap();
//! let (language, program) = check(FileId(0), &data, None).unwrap();
//! assert_eq!(language, Language::Values);
//! assert_eq!(program.interpret(), Ok(42));
//! ```

mod answer;
mod assembly;
mod attempt;
mod detect;
mod errors;
mod form;
mod grammar;
mod language;
mod nearest;
mod run;
mod structured;
mod tagged;

use framewright_ir::{Diagnostic, FileId, Span};
use framewright_reader::Datum;

pub use answer::{Answer, Stop};
pub use assembly::{AnalysedProcedure, Assembly, Claims, Colour, DescribedPoint};
use attempt::{Demand, Rejection, Source};
pub use detect::recognises;
use grammar::Family;
pub use grammar::Grammar;

pub use language::Language;
pub use run::Failure;
pub use structured::Module;

/// A program that has passed its language's checks.
#[derive(Debug)]
pub enum Program {
    /// A language that has no calling convention yet, and enters the compiler as a graph.
    Structured(Module),
    /// Imp-cmf or below, which has a convention of its own and enters the compiler as statements.
    Assembly(Assembly),
}

impl Program {
    /// The word that the program ends with under the reference semantics.
    pub fn interpret(&self) -> Result<i64, Failure> {
        self.answer().map(|answer| answer.word)
    }

    /// The same, with all that it takes to print it.
    pub fn answer(&self) -> Result<Answer, Failure> {
        match self {
            Program::Structured(module) => module.answer(),
            Program::Assembly(assembly) => assembly.answer(),
        }
    }

    /// Holds its annotations against its body. Gives the errors in the order of the file or, if
    /// there are none, the warnings.
    pub fn verify(&self) -> Vec<Diagnostic> {
        match self {
            Program::Structured(module) => module.remarks.clone(),
            Program::Assembly(assembly) => assembly.verify(Claims::All),
        }
    }
}

/// Checks the data of `file` against a language, or else against the narrowest one that they fit.
pub fn check(
    file: FileId,
    data: &[Datum],
    language: Option<Language>,
) -> Result<(Language, Program), Vec<Diagnostic>> {
    check_named("", file, data, language)
}

/// As [`check`], but the ending of the file's name decides where its content leaves a doubt.
pub fn check_named(
    name: &str,
    file: FileId,
    data: &[Datum],
    language: Option<Language>,
) -> Result<(Language, Program), Vec<Diagnostic>> {
    let program = only_program(file, data).map_err(|error| vec![error])?;
    let (grammar, checked) = match language.and_then(Language::grammar) {
        Some(grammar) => {
            let checked = check_against(Source { program, grammar, demand: Demand::Exactly });
            (grammar, checked.map_err(|rejection| rejection.errors)?)
        }
        None => nearest::check(name, program)?,
    };
    Ok((Language::of(grammar), checked))
}

/// Holds a program to one grammar, with the parser of that grammar's family.
fn check_against(source: Source) -> Result<Program, Rejection> {
    Ok(match source.grammar.family() {
        Family::Tagged => Program::Structured(tagged::check(source)?),
        Family::Structured => Program::Structured(Module::check(source)?),
        Family::Assembly => Program::Assembly(Assembly::check(source)?),
    })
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
