//! Why a value is stored or reloaded where it is.

use framewright_analyses::witness::shortest_path;
use framewright_analyses::{Location, Point};
use framewright_backend::code::Cause;
use framewright_backend::observe::report::{ProcedureReport, ValueReport, ValueTransfer};
use framewright_rules::Cell;
use framewright_rules::columns::Column;

use super::explanation::Explanation;
use super::{derivation, liveness};
use crate::explain::naming::Named;

/// A value just before a point of the doubled code.
struct Subject<'a> {
    procedure: &'a ProcedureReport,
    values: &'a ValueReport,
    point: Point,
    value: Location,
}

impl<'a> Subject<'a> {
    fn of(explanation: &Explanation<'a>, row: &[Cell], value: Location) -> Option<Self> {
        let procedure = explanation.procedure;
        let number = row[0].number()?;
        // A user's rule can make up a point or a value.
        procedure.origin(number)?;
        procedure.locations.get(value.0 as usize)?;
        Some(Subject {
            procedure,
            values: procedure.values.as_ref()?,
            point: Point(number as u32),
            value,
        })
    }

    fn origin(&self, point: Point) -> Point {
        self.values.view.points[point].origin()
    }

    /// Whether copies join the location to the value.
    fn is_part_of_value(&self, location: Location) -> bool {
        self.values.view.values[location].is_some_and(|value| value.0 == self.value.0)
    }

    fn is_live(&self) -> bool {
        let live = self.procedure.facts.liveness.live_in(self.origin(self.point));
        live.iter().any(|&location| self.is_part_of_value(location))
    }

    fn is_spilled(&self) -> bool {
        self.procedure.facts.landmarks.spilled.contains(&self.value)
    }

    fn cause(&self, transfers: &[ValueTransfer]) -> Option<Cause> {
        let own = transfers
            .iter()
            .find(|transfer| transfer.point == self.point && transfer.value == self.value);
        own.map(|transfer| transfer.cause)
    }

    /// The points that `rows` pairs with the value.
    fn points_in(&self, rows: &[(Point, Location)]) -> impl Iterator<Item = Point> {
        rows.iter()
            .filter(|&&(_, location)| self.is_part_of_value(location))
            .map(|&(point, _)| point)
    }

    /// A shortest path from here to a point that `rows` pairs with the value, by the points'
    /// origins.
    fn path_to(&self, rows: &[(Point, Location)]) -> Option<Vec<Point>> {
        let view = &self.values.view;
        let goals = Vec::from_iter(self.points_in(rows));
        let is_goal = |point| goals.iter().any(|goal| view.points[point].run.contains(&goal.0));
        let path = if is_goal(self.point) {
            vec![self.point]
        } else {
            shortest_path(view.points.len(), &view.edges, self.point, is_goal)?
        };
        let mut origins = Vec::from_iter(path.into_iter().map(|point| self.origin(point)));
        origins.dedup();
        Some(origins)
    }

    /// Ends with the path to the nearest such point, which `goal` describes, or else with this
    /// point.
    fn show(&self, explanation: &mut Explanation<'_>, rows: &[(Point, Location)], goal: &str) {
        let Some(path) = self.path_to(rows) else {
            return explanation.points(&[self.origin(self.point)]);
        };
        explanation
            .say(&format!("The nearest point that {goal} is point {}.", path[path.len() - 1].0));
        explanation.path(&path);
    }
}

/// `row` is one of `store` or of `emitted_store`.
pub(super) fn store(
    explanation: &mut Explanation<'_>,
    named: &Named,
    row: &[Cell],
    value: Location,
) {
    let Some(subject) = Subject::of(explanation, row, value) else { return };
    let name = &subject.procedure.locations[value];
    let cause = subject.cause(&subject.values.stores);
    explanation.say(&match cause {
        Some(Cause::Rule) => format!("`{name}` is stored here because the save policy asks for it."),
        Some(_) => format!("`{name}` is stored here because it is about to be destroyed, and some path has not saved it."),
        None if !subject.values.view.points[subject.point].framed => "The frame is closed here, so this store does nothing.".into(),
        None if !subject.is_live() => format!("`{name}` is not live here, so this store does nothing."),
        None => format!("Its slot holds `{name}` on every path already, so this store does nothing."),
    });
    subject.show(explanation, &subject.procedure.facts.landmarks.destroys, "destroys it");
    if cause.is_none_or(|cause| cause == Cause::Rule) {
        derivation::of_output(explanation, named, "saves", "store", &row[..2]);
    }
}

/// `row` is one of `reload` or of `emitted_reload`.
pub(super) fn reload(
    explanation: &mut Explanation<'_>,
    named: &Named,
    row: &[Cell],
    value: Location,
) {
    let Some(subject) = Subject::of(explanation, row, value) else { return };
    let name = &subject.procedure.locations[value];
    let cause = subject.cause(&subject.values.reloads);
    let reloaded = |reason| format!("`{name}` is reloaded here because {reason}.");
    explanation.say(&match cause {
        Some(Cause::Rule) => reloaded("the restore policy asks for it"),
        Some(Cause::Join) => reloaded("it is not saved on another path into the join ahead"),
        Some(Cause::Release) => reloaded("the frame closes"),
        Some(_) => reloaded("the point computes with it, and some path has left it only in its slot"),
        None if !subject.is_live() => format!("`{name}` is not live here, so this reload does nothing."),
        None if subject.is_spilled() => format!("`{name}` has no register, so this reload does nothing."),
        None => format!("Its register holds `{name}` on every path already, or is taken, so this reload does nothing."),
    });
    subject.show(
        explanation,
        &subject.procedure.facts.landmarks.needs_register,
        "computes with it",
    );
    if cause.is_none_or(|cause| cause == Cause::Rule) {
        derivation::of_output(explanation, named, "restore", "reload", &row[..2]);
    }
}

/// An instruction that reads or writes a value's slot, with no store or reload of its own.
pub(super) fn in_slot(explanation: &mut Explanation<'_>, point: Point, value: Location) {
    const MOST_CALLS: usize = 3;
    let Some(subject) = Subject::of(explanation, &[point.cell()], value) else { return };
    let name = &subject.procedure.locations[value];
    if subject.is_spilled() {
        explanation.say(&format!("`{name}` has no register, so it is used in its slot."));
        explanation.points(&[subject.origin(point)]);
        return liveness::assignment(explanation, value);
    }
    explanation.say(&format!(
        "`{name}` is used in its slot, with no reload: it is only passed on here, or this is its last use."
    ));
    explanation.points(&[subject.origin(point)]);
    let destroys = &subject.procedure.facts.landmarks.destroys;
    let calls = Vec::from_iter(subject.points_in(destroys).take(MOST_CALLS));
    if !calls.is_empty() {
        explanation.say("It was saved because its register does not survive:");
        explanation.points(&calls);
    }
}

pub(super) fn destroys(explanation: &mut Explanation<'_>, point: Point, location: Location) {
    let name = &explanation.procedure.locations[location];
    let outlives_call = explanation.procedure.facts.liveness.call_live(point).contains(&location);
    let cause =
        if outlives_call { "The call may change" } else { "The point puts another value in" };
    explanation.say(&format!("{cause} the register of `{name}`."));
    liveness::live_out(explanation, point, location);
}
