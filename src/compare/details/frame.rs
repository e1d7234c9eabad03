//! A frame's layout: for each word, the stretches of code in which it holds something live.

use std::ops::Range;

use framewright_analyses::Location;
use framewright_backend::code::Place;
use framewright_backend::observe::{Findings, Names};
use framewright_backend::slots::Frame;
use framewright_ir::IdVec;

/// A frame with more bars than this shows only its oldest ones.
const MOST_BARS: usize = 2000;

/// Where one stack place is live, as steps of the code in reverse post-order.
pub struct Bar {
    pub position: i32,
    pub name: String,
    /// `slot`, `area` or `fixed`.
    pub kind: &'static str,
    pub steps: Range<u32>,
}

pub fn bars(findings: &Findings, names: &Names) -> Vec<Bar> {
    let Frame { usage, layout } = &findings.frame;
    let mut bars: Vec<Bar> = Vec::new();
    let mut latest: IdVec<Location, Option<usize>> = IdVec::filled(None, usage.places.len());
    for step in usage.points.ids() {
        for &location in usage.liveness.live_out(step) {
            if let Some(index) = latest[location]
                && bars[index].steps.end == step.0
            {
                bars[index].steps.end += 1;
                continue;
            }
            let place = usage.places[location];
            latest[location] = Some(bars.len());
            bars.push(Bar {
                position: layout.positions[location],
                name: names.place(place),
                kind: kind(place),
                steps: step.0..step.0 + 1,
            });
        }
    }
    bars.sort_by_key(|bar| bar.position);
    bars.truncate(MOST_BARS);
    bars
}

fn kind(place: Place) -> &'static str {
    match place {
        Place::Slot(_) => "slot",
        Place::Area(..) => "area",
        Place::Position(_) | Place::Register(_) => "fixed",
    }
}
