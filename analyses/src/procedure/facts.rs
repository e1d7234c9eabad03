//! A procedure's points, what is live at each, and where it needs a frame.

use framewright_ir::Id;
use framewright_rules::{Location, Point, Reason, needs};

use crate::lists::marks;
use crate::liveness::{Flow, Liveness};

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
    /// The locations whose home is a callee-save register, but for what it held on entry.
    pub in_callee_save: Vec<Location>,
    /// The rows of the inputs `Destroys`, `NeedsRegister` and `ArrivesOnStack`, by point.
    pub destroys: Vec<(Point, Location)>,
    pub needs_register: Vec<(Point, Location)>,
    pub arrives_on_stack: Vec<(Point, Location)>,
    /// How often each point runs, measured or estimated. A point beyond its end counts 1.
    pub frequencies: Vec<u64>,
    /// The source line of each point that has one.
    pub lines: Vec<(Point, u32)>,
    /// The source name of the procedure at each call of a known one.
    pub callees: Vec<(Point, String)>,
}

/// Everything that is known of a procedure before any policy has answered.
#[derive(Clone, Debug)]
pub struct Facts {
    pub flow: Flow,
    pub liveness: Liveness,
    pub landmarks: Landmarks,
    needs: Vec<(Point, Reason)>,
    holds_spill: Vec<Point>,
}

impl Facts {
    /// Derives the needs.
    pub fn new(flow: Flow, liveness: Liveness, mut landmarks: Landmarks) -> Self {
        landmarks.frequencies.resize(flow.points, 1);
        // Only the facts about these few locations can bear on a need.
        let mut touches = Vec::new();
        let mut live_in = Vec::new();
        for locations in [&landmarks.spilled, &landmarks.in_callee_save] {
            if locations.is_empty() {
                continue;
            }
            let matters = marks(flow.locations, locations.iter().copied());
            let mentions = flow.defines.iter().chain(&flow.uses);
            touches.extend(mentions.filter(|&&(_, location)| matters[location]));
            for point in (0..flow.points).map(Point::new) {
                // One witness is enough.
                let witness = liveness.live_in(point).iter().find(|&&location| matters[location]);
                live_in.extend(witness.map(|&location| (point, location)));
            }
        }
        let found = needs::run(needs::Input {
            calls: &flow.calls,
            touches_area: &landmarks.touches_area,
            spilled: &landmarks.spilled,
            in_callee_save: &landmarks.in_callee_save,
            touches: &touches,
            live_in: &live_in,
        });
        let needs = found.needs_frame.sorted();
        let holds_spill = found.holds_spill.sorted();
        Self { flow, liveness, landmarks, needs, holds_spill }
    }

    /// Each point that needs a frame with each of its reasons, sorted.
    pub fn needs(&self) -> &[(Point, Reason)] {
        &self.needs
    }

    /// The first reason why a point needs a frame, if it does.
    pub fn need(&self, point: Point) -> Option<Reason> {
        let index = self.needs.partition_point(|&(other, _)| other < point);
        let &(found, reason) = self.needs.get(index)?;
        (found == point).then_some(reason)
    }

    /// The points just before which a release is ignored, sorted.
    pub fn holding_spills(&self) -> &[Point] {
        &self.holds_spill
    }

    /// Whether a release just before the point is ignored.
    pub fn holds_spill(&self, point: Point) -> bool {
        self.holds_spill.binary_search(&point).is_ok()
    }
}
