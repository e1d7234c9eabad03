//! The commands' work on Scheme, up to the graph.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use framewright_backend::Convention;
use framewright_expander::{self as expander, Expansion, ast};
use framewright_ir::{FileId, Program};
use framewright_reader::Datum;
use framewright_rules::Table;
use framewright_runtime::services::Host;
use framewright_scheme::SchemeNotation;

use crate::failure::Failure;
use crate::options::Reading;
use crate::session::Session;
use crate::settings::Settings;

/// Expands a file's data, with the libraries that they import, and shows any warnings.
pub(crate) fn expand(
    session: &mut Session,
    file: FileId,
    data: &[Datum],
    reading: &Reading,
) -> Result<ast::Program, Failure> {
    let directory = Path::new(session.name(file)).parent().unwrap_or(Path::new(""));
    let options = options(directory, &reading.search_path);
    let Expansion { program, warnings } =
        session.time("expand", |session| expander::expand(data, &mut session.sources, &options))?;
    session.warn(&warnings);
    Ok(program)
}

/// Where the files that a program names are found.
pub(crate) fn options(directory: &Path, search_path: &[PathBuf]) -> expander::Options {
    expander::Options {
        directory: directory.display().to_string(),
        search_path: search_path.iter().map(|path| path.display().to_string()).collect(),
    }
}

/// Interprets a program on this process's standard streams. `arguments` start with its name.
pub(crate) fn interpret(
    session: &mut Session,
    program: &ast::Program,
    arguments: Vec<String>,
) -> Result<(), Failure> {
    let input = io::stdin();
    let output = io::stdout();
    let error = io::stderr();
    let mut host = Host::new(arguments, Box::new(input), Box::new(output), Box::new(error));
    let status = session.time("interpret", |session| {
        framewright_interpreter::interpret(program, &session.sources, &mut host)
    });
    match status {
        0 => Ok(()),
        status => Err(Failure::Status(status as u8)),
    }
}

/// Refuses the options that only the course's languages can have.
pub(crate) fn check_settings(settings: &Settings) -> Result<(), Failure> {
    if settings.backend.convention == Convention::Course {
        return Err(Failure::Usage("the course's convention cannot compile Scheme".into()));
    }
    if settings.has_callee_saves() {
        let message = "cannot use `--callee-save` with Scheme: the collector and continuations \
            find each object in the frame of the procedure that holds it, and could not tell \
            what a callee has saved for its caller";
        return Err(Failure::Usage(message.into()));
    }
    Ok(())
}

/// The program's graph, and the relations found on the way there if findings are kept.
pub(crate) fn lower(
    session: &mut Session,
    program: ast::Program,
    settings: &Settings,
) -> Result<(Program, Vec<Table>), Failure> {
    let switches = &settings.switches;
    let options = framewright_scheme::Options {
        as_written: switches.as_written,
        lifting: settings.lifting.clone(),
        parallel_assignment: !switches.no_parallel_assignment,
        register_targeting: !switches.no_register_targeting,
        inline_primitives: !switches.no_inline_primitives,
        benchmark_mode: !switches.no_benchmark_mode,
        keep_relations: settings.backend.keep_findings,
    };
    let notation = Arc::new(SchemeNotation::new(&program));
    let (mut graph, tables) = session
        .time("simplify", |session| {
            framewright_scheme::compile(program, &session.sources, &options)
        })
        .map_err(|error| *error)?;
    graph.notation = Some(notation);
    Ok((graph, tables))
}
