//! Liveness, conflicts and the values that outlive calls, from `rules/liveness.dl`.

use framewright_rules::{Location, Point, liveness};

use crate::lists::Lists;

/// What one procedure's points do to its locations. Both are numbered from 0.
#[derive(Clone, Debug, Default)]
pub struct Flow {
    pub points: usize,
    pub locations: usize,
    pub edges: Vec<(Point, Point)>,
    pub defines: Vec<(Point, Location)>,
    pub uses: Vec<(Point, Location)>,
    /// The point, the target and the source. Each also stands in `defines` and `uses`.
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
    live_in: Lists<Point, Location>,
    live_out: Lists<Point, Location>,
    conflicts: Lists<Location, Location>,
    call_live: Lists<Point, Location>,
}

/// Runs the rules.
pub fn analyse(flow: &Flow) -> Liveness {
    let found = liveness::run(liveness::Input {
        edge: &flow.edges,
        defines: &flow.defines,
        uses: &flow.uses,
        moves: &flow.moves,
        calls: &flow.calls,
    });
    Liveness {
        live_in: Lists::group(flow.points, found.live_in.unordered()),
        live_out: Lists::group(flow.points, found.live_out.unordered()),
        conflicts: Lists::group(flow.locations, found.conflict.unordered()),
        call_live: Lists::group(flow.points, found.call_live.unordered()),
    }
}

impl Liveness {
    /// The locations that are live just before a point.
    pub fn live_in(&self, point: Point) -> &[Location] {
        self.live_in.get(point)
    }

    /// The locations that are live just after a point.
    pub fn live_out(&self, point: Point) -> &[Location] {
        self.live_out.get(point)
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
