//! Checks that rewrites are true: on boundary and random values, and then by z3 if it is there.
//!
//! A rule becomes a *claim* about a circuit of primitives, with every other operator replaced by
//! its written meaning. Besides giving the same value or state, the right side must not divide
//! where that traps, nor touch memory that the left side leaves alone.
//!
//! ```
//! use framewright_ir::FileId;
//! use framewright_rewrites::{check, read};
//!
//! let rules = read::rules("halve: (quotient ?x 2) => (>> ?x 1)", "mine.rules", FileId(0)).unwrap();
//! let errors = check::rules(&rules, check::Limits::BEFORE_USE).unwrap_err();
//! assert_eq!(errors[0].notes, ["counterexample: ?x = -1", "the left side is 0, but the right side is -1"]);
//! ```

mod circuit;
mod claim;
mod counterexample;
mod integers;
mod prove;
mod sample;
mod side;
#[cfg(test)]
mod tests;
mod vectors;
mod z3;

use std::time::{Duration, Instant};

use framewright_ir::Diagnostic;
use rayon::prelude::*;

use crate::Rule;
use claim::Claim;
use prove::{Obstacle, Prover};
pub use sample::word as boundary_or_random;

/// The most false rules that are reported.
const MOST_ERRORS: usize = 20;

/// How long z3 may take.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub each_rule: Duration,
    pub in_all: Duration,
}

impl Limits {
    /// When a compilation is waiting.
    pub const BEFORE_USE: Limits =
        Limits { each_rule: Duration::from_secs(4), in_all: Duration::from_secs(10) };
    /// When the proof is what was asked for.
    pub const THOROUGH: Limits =
        Limits { each_rule: Duration::from_secs(15), in_all: Duration::from_secs(120) };
}

/// Why a rule is believed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Evidence {
    /// How many boundary and random trials met its conditions. It held in each.
    pub trials: usize,
    /// Whether z3 has proved it too.
    pub proof: Result<(), Unproved>,
}

/// Why z3 has neither proved nor refuted a rule.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Unproved {
    NoSolver,
    OutOfTime,
    Failed(String),
}

impl std::fmt::Display for Unproved {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Unproved::NoSolver => write!(formatter, "z3 is not on the PATH"),
            Unproved::OutOfTime => write!(formatter, "z3 could not decide it in time"),
            Unproved::Failed(cause) => write!(formatter, "z3 failed: {cause}"),
        }
    }
}

/// The evidence for each rule, or else errors for those that are false or could not be tried.
pub fn rules(rules: &[Rule], limits: Limits) -> Result<Vec<Evidence>, Vec<Diagnostic>> {
    // Most false rules fail here, before z3 has spent any time on the others.
    let trials = all_or_errors(rules.par_iter().map(try_values).collect())?;
    let solver = z3::run("(check-sat)".into(), Instant::now() + limits.each_rule);
    let solver = solver.and_then(|answer| match answer.trim() {
        "sat" => Ok(()),
        _ => Err(Unproved::Failed("it gave no answer".into())),
    });

    let deadline = Instant::now() + limits.in_all;
    let evidence = rules.par_iter().zip(trials).map(|(rule, trials)| {
        let time = limits.each_rule.min(deadline.saturating_duration_since(Instant::now()));
        let proof = match &solver {
            Ok(()) => prove(rule, trials, time)?,
            Err(reason) => Err(reason.clone()),
        };
        match proof {
            Err(reason) if trials == 0 => Err(untried(rule, &reason)),
            proof => Ok(Evidence { trials, proof }),
        }
    });
    all_or_errors(evidence.collect())
}

fn all_or_errors<T>(results: Vec<Result<T, Diagnostic>>) -> Result<Vec<T>, Vec<Diagnostic>> {
    let errors = results.iter().filter_map(|result| result.as_ref().err());
    let errors: Vec<Diagnostic> = errors.take(MOST_ERRORS).cloned().collect();
    if errors.is_empty() { Ok(results.into_iter().flatten().collect()) } else { Err(errors) }
}

/// How many trials met a rule's conditions.
fn try_values(rule: &Rule) -> Result<usize, Diagnostic> {
    let claim = Claim::of(rule);
    let found = |values| falsity(rule, &claim, values, "boundary and random values show");
    sample::search(&claim).map_err(found)
}

/// An error if the rule is false or can never apply, and otherwise whether z3 has proved it.
fn prove(rule: &Rule, trials: usize, time: Duration) -> Result<Result<(), Unproved>, Diagnostic> {
    let claim = Claim::of(rule);
    let prover = Prover::new(time);
    if trials == 0 && prover.can_apply(&claim) == Ok(false) {
        let message = format!("the rewrite `{}` can never apply", rule.name);
        let note = "z3 proves that no values meet its conditions and give its left side a value";
        return Err(Diagnostic::error(rule.span, message).with_note(note));
    }
    match prover.prove(&claim) {
        Ok(()) => Ok(Ok(())),
        Err(Obstacle::Undecided(reason)) => Ok(Err(reason)),
        Err(Obstacle::Counterexample(values)) => Err(falsity(rule, &claim, values, "z3 shows")),
    }
}

fn falsity(rule: &Rule, claim: &Claim, mut values: Vec<i64>, finder_shows: &str) -> Diagnostic {
    values.truncate(claim.circuit.gates.len());
    let values = sample::shrink(claim, values);
    let message = format!("the rewrite `{}` is false, as {finder_shows}", rule.name);
    let notes = counterexample::describe(rule, claim, &values);
    Diagnostic { notes, ..Diagnostic::error(rule.span, message) }
}

fn untried(rule: &Rule, reason: &Unproved) -> Diagnostic {
    let message = format!("the rewrite `{}` could not be checked", rule.name);
    let note = format!("no boundary or random value meets its conditions, and {reason}");
    Diagnostic::error(rule.span, message).with_note(note)
}
