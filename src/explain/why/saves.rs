//! Why a value is stored or reloaded where it is.

use framewright_analyses::witness::shortest_path;
use framewright_analyses::{Location, Point};
use framewright_backend::code::Cause;
use framewright_backend::observe::report::{ProcedureReport, ValueReport, ValueTransfer};
use framewright_rules::Cell;
use framewright_rules::columns::Column;

use super::telling::Teller;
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
    fn of(teller: &Teller<'a>, row: &[Cell], value: Location) -> Option<Self> {
        let (procedure, number) = (teller.procedure, row[0].number()?);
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

    fn is_it(&self, location: Location) -> bool {
        self.values.view.values[location].is_some_and(|value| value.0 == self.value.0)
    }

    fn is_live(&self) -> bool {
        self.procedure
            .facts
            .liveness
            .live_in(self.origin(self.point))
            .iter()
            .any(|&it| self.is_it(it))
    }

    fn is_spilled(&self) -> bool {
        self.procedure.facts.landmarks.spilled.contains(&self.value)
    }

    fn cause(&self, transfers: &[ValueTransfer]) -> Option<Cause> {
        let own = transfers.iter().find(|it| (it.point, it.value) == (self.point, self.value));
        own.map(|transfer| transfer.cause)
    }

    /// A shortest path from here to a point that `rows` pairs with the value, by the points' origins.
    fn path_to(&self, rows: &[(Point, Location)]) -> Option<Vec<Point>> {
        let view = &self.values.view;
        let goals = Vec::from_iter(rows.iter().filter(|it| self.is_it(it.1)).map(|it| it.0));
        let is_goal = |point| goals.iter().any(|goal| view.points[point].run.contains(&goal.0));
        let path = match is_goal(self.point) {
            true => vec![self.point],
            false => shortest_path(view.points.len(), &view.edges, self.point, is_goal)?,
        };
        let mut origins = Vec::from_iter(path.into_iter().map(|point| self.origin(point)));
        origins.dedup();
        Some(origins)
    }

    /// Ends with the path to the nearest such point, which `goal` describes, or else with this point.
    fn show(&self, teller: &mut Teller<'_>, rows: &[(Point, Location)], goal: &str) {
        let Some(path) = self.path_to(rows) else {
            return teller.points(&[self.origin(self.point)]);
        };
        teller.say(&format!("The nearest point that {goal} is point {}.", path[path.len() - 1].0));
        teller.path(&path);
    }
}

/// `row` is one of `store` or of `emitted_store`.
pub(super) fn store(teller: &mut Teller<'_>, named: &Named, row: &[Cell], value: Location) {
    let Some(subject) = Subject::of(teller, row, value) else { return };
    let name = &subject.procedure.locations[value];
    let cause = subject.cause(&subject.values.stores);
    teller.say(&match cause {
        Some(Cause::Rule) => format!("`{name}` is stored here because the save policy asks for it."),
        Some(_) => format!("`{name}` is stored here because it is about to be destroyed, and some path has not saved it."),
        None if !subject.values.view.points[subject.point].framed => "The frame is closed here, so this store does nothing.".into(),
        None if !subject.is_live() => format!("`{name}` is not live here, so this store does nothing."),
        None => format!("Its slot holds `{name}` on every path already, so this store does nothing."),
    });
    subject.show(teller, &subject.procedure.facts.landmarks.destroys, "destroys it");
    if cause.is_none_or(|cause| cause == Cause::Rule) {
        derivation::of_output(teller, named, "saves", "store", &row[..2]);
    }
}

/// `row` is one of `reload` or of `emitted_reload`.
pub(super) fn reload(teller: &mut Teller<'_>, named: &Named, row: &[Cell], value: Location) {
    let Some(subject) = Subject::of(teller, row, value) else { return };
    let name = &subject.procedure.locations[value];
    let cause = subject.cause(&subject.values.reloads);
    let reloaded = |reason| format!("`{name}` is reloaded here because {reason}.");
    teller.say(&match cause {
        Some(Cause::Rule) => reloaded("the restore policy asks for it"),
        Some(Cause::Join) => reloaded("it is not saved on another path into the join ahead"),
        Some(Cause::Release) => reloaded("the frame closes"),
        Some(_) => reloaded("the point computes with it, and some path has left it only in its slot"),
        None if !subject.is_live() => format!("`{name}` is not live here, so this reload does nothing."),
        None if subject.is_spilled() => format!("`{name}` has no register, so this reload does nothing."),
        None => format!("Its register holds `{name}` on every path already, or is taken, so this reload does nothing."),
    });
    subject.show(teller, &subject.procedure.facts.landmarks.needs_register, "computes with it");
    if cause.is_none_or(|cause| cause == Cause::Rule) {
        derivation::of_output(teller, named, "restore", "reload", &row[..2]);
    }
}

/// An instruction that reads or writes a value's slot, with no store or reload of its own.
pub(super) fn in_slot(teller: &mut Teller<'_>, point: Point, value: Location) {
    const MOST_CALLS: usize = 3;
    let Some(subject) = Subject::of(teller, &[point.cell()], value) else { return };
    let name = &subject.procedure.locations[value];
    if subject.is_spilled() {
        teller.say(&format!("`{name}` has no register, so it is used in its slot."));
        teller.points(&[subject.origin(point)]);
        return liveness::assignment(teller, value);
    }
    teller.say(&format!(
        "`{name}` is used in its slot, with no reload: it is only passed on here, or this is its last use."
    ));
    teller.points(&[subject.origin(point)]);
    let destroys = subject.procedure.facts.landmarks.destroys.iter();
    let calls = destroys.filter(|it| subject.is_it(it.1)).map(|it| it.0).take(MOST_CALLS);
    let calls = Vec::from_iter(calls);
    if !calls.is_empty() {
        teller.say("It was saved because its register does not survive:");
        teller.points(&calls);
    }
}

pub(super) fn destroys(teller: &mut Teller<'_>, point: Point, location: Location) {
    let name = &teller.procedure.locations[location];
    let cause = match teller.procedure.facts.liveness.call_live(point).contains(&location) {
        true => "The call may change",
        false => "The point puts another value in",
    };
    teller.say(&format!("{cause} the register of `{name}`."));
    liveness::live_out(teller, point, location);
}
