//! The commands' work on Scheme, up to the graph.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use framewright_expander::{self as expander, Expansion, ast};
use framewright_ir::{FileId, Program};
use framewright_reader::Datum;
use framewright_rules::Table;
use framewright_runtime::services::Host;
use framewright_scheme::SchemeNotation;

use crate::driver::Driver;
use crate::failure::Failure;
use crate::settings::{Reading, Settings};

/// Expands a file's data, with the libraries that they import, and shows any warnings.
pub(crate) fn expand(
    driver: &mut Driver,
    file: FileId,
    data: &[Datum],
    reading: &Reading,
) -> Result<ast::Program, Failure> {
    let directory = Path::new(driver.name(file)).parent().unwrap_or(Path::new(""));
    let options = options(directory, &reading.search_path);
    let Expansion { program, warnings } =
        driver.time("expand", |driver| expander::expand(data, &mut driver.sources, &options))?;
    driver.warn(&warnings);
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
    driver: &mut Driver,
    program: &ast::Program,
    arguments: Vec<String>,
) -> Result<(), Failure> {
    let (input, output, error) = (io::stdin(), io::stdout(), io::stderr());
    let mut host = Host::new(arguments, Box::new(input), Box::new(output), Box::new(error));
    match driver.time("interpret", |driver| {
        framewright_interpreter::interpret(program, &driver.sources, &mut host)
    }) {
        0 => Ok(()),
        status => Err(Failure::Status(status as u8)),
    }
}

/// The program's graph, and the relations found on the way there if findings are kept.
pub(crate) fn lower(
    driver: &mut Driver,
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
    let (mut graph, tables) = driver
        .time("simplify", |driver| framewright_scheme::compile(program, &driver.sources, &options))
        .map_err(|error| *error)?;
    graph.notation = Some(notation);
    Ok((graph, tables))
}
