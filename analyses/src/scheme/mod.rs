//! The rules that the Scheme front end runs: closures, lifting policies, types and flonums.
//!
//! The front end states its facts as the rule files declare them, so this only picks a policy and
//! hands on the others.

use framewright_ir::{Diagnostic, FileId};
pub use framewright_rules::columns::{Procedure, Step, Value, Variable};
pub use framewright_rules::{
    Cell, Heading, Keep, Table, closures, complex, flonums, signs, types, unboxing, values, vectors,
};
use framewright_rules::{LIFTING, lifting};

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

impl lifting::Inputs for LiftingFacts {
    fn candidate(&self) -> Vec<Step> {
        self.candidate.clone()
    }

    fn member(&self) -> Vec<(Step, Procedure)> {
        self.member.clone()
    }

    fn container(&self) -> Vec<(Step, Procedure)> {
        self.container.clone()
    }

    fn destination(&self) -> Vec<(Step, Procedure)> {
        self.destination.clone()
    }

    fn adds(&self) -> Vec<(Step, Procedure, Variable)> {
        self.adds.clone()
    }

    fn total(&self) -> Vec<(Step, Procedure, u32)> {
        self.total.clone()
    }

    fn shareable(&self) -> Vec<(Step, Procedure)> {
        self.shareable.clone()
    }

    fn escapes(&self) -> Vec<Procedure> {
        self.escapes.clone()
    }

    fn arity(&self) -> Vec<(Procedure, u32)> {
        self.arity.clone()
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
        let supply = |relation: &str| {
            lifting::Inputs::encode(facts, relation).expect("the interface declares no other input")
        };
        self.0.run(&supply, &[], keep)
    }
}

impl Default for LiftingPolicy {
    fn default() -> Self {
        Self::built_in("twobit").expect("it is a built-in policy")
    }
}
