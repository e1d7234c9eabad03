//! Liveness, conflicts and the values that outlive calls, from `rules/liveness.dl` and
//! `rules/conflicts.dl`.

mod summary;
#[cfg(test)]
mod tests;

use framewright_ir::Id;
use framewright_rules::columns::Locations;
use framewright_rules::{Location, Point, conflicts};

use crate::lists::{Lists, marks};
use summary::{LiveSets, Summary};

/// What one procedure's points do to its locations. Both are numbered from 0.
#[derive(Clone, Debug, Default)]
pub struct Flow {
    pub points: usize,
    pub locations: usize,
    pub edges: Vec<(Point, Point)>,
    pub defines: Vec<(Point, Location)>,
    pub uses: Vec<(Point, Location)>,
    /// The point, the target and the source. Each also stands in `defines` and `uses`, and its
    /// point defines nothing else.
    pub moves: Vec<(Point, Location, Location)>,
    /// The non-tail calls.
    pub calls: Vec<Point>,
}

impl Flow {
    /// Each point that is reachable from point 0, in order, with its immediate dominator.
    pub fn immediate_dominators(&self) -> Vec<(Point, Point)> {
        crate::shape::immediate_dominators(self.points, &self.edges)
    }
}

/// What the rules derive from a [`Flow`]. Every list is sorted.
#[derive(Clone, Debug)]
pub struct Liveness {
    live: LiveSets,
    conflicts: Lists<Location, Location>,
    call_live: Lists<Point, Location>,
}

/// So much is live in a procedure that its analysis would not fit in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TooLarge;

impl std::fmt::Display for TooLarge {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let millions = Limits::USUAL.pairs / 1_000_000;
        write!(
            formatter,
            "the values live at its instructions add up to more than the limit of {millions} million"
        )
    }
}

#[derive(Clone, Copy, Debug)]
struct Limits {
    /// The most pairs of a point and a location live out of it. A point counts once for each
    /// location that it defines, so this bounds the conflicts too.
    pairs: usize,
    /// How many rows one run of `rules/liveness.dl` should derive.
    batch: usize,
}

impl Limits {
    const USUAL: Self = Self { pairs: 25_000_000, batch: 2_000_000 };
}

/// Runs the rules, unless too much is live.
pub fn analyse(flow: &Flow) -> Result<Liveness, TooLarge> {
    analyse_within(flow, Limits::USUAL)
}

fn analyse_within(flow: &Flow, limits: Limits) -> Result<Liveness, TooLarge> {
    let summary = Summary::new(flow);
    let live_out_of_blocks = summary.live_out_of_blocks(limits)?;
    let live = summary.live_at_points(&live_out_of_blocks, limits)?;

    let is_call = marks(flow.points, flow.calls.iter().copied());
    let is_move = marks(flow.points, flow.moves.iter().map(|&(point, ..)| point));
    let mut live_out = Vec::with_capacity(flow.points);
    for point in (0..flow.points).map(Point::new) {
        if is_call[point] || !summary.defines.get(point).is_empty() {
            live_out.extend(Locations::covering(live.after(point)).map(|set| (point, set)));
        }
    }
    let defines = flow.defines.iter().copied();
    let found = conflicts::run(conflicts::Input {
        live_out: &live_out,
        defines: &defines.clone().filter(|&(point, _)| !is_move[point]).collect::<Vec<_>>(),
        moves: &flow.moves,
        calls: &flow.calls,
        receives: &defines.filter(|&(point, _)| is_call[point]).collect::<Vec<_>>(),
    });
    let pairs =
        found.conflict.unordered().flat_map(|(a, set)| set.into_iter().map(move |b| (a, b)));
    Ok(Liveness {
        live,
        conflicts: Lists::neighbours(flow.locations, pairs),
        call_live: Lists::group(flow.points, found.call_live.unordered()).sorted(),
    })
}

impl Liveness {
    /// The locations that are live just before a point.
    pub fn live_in(&self, point: Point) -> &[Location] {
        self.live.before(point)
    }

    /// The locations that are live just after a point.
    pub fn live_out(&self, point: Point) -> &[Location] {
        self.live.after(point)
    }

    /// The locations that cannot share a home with this one.
    pub fn conflicts(&self, location: Location) -> &[Location] {
        self.conflicts.get(location)
    }

    /// The locations that are live out of a call and that it does not define.
    pub fn call_live(&self, point: Point) -> &[Location] {
        self.call_live.get(point)
    }
}
