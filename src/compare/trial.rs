//! Builds and runs every variant of one program.

use std::collections::BTreeMap;
use std::time::Duration;

use framewright_backend::Counting;
use framewright_backend::emit::Assembly;
use framewright_backend::observe::Event;
use framewright_backend::observe::profile::Profile;
use framewright_ir::{FileId, IdVec, ProcedureId, Sources};

use super::lines::count_by_line;
use super::page::Details;
use super::progress::Progress;
use super::results::{Comparison, Measures, Outcome, ProcedureOutcome, Variant};
use super::runner::{CounterFile, Run, Runner};
use crate::driver::{Build, Driver};
use crate::failure::Failure;
use crate::launch::{Executable, cannot_run};
use crate::settings::{Reading, Settings};

/// Short runs are timed again, taking turns, for at most this many rounds and about this long.
const ROUNDS: u32 = 5;
const BUDGET: Duration = Duration::from_secs(2);

pub(super) struct Trial<'a> {
    pub driver: &'a mut Driver,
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

/// The runs of one program so far.
struct Witness {
    /// The first run, and its variant's label.
    first: Option<(Run, String)>,
    disagreements: Vec<String>,
    compares_output: bool,
}

impl Witness {
    fn check(&mut self, run: Run, label: &str) -> Result<(), Failure> {
        let Some((first, first_label)) = &self.first else {
            self.first = Some((run, label.to_owned()));
            return Ok(());
        };
        let in_output = match self.compares_output {
            true => run.difference_in_output(first).map_err(cannot_run)?,
            false => None,
        };
        if let Some(difference) = in_output.or_else(|| run.difference_in_status(first)) {
            self.disagreements.push(format!("under {label}, {difference} under {first_label}"));
        }
        Ok(())
    }
}

impl Trial<'_> {
    pub fn run(&mut self, file: FileId) -> Result<Comparison, Failure> {
        let name = self.driver.name(file).to_owned();
        let varied = Variant::varied(self.variants.iter().map(|(variant, _)| variant));
        let mut witness = Witness {
            first: None,
            disagreements: Vec::new(),
            compares_output: self.compares_output,
        };
        let (mut outcomes, mut executables, mut profile) = (Vec::new(), Vec::new(), None);
        for (variant, settings) in self.variants {
            let label = variant.label(&varied);
            self.progress.next_variant();
            self.progress.say("building", &name, &label);
            let (mut plain, assembly) = self.build(file, settings, Counting::Nothing)?;
            let executable = Executable::new(&self.driver.link(&assembly, None)?)?;
            let wants_edges = self.profiles && profile.is_none();
            let counting = if wants_edges { Counting::FramesAndEdges } else { Counting::Frames };
            let (counted, instrumented) = self.build(file, settings, counting)?;
            let counters = CounterFile::new(counted.compiled.counters)?;
            let instrumented =
                Executable::new(&self.driver.link(&instrumented, Some(&counters.path()))?)?;

            self.progress.say("timing", &name, &label);
            let run = self.runner.run(executable.command(&name))?;
            let seconds = run.time.as_secs_f64();
            witness.check(run, &label)?;
            self.progress.say("counting", &name, &label);
            witness.check(
                self.runner.run(instrumented.command(&name))?,
                &format!("{label} with counters"),
            )?;

            let counters = counters.values()?;
            if wants_edges {
                profile = Some(edge_counts(&counted, &counters));
            }
            let sources = &self.driver.sources;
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
        let Witness { first, disagreements, .. } = witness;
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
        let input = self.driver.check(file, self.reading)?;
        let build = self.driver.compile(input, &settings)?;
        let assembly = self.driver.assemble(&build);
        Ok((build, assembly))
    }

    /// Keeps each variant's best time, which is the one least disturbed.
    fn time_again(
        &self,
        name: &str,
        outcomes: &mut [Outcome],
        executables: &[Executable],
    ) -> Result<(), Failure> {
        let round: f64 = outcomes.iter().map(|outcome| outcome.seconds).sum();
        for _ in 0..((BUDGET.as_secs_f64() / round) as u32).min(ROUNDS - 1) {
            for (outcome, executable) in outcomes.iter_mut().zip(executables) {
                self.progress.say("timing", name, &outcome.label);
                let time = self.runner.run(executable.command(name))?.time;
                outcome.seconds = outcome.seconds.min(time.as_secs_f64());
            }
        }
        Ok(())
    }
}

/// Each procedure's events, with how often they happened.
pub(super) type Events = IdVec<ProcedureId, Vec<(Event, u64)>>;

fn events(counted: &Build, values: &[u64]) -> Events {
    let each = counted.compiled.procedures.iter().map(|it| it.as_ref()?.counters.as_ref());
    each.map(|counters| counters.iter().flat_map(|it| it.events(values)).collect()).collect()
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
        let (procedure, twin) = (procedure.as_ref()?, counted.compiled.procedures[id].as_ref()?);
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
        Some((compiled.names[id].clone(), procedure.as_ref()?.counters.as_ref()?.profile(counters)))
    });
    Profile { procedures: procedures.collect() }
}
