//! Where values are stored and reloaded, from `rules/saves/` and `rules/restores/`.

use framewright_ir::{Diagnostic, FileId, Id, IdVec};
use framewright_rules::columns::Value;
use framewright_rules::{Family, Keep, Point, RESTORES, SAVES, Table, restores, saves};

use crate::lists::marks;
use crate::policy::{PolicyError, RuleFile};
use crate::procedure::{Facts, Inputs, Sketch, View};

/// The inputs that only these policies have.
const PLACED_INPUTS: [&str; 5] = ["Framed", "Opens", "NeedsRegister", "ArrivesOnStack", "StoreCut"];

/// What a [`ValuePolicy`] decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Question {
    Saves,
    Restores,
}

impl Question {
    pub fn family(self) -> &'static Family {
        match self {
            Question::Saves => &SAVES,
            Question::Restores => &RESTORES,
        }
    }

    /// The built-in policies, from the plainest to the most refined.
    pub const fn names(self) -> &'static [&'static str] {
        match self {
            Question::Saves => &["early", "late", "lazy", "cheapest"],
            Question::Restores => &["eager", "lazy", "weighted"],
        }
    }
}

/// A save policy or a restore policy.
#[derive(Clone, Debug)]
pub struct ValuePolicy {
    question: Question,
    rules: RuleFile,
}

/// The rows of `Store` or of `Reload`, sorted. They name only points and values of the view.
pub type Answer = Vec<(Point, Value)>;

impl ValuePolicy {
    /// The built-in policy with this name.
    pub fn built_in(question: Question, name: &str) -> Option<Self> {
        let rules = RuleFile::built_in(question.family(), name)?;
        Some(Self { question, rules })
    }

    /// A user's policy, as [`RuleFile::load`] readies it.
    pub fn load(
        question: Question,
        name: &str,
        text: &str,
        file: FileId,
        progress: &dyn Fn(&str),
    ) -> Result<Self, Vec<Diagnostic>> {
        let rules = RuleFile::load(question.family(), name, text, file, progress)?;
        Ok(Self { question, rules })
    }

    /// Its file of rules.
    pub fn rules(&self) -> &RuleFile {
        &self.rules
    }

    /// Its output and then its helpers, about every point and value.
    pub fn tables(&self, facts: &Facts, view: &View) -> Result<Vec<Table>, PolicyError> {
        Inputs { facts, view }.run(&self.rules, Keep::Everything)
    }

    /// The inputs that a frame policy does not have.
    pub fn inputs(facts: &Facts, view: &View) -> Vec<Table> {
        Inputs { facts, view }.tables(&SAVES, &PLACED_INPUTS)
    }

    fn ask(&self, facts: &Facts, view: &View) -> Result<Answer, PolicyError> {
        let tables = Inputs { facts, view }.run(&self.rules, Keep::Outputs)?;
        let mut rows = match self.question {
            Question::Saves => saves::Outputs::decode(&tables).store,
            Question::Restores => restores::Outputs::decode(&tables).reload,
        };
        // A user's rule can make up points and values, which mean nothing.
        rows.retain(|&(point, value)| {
            point.index() < view.points.len()
                && view.values.get(value.index()) == Some(&Some(value))
        });
        Ok(rows)
    }
}

/// Asks each policy about a procedure whose frames are placed.
///
/// A built-in policy sees a sketch. A test shows that each gives the same code there.
pub fn ask(
    policies: [&ValuePolicy; 2],
    facts: &Facts,
    view: &View,
) -> Result<[Answer; 2], PolicyError> {
    let sketch = sketch(facts, view);
    let answer = |policy: &ValuePolicy| {
        if !policy.rules.is_built_in() {
            return policy.ask(facts, view);
        }
        let Some(sketch) = &sketch else { return Ok(Answer::new()) };
        let rows = policy.ask(facts, &sketch.view)?.into_iter();
        Ok(rows.map(|(point, value)| (sketch.firsts[point], value)).collect())
    };
    Ok([answer(policies[0])?, answer(policies[1])?])
}

/// A smaller view for the built-in policies. It has only the values that ever leave their
/// registers, and there is none if no value does.
///
/// Each straight run of points becomes one point. A run ends after a definition of such a value, a
/// point that destroys one is a run by itself, and a point that leads to a join starts a run.
fn sketch(facts: &Facts, view: &View) -> Option<Sketch> {
    let landmarks = &facts.landmarks;
    if landmarks.destroys.is_empty() && landmarks.arrives_on_stack.is_empty() {
        return None;
    }
    let displaced = landmarks.destroys.iter().chain(&landmarks.arrives_on_stack);
    let matters: IdVec<Value, bool> =
        marks(view.values.len(), displaced.filter_map(|&(_, location)| view.values[location]));
    let values: IdVec<_, _> =
        view.values.iter().map(|value| value.filter(|&value| matters[value])).collect();

    let mut starts = IdVec::filled(false, facts.flow.points + 1);
    for &(point, location) in &facts.flow.defines {
        starts[Point(point.0 + 1)] |= values[location].is_some();
    }
    for &(point, _) in &landmarks.destroys {
        starts[point] = true;
        starts[Point(point.0 + 1)] = true;
    }
    let mut arrivals = IdVec::filled(0, view.points.len());
    for &(_, to) in &view.edges {
        arrivals[to] += 1;
    }
    let into_joins = view.edges.iter().filter(|&&(_, to)| arrivals[to] > 1);
    let leads_to_join = marks(view.points.len(), into_joins.map(|&(from, _)| from));

    let mut sketch =
        view.sketch(|point| starts[view.points[point].origin()] || leads_to_join[point]);
    sketch.view.values = values;
    Some(sketch)
}
