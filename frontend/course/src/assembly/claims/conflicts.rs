//! Checks `conflicts`, and finds the instruction behind a conflict.

use framewright_analyses::Point;
use framewright_ir::Diagnostic;
use rustc_hash::{FxHashMap, FxHashSet};

use super::super::graph::Role;
use super::super::tree::Location;
use super::{Facts, IMPRECISE, Report};

pub(super) fn verify(facts: &Facts, report: &mut Report) {
    let Some(claimed) = &facts.procedure.info.conflicts else { return };
    let (mut spans, mut pairs) = (FxHashMap::default(), FxHashSet::default());
    for (location, others) in &claimed.entries {
        spans.entry(*location).or_insert(others.span);
        pairs.extend(others.members.iter().map(|&other| (*location, other)));
        let real = facts.analysis.conflicts(*location);
        let extras = others.members.iter().copied().filter(|it| real.binary_search(it).is_err());
        let extras = Vec::from_iter(extras);
        if !extras.is_empty() {
            let (name, extras) = (facts.name(*location), facts.names(&extras));
            let message = format!("{name} does not conflict with {extras}");
            report.push(Diagnostic::warning(others.span, message).with_note(IMPRECISE));
        }
    }
    // No pass looks a physical location up, so it may go without an entry of its own.
    let must_list = |it: Location| spans.contains_key(&it) || matches!(it, Location::Abstract(_));
    let place = |location| spans.get(&location).copied().unwrap_or(claimed.span);
    let causes = Causes::new(facts);
    for &one in facts.analysis.locations.iter() {
        for other in facts.analysis.conflicts(one).into_iter().filter(|&other| one < other) {
            let lacking = [(one, other), (other, one)].into_iter().filter(|it| !pairs.contains(it));
            let lacking = Vec::from_iter(lacking);
            let first = lacking.iter().min_by_key(|it| (!must_list(it.0), place(it.0).start));
            let Some(&(owner, absent)) = first.filter(|it| lacking.len() == 2 || must_list(it.0))
            else {
                continue;
            };
            // The call's result and the frame's push come after the course has built its graph.
            let counts = |cause: &Cause| {
                facts.graph.steps[cause.point].role != Role::Landing
                    && facts.graph.expression(cause.point).pushed_bytes().is_none()
            };
            if let Some(cause) = causes.of(owner, absent).find(counts) {
                report.error(|| {
                    let (name, absent) = (facts.name(owner), facts.name(absent));
                    let message = format!("missing conflict: {name} conflicts with {absent}");
                    cause.explain(Diagnostic::error(place(owner), message), facts)
                });
            }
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
        let (set, live) = (facts.name(self.set), facts.name(self.live));
        let label = format!("{set} is set here, while {live} is undead");
        facts.with_use(error.with_label(facts.graph.span(self.point), label), self.point, self.live)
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
