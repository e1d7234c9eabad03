//! Evidence for derived facts, from `rules/witnesses.dl`.

use std::collections::VecDeque;

use framewright_ir::{Id, IdVec};
use framewright_rules::{Location, Point, witnesses};

use crate::lists::{Lists, marks};
use crate::liveness::{Flow, Liveness};

/// Why some locations are live where they are, and why they conflict.
#[derive(Debug)]
pub struct Witnesses<'a> {
    flow: &'a Flow,
    found: witnesses::Output,
}

impl<'a> Witnesses<'a> {
    /// Derives the evidence about these locations.
    pub fn new(flow: &'a Flow, liveness: &Liveness, asked: &[Location]) -> Self {
        let points = (0..flow.points).map(Point::new);
        let pairs = points.flat_map(|point| asked.iter().map(move |&location| (point, location)));
        let live_in: Vec<_> =
            pairs.filter(|(point, location)| liveness.live_in(*point).contains(location)).collect();
        let found = witnesses::run(witnesses::Input {
            edge: &flow.edges,
            defines: &flow.defines,
            moves: &flow.moves,
            live_in: &live_in,
        });
        Self { flow, found }
    }

    /// A shortest path from a point to a later read of a location that is live out of it.
    pub fn path_to_use(&self, from: Point, location: Location) -> Option<Vec<Point>> {
        let carrying = self.found.carries.unordered().filter(|&(carried, ..)| carried == location);
        let edges: Vec<_> = carrying.map(|(_, from, to)| (from, to)).collect();
        let uses = self.flow.uses.iter().filter(|&&(_, used)| used == location);
        let reads = marks(self.flow.points, uses.map(|&(point, _)| point));
        shortest_path(self.flow.points, &edges, from, |point| reads[point])
    }

    /// The first point that writes one of the two while the other is live. With it come the
    /// location that is written and the one that is live.
    pub fn clash(&self, a: Location, b: Location) -> Option<(Point, Location, Location)> {
        let clashes = self.found.clash.unordered().map(|(written, live, at)| (at, written, live));
        clashes.filter(|&(_, written, live)| [(a, b), (b, a)].contains(&(written, live))).min()
    }
}

/// A shortest path of at least one edge from a point to a goal, with both its ends.
pub fn shortest_path(
    points: usize,
    edges: &[(Point, Point)],
    from: Point,
    is_goal: impl Fn(Point) -> bool,
) -> Option<Vec<Point>> {
    let successors = Lists::group(points, edges.iter().copied()).sorted();
    let mut reached_from: IdVec<Point, Option<Point>> = IdVec::filled(None, points);
    let mut waiting = VecDeque::from([from]);
    while let Some(point) = waiting.pop_front() {
        for &next in successors.get(point) {
            if is_goal(next) {
                let back = std::iter::successors(Some(point), |&point| reached_from[point]);
                let mut path: Vec<Point> = [next].into_iter().chain(back).collect();
                path.reverse();
                return Some(path);
            }
            if next != from && reached_from[next].is_none() {
                reached_from[next] = Some(point);
                waiting.push_back(next);
            }
        }
    }
    None
}
