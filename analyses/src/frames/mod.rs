//! Where a policy opens and closes a procedure's frame.

mod states;
#[cfg(test)]
mod tests;

use framewright_ir::{Diagnostic, FileId, Id};
use framewright_rules::policies::Outputs;
use framewright_rules::{Keep, POLICIES, Point, Table};

pub use framewright_rules::Reason;
pub use states::{FrameState, FrameStates};

use crate::lists::marks;
pub use crate::policy::PolicyError;
use crate::policy::RuleFile;
use crate::procedure::{Facts, Inputs, Sketch, View};

/// The inputs of a policy that no other relation shows.
const FURTHER_INPUTS: [&str; 15] = [
    "Entry",
    "Exit",
    "ReturnPoint",
    "TailArm",
    "Line",
    "Ipdom",
    "InLoop",
    "LoopDepth",
    "LoopHeader",
    "Frequency",
    "EdgeCount",
    "Cut",
    "LiveCount",
    "Callee",
    "Destroys",
];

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

    /// Its file of rules.
    pub fn rules(&self) -> &RuleFile {
        &self.0
    }

    /// Asks the policy about one procedure. The answer may leave a need unframed.
    pub fn place(&self, facts: &Facts) -> Result<Placement, PolicyError> {
        // The shortcuts below would change the answer of rules that count points, or that save
        // where nothing needs a frame. The built-in rules do neither, as a test shows; a user's
        // may.
        if !self.0.is_built_in() {
            return self.ask(facts, &View::whole(facts));
        }
        if facts.needs().is_empty() {
            return Ok(Placement::default());
        }
        let sketch = sketch(facts, &[]);
        let Placement { saves, releases } = self.ask(facts, &sketch.view)?;
        let originals =
            |points: Vec<Point>| points.into_iter().map(|run| sketch.firsts[run]).collect();
        Ok(Placement { saves: originals(saves), releases: originals(releases) })
    }

    fn ask(&self, facts: &Facts, view: &View) -> Result<Placement, PolicyError> {
        let tables = Inputs { facts, view }.run(&self.0, Keep::Outputs)?;
        let Outputs { mut save, mut release } = Outputs::decode(&tables);
        // A user's rule can make up points, which mean nothing.
        let exists = |point: &Point| point.index() < view.points.len();
        save.retain(exists);
        release.retain(exists);
        Ok(Placement { saves: save, releases: release })
    }

    /// The helper relations that the policy derives about one procedure.
    pub fn helpers(&self, facts: &Facts) -> Result<Vec<Table>, PolicyError> {
        let view = &View::whole(facts);
        let mut tables = Inputs { facts, view }.run(&self.0, Keep::Everything)?;
        Ok(tables.split_off(Outputs::COUNT))
    }

    /// The inputs of a policy that no other relation shows.
    pub fn inputs(facts: &Facts) -> Vec<Table> {
        Inputs { facts, view: &View::whole(facts) }.tables(&POLICIES, &FURTHER_INPUTS)
    }

    /// The points at which Twobit may open a frame, as its policy derives them.
    pub fn save_positions(facts: &Facts) -> Result<Vec<Point>, PolicyError> {
        let helpers = Self::built_in("twobit").expect("it is built in").helpers(facts)?;
        let positions = helpers.iter().find(|table| table.name == "save_position");
        let rows = positions.expect("twobit.dl declares it").rows.iter();
        Ok(rows.filter_map(|row| row[0].number()).map(|number| Point(number as u32)).collect())
    }
}

/// The procedure with one point for each straight run of points that no built-in policy can tell
/// apart. Each of `apart` starts a new run.
fn sketch(facts: &Facts, apart: &[Point]) -> Sketch {
    let count = facts.flow.points;
    let is_need = marks(count, facts.needs().iter().map(|&(point, _)| point));
    let is_call = marks(count, facts.flow.calls.iter().copied());
    let starts = marks(count, facts.landmarks.tail_arms.iter().chain(apart).copied());
    View::whole(facts).sketch(|point| {
        let previous = Point(point.0 - 1);
        is_need[point] != is_need[previous] || is_call[previous] || starts[point]
    })
}
