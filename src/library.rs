//! The compiler as a library.

use std::fmt;

use framewright_analyses::frames::Policy;
use framewright_ir::SourceFile;

use crate::driver;
use crate::explain;
use crate::explain::relations::{Dump, Format, Request, dump};
use crate::failure::Failure;
use crate::messages;
use crate::options::Compiling;
use crate::session::Session;
use crate::settings::{Settings, unknown_policy};

/// How [`relations`] compiles. The default is that of the command line.
#[derive(Clone, Debug, Default)]
pub struct Options(Compiling);

impl Options {
    /// Uses the built-in frame policy of this name, as `--policy` does.
    #[must_use]
    pub fn policy(mut self, name: &str) -> Self {
        self.0.choices.policy = name.into();
        self
    }

    /// Keeps each procedure and call as in the source, as `--as-written` does.
    #[must_use]
    pub fn as_written(mut self) -> Self {
        self.0.switches.as_written = true;
        self
    }
}

/// One relation, as `framewright relations` writes it in CSV.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Relation {
    /// Such as `live_out`.
    pub name: String,
    /// The names of its columns, `procedure` first.
    pub columns: Vec<String>,
    /// Its rows, sorted.
    pub rows: Vec<Vec<String>>,
}

/// Why a program could not be compiled. It displays as the command line's message does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(String);

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

/// Compiles a program in any of the languages, and returns its relations in the order of their
/// names. Nothing is printed.
///
/// # Errors
///
/// If the program is wrong, or the policy is not a built-in one:
///
/// ```
/// let error = framewright::relations("(module x)", &Default::default()).unwrap_err();
/// assert!(error.to_string().contains("<string>:1:9"));
/// ```
pub fn relations(source: &str, options: &Options) -> Result<Vec<Relation>, Error> {
    let mut session = Session::silent();
    find_relations(source, &options.0, &mut session)
        .map_err(|failure| Error(messages::render(&failure.into_diagnostics(), &session.sources)))
}

fn find_relations(
    source: &str,
    options: &Compiling,
    session: &mut Session,
) -> Result<Vec<Relation>, Failure> {
    if !Policy::NAMES.contains(&&*options.choices.policy) {
        return Err(unknown_policy(&options.choices.policy, &Policy::NAMES));
    }
    let settings = Settings::load(&options.choices, &options.switches, session)?;
    let text = framewright_reader::decode(source.into()).map_err(Failure::new)?;
    let file = session.sources.add(SourceFile::new("<string>", text));
    let input = driver::check(session, file, &options.reading)?;
    let report = explain::report(session, input, settings)?;
    let request = Request { format: Format::Csv, ..Request::default() };
    let dumps = dump(&report, &session.sources, &request)?;
    let relations: csv::Result<_> = dumps.iter().map(read_csv).collect();
    relations.map_err(|error| Failure::new(error.to_string()))
}

fn read_csv(dump: &Dump) -> csv::Result<Relation> {
    let reader = csv::ReaderBuilder::new().has_headers(false).from_reader(dump.text.as_bytes());
    let mut rows: Vec<Vec<String>> = reader.into_deserialize().collect::<Result<_, _>>()?;
    let columns = rows.remove(0);
    Ok(Relation { name: dump.file_name.trim_end_matches(".csv").into(), columns, rows })
}
