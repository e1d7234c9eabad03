//! A rule file that a user picks from a family, or writes.

use framewright_ir::Diagnostic;
use framewright_rules::{Family, Keep, Member, Supply, Table};

/// Why a rule file gave no answer. A span points into the rule file.
pub type PolicyError = Box<Diagnostic>;

/// A rule file that is ready to run, on any thread.
#[derive(Clone, Debug)]
pub struct RuleFile(&'static Member);

impl RuleFile {
    /// The member of `family` with this name.
    pub fn built_in(family: &'static Family, name: &str) -> Option<Self> {
        family.members.iter().find(|member| member.name == name).map(Self)
    }

    /// Its name, or the path that the user gave.
    pub fn name(&self) -> &str {
        self.0.name
    }

    /// Runs the rules.
    pub fn run(&self, supply: Supply<'_>, keep: Keep) -> Result<Vec<Table>, PolicyError> {
        Ok((self.0.run)(supply, keep))
    }
}
