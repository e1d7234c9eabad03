//! The rules that the Scheme front end runs: closures, lifting policies, types and flonums.
//!
//! The front end states its facts as the rule files declare them, so this only picks a policy and
//! hands on the others.

use framewright_ir::{Diagnostic, FileId};
use framewright_rules::LIFTING;
pub use framewright_rules::columns::{Procedure, Step, Value, Variable};
pub use framewright_rules::{
    Cell, Heading, Keep, Table, closures, complex, flonums, signs, types, unboxing, vectors,
};

use crate::policy::{PolicyError, RuleFile};

/// Decides how far each group of known local procedures is lifted.
#[derive(Clone, Debug)]
pub struct LiftingPolicy(RuleFile);

/// The inputs of `lifting/interface.dl`.
#[derive(Debug, Default)]
pub struct LiftingFacts {
    pub candidate: Vec<Step>,
    pub member: Vec<(Step, Procedure)>,
    pub container: Vec<(Step, Procedure)>,
    pub destination: Vec<(Step, Procedure)>,
    pub adds: Vec<(Step, Procedure, Variable)>,
    pub total: Vec<(Step, Procedure, u32)>,
    pub shareable: Vec<(Step, Procedure)>,
    pub escapes: Vec<Procedure>,
    pub arity: Vec<(Procedure, u32)>,
}

impl LiftingFacts {
    /// The rows of an input, one after another.
    fn supply(&self, relation: &str) -> Vec<i64> {
        let pairs =
            |rows: &[(Step, Procedure)]| rows.iter().flat_map(|(s, p)| [s.0, p.0]).collect();
        let numbers: Vec<u32> = match relation {
            "Candidate" => self.candidate.iter().map(|step| step.0).collect(),
            "Member" => pairs(&self.member),
            "Container" => pairs(&self.container),
            "Destination" => pairs(&self.destination),
            "Adds" => self.adds.iter().flat_map(|(s, p, v)| [s.0, p.0, v.0]).collect(),
            "Total" => self.total.iter().flat_map(|&(s, p, count)| [s.0, p.0, count]).collect(),
            "Shareable" => pairs(&self.shareable),
            "Escapes" => self.escapes.iter().map(|procedure| procedure.0).collect(),
            "Arity" => self.arity.iter().flat_map(|&(p, count)| [p.0, count]).collect(),
            _ => unreachable!("the interface declares no input {relation}"),
        };
        numbers.into_iter().map(i64::from).collect()
    }
}

impl LiftingPolicy {
    /// The built-in policies.
    pub const NAMES: [&str; 3] = ["always", "never", "twobit"];

    /// The built-in policy with this name.
    pub fn built_in(name: &str) -> Option<Self> {
        RuleFile::built_in(&LIFTING, name).map(Self)
    }

    /// A user's policy, as [`RuleFile::load`] readies it.
    pub fn load(
        name: &str,
        text: &str,
        file: FileId,
        progress: &dyn Fn(&str),
    ) -> Result<Self, Vec<Diagnostic>> {
        RuleFile::load(&LIFTING, name, text, file, progress).map(Self)
    }

    /// The table of the steps to take, and then those of the helpers if they are kept.
    pub fn decide(&self, facts: &LiftingFacts, keep: Keep) -> Result<Vec<Table>, PolicyError> {
        self.0.run(&|relation| facts.supply(relation), &[], keep)
    }
}

impl Default for LiftingPolicy {
    fn default() -> Self {
        Self::built_in("twobit").expect("it is a built-in policy")
    }
}
