//! The pipeline, from a file to an executable.

use std::path::Path;

use framewright_backend::course::Code;
use framewright_backend::emit::{Assembly, Link};
use framewright_backend::{self as backend, Compiled, Convention};
use framewright_course::{self as course, Language};
use framewright_expander::ast;
use framewright_ir::course::RunTime;
use framewright_ir::{FileId, Program};
use framewright_optimiser as optimiser;
use framewright_reader as reader;
use framewright_rules::Table;
use framewright_runtime::services::Service;

use crate::failure::Failure;
use crate::options::{Compiling, Reading};
use crate::session::Session;
use crate::settings::Settings;
use crate::{backend_errors, rewrites, scheme};

/// A program that has passed its language's checks.
pub(crate) struct Input {
    pub file: FileId,
    pub language: Language,
    pub program: Source,
}

/// A checked program, as its front end leaves it.
pub(crate) enum Source {
    Course(course::Program),
    Scheme(ast::Program),
}

/// A program in final code.
pub(crate) struct Build {
    pub program: Program,
    pub compiled: Compiled,
    pub run_time: RunTime,
    /// The relations that the front end derived, if findings are kept.
    pub tables: Vec<Table>,
    /// The rewrites that the optimiser used, likewise.
    pub history: optimiser::History,
}

/// Loads what the options name, and then the program.
pub(crate) fn start(
    session: &mut Session,
    path: &Path,
    options: &Compiling,
) -> Result<(Input, Settings), Failure> {
    let settings = Settings::load(&options.choices, &options.switches, session)?;
    let input = load(session, path, &options.reading)?;
    Ok((input, settings))
}

/// Reads a file and checks it.
pub(crate) fn load(
    session: &mut Session,
    path: &Path,
    reading: &Reading,
) -> Result<Input, Failure> {
    if reading.timings {
        session.keep_timings();
    }
    let file = session.read_text(path)?;
    check(session, file, reading)
}

/// Checks a file that has been read.
pub(crate) fn check(
    session: &mut Session,
    file: FileId,
    reading: &Reading,
) -> Result<Input, Failure> {
    let data = session.time("read", |session| reader::read(file, session.text(file)))?;
    let is_scheme = match reading.lang {
        Some(language) => language == Language::Scheme,
        None => crate::detect::is_scheme(session.name(file), &data),
    };
    if is_scheme {
        let program = Source::Scheme(scheme::expand(session, file, &data, reading)?);
        return Ok(Input { file, language: Language::Scheme, program });
    }
    let (language, program) = session.time("check", |session| {
        course::check_named(session.name(file), file, &data, reading.lang)
    })?;
    Ok(Input { file, language, program: Source::Course(program) })
}

/// Takes a checked program to final code. A program that has its own calls and frames is first
/// lifted out of them.
pub(crate) fn compile(
    session: &mut Session,
    input: Input,
    settings: &Settings,
) -> Result<Build, Failure> {
    let mut run_time = RunTime::default();
    let (mut program, tables) = match input.program {
        Source::Course(program) => {
            let module = match program {
                course::Program::Structured(module) => module,
                course::Program::Assembly(assembly) => assembly.lift()?,
            };
            run_time = module.run_time();
            (session.time("graph", |_| module.into_graph()), Vec::new())
        }
        Source::Scheme(program) => {
            scheme::check_settings(settings)?;
            scheme::lower(session, program, settings)?
        }
    };
    let history = optimiser::History::default();
    let options = optimiser::Options {
        rewrites: settings.backend.rewrites.clone(),
        history: settings.backend.keep_findings.then_some(&history),
        as_written: settings.switches.as_written,
        local_optimizations: settings.backend.local_optimizations,
        conditional_moves: settings.backend.convention == Convention::Native,
    };
    session.time("optimise", |session| {
        optimiser::optimise(&mut program, &session.sources, &options);
    });
    let backend_options =
        backend::Options { has_heap: run_time.has_heap, ..settings.backend.clone() };
    let compiled = session.time("back end", |session| {
        let compiled = backend::compile(&program, &session.sources, &backend_options);
        compiled.map_err(|error| backend_errors::failure(error, settings, &session.sources))
    })?;
    rewrites::warn_if_explosive(session, &settings.backend.rewrites);
    if let Some(profile) = &settings.profile {
        profile.warn_if_stale(session, input.file, &compiled);
    }
    for &(stage, time) in compiled.timings.iter() {
        session.add_timing(&format!("  {stage}"), time);
    }
    Ok(Build { program, compiled, run_time, tables, history })
}

/// The machine instructions of a program in any language.
pub(crate) fn machine_code(
    session: &mut Session,
    input: Input,
    settings: &Settings,
) -> Result<Assembly, Failure> {
    if let Source::Course(course::Program::Assembly(assembly)) = &input.program {
        let code = crate::course::code(session, assembly, settings)?;
        return Ok(code.assembly().with_run_time(assembly.run_time()));
    }
    let build = compile(session, input, settings)?;
    Ok(assemble(session, &build))
}

/// The machine instructions of a build.
pub(crate) fn assemble(
    session: &mut Session,
    Build { program, compiled, run_time, .. }: &Build,
) -> Assembly {
    let assembly = session.time("assemble", |_| match compiled.convention {
        Convention::Native => Assembly::native(compiled, program),
        Convention::Course => Code::of_compiled(compiled, program).assembly(),
    });
    assembly.with_run_time(*run_time)
}

/// The bytes of an executable. An instrumented one counts in `counter_file`.
pub(crate) fn link(
    session: &mut Session,
    assembly: &Assembly,
    counter_file: Option<&Path>,
) -> Result<Vec<u8>, Failure> {
    let image = if assembly.needs(Service::Expand.symbol()) {
        framewright_image::EVALUATING
    } else {
        framewright_image::PLAIN
    };
    let bytes = session.time("link", |session| {
        assembly.executable(&Link { sources: &session.sources, image, counter_file })
    });
    bytes.map_err(|error| Failure::new(error.to_string()))
}
