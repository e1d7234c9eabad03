//! Builds and runs every variant of one program.

use std::collections::BTreeMap;
use std::path::Path;
use std::time::Duration;

use framewright_backend::Counting;
use framewright_backend::emit::Assembly;

use framewright_backend::observe::profile::Profile;
use framewright_ir::{FileId, Sources};

use super::details::Details;
use super::lines::{Events, count_by_line};
use super::progress::Progress;
use super::results::{Comparison, Measures, Outcome, ProcedureOutcome, Variant};
use super::runner::{CounterFile, Run, Runner};
use crate::driver::{self, Build};
use crate::failure::Failure;
use crate::launch::{Executable, cannot_run};
use crate::options::Reading;
use crate::session::Session;
use crate::settings::Settings;

/// Short runs are timed again, taking turns, for at most this many rounds and about this long.
const ROUNDS: u32 = 5;
const BUDGET: Duration = Duration::from_secs(2);

pub(super) struct Trial<'a> {
    pub session: &'a mut Session,
    pub reading: &'a Reading,
    pub variants: &'a [(Variant, Settings)],
    pub runner: Runner,
    pub progress: Progress,
    /// Whether to keep what the page shows besides the counts.
    pub keeps_details: bool,
    /// Whether to count edges.
    pub profiles: bool,
    /// Whether runs must print the same, besides ending in the same way.
    pub compares_output: bool,
}

/// Compares each run of a program with its first.
struct Agreement {
    /// The first run, and its variant's label.
    first: Option<(Run, String)>,
    disagreements: Vec<String>,
    compares_output: bool,
}

impl Agreement {
    fn check(&mut self, run: Run, label: &str) -> Result<(), Failure> {
        let Some((first, first_label)) = &self.first else {
            self.first = Some((run, label.to_owned()));
            return Ok(());
        };
        let in_output = if self.compares_output {
            run.difference_in_output(first).map_err(cannot_run)?
        } else {
            None
        };
        if let Some(difference) = in_output.or_else(|| run.difference_in_status(first)) {
            self.disagreements.push(format!("under {label}, {difference} under {first_label}"));
        }
        Ok(())
    }
}

impl Trial<'_> {
    pub fn run(&mut self, file: FileId) -> Result<Comparison, Failure> {
        let name = self.session.name(file).to_owned();
        let varied = Variant::varied(self.variants.iter().map(|(variant, _)| variant));
        let mut agreement = Agreement {
            first: None,
            disagreements: Vec::new(),
            compares_output: self.compares_output,
        };
        let mut outcomes = Vec::new();
        let mut executables = Vec::new();
        let mut profile = None;
        for (variant, settings) in self.variants {
            let label = variant.label(&varied);
            self.progress.next_variant();
            self.progress.say("building", &name, &label);
            let (mut plain, assembly) = self.build(file, settings, Counting::Nothing)?;
            let executable = self.link(&assembly, None)?;
            let wants_edges = self.profiles && profile.is_none();
            let counting = if wants_edges { Counting::FramesAndEdges } else { Counting::Frames };
            let (counted, instrumented) = self.build(file, settings, counting)?;
            let counters = CounterFile::new(counted.compiled.counters)?;
            let instrumented = self.link(&instrumented, Some(&counters.path()))?;

            self.progress.say("timing", &name, &label);
            let run = self.runner.run(executable.command(&name))?;
            let seconds = run.time.as_secs_f64();
            agreement.check(run, &label)?;
            self.progress.say("counting", &name, &label);
            let run = self.runner.run(instrumented.command(&name))?;
            agreement.check(run, &format!("{label} with counters"))?;

            let counters = counters.values()?;
            if wants_edges {
                profile = Some(edge_counts(&counted, &counters));
            }
            let sources = &self.session.sources;
            let events = events(&counted, &counters);
            let procedures = measure(&plain, &assembly, &counted, &counters, &events, sources);
            let mut details = None;
            if self.keeps_details {
                self.progress.say("explaining", &name, &label);
                let options = &settings.backend;
                details = Some(Details::new(&mut plain, &assembly, &events, options, sources)?);
            }
            outcomes.push(Outcome {
                variant: variant.clone(),
                label,
                procedures,
                seconds,
                details,
            });
            executables.push(executable);
        }
        self.time_again(&name, &mut outcomes, &executables)?;
        let Agreement { first, disagreements, .. } = agreement;
        let ending = first.expect("there is always a variant").0.ending;
        Ok(Comparison { file: name, outcomes, ending, disagreements, profile })
    }

    fn build(
        &mut self,
        file: FileId,
        settings: &Settings,
        counting: Counting,
    ) -> Result<(Build, Assembly), Failure> {
        let mut settings = settings.clone();
        settings.backend.counting = counting;
        settings.backend.keep_findings = self.keeps_details && counting == Counting::Nothing;
        let input = driver::check(self.session, file, self.reading)?;
        let build = driver::compile(self.session, input, &settings)?;
        let assembly = driver::assemble(self.session, &build);
        Ok((build, assembly))
    }

    fn link(
        &mut self,
        assembly: &Assembly,
        counter_file: Option<&Path>,
    ) -> Result<Executable, Failure> {
        Executable::new(&driver::link(self.session, assembly, counter_file)?)
    }

    /// Keeps each variant's best time, which is the one least disturbed.
    fn time_again(
        &self,
        name: &str,
        outcomes: &mut [Outcome],
        executables: &[Executable],
    ) -> Result<(), Failure> {
        let round: f64 = outcomes.iter().map(|outcome| outcome.seconds).sum();
        let affordable = (BUDGET.as_secs_f64() / round) as u32;
        for _ in 0..affordable.min(ROUNDS - 1) {
            for (outcome, executable) in outcomes.iter_mut().zip(executables) {
                self.progress.say("timing", name, &outcome.label);
                let time = self.runner.run(executable.command(name))?.time;
                outcome.seconds = outcome.seconds.min(time.as_secs_f64());
            }
        }
        Ok(())
    }
}

fn events(counted: &Build, values: &[u64]) -> Events {
    let mut events = Events::default();
    for procedure in counted.compiled.procedures.iter() {
        let counters = procedure.as_ref().and_then(|procedure| procedure.counters.as_ref());
        events.push(counters.iter().flat_map(|counters| counters.events(values)).collect());
    }
    events
}

fn measure(
    Build { compiled, .. }: &Build,
    assembly: &Assembly,
    counted: &Build,
    counters: &[u64],
    events: &Events,
    sources: &Sources,
) -> BTreeMap<String, ProcedureOutcome> {
    let outcomes = compiled.procedures.entries().filter_map(|(id, procedure)| {
        let procedure = procedure.as_ref()?;
        let twin = counted.compiled.procedures[id].as_ref()?;
        let outcome = ProcedureOutcome {
            title: compiled.titles[id].clone(),
            measures: Measures::new(procedure, assembly.code_bytes(id), twin, counters),
            lines: count_by_line(procedure, &events[id], sources),
        };
        Some((compiled.names[id].clone(), outcome))
    });
    outcomes.collect()
}

fn edge_counts(Build { compiled, .. }: &Build, counters: &[u64]) -> Profile {
    let procedures = compiled.procedures.entries().filter_map(|(id, procedure)| {
        let own = procedure.as_ref()?.counters.as_ref()?;
        Some((compiled.names[id].clone(), own.profile(counters)))
    });
    Profile { procedures: procedures.collect() }
}
