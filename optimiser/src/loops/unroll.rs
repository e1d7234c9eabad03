//! Loop unrolling: repeats the body of each short loop of arithmetic, tests included.
//!
//! That saves jumps and copies, and lets several steps of a counter or of a linear recurrence be
//! taken at once.

use framewright_ir::Procedure;

use crate::graph::{BlockParts, Dominance, Loop, duplicate, is_movable, restore_normal_form};

/// The size that a loop is unrolled to, in instructions.
const LARGEST: usize = 48;
/// The most times that a body appears in the unrolled loop.
const LARGEST_FACTOR: usize = 4;

/// Returns whether anything changed.
pub fn unroll(procedure: &mut Procedure) -> bool {
    let mut changed = false;
    for found in Dominance::of(&procedure.graph).loops(&procedure.graph) {
        if !is_candidate(procedure, &found) {
            continue;
        }
        let factor = (LARGEST / found.size(&procedure.graph)).min(LARGEST_FACTOR);
        if factor > 1 {
            repeat_body(procedure, &found, factor);
            changed = true;
        }
    }
    if changed {
        restore_normal_form(procedure);
    }
    changed
}

fn is_candidate(procedure: &Procedure, found: &Loop) -> bool {
    let graph = &procedure.graph;
    // Trips that go different ways round would only multiply the branches to predict.
    if !found.innermost || found.latches.len() > 1 || graph[found.header].cold {
        return false;
    }
    let mut bodies = found.blocks.iter().flat_map(|&id| graph[id].body());
    bodies.all(|each| is_movable(&each.operation, procedure))
}

fn repeat_body(procedure: &mut Procedure, found: &Loop, factor: usize) {
    let mut copies = Vec::new();
    for _ in 1..factor {
        copies.push(duplicate(procedure, &found.blocks, &[]));
    }
    // Each latch goes on to the next copy. The last still goes back to the header.
    let mut latch = found.latches[0];
    let position = found.blocks.iter().position(|&id| id == latch).expect("a loop holds its latch");
    for copy in copies {
        procedure.graph.set_successors(latch, &[copy[0]]);
        latch = copy[position];
    }
}
