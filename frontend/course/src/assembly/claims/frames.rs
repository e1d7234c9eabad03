//! Checks what happens around each call: the push, the new frame, the pop and the registers.

use framewright_analyses::Point;
use framewright_ir::{Diagnostic, Id, Span};

use super::super::graph::Role;
use super::super::tree::{Expression, Location, WORD};
use super::{Facts, Report};
use crate::grammar::{Feature, Stage};

pub(super) fn verify(facts: &Facts, report: &mut Report) {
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
                report.push(facts.with_use(warning, landing, location));
            }
        }
        if framed {
            verify_push(landing, &live, facts, report);
        }
    }
    if !framed || graph.landings().next().is_none() {
        return;
    }
    for (point, step) in graph.steps.entries() {
        let Expression::Jump(_, arguments) = graph.expression(point) else { continue };
        if !graph.is_exit(point) {
            verify_new_frame(point, arguments, facts, report);
        } else if step.depth != 0 {
            let (bytes, side) = (step.depth.abs(), if step.depth > 0 { "below" } else { "above" });
            let message = format!("this jump leaves the frame base {bytes} bytes {side} its place");
            let note = "each push of the frame must be undone by a pop of the same size";
            report.error(|| Diagnostic::error(graph.span(point), message).with_note(note));
        }
    }
}

fn verify_push(landing: Point, live: &[Location], facts: &Facts, report: &mut Report) {
    let pushed = facts.graph.steps[landing].depth;
    let slots = live.iter().filter_map(|&location| Some((facts.homes.slot(location)?, location)));
    let Some((slot, location)) = slots.max().filter(|&(slot, _)| slot * WORD >= pushed) else {
        return;
    };
    report.error(|| {
        let (name, needed) = (facts.name(location), (slot + 1) * WORD);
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
    let earlier = (0..landing.index()).rev().map(Point::new);
    let mut since_last_call = earlier.take_while(|&point| graph.steps[point].role != Role::Landing);
    let is_push = |&point: &Point| graph.expression(point).pushed_bytes().is_some();
    let push = since_last_call.find(is_push).filter(|_| graph.steps[landing].depth != 0);
    graph.span(push.unwrap_or(landing))
}

/// The arguments that a call passes in the frame must fill the callee's from its start.
fn verify_new_frame(jump: Point, arguments: &[Location], facts: &Facts, report: &mut Report) {
    let start = facts.graph.steps[jump].depth / WORD;
    let passed = arguments.iter().filter_map(|&each| Some((facts.homes.slot(each)?, each)));
    let mut passed = Vec::from_iter(passed);
    passed.sort_unstable();
    passed.dedup();
    let misplaced = passed.into_iter().zip(start..).find(|((slot, _), wanted)| slot != wanted);
    if let Some(((slot, location), wanted)) = misplaced {
        report.error(|| {
            let (name, bytes) = (facts.name(location), start * WORD);
            let message = format!(
                "{name} is passed in `fv{slot}`, but after a frame push of {bytes} bytes the callee \
                 looks for it in `fv{wanted}`"
            );
            Diagnostic::error(facts.graph.span(jump), message)
        });
    }
}
