//! Checks `conflicts`, and finds the instruction behind a conflict.

use framewright_analyses::Point;
use framewright_ir::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::super::graph::Role;
use super::super::tree::{Conflicts, Location};
use super::{Facts, IMPRECISE};
use crate::errors::Remarks;

pub(super) fn verify(facts: &Facts, remarks: &mut Remarks) {
    let Some(claimed) = &facts.procedure.info.conflicts else { return };
    warn_of_extras(claimed, facts, remarks);

    let listed = Listed::new(claimed);
    let causes = Causes::new(facts);
    // The call's result and the frame's push come after the course has built its graph.
    let is_known_to_course = |cause: &Cause| {
        facts.graph.points[cause.point].role != Role::Landing
            && facts.graph.expression(cause.point).pushed_bytes().is_none()
    };
    for &one in facts.analysis.locations.iter() {
        for other in facts.analysis.conflicts(one).into_iter().filter(|&other| one < other) {
            let Some((owner, absent)) = listed.omission(one, other) else { continue };
            let Some(cause) = causes.of(owner, absent).find(is_known_to_course) else { continue };
            remarks.error(|| {
                let name = facts.name(owner);
                let absent = facts.name(absent);
                let message = format!("missing conflict: {name} conflicts with {absent}");
                cause.explain(Diagnostic::error(listed.span_of(owner), message), facts)
            });
        }
    }
}

fn warn_of_extras(claimed: &Conflicts, facts: &Facts, remarks: &mut Remarks) {
    for (location, others) in &claimed.entries {
        let real = facts.analysis.conflicts(*location);
        let mut extras = others.members.clone();
        extras.retain(|other| real.binary_search(other).is_err());
        if !extras.is_empty() {
            let name = facts.name(*location);
            let message = format!("{name} does not conflict with {}", facts.names(&extras));
            remarks.push(Diagnostic::warning(others.span, message).with_note(IMPRECISE));
        }
    }
}

/// The conflicts that the file lists, for looking up.
struct Listed {
    field: Span,
    /// Where each location's first entry stands.
    entries: FxHashMap<Location, Span>,
    /// An entry's location, and one that the entry lists.
    pairs: FxHashSet<(Location, Location)>,
}

impl Listed {
    fn new(claimed: &Conflicts) -> Self {
        let mut entries = FxHashMap::default();
        let mut pairs = FxHashSet::default();
        for (location, others) in &claimed.entries {
            entries.entry(*location).or_insert(others.span);
            pairs.extend(others.members.iter().map(|&other| (*location, other)));
        }
        Self { field: claimed.span, entries, pairs }
    }

    /// The location's entry, or the whole field if it has none.
    fn span_of(&self, location: Location) -> Span {
        self.entries.get(&location).copied().unwrap_or(self.field)
    }

    /// No pass looks a physical location up, so it may go without an entry of its own.
    fn must_be_complete(&self, location: Location) -> bool {
        self.entries.contains_key(&location) || matches!(location, Location::Abstract(_))
    }

    /// For two locations that conflict: the one whose entry is at fault, and the one that it omits.
    fn omission(&self, one: Location, other: Location) -> Option<(Location, Location)> {
        match (self.pairs.contains(&(one, other)), self.pairs.contains(&(other, one))) {
            (true, true) => None,
            (false, true) => self.must_be_complete(one).then_some((one, other)),
            (true, false) => self.must_be_complete(other).then_some((other, one)),
            // The blame goes to an entry that must be complete, and else to the earlier one.
            (false, false) => [(one, other), (other, one)].into_iter().min_by_key(|&(owner, _)| {
                (!self.must_be_complete(owner), self.span_of(owner).start)
            }),
        }
    }
}

/// A point that sets one location while another is live.
pub(super) struct Cause {
    point: Point,
    set: Location,
    live: Location,
}

impl Cause {
    pub fn explain(&self, error: Diagnostic, facts: &Facts) -> Diagnostic {
        let set = facts.name(self.set);
        let live = facts.name(self.live);
        let label = format!("{set} is set here, while {live} is undead");
        let error = error.with_label(facts.graph.span(self.point), label);
        facts.with_use(error, self.point, self.live)
    }
}

/// Looks up witnesses for the conflicts that the rules have derived.
pub(super) struct Causes<'a> {
    facts: &'a Facts<'a>,
    setters: FxHashMap<Location, Vec<Point>>,
}

impl<'a> Causes<'a> {
    pub fn new(facts: &'a Facts<'a>) -> Self {
        let mut setters: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for &(point, location) in &facts.analysis.flow.defines {
            setters.entry(facts.analysis.locations[location]).or_default().push(point);
        }
        Self { facts, setters }
    }

    pub fn of(&self, one: Location, other: Location) -> impl Iterator<Item = Cause> {
        let analysis = &self.facts.analysis;
        [(one, other), (other, one)].into_iter().flat_map(move |(set, live)| {
            let numbers = analysis.number(set).zip(analysis.number(live));
            let is_cause = move |&point: &Point| {
                numbers.is_some_and(|(set, live)| {
                    analysis.liveness.live_out(point).binary_search(&live).is_ok()
                        && analysis.flow.moves.binary_search(&(point, set, live)).is_err()
                })
            };
            let points = self.setters.get(&set).into_iter().flatten().copied();
            points.filter(is_cause).map(move |point| Cause { point, set, live })
        })
    }
}
