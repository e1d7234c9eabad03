//! `framewright rewrites`.

use std::path::{Path, PathBuf};

use clap::{Args, Subcommand};
use framewright_rewrites::RuleSet;
use framewright_rewrites::check::{self, Limits};

use crate::failure::Failure;
use crate::session::Session;
use crate::{output, rewrites};

/// List or show the built-in rewrites, or check your own
#[derive(Args)]
#[command(after_help = "Example:\n  framewright rewrites show multiply-by-shifting")]
pub(super) struct Rewrites {
    #[command(subcommand)]
    action: Action,
}

#[derive(Subcommand)]
enum Action {
    /// Name each built-in rewrite, after its stage and its topic
    #[command(after_help = "Example:\n  framewright rewrites list")]
    List,
    /// Print a built-in rewrite, ready to be saved, edited and given to --rewrites
    #[command(after_help = "Example:\n  framewright rewrites show multiply-by-shifting")]
    Show { name: String },
    /// Check each rewrite of a file on boundary and random values, and by z3 if it is on the PATH
    #[command(
        after_help = "Example:\n  framewright rewrites prove examples/rewrites/factoring.rules"
    )]
    Prove {
        /// The rewrites, or - for standard input
        file: PathBuf,
    },
}

impl Rewrites {
    pub fn execute(self, session: &mut Session) -> Result<(), Failure> {
        match self.action {
            Action::List => output::print(list()),
            Action::Show { name } => output::print(show(&name)?),
            Action::Prove { file } => output::print(prove(&file, session)?),
        }
    }
}

fn list() -> String {
    let set = RuleSet::built_in();
    let width = set.rules().map(|rule| rule.topic.len()).max().unwrap_or(0);
    let lines = set
        .rules()
        .map(|rule| format!("{:8}  {:width$}  {}\n", rule.stage.name(), rule.topic, rule.name));
    lines.collect()
}

fn show(name: &str) -> Result<String, Failure> {
    let set = RuleSet::built_in();
    let rule = set.rules().find(|rule| rule.name == name);
    let rule = rule.ok_or_else(|| rewrites::unknown(name, &[]))?;
    Ok(format!("{}\n", rule.text.trim_end()))
}

fn prove(path: &Path, session: &mut Session) -> Result<String, Failure> {
    let rules = rewrites::read_file(path, session)?;
    let evidence = check::rules(&rules, Limits::THOROUGH)?;
    let set = rewrites::combine(&rules, &[])?;
    rewrites::require_selection(&set, &rules, &[])?;
    set.probe();
    session.warn(&rewrites::undecided(&rules, &evidence));
    rewrites::warn_if_explosive(session, &set);

    let mut report = String::new();
    for (rule, evidence) in rules.iter().zip(&evidence) {
        let trials = match evidence.trials {
            0 => "no tried value meets its conditions".to_owned(),
            1 => "holds in 1 trial".to_owned(),
            count => format!("holds in {count} trials"),
        };
        let proof = if evidence.proof.is_ok() { "; proved" } else { "" };
        report += &format!("{}: {trials}{proof}\n", rule.name);
    }
    Ok(report + &rewrites::summary(&evidence) + "\n")
}
