//! A graph whose points stand for runs of a procedure's own.

use std::ops::Range;

use framewright_ir::{Id, IdVec};
use framewright_rules::columns::Value;
use framewright_rules::{Location, Point};

use super::Facts;
use crate::blocks::Blocks;

/// One point of a [`View`].
#[derive(Clone, Debug)]
pub struct ViewPoint {
    /// The consecutive points of the procedure that it stands for. A jump that was added on an edge
    /// stands for none, and its empty range starts where the edge leads.
    pub run: Range<u32>,
    pub frequency: u64,
    /// Whether the frame is open while it runs, and whether that opens just before it.
    pub framed: bool,
    pub opens: bool,
}

impl ViewPoint {
    /// The first point that it stands for, or leads to.
    pub fn origin(&self) -> Point {
        Point(self.run.start)
    }

    /// The last point that it stands for, if it stands for any.
    pub(super) fn last(&self) -> Option<Point> {
        (!self.run.is_empty()).then(|| Point(self.run.end - 1))
    }
}

/// The graph that a rule file sees. Its entry is point 0.
#[derive(Clone, Debug)]
pub struct View {
    pub points: IdVec<Point, ViewPoint>,
    pub edges: Vec<(Point, Point)>,
    /// The value that each location is part of, numbered as one of its locations. The rules do not
    /// see a location that has none.
    pub values: IdVec<Location, Option<Value>>,
}

/// A view with fewer points, on which the built-in rules give the same answer sooner.
pub(crate) struct Sketch {
    pub view: View,
    /// For each of its points, the first that it stands for in the finer view.
    pub firsts: IdVec<Point, Point>,
    /// For each point of the finer view, the one that stands for it.
    pub merged: IdVec<Point, Point>,
}

impl View {
    /// The procedure itself, in which each location is a value.
    pub fn whole(facts: &Facts) -> Self {
        let points = (0..).zip(&facts.landmarks.frequencies).map(|(point, &frequency)| ViewPoint {
            run: point..point + 1,
            frequency,
            framed: false,
            opens: false,
        });
        let values = (0..facts.flow.locations).map(|location| Some(Value::new(location)));
        View { points: points.collect(), edges: facts.flow.edges.clone(), values: values.collect() }
    }

    /// Merges each straight run of points into one. A point for which `stays_apart` holds starts a
    /// new run.
    pub(crate) fn sketch(&self, stays_apart: impl Fn(Point) -> bool) -> Sketch {
        let blocks = Blocks::new(self.points.len(), &self.edges);
        let mut points: Vec<ViewPoint> = Vec::new();
        let mut firsts = IdVec::default();
        let mut merged = IdVec::default();
        for (point, next) in self.points.entries() {
            // The entry stays apart, since the edge out of it counts the activations.
            let follows = point.0 > 1 && point != blocks.first(blocks.of(point));
            match points.last_mut() {
                Some(last) if follows && continues(last, next) && !stays_apart(point) => {
                    last.run.end = next.run.end;
                }
                _ => {
                    points.push(next.clone());
                    firsts.push(point);
                }
            }
            merged.push(Point::new(points.len() - 1));
        }
        let between = self.edges.iter().filter(|&&(_, to)| firsts[merged[to]] == to);
        let edges = between.map(|&(from, to)| (merged[from], merged[to])).collect();
        let view = View { points: points.into(), edges, values: self.values.clone() };
        Sketch { view, firsts, merged }
    }
}

/// Whether two points in a row can be one.
fn continues(first: &ViewPoint, second: &ViewPoint) -> bool {
    let are_runs = !first.run.is_empty() && !second.run.is_empty();
    let same_frame = first.framed == second.framed && !second.opens;
    are_runs
        && same_frame
        && first.run.end == second.run.start
        && first.frequency == second.frequency
}
