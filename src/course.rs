//! The commands' work on the course's languages. Most of it is for Imp-cmf and those below it,
//! which enter the compiler as statements.

use framewright_analyses::frames::FrameStates;
use framewright_analyses::procedure::Facts;
use framewright_backend::course::{Code, Palette};
use framewright_backend::observe::report::{FrameReport, PointReport, ProcedureReport, Report};
use framewright_course::{
    self as course, AnalysedProcedure, Assembly, Claims, DescribedPoint, Program, Stop,
};
use framewright_ir::course::RunTime;
use framewright_ir::{Diagnostic, Severity};

use crate::failure::Failure;
use crate::options::Convention;
use crate::session::Session;
use crate::settings::Settings;
use crate::{backend_errors, messages, output};

/// Runs a program under the reference semantics, and ends as its executable would.
pub(crate) fn interpret(session: &mut Session, program: &Program) -> Result<(), Failure> {
    let failed = |failure: course::Failure| {
        Failure::RunTime(Diagnostic::error(failure.span, failure.message).into())
    };
    let answer = session.time("interpret", |_| program.answer()).map_err(failed)?;
    match answer.print(|text| output::print(text))? {
        None => Ok(()),
        Some(Stop::Failure(failure)) => Err(failed(failure)),
        Some(Stop::ErrorValue(number)) => {
            messages::say(RunTime::ERROR);
            Err(Failure::Status(number))
        }
    }
}

/// Checks the file's annotations, and shows any warnings.
pub(crate) fn verify(session: &mut Session, program: &Program) -> Result<(), Failure> {
    let diagnostics = session.time("verify", |_| program.verify());
    if diagnostics.iter().any(|each| each.severity == Severity::Error) {
        return Err(diagnostics.into());
    }
    session.warn(&diagnostics);
    Ok(())
}

/// The program in Paren-x64. Wrong homes and frames are warned of, and then obeyed.
pub(crate) fn code(
    session: &mut Session,
    assembly: &Assembly,
    settings: &Settings,
) -> Result<Code, Failure> {
    let palette = palette(session, assembly.run_time(), settings)?;
    let mut faults = session.time("verify", |_| assembly.verify(Claims::Homes));
    faults.retain(|fault| fault.severity == Severity::Error);
    for fault in faults.iter_mut() {
        fault.severity = Severity::Warning;
    }
    session.warn(&faults);
    let listing =
        session.time("assign", |_| assembly.listing(&|candidates| palette.colour(candidates)))?;
    Ok(session.time("patch", |_| Code::of_listing(listing)))
}

/// What the rules derive from each procedure as it is written.
pub(crate) fn report(
    session: &Session,
    assembly: &Assembly,
    settings: &Settings,
) -> Result<Report, Failure> {
    let palette = palette(session, assembly.run_time(), settings)?;
    let mut procedures = Vec::new();
    for procedure in assembly.analyse(&|candidates| palette.colour(candidates))? {
        procedures.push(procedure_report(procedure, session, settings)?);
    }
    Ok(Report { procedures, ..Report::default() })
}

fn procedure_report(
    procedure: AnalysedProcedure,
    session: &Session,
    settings: &Settings,
) -> Result<ProcedureReport, Failure> {
    let AnalysedProcedure { name, points, locations, flow, liveness, mut landmarks, assignment } =
        procedure;
    for (point, described) in points.entries() {
        if let Some(position) = session.sources.position(described.span) {
            landmarks.lines.push((point, position.line));
        }
    }
    let point = |DescribedPoint { block, span, text }| PointReport { block, span, text };
    let policy = settings.backend.policy.clone();
    let facts = Facts::new(flow, liveness, landmarks);
    let placement = policy.place(&facts).map_err(|error| *error)?;
    Ok(ProcedureReport {
        title: name.clone(),
        name,
        library: false,
        points: points.into_vec().into_iter().map(point).collect(),
        locations,
        frames: FrameReport { states: FrameStates::new(&facts, &placement), policy, placement },
        facts,
        values: None,
        assignment,
        tables: Vec::new(),
    })
}

/// The registers with which a program that already has a convention is coloured.
pub(crate) fn palette(
    session: &Session,
    run_time: RunTime,
    settings: &Settings,
) -> Result<Palette, Failure> {
    if settings.switches.convention == Some(Convention::Native) {
        let message = "Imp-cmf and the languages below it already follow the course's convention";
        return Err(Failure::Usage(format!("cannot use `--convention native`: {message}")));
    }
    if settings.has_callee_saves() {
        let message = "Imp-cmf and the languages below it already say what each call keeps";
        return Err(Failure::Usage(format!("cannot use `--callee-save`: {message}")));
    }
    Palette::new(&settings.backend.registers, run_time.has_heap)
        .map_err(|error| backend_errors::failure(error, settings, &session.sources))
}
