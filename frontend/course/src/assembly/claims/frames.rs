//! Checks what happens around each call: the push, the new frame, the pop and the registers.

use framewright_analyses::Point;
use framewright_ir::{Diagnostic, Id, Span};

use super::super::graph::Role;
use super::super::tree::{Expression, Location, WORD};
use super::Facts;
use crate::errors::Remarks;
use crate::grammar::{Feature, Stage};

pub(super) fn verify(facts: &Facts, remarks: &mut Remarks) {
    let graph = facts.graph;
    let framed = facts.procedure.is_framed() || facts.grammar.stage > Stage::Assignments;
    let is_shared = |location| match location {
        Location::HEAP_POINTER => facts.grammar.has(Feature::Heap),
        _ => location == Location::FRAME_BASE,
    };
    for landing in graph.landings() {
        let live = facts.analysis.sorted(facts.analysis.liveness.call_live(landing));
        for &location in &live {
            if matches!(location, Location::Register(_)) && !is_shared(location) {
                let message = format!("this call may change {}", facts.name(location));
                let warning = Diagnostic::warning(graph.span(landing), message);
                remarks.push(facts.with_use(warning, landing, location));
            }
        }
        if framed {
            verify_push(landing, &live, facts, remarks);
        }
    }
    if !framed || graph.landings().next().is_none() {
        return;
    }
    for (point, here) in graph.points.entries() {
        let Expression::Jump(_, arguments) = graph.expression(point) else { continue };
        if !graph.is_exit(point) {
            verify_new_frame(point, arguments, facts, remarks);
        } else if here.depth != 0 {
            let bytes = here.depth.abs();
            let side = if here.depth > 0 { "below" } else { "above" };
            let message = format!("this jump leaves the frame base {bytes} bytes {side} its place");
            let note = "each push of the frame must be undone by a pop of the same size";
            remarks.error(|| Diagnostic::error(graph.span(point), message).with_note(note));
        }
    }
}

fn verify_push(landing: Point, live: &[Location], facts: &Facts, remarks: &mut Remarks) {
    let pushed = facts.graph.points[landing].depth;
    let slots = live.iter().filter_map(|&location| Some((facts.homes.slot(location)?, location)));
    let Some((slot, location)) = slots.max() else { return };
    if slot * WORD < pushed {
        return;
    }
    remarks.error(|| {
        let name = facts.name(location);
        let needed = (slot + 1) * WORD;
        let home = facts.homes.of(location).filter(|&home| home != location);
        let home = home.map_or(String::new(), |home| format!(" in {}", facts.name(home)));
        let message = format!(
            "this frame push of {pushed} bytes is too small: {name} is live across the call{home}, \
             which takes {needed}"
        );
        facts.with_use(Diagnostic::error(push_before(landing, facts), message), landing, location)
    });
}

/// The span of the push that belongs to a return point, or of the return point if it has none.
fn push_before(landing: Point, facts: &Facts) -> Span {
    let graph = facts.graph;
    if graph.points[landing].depth == 0 {
        return graph.span(landing);
    }
    let earlier = (0..landing.index()).rev().map(Point::new);
    let mut since_last_call =
        earlier.take_while(|&point| graph.points[point].role != Role::Landing);
    let push = since_last_call.find(|&point| graph.expression(point).pushed_bytes().is_some());
    graph.span(push.unwrap_or(landing))
}

/// The arguments that a call passes in the frame must fill the callee's from its start.
fn verify_new_frame(jump: Point, arguments: &[Location], facts: &Facts, remarks: &mut Remarks) {
    let start = facts.graph.points[jump].depth / WORD;
    let passed = arguments.iter().filter_map(|&each| Some((facts.homes.slot(each)?, each)));
    let mut passed = Vec::from_iter(passed);
    passed.sort_unstable();
    passed.dedup();
    let misplaced = passed.into_iter().zip(start..).find(|((slot, _), wanted)| slot != wanted);
    if let Some(((slot, location), wanted)) = misplaced {
        remarks.error(|| {
            let name = facts.name(location);
let bytes = start * WORD;
            let message = format!(
                "{name} is passed in `fv{slot}`, but after a frame push of {bytes} bytes the callee \
                 looks for it in `fv{wanted}`"
            );
            Diagnostic::error(facts.graph.span(jump), message)
        });
    }
}
