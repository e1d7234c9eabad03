//! The commands' work on the course's languages. Most of it is for Imp-cmf and those below it, which
//! enter the compiler as statements.

use std::path::PathBuf;

use clap::Args;
use framewright_analyses::frames::FrameStates;
use framewright_analyses::procedure::Facts;
use framewright_backend::course::{Code, Palette};
use framewright_backend::observe::report::{FrameReport, PointReport, ProcedureReport, Report};
use framewright_course::{self as course, Assembly, Claims, Language, Outline, Program, Stop};
use framewright_ir::course::RunTime;
use framewright_ir::{Diagnostic, Severity, Span};

use crate::driver::{Driver, Source};
use crate::failure::Failure;
use crate::settings::{Compiling, Convention, Settings};
use crate::{messages, output};

/// Print a program of the course's Asm languages with its locals, undead sets and conflicts filled in
#[derive(Args)]
#[command(after_help = "Example:\n  framewright annotate examples/swap.sexp --assign")]
pub(crate) struct Annotate {
    /// The program, or - for standard input
    file: PathBuf,
    /// Where to write [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Also give each variable a home and each return point a frame
    #[arg(long)]
    assign: bool,
    #[command(flatten)]
    options: Compiling,
}

impl Annotate {
    pub fn execute(self, driver: &mut Driver) -> Result<(), Failure> {
        let (input, settings) = driver.start(&self.file, &self.options)?;
        let text = match &input.program {
            Source::Course(Program::Assembly(assembly)) => {
                let palette = palette(driver, assembly.run_time(), &settings)?;
                driver.time("annotate", |_| match self.assign {
                    true => assembly.annotate(Some(&|it| palette.colour(it))),
                    false => assembly.annotate(None),
                })
            }
            _ => None,
        };
        let Some(text) = text else {
            let title = input.language.title();
            let message =
                format!("`annotate` takes Asm-lang and Asm-pred-lang, and this is {title}");
            let error = Diagnostic::error(Span::new(input.file, 0, 0), message);
            return Err(error.with_note("`relations` gives other languages' analyses").into());
        };
        output::text(self.output.as_deref(), &text?, &driver.sources)
    }
}

/// Runs a program under the reference semantics, and ends as its executable would.
pub(crate) fn interpret(driver: &mut Driver, program: &Program) -> Result<(), Failure> {
    let failed = |failure: course::Failure| {
        Failure::RunTime(Diagnostic::error(failure.span, failure.message).into())
    };
    let answer = driver.time("interpret", |_| program.answer()).map_err(failed)?;
    match answer.print(|text| output::print(text))? {
        None => Ok(()),
        Some(Stop::Failure(failure)) => Err(failed(failure)),
        Some(Stop::ErrorValue(number)) => {
            messages::say(RunTime::ERROR);
            Err(Failure::Status(number))
        }
    }
}

/// What to say of a `--lang` that names no language.
pub(crate) fn unknown_language(name: &str) -> String {
    let names = |languages: &[Language]| {
        Vec::from_iter(languages.iter().map(|language| language.name())).join(", ")
    };
    let versions = Language::versions(name);
    if !versions.is_empty() {
        return format!("that milestone has no such language; there are {}", names(&versions));
    }
    // Of each language, the version that its name means without a milestone.
    let is_usual = |language: &Language| {
        let versions = Language::versions(language.name());
        let in_v6 = versions.iter().find(|each| !matches!(each, Language::Other(_)));
        in_v6.or(versions.last()) == Some(language)
    };
    let usual = Vec::from_iter(Language::ALL.iter().copied().filter(is_usual));
    format!(
        "the languages are {}; most have other milestones too, as in values-lang-v4",
        names(&usual)
    )
}

/// Checks the file's annotations, and shows any warnings.
pub(crate) fn verify(driver: &mut Driver, program: &Program) -> Result<(), Failure> {
    let diagnostics = driver.time("verify", |_| program.verify());
    if diagnostics.iter().any(|each| each.severity == Severity::Error) {
        return Err(diagnostics.into());
    }
    driver.warn(&diagnostics);
    Ok(())
}

/// The program in Paren-x64. Wrong homes and frames are warned of, and then obeyed.
pub(crate) fn code(
    driver: &mut Driver,
    assembly: &Assembly,
    settings: &Settings,
) -> Result<Code, Failure> {
    let palette = palette(driver, assembly.run_time(), settings)?;
    let mut faults = driver.time("verify", |_| assembly.verify(Claims::Homes));
    faults.retain(|fault| fault.severity == Severity::Error);
    faults.iter_mut().for_each(|fault| fault.severity = Severity::Warning);
    driver.warn(&faults);
    let listing = driver.time("assign", |_| assembly.listing(&|it| palette.colour(it)))?;
    Ok(driver.time("patch", |_| Code::of_listing(listing)))
}

/// What the rules derive from each procedure as it is written.
pub(crate) fn report(
    driver: &Driver,
    assembly: &Assembly,
    settings: &Settings,
) -> Result<Report, Failure> {
    let palette = palette(driver, assembly.run_time(), settings)?;
    let outlines = assembly.outlines(&|it| palette.colour(it))?;
    let procedures =
        outlines.into_iter().map(|outline| procedure_report(outline, driver, settings));
    Ok(Report { procedures: procedures.collect::<Result<_, _>>()?, ..Report::default() })
}

fn procedure_report(
    outline: Outline,
    driver: &Driver,
    settings: &Settings,
) -> Result<ProcedureReport, Failure> {
    let Outline { name, points, locations, flow, liveness, mut landmarks, assignment } = outline;
    for (point, &(_, span, _)) in points.entries() {
        landmarks
            .lines
            .extend(driver.sources.position(span).map(|position| (point, position.line)));
    }
    let point = |(block, span, text)| PointReport { block, span, text };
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

fn palette(driver: &Driver, run_time: RunTime, settings: &Settings) -> Result<Palette, Failure> {
    if settings.switches.convention == Some(Convention::Native) {
        let message = "Imp-cmf and the languages below it already follow the course's convention";
        return Err(Failure::Usage(format!("cannot use `--convention native`: {message}")));
    }
    if settings.has_callee_saves() {
        let message = "Imp-cmf and the languages below it already say what each call keeps";
        return Err(Failure::Usage(format!("cannot use `--callee-save`: {message}")));
    }
    Palette::new(&settings.backend.registers, run_time.has_heap)
        .map_err(|error| driver.explain(error, settings))
}
