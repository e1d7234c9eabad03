//! Where a procedure needs a frame, and where a policy opens and closes it.

mod cut;
mod facts;
mod sketch;
#[cfg(test)]
mod tests;

use framewright_ir::{Diagnostic, FileId};
use framewright_rules::{Keep, POLICIES, Point, Table};

pub use facts::{FrameFacts, Landmarks};
pub use framewright_rules::Reason;

pub use crate::policy::PolicyError;
use crate::policy::RuleFile;
use sketch::Sketch;

/// A frame policy.
#[derive(Clone, Debug)]
pub struct Policy(RuleFile);

/// A policy's answer. Both lists are sorted, and hold only points of the procedure.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Placement {
    pub saves: Vec<Point>,
    pub releases: Vec<Point>,
}

impl Policy {
    /// The built-in policies, from the plainest to the most refined.
    pub const NAMES: [&str; 7] =
        ["entry", "per-call", "twobit", "hoisted", "lazy", "split", "profiled"];

    /// The built-in policy with this name.
    pub fn built_in(name: &str) -> Option<Self> {
        RuleFile::built_in(&POLICIES, name).map(Self)
    }

    /// A user's policy, as [`RuleFile::load`] readies it.
    pub fn load(
        name: &str,
        text: &str,
        file: FileId,
        progress: &dyn Fn(&str),
    ) -> Result<Self, Vec<Diagnostic>> {
        RuleFile::load(&POLICIES, name, text, file, progress).map(Self)
    }

    /// Whether it is part of this program, and so has been tested with it.
    pub fn is_built_in(&self) -> bool {
        self.0.is_built_in()
    }

    /// Its name, or the path that the user gave.
    pub fn name(&self) -> &str {
        self.0.name()
    }

    /// Asks the policy about one procedure. The answer may leave a need unframed.
    pub fn place(&self, facts: &FrameFacts) -> Result<Placement, PolicyError> {
        // A user's rules may count points or save without a need. A test shows that ours do neither.
        if !self.is_built_in() {
            self.ask(facts)
        } else if facts.needs.is_empty() {
            Ok(Placement::default())
        } else {
            let sketch = Sketch::new(facts);
            Ok(sketch.enlarge(self.ask(&sketch.facts)?))
        }
    }

    fn ask(&self, facts: &FrameFacts) -> Result<Placement, PolicyError> {
        let tables = self.0.run(&|relation| facts.supply(relation), &[], Keep::Outputs)?;
        Ok(Placement { saves: points(&tables[0], facts), releases: points(&tables[1], facts) })
    }

    /// The helper relations that the policy derives about one procedure.
    pub fn helpers(&self, facts: &FrameFacts) -> Result<Vec<Table>, PolicyError> {
        Ok(self.0.run(&|relation| facts.supply(relation), &[], Keep::Everything)?.split_off(2))
    }

    /// The points at which Twobit may open a frame, as its policy derives them.
    pub fn save_positions(facts: &FrameFacts) -> Result<Vec<Point>, PolicyError> {
        let helpers = Self::built_in("twobit").expect("it is built in").helpers(facts)?;
        let positions = helpers.iter().find(|table| table.name == "save_position");
        Ok(points(positions.expect("twobit.dl declares it"), facts))
    }

    /// The text of its rules.
    pub fn text(&self) -> &str {
        self.0.text()
    }
}

/// The points in a table of one column. A user's rule can make up others, which mean nothing.
fn points(table: &Table, facts: &FrameFacts) -> Vec<Point> {
    let numbers = table.rows.iter().filter_map(|row| row.first()?.number());
    let known = numbers.filter(|&number| (0..facts.points as i64).contains(&number));
    known.map(|number| Point(number as u32)).collect()
}
