//! The pipeline, from a file to an executable.

use std::fs::File;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use framewright_analyses::custom::Analysis;
use framewright_backend::course::Code;
use framewright_backend::emit::{Assembly, Link};
use framewright_backend::{self as backend, Compiled, Convention};
use framewright_course::{self as course, Language};
use framewright_expander::ast;
use framewright_ir::course::RunTime;
use framewright_ir::{Diagnostic, FileId, Program, SourceFile, Sources, Span};
use framewright_optimiser as optimiser;
use framewright_reader as reader;
use framewright_rewrites::RuleSet;
use framewright_rules::Table;
use framewright_runtime::services::Service;

use crate::explain::rewrites::FullReport;
use crate::failure::Failure;
use crate::settings::{Compiling, Reading, Settings, Switches};
use crate::{messages, rewrites, scheme};

/// What lasts through one command: the files read, and the time spent.
#[derive(Default)]
pub(crate) struct Driver {
    pub sources: Sources,
    /// Whether warnings go unsaid.
    silent: bool,
    /// Present if they are to be shown.
    timings: Option<Vec<(String, Duration)>>,
    /// The rewrites, once they are loaded. Every variant of a comparison has the same.
    rewrites: Option<Arc<RuleSet>>,
    /// The warnings about them that have been shown.
    rewrite_warnings: Vec<Diagnostic>,
}

/// A program that has passed its language's checks.
pub(crate) struct Input {
    pub file: FileId,
    pub language: Language,
    pub program: Source,
}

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

impl Driver {
    /// A driver that prints nothing.
    pub fn silent() -> Self {
        Driver { silent: true, ..Driver::default() }
    }

    /// Shows warnings.
    pub fn warn(&self, warnings: &[Diagnostic]) {
        if !self.silent {
            messages::report(warnings, &self.sources);
        }
    }

    /// Shows a line that is neither a warning nor an error.
    pub fn say(&self, line: &str) {
        if !self.silent {
            messages::say(line);
        }
    }

    /// The rewrites that the options choose.
    pub fn rewrites(&mut self, switches: &Switches) -> Result<Arc<RuleSet>, Failure> {
        if let Some(rules) = &self.rewrites {
            return Ok(rules.clone());
        }
        let rules = rewrites::load(&switches.rewrites, &switches.without_rewrite, self)?;
        self.warn_if_explosive(&rules);
        self.rewrites = Some(rules.clone());
        Ok(rules)
    }

    fn warn_if_explosive(&mut self, rules: &RuleSet) {
        let mut warnings = rewrites::explosive(rules);
        warnings.retain(|warning| !self.rewrite_warnings.contains(warning));
        self.warn(&warnings);
        self.rewrite_warnings.extend(warnings);
    }

    /// Loads what the options name, and then the program.
    pub fn start(
        &mut self,
        path: &Path,
        options: &Compiling,
    ) -> Result<(Input, Settings), Failure> {
        let settings = Settings::load(&options.choices, &options.switches, self)?;
        Ok((self.load(path, &options.reading)?, settings))
    }

    /// Reads a file and checks it.
    pub fn load(&mut self, path: &Path, reading: &Reading) -> Result<Input, Failure> {
        if reading.timings {
            self.timings.get_or_insert_default();
        }
        let file = self.read_text(path)?;
        self.check(file, reading)
    }

    /// Checks a file that has been read.
    pub fn check(&mut self, file: FileId, reading: &Reading) -> Result<Input, Failure> {
        let data = self.time("read", |driver| reader::read(file, driver.text(file)))?;
        let is_scheme = match reading.lang {
            Some(language) => language == Language::Scheme,
            None => crate::detect::is_scheme(self.name(file), &data),
        };
        if is_scheme {
            let program = Source::Scheme(scheme::expand(self, file, &data, reading)?);
            return Ok(Input { file, language: Language::Scheme, program });
        }
        let (language, program) = self.time("check", |driver| {
            course::check_named(driver.name(file), file, &data, reading.lang)
        })?;
        Ok(Input { file, language, program: Source::Course(program) })
    }

    /// Takes a checked program to final code. One that has its own calls and frames loses them.
    pub fn compile(&mut self, input: Input, settings: &Settings) -> Result<Build, Failure> {
        let mut run_time = RunTime::default();
        let (mut program, tables) = match input.program {
            Source::Course(program) => {
                let module = match program {
                    course::Program::Structured(module) => module,
                    course::Program::Assembly(assembly) => assembly.lift()?,
                };
                run_time = module.run_time();
                (self.time("graph", |_| module.into_graph()), Vec::new())
            }
            Source::Scheme(_) if settings.backend.convention == Convention::Course => {
                return Err(Failure::Usage("the course's convention cannot compile Scheme".into()));
            }
            Source::Scheme(_) if settings.has_callee_saves() => {
                let message = "cannot use `--callee-save` with Scheme: the collector and continuations \
                    find each object in the frame of the procedure that holds it, and could not tell \
                    what a callee has saved for its caller";
                return Err(Failure::Usage(message.into()));
            }
            Source::Scheme(program) => scheme::lower(self, program, settings)?,
        };
        let history = optimiser::History::default();
        let options = optimiser::Options {
            rewrites: settings.backend.rewrites.clone(),
            history: settings.backend.keep_findings.then_some(&history),
            as_written: settings.switches.as_written,
            local_optimizations: settings.backend.local_optimizations,
            conditional_moves: settings.backend.convention == Convention::Native,
        };
        self.time("optimise", |driver| {
            optimiser::optimise(&mut program, &driver.sources, &options)
        });
        let backend_options =
            backend::Options { has_heap: run_time.has_heap, ..settings.backend.clone() };
        let compiled = self
            .time("back end", |driver| {
                backend::compile(&program, &driver.sources, &backend_options)
            })
            .map_err(|error| self.explain(error, settings))?;
        self.warn_if_explosive(&settings.backend.rewrites);
        if let Some(profile) = &settings.profile {
            profile.warn_if_stale(self.text(input.file), &compiled);
        }
        if let Some(timings) = &mut self.timings {
            timings
                .extend(compiled.timings.iter().map(|&(stage, time)| (format!("  {stage}"), time)));
        }
        Ok(Build { program, compiled, run_time, tables, history })
    }

    /// Compiles a program for what the analyses find in it.
    pub fn report(&mut self, input: Input, mut settings: Settings) -> Result<FullReport, Failure> {
        let rules = settings.backend.rewrites.clone();
        if let Source::Course(course::Program::Assembly(assembly)) = &input.program {
            return Ok(FullReport::plain(crate::course::report(self, assembly, &settings)?, rules));
        }
        settings.backend.keep_findings = true;
        let mut build = self.compile(input, &settings)?;
        Ok(FullReport::new(&mut build, &settings.backend, &self.sources))
    }

    /// The machine instructions of a program in any language.
    pub fn machine_code(&mut self, input: Input, settings: &Settings) -> Result<Assembly, Failure> {
        if let Source::Course(course::Program::Assembly(assembly)) = &input.program {
            let code = crate::course::code(self, assembly, settings)?;
            return Ok(code.assembly().with_run_time(assembly.run_time()));
        }
        let build = self.compile(input, settings)?;
        Ok(self.assemble(&build))
    }

    /// The machine instructions of a build.
    pub fn assemble(&mut self, Build { program, compiled, run_time, .. }: &Build) -> Assembly {
        let assembly = self.time("assemble", |_| match compiled.convention {
            Convention::Native => Assembly::native(compiled, program),
            Convention::Course => Code::of_compiled(compiled, program).assembly(),
        });
        assembly.with_run_time(*run_time)
    }

    /// The bytes of an executable. An instrumented one counts in `counter_file`.
    pub fn link(
        &mut self,
        assembly: &Assembly,
        counter_file: Option<&Path>,
    ) -> Result<Vec<u8>, Failure> {
        let image = if assembly.needs(Service::Expand.symbol()) {
            framewright_image::EVALUATING
        } else {
            framewright_image::PLAIN
        };
        self.time("link", |driver| {
            assembly.executable(&Link { sources: &driver.sources, image, counter_file })
        })
        .map_err(|error| Failure::new(error.to_string()))
    }

    /// Reads and decodes a file, or standard input for `-`.
    pub fn read_text(&mut self, path: &Path) -> Result<FileId, Failure> {
        let (name, text) = if path == Path::new("-") {
            ("<stdin>".into(), reader::load(std::io::stdin().lock()))
        } else {
            let file = File::open(path).map_err(|error| error.to_string());
            (path.display().to_string(), file.and_then(reader::load))
        };
        let text = text.map_err(|cause| Failure::new(format!("cannot read {name}: {cause}")))?;
        Ok(self.sources.add(SourceFile::new(name, text)))
    }

    /// The name of a file that has been read.
    pub fn name(&self, file: FileId) -> &str {
        self.sources.get(file).map_or("", |file| &file.name)
    }

    /// The text of a file that has been read.
    pub fn text(&self, file: FileId) -> &str {
        self.sources.get(file).map_or("", |file| &file.text)
    }

    /// The rules that an option names: one of `names`, or a file.
    pub fn rules<R>(
        &mut self,
        name: &str,
        names: &[&str],
        built_in: impl Fn(&str) -> Option<R>,
        load: impl Fn(&str, &str, FileId, &dyn Fn(&str)) -> Result<R, Vec<Diagnostic>>,
    ) -> Result<R, Failure> {
        if let Some(rules) = built_in(name) {
            return Ok(rules);
        }
        if !name.contains(['.', '/']) && !Path::new(name).is_file() {
            return Err(unknown_policy(name, names));
        }
        let file = self.read_text(Path::new(name))?;
        Ok(load(name, self.text(file), file, &messages::say)?)
    }

    /// The analysis in a user's file, if one is named.
    pub fn analysis(&mut self, path: Option<&Path>) -> Result<Option<Analysis>, Failure> {
        let Some(path) = path else { return Ok(None) };
        let file = self.read_text(path)?;
        Ok(Some(Analysis::load(self.name(file), self.text(file), file, &messages::say)?))
    }

    /// Does some work on a stage's account.
    pub fn time<T>(&mut self, stage: &str, work: impl FnOnce(&mut Self) -> T) -> T {
        let start = Instant::now();
        let result = work(self);
        if let Some(timings) = &mut self.timings {
            timings.push((stage.into(), start.elapsed()));
        }
        result
    }

    /// Shows the timings so far, if they were asked for.
    pub fn report_timings(&mut self) {
        for (stage, time) in self.timings.take().unwrap_or_default() {
            messages::say(&format!("{stage:<12} {:>9.2} ms", time.as_secs_f64() * 1000.0));
        }
    }

    /// What to tell the user when the back end refuses.
    pub fn explain(&self, error: backend::Error, settings: &Settings) -> Failure {
        match error {
            backend::Error::Register { register, problem } => {
                Failure::Usage(format!("cannot use {register}: it {problem}"))
            }
            backend::Error::Unsound { procedure, fault } => {
                let message =
                    format!("the verifier rejects the code of `{procedure}`: {}", fault.message);
                Diagnostic::error(fault.span, message)
                    .with_note("this is a fault in Framewright")
                    .into()
            }
            backend::Error::TooLarge { procedure, span, cause } => {
                Diagnostic::error(span, format!("`{procedure}` is too large: {cause}"))
                    .with_note("split it into smaller procedures")
                    .into()
            }
            backend::Error::Unselectable { term, span } => {
                Diagnostic::error(span, format!("no rewrite selects instructions for {term}"))
                    .with_note("a rewrite that it needs is turned off or replaced")
                    .into()
            }
            backend::Error::Policy(diagnostic) => (*diagnostic).into(),
            backend::Error::Unframed { procedure, path } => {
                let policy = settings.backend.policy.rules().name();
                let message = format!(
                    "the policy `{policy}` leaves `{procedure}` without a frame where it needs one"
                );
                let need = path.last().copied().unwrap_or(Span::NONE);
                Diagnostic::error(need, message).with_note(self.describe_path(&path)).into()
            }
        }
    }

    /// A path through a procedure, as its source lines.
    fn describe_path(&self, path: &[Span]) -> String {
        const ENDS: usize = 12;
        let mut steps: Vec<String> =
            path.iter().filter_map(|&span| messages::quote(span, &self.sources)).collect();
        steps.dedup();
        if steps.len() > 2 * ENDS {
            let skipped = format!("… {} more", steps.len() - 2 * ENDS);
            steps.splice(ENDS..steps.len() - ENDS, [skipped]);
        }
        format!(
            "no frame is open at the end of this path from the entry:\n  {}",
            steps.join("\n  ")
        )
    }
}

/// The error for a policy that is neither built in nor a file.
pub(crate) fn unknown_policy(name: &str, names: &[&str]) -> Failure {
    let near = names.iter().find(|known| strsim::damerau_levenshtein(name, known) <= 2);
    let hint = near.map(|near| format!(" (did you mean `{near}`?)")).unwrap_or_default();
    Failure::Usage(format!(
        "there is no policy `{name}`{hint}; the built-in ones are {}",
        names.join(", ")
    ))
}
