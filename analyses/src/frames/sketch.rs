//! A procedure with fewer points, on which the built-in policies give the same answer sooner.

use framewright_ir::{Id, IdVec};
use framewright_rules::Point;

use super::{FrameFacts, Landmarks, Placement};
use crate::blocks::Blocks;
use crate::lists::marks;

/// Facts in which one point stands for each straight run of points that are alike to a policy.
pub(super) struct Sketch {
    pub facts: FrameFacts,
    /// The first point of each run.
    firsts: IdVec<Point, Point>,
}

impl Sketch {
    pub fn new(whole: &FrameFacts) -> Self {
        let blocks = Blocks::new(whole.points, &whole.edges);
        let is_need = marks(whole.points, whole.needs.iter().map(|need| need.0));
        let is_call = marks(whole.points, whole.calls.iter().copied());
        let is_arm = marks(whole.points, whole.landmarks.tail_arms.iter().copied());
        let mut firsts = IdVec::default();
        let run_of = (0..whole.points).map(Point::new).map(|point| {
            let previous = Point(point.0.saturating_sub(1));
            // The entry stays apart, since the edge out of it counts the activations.
            if previous == Point(0)
                || point == blocks.first(blocks.of(point))
                || is_need[point] != is_need[previous]
                || is_call[previous]
                || is_arm[point]
            {
                firsts.push(point);
            }
            Point::new(firsts.len() - 1)
        });
        let run_of: IdVec<Point, Point> = run_of.collect();

        let runs = |points: &[Point]| points.iter().map(|&point| run_of[point]).collect();
        let counted = whole.edges.iter().zip(&whole.landmarks.edge_counts);
        let between = counted.filter(|((_, to), _)| firsts[run_of[*to]] == *to);
        let (edges, edge_counts) =
            between.map(|(&(from, to), &count)| ((run_of[from], run_of[to]), count)).unzip();
        let needs = whole.needs.iter().filter(|&&(point, _)| firsts[run_of[point]] == point);
        let Landmarks { exits, tail_arms, .. } = &whole.landmarks;
        let facts = FrameFacts {
            points: firsts.len(),
            edges,
            calls: runs(&whole.calls),
            landmarks: Landmarks {
                exits: runs(exits),
                tail_arms: runs(tail_arms),
                edge_counts,
                ..Landmarks::default()
            },
            needs: needs.map(|&(point, reason)| (run_of[point], reason)).collect(),
            holds_spill: Vec::new(),
        };
        Self { facts, firsts }
    }

    /// An answer about the sketch, as one about the whole procedure.
    pub fn enlarge(&self, mut placement: Placement) -> Placement {
        let Placement { saves, releases } = &mut placement;
        saves.iter_mut().chain(releases).for_each(|point| *point = self.firsts[*point]);
        placement
    }
}
