//! `framewright compare`: builds programs in several ways, runs them, and reports what each did.
//!
//! Each variant is built twice. One build counts, and the other is timed and measured for size.

mod details;
mod lines;
mod page;
mod progress;
mod results;
mod runner;
mod tables;
mod trial;

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use framewright_analyses::frames::Policy;

use crate::driver;
use crate::failure::Failure;
use crate::options::{Choices, Reading, Slots, Switches};
use crate::session::Session;
use crate::settings::Settings;
use crate::{output, profile};
use progress::Progress;
use results::Variant;
use runner::Runner;
use trial::Trial;

/// Count and time programs under several policies
#[derive(Args)]
#[command(
    after_help = "Example:\n  framewright compare examples/fib.vl --as-written --by procedure"
)]
pub(crate) struct Compare {
    /// The programs, or - for standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// A frame policy to try; like the next four, it may be repeated or take commas [default: every built-in one]
    #[arg(long, value_name = "NAME|FILE.dl")]
    policy: Vec<String>,
    /// A stack layout to try
    #[arg(long, value_enum, value_delimiter = ',')]
    slots: Vec<Slots>,
    /// A save policy to try
    #[arg(long, value_name = "NAME|FILE.dl")]
    saves: Vec<String>,
    /// A restore policy to try
    #[arg(long, value_name = "NAME|FILE.dl")]
    restore: Vec<String>,
    /// A lambda lifting policy to try
    #[arg(long, value_name = "NAME|FILE.dl")]
    lift: Vec<String>,
    /// Give a row to each procedure, or to each of its source lines, besides the totals
    #[arg(long, value_enum)]
    by: Option<Breakdown>,
    /// What every run reads on its standard input [default: nothing]
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,
    /// Accept runs that print different things, as those of a program that times itself do
    #[arg(long)]
    allow_different_output: bool,
    /// How to write the report [default: by OUT's ending, else table]
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// Where to write the report [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Record how often each edge is taken, for --profile
    #[arg(long, value_name = "FILE")]
    profile_out: Option<PathBuf>,
    #[command(flatten)]
    switches: Switches,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Breakdown {
    Procedure,
    Line,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    Table,
    Csv,
    Json,
    Html,
}

impl Compare {
    pub fn execute(self, session: &mut Session) -> Result<(), Failure> {
        self.check_paths()?;
        let format = self.format();
        let mut variants = Vec::new();
        for choices in self.choices() {
            let settings = Settings::load(&choices, &self.switches, session)?;
            variants.push((Variant::from(&choices), settings));
        }
        let mut files = Vec::new();
        for path in &self.files {
            files.push(driver::load(session, path, &self.reading)?.file);
        }
        let mut trial = Trial {
            session,
            reading: &self.reading,
            variants: &variants,
            runner: Runner::new(self.input.as_deref())?,
            progress: Progress::start(files.len() * variants.len()),
            keeps_details: format == Format::Html,
            profiles: self.profile_out.is_some(),
            compares_output: !self.allow_different_output,
        };
        let mut results = Vec::new();
        for &file in &files {
            results.push(trial.run(file)?);
        }
        // This clears the line of progress.
        drop(trial);

        let report = match format {
            Format::Table => tables::text(&results, self.by),
            Format::Csv => tables::csv(&results, self.by),
            Format::Json => tables::json(&results, self.by),
            Format::Html => page::html(&results, &session.sources),
        };
        if let (Some(path), Some(profile)) = (&self.profile_out, &results[0].profile) {
            let text = profile::text(profile, session.text(files[0]));
            output::text(Some(path), &text, &session.sources)?;
        }
        output::text(self.output.as_deref(), &report, &session.sources)?;
        results::verdict(&results, &session.sources)
    }

    /// Refuses what cannot work, before any time is spent.
    fn check_paths(&self) -> Result<(), Failure> {
        let usage = |message: &str| Err(Failure::Usage(message.into()));
        let inputs = || self.files.iter().chain(&self.input).map(PathBuf::as_path);
        if inputs().filter(|path| path.as_os_str() == "-").count() > 1 {
            return usage("standard input can be read only once");
        }
        if let Some(profile) = &self.profile_out {
            if self.files.len() > 1 {
                return usage("a profile describes one program, so --profile-out takes one FILE");
            }
            let absolute = |path| std::path::absolute(path).ok();
            if absolute(profile) == absolute(self.output.as_ref().unwrap_or(&"-".into())) {
                return usage("the report and the profile cannot go to the same place");
            }
        }
        for path in self.output.iter().chain(&self.profile_out) {
            output::refuse_inputs(path, inputs())?;
        }
        Ok(())
    }

    fn format(&self) -> Format {
        let ending = self.output.as_ref().and_then(|path| path.extension()?.to_str());
        let suggested = ending.and_then(|ending| Format::from_str(ending, true).ok());
        self.format.or(suggested).unwrap_or(Format::Table)
    }

    /// Every combination of the options that were varied.
    fn choices(&self) -> Vec<Choices> {
        let usual = Choices::default();
        let policies = distinct_or(&with_commas(&self.policy), &Policy::NAMES.map(String::from));
        let saves = distinct_or(&with_commas(&self.saves), &[usual.saves]);
        let slots = distinct_or(&self.slots, &[usual.slots]);
        let restores = distinct_or(&with_commas(&self.restore), &[usual.restore]);
        let lifts = distinct_or(&with_commas(&self.lift), &[usual.lift]);

        let mut all = vec![Choices::default()];
        all = vary(all, &policies, |choices| &mut choices.policy);
        all = vary(all, &saves, |choices| &mut choices.saves);
        all = vary(all, &slots, |choices| &mut choices.slots);
        all = vary(all, &restores, |choices| &mut choices.restore);
        vary(all, &lifts, |choices| &mut choices.lift)
    }
}

/// Each of the combinations so far, with each value of one more option.
fn vary<T: Clone>(
    so_far: Vec<Choices>,
    values: &[T],
    option: fn(&mut Choices) -> &mut T,
) -> Vec<Choices> {
    let mut combinations = Vec::new();
    for mut choices in so_far {
        for value in values {
            *option(&mut choices) = value.clone();
            combinations.push(choices.clone());
        }
    }
    combinations
}

/// The names in some lists with commas between. The path of a file is one name, whatever is in it.
fn with_commas(lists: &[String]) -> Vec<String> {
    let mut names = Vec::new();
    for list in lists {
        if Path::new(list).is_file() {
            names.push(list.clone());
        } else {
            names.extend(list.split(',').map(|name| name.trim().to_owned()));
        }
    }
    names
}

/// The values given, each once, or else the defaults.
fn distinct_or<T: Clone + PartialEq>(given: &[T], defaults: &[T]) -> Vec<T> {
    let values = if given.is_empty() { defaults } else { given };
    let mut distinct = Vec::new();
    for value in values {
        if !distinct.contains(value) {
            distinct.push(value.clone());
        }
    }
    distinct
}
