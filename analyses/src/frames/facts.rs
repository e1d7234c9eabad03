//! What a frame policy is told about a procedure.

use framewright_ir::Id;
use framewright_rules::outline::{Outline, Role};
use framewright_rules::{Cell, Location, POLICIES, Point, Reason, Table, frame_states, needs};

use super::{Placement, cut};
use crate::lists::marks;
use crate::liveness::{Flow, Liveness};
use crate::shape;

/// What the back end knows of a procedure besides its [`Flow`]. The entry is point 0.
#[derive(Clone, Debug, Default)]
pub struct Landmarks {
    /// The returns and tail calls.
    pub exits: Vec<Point>,
    /// The first point of each arm of a conditional in tail position.
    pub tail_arms: Vec<Point>,
    pub touches_area: Vec<Point>,
    /// The locations whose home is a slot of the frame.
    pub spilled: Vec<Location>,
    /// How often each edge of the flow is taken, measured or estimated, in the flow's order.
    /// An edge beyond its end counts 1.
    pub edge_counts: Vec<u64>,
}

/// The inputs of a frame policy, for one procedure.
#[derive(Clone, Debug)]
pub struct FrameFacts {
    pub(super) points: usize,
    pub(super) edges: Vec<(Point, Point)>,
    pub(super) calls: Vec<Point>,
    pub(super) landmarks: Landmarks,
    pub(super) needs: Vec<(Point, Reason)>,
    pub(super) holds_spill: Vec<Point>,
}

impl FrameFacts {
    /// Derives the needs. The rest is worked out when a policy asks for it.
    pub fn new(flow: &Flow, liveness: &Liveness, mut landmarks: Landmarks) -> Self {
        landmarks.edge_counts.resize(flow.edges.len(), 1);
        // Only facts about spilled locations can bear on a need, and they are few.
        let spilled = marks(flow.locations, landmarks.spilled.iter().copied());
        let relevant = |&(_, location): &(Point, Location)| spilled[location];
        let (mut touches, mut live_in) = (Vec::new(), Vec::new());
        if !landmarks.spilled.is_empty() {
            touches.extend(flow.defines.iter().chain(&flow.uses).copied().filter(relevant));
            for point in (0..flow.points).map(Point::new) {
                // One witness is enough.
                live_in
                    .extend(liveness.live_in(point).iter().map(|&it| (point, it)).find(relevant));
            }
        }
        let found = needs::run(needs::Input {
            calls: &flow.calls,
            touches_area: &landmarks.touches_area,
            spilled: &landmarks.spilled,
            touches: &touches,
            live_in: &live_in,
        });
        Self {
            points: flow.points,
            edges: flow.edges.clone(),
            calls: flow.calls.clone(),
            landmarks,
            needs: found.needs_frame.sorted(),
            holds_spill: found.holds_spill.sorted(),
        }
    }

    /// Each point that needs a frame with each of its reasons, sorted.
    pub fn needs(&self) -> &[(Point, Reason)] {
        &self.needs
    }

    /// The first reason why a point needs a frame, if it does.
    pub fn need(&self, point: Point) -> Option<Reason> {
        let first = self.needs.get(self.needs.partition_point(|&(other, _)| other < point))?;
        (first.0 == point).then_some(first.1)
    }

    /// The locations whose home is a slot of the frame.
    pub fn spilled(&self) -> &[Location] {
        &self.landmarks.spilled
    }

    /// Whether a spilled value is live just before a point, so that a release there is ignored.
    pub fn holds_spill(&self, point: Point) -> bool {
        self.holds_spill.binary_search(&point).is_ok()
    }

    /// Where the frame is open under a policy's answer.
    pub fn states(&self, placement: &Placement) -> frame_states::Output {
        frame_states::run(frame_states::Input {
            entry: &[Point(0)],
            edge: &self.edges,
            save: &placement.saves,
            release: &placement.releases,
            holds_spill: &self.holds_spill,
        })
    }

    /// `holds_spill`, and the inputs of a policy that no other relation shows.
    pub fn tables(&self) -> Vec<Table> {
        let interface = Outline::read(POLICIES.interface).expect("the build script has read it");
        let inputs = interface.declarations.iter().filter(|it| it.role == Role::Input);
        let inputs =
            inputs.filter(|it| !["Edge", "NeedsFrame", "Idom"].contains(&it.name.as_str()));
        let inputs = inputs.map(|input| {
            let numbers = self.supply(&input.name);
            let rows = numbers.chunks(input.types.len());
            Table::declared(
                input,
                rows.map(|row| row.iter().copied().map(Cell::Number).collect()).collect(),
            )
        });
        let holding = self.holds_spill.iter().map(|point| vec![Cell::Number(point.0.into())]);
        inputs
            .chain([Table::new("holds_spill", &[("point", "Point")], holding.collect())])
            .collect()
    }

    /// The rows of an input of `rules/policies/interface.dl`.
    pub(super) fn supply(&self, relation: &str) -> Vec<i64> {
        let number = |point: &Point| i64::from(point.0);
        let pairs = |pairs: &[(Point, Point)]| {
            pairs.iter().flat_map(|(first, second)| [number(first), number(second)]).collect()
        };
        match relation {
            "Entry" => vec![0],
            "Edge" => pairs(&self.edges),
            "Exit" => self.landmarks.exits.iter().map(number).collect(),
            "NeedsFrame" => self.needs.iter().map(|(point, _)| number(point)).collect(),
            "ReturnPoint" => {
                let calls = marks(self.points, self.calls.iter().copied());
                self.edges.iter().filter(|edge| calls[edge.0]).map(|edge| number(&edge.1)).collect()
            }
            "TailArm" => self.landmarks.tail_arms.iter().map(number).collect(),
            "Idom" => pairs(&shape::immediate_dominators(self.points, &self.edges)),
            "InLoop" => shape::in_loops(self.points, &self.edges).iter().map(number).collect(),
            "EdgeCount" => {
                let counted = self.edges.iter().zip(&self.landmarks.edge_counts);
                let row = |((from, to), &count): (&(Point, Point), &u64)| {
                    [number(from), number(to), count.try_into().unwrap_or(i64::MAX)]
                };
                counted.flat_map(row).collect()
            }
            "Cut" => {
                let (counts, needs) =
                    (&self.landmarks.edge_counts, self.needs.iter().map(|it| it.0));
                cut::minimum(self.points, &self.edges, counts, needs).iter().map(number).collect()
            }
            _ => unreachable!("the interface has no input `{relation}`"),
        }
    }
}
