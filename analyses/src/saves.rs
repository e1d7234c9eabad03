//! Where values are stored and reloaded, from `rules/saves/` and `rules/restores/`.

use framewright_ir::{Diagnostic, FileId, Id, IdVec};
use framewright_rules::columns::Value;
use framewright_rules::{Family, Keep, Point, RESTORES, SAVES, Table};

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
pub struct ValuePolicy(RuleFile);

/// The rows of `Store` or of `Reload`, sorted. They name only points and values of the view.
pub type Answer = Vec<(Point, Value)>;

impl ValuePolicy {
    /// The built-in policy with this name.
    pub fn built_in(question: Question, name: &str) -> Option<Self> {
        RuleFile::built_in(question.family(), name).map(Self)
    }

    /// A user's policy, as [`RuleFile::load`] readies it.
    pub fn load(
        question: Question,
        name: &str,
        text: &str,
        file: FileId,
        progress: &dyn Fn(&str),
    ) -> Result<Self, Vec<Diagnostic>> {
        RuleFile::load(question.family(), name, text, file, progress).map(Self)
    }

    /// Its file of rules.
    pub fn rules(&self) -> &RuleFile {
        &self.0
    }

    /// Its output and then its helpers, about every point and value.
    pub fn tables(&self, facts: &Facts, view: &View) -> Result<Vec<Table>, PolicyError> {
        Inputs { facts, view }.run(&self.0, Keep::Everything)
    }

    /// The inputs that a frame policy does not have.
    pub fn inputs(facts: &Facts, view: &View) -> Vec<Table> {
        Inputs { facts, view }.tables(&SAVES, &PLACED_INPUTS)
    }

    fn ask(&self, facts: &Facts, view: &View) -> Result<Answer, PolicyError> {
        let tables = Inputs { facts, view }.run(&self.0, Keep::Outputs)?;
        let known = |row: &Vec<framewright_rules::Cell>| {
            let point = usize::try_from(row[0].number()?).ok()?;
            let value = usize::try_from(row[1].number()?).ok()?;
            let is_value = *view.values.get(value)? == Some(Value::new(value));
            (point < view.points.len() && is_value).then(|| (Point::new(point), Value::new(value)))
        };
        Ok(tables[0].rows.iter().filter_map(known).collect())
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
    let answer = |policy: &ValuePolicy| match &sketch {
        _ if !policy.0.is_built_in() => policy.ask(facts, view),
        None => Ok(Answer::new()),
        Some(sketch) => {
            let rows = policy.ask(facts, &sketch.view)?.into_iter();
            Ok(rows.map(|(point, value)| (sketch.firsts[point], value)).collect())
        }
    };
    Ok([answer(policies[0])?, answer(policies[1])?])
}

/// The view with only the values that are ever out of their registers, if there are any, and with
/// one point for each straight run up to a definition of one. A point that destroys one, and a
/// point that leads to a join, stand alone.
fn sketch(facts: &Facts, view: &View) -> Option<Sketch> {
    let landmarks = &facts.landmarks;
    if landmarks.destroys.is_empty() && landmarks.arrives_on_stack.is_empty() {
        return None;
    }
    let displaced = landmarks.destroys.iter().chain(&landmarks.arrives_on_stack);
    let matters: IdVec<Value, bool> =
        marks(view.values.len(), displaced.filter_map(|&(_, location)| view.values[location]));
    let values: IdVec<_, _> =
        view.values.iter().map(|it| it.filter(|&value| matters[value])).collect();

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
