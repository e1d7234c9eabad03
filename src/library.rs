//! The compiler as a library.

use std::fmt;

use framewright_analyses::frames::Policy;
use framewright_ir::SourceFile;

use crate::driver::{Driver, unknown_policy};
use crate::explain::relations::{Format, Request, dump};
use crate::failure::Failure;
use crate::messages;
use crate::settings::{Compiling, Settings};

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
    let mut driver = Driver::silent();
    find_relations(source, &options.0, &mut driver)
        .map_err(|failure| Error(messages::render(&failure.into_diagnostics(), &driver.sources)))
}

fn find_relations(
    source: &str,
    options: &Compiling,
    driver: &mut Driver,
) -> Result<Vec<Relation>, Failure> {
    if !Policy::NAMES.contains(&&*options.choices.policy) {
        return Err(unknown_policy(&options.choices.policy, &Policy::NAMES));
    }
    let settings = Settings::load(&options.choices, &options.switches, driver)?;
    let text = framewright_reader::decode(source.into()).map_err(Failure::new)?;
    let file = driver.sources.add(SourceFile::new("<string>", text));
    let input = driver.check(file, &options.reading)?;
    let report = driver.report(input, settings)?;
    let request = Request { format: Format::Csv, ..Request::default() };
    let dumps = dump(&report, &driver.sources, &request)?.into_iter();
    let relations = dumps.map(|each| {
        let reader = csv::ReaderBuilder::new().has_headers(false).from_reader(each.text.as_bytes());
        let mut rows: Vec<Vec<String>> = reader.into_deserialize().collect::<Result<_, _>>()?;
        let name = each.file_name.trim_end_matches(".csv").into();
        Ok(Relation { name, columns: rows.remove(0), rows })
    });
    relations.collect::<csv::Result<_>>().map_err(|error| Failure::new(error.to_string()))
}
