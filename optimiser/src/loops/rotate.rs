//! Loop rotation: copies the test at the top of each loop to before it, so that the loop tests at
//! the bottom. A frame that the loop needs can then open once, after the first test.

use framewright_ir::Procedure;

use super::invariance::Invariance;
use crate::graph::{BlockParts, Dominance, Loop, duplicate, has_call, restore_normal_form};

/// The most instructions in a header that is copied.
const LARGEST_HEADER: usize = 6;

/// Which tests [`rotate`] copies.
#[derive(Clone, Copy, PartialEq)]
pub enum Tests {
    /// Only loop-invariant ones. The copy decides them, which brings the next test to the top.
    Invariant,
    Any,
}

/// Returns whether anything changed.
pub fn rotate(procedure: &mut Procedure, tests: Tests) -> bool {
    let graph = &procedure.graph;
    let dominance = Dominance::of(graph);
    let mut loops = dominance.loops(graph);
    loops.retain(|found| is_candidate(procedure, found));
    if tests == Tests::Invariant {
        let invariance = Invariance::new(procedure, &dominance);
        loops.retain(|found| {
            invariance.has_invariant_operands(graph[found.header].terminator(), found.header)
        });
    }
    if loops.is_empty() {
        return false;
    }
    for found in loops {
        duplicate(procedure, &[found.header], &found.entries);
    }
    restore_normal_form(procedure);
    true
}

fn is_candidate(procedure: &Procedure, found: &Loop) -> bool {
    let graph = &procedure.graph;
    let header = &graph[found.header];
    let exits_at_top = graph.successors(found.header).iter().any(|id| !found.blocks.contains(id));
    let has_work_below = found.blocks[1..].iter().any(|&id| !graph[id].body().is_empty());
    exits_at_top
        && has_work_below
        && !header.cold
        && header.instructions.len() <= LARGEST_HEADER
        && !has_call(header)
}
