//! The commands that show what the compiler found: `relations`, `why` and `graph`.
//!
//! Each turns a [`Report`] into text, and so serves every language alike.

pub mod graph;
pub(crate) mod naming;
pub mod relations;
pub mod rewrites;
pub mod why;

use framewright_analyses::frames::PolicyError;
use framewright_backend::observe::report::{ProcedureReport, Report};
use framewright_course::Program;

use crate::course;
use crate::driver::{self, Input, Source};
use crate::failure::Failure;
use crate::session::Session;
use crate::settings::Settings;
use rewrites::FullReport;

/// Why there is nothing to show.
#[derive(Debug)]
pub enum Error {
    /// The command line asks for something that no program has.
    Usage(String),
    /// This program does not have what is asked for.
    Absent(String),
    /// The policy's rules gave no answer.
    Policy(PolicyError),
}

impl From<PolicyError> for Error {
    fn from(error: PolicyError) -> Self {
        Error::Policy(error)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::Usage(message) => Failure::Usage(message),
            Error::Absent(message) => Failure::new(message),
            Error::Policy(diagnostic) => (*diagnostic).into(),
        }
    }
}

/// Compiles a program for what the analyses find in it.
pub(crate) fn report(
    session: &mut Session,
    input: Input,
    mut settings: Settings,
) -> Result<FullReport, Failure> {
    if let Source::Course(Program::Assembly(assembly)) = &input.program {
        let report = course::report(session, assembly, &settings)?;
        return Ok(FullReport::plain(report, settings.backend.rewrites));
    }
    settings.backend.keep_findings = true;
    let mut build = driver::compile(session, input, &settings)?;
    Ok(FullReport::new(&mut build, &settings.backend, &session.sources))
}

/// The procedure of this name, as the source or a dump spells it, or else of this title.
fn procedure_named<'a>(report: &'a Report, name: &str) -> Result<&'a ProcedureReport, Error> {
    let named = report.procedures.iter().find(|procedure| naming::spells(name, &procedure.name));
    let titled = || report.procedures.iter().find(|procedure| procedure.title == name);
    named.or_else(titled).ok_or_else(|| {
        let own = report.procedures.iter().filter(|procedure| !procedure.library);
        let choices = naming::choices(name, own.map(|procedure| procedure.title.as_str()));
        Error::Absent(format!(
            "no procedure `{name}` is compiled; {choices}\n\
             a procedure that is inlined everywhere has no code of its own; --as-written keeps it"
        ))
    })
}

/// At most `width` characters of a text, on one line.
fn clipped(text: &str, width: usize) -> String {
    let visible = text.chars().map(|letter| if letter.is_control() { '\u{fffd}' } else { letter });
    if text.chars().nth(width).is_some() {
        visible.take(width - 1).chain(['…']).collect()
    } else {
        visible.collect()
    }
}
