//! Where the frame is open under a policy's answer, from `rules/frame_states.dl`.

use framewright_ir::IdVec;
use framewright_rules::procedure_inputs::Inputs as _;
use framewright_rules::{Point, Table, frame_states};

use super::{Placement, sketch};
use crate::procedure::{Facts, Inputs};
use crate::witness::shortest_path;

/// What can happen to the frame at one point, each on some path.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FrameState {
    /// Whether the frame closes just before the point, and whether it then opens.
    pub closes: bool,
    pub opens: bool,
    pub runs_framed: bool,
    pub runs_frameless: bool,
}

/// The state of the frame at every point of a procedure.
#[derive(Clone, Debug)]
pub struct FrameStates {
    pub at: IdVec<Point, FrameState>,
    /// The needs that some path reaches without a frame, sorted.
    unframed: Vec<Point>,
}

impl FrameStates {
    /// Runs the rules, on a sketch in which each save and release starts a run.
    pub fn new(facts: &Facts, placement: &Placement) -> Self {
        if placement.saves.is_empty() && facts.needs().is_empty() {
            let frameless = FrameState { runs_frameless: true, ..FrameState::default() };
            return Self { at: IdVec::filled(frameless, facts.flow.points), unframed: Vec::new() };
        }
        let sketch = sketch(facts, &[&placement.saves[..], &placement.releases].concat());
        let merged =
            |points: &[Point]| Vec::from_iter(points.iter().map(|&point| sketch.merged[point]));
        let ignored = placement.releases.iter().filter(|&&point| facts.holds_spill(point));
        let found = frame_states::run(frame_states::Input {
            entry: &[Point(0)],
            edge: &sketch.view.edges,
            save: &merged(&placement.saves),
            release: &merged(&placement.releases),
            holds_spill: &merged(&Vec::from_iter(ignored.copied())),
            needs_frame: &Inputs { facts, view: &sketch.view }.needs_frame(),
        });
        let mut at: Vec<FrameState> = Vec::with_capacity(facts.flow.points);
        for (point, &run) in sketch.merged.entries() {
            at.push(match at.last() {
                Some(&last) if sketch.firsts[run] != point => {
                    FrameState { closes: false, opens: false, ..last }
                }
                _ => FrameState {
                    closes: found.closes.contains(run),
                    opens: found.opens.contains(run),
                    runs_framed: found.runs_framed.contains(run),
                    runs_frameless: found.runs_frameless.contains(run),
                },
            });
        }
        let unframed = found.unframed.sorted().into_iter().map(|run| sketch.firsts[run]).collect();
        Self { at: at.into(), unframed }
    }

    /// A shortest path from the entry to a need that it reaches without a frame, if there is any.
    pub fn path_to_unframed_need(&self, facts: &Facts) -> Option<Vec<Point>> {
        if *self.unframed.first()? == Point(0) {
            return Some(vec![Point(0)]);
        }
        // The search has a node for each point with the frame closed, and another with it open.
        let count = facts.flow.points as u32;
        let node = |point: Point, framed: bool| Point(point.0 + u32::from(framed) * count);
        let mut edges = Vec::new();
        for &(from, to) in &facts.flow.edges {
            for framed in [false, true] {
                edges.push((node(from, framed), node(to, self.at[to].after(framed))));
            }
        }
        let start = node(Point(0), self.at[Point(0)].after(false));
        let is_goal = |node: Point| self.unframed.binary_search(&node).is_ok();
        let path = shortest_path(2 * count as usize, &edges, start, is_goal)?;
        Some(path.into_iter().map(|node| Point(node.0 % count)).collect())
    }

    /// The relations that the rules derive about every point, as tables.
    pub fn tables(facts: &Facts, placement: &Placement) -> Vec<Table> {
        let found = frame_states::run(frame_states::Input {
            entry: &[Point(0)],
            edge: &facts.flow.edges,
            save: &placement.saves,
            release: &placement.releases,
            holds_spill: facts.holding_spills(),
            needs_frame: &Vec::from_iter(facts.needs().iter().map(|&(point, _)| point)),
        });
        found.tables()
    }
}

impl FrameState {
    /// Whether the point runs framed on a path that arrives with the frame open, or closed.
    pub fn after(self, arrives_framed: bool) -> bool {
        (arrives_framed && !self.closes) || self.opens
    }
}
