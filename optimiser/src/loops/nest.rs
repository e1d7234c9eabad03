//! Splits a loop in two where it is really a nest of loops that share a header, as one recursive
//! procedure with several counters is. The inner loop then has invariants of its own.

use framewright_ir::{BlockId, Procedure, Variable};
use rustc_hash::FxHashMap;

use crate::graph::{BlockParts, Dominance, Loop, add_forwarder, as_offset, has_call};

/// Returns whether anything changed.
pub fn nest_loops(procedure: &mut Procedure) -> bool {
    let mut loops = Dominance::of(&procedure.graph).loops(&procedure.graph);
    loops.retain(|found| {
        let makes_calls = found.blocks.iter().any(|&id| has_call(&procedure.graph[id]));
        found.innermost && found.latches.len() > 1 && !makes_calls
    });
    let mut changed = false;
    for found in loops {
        let outer = outer_latches(procedure, &found);
        if !outer.is_empty() {
            let header = add_forwarder(procedure, found.header);
            for &id in found.entries.iter().chain(&outer) {
                procedure.graph.set_successors(id, &[header]);
            }
            changed = true;
        }
    }
    changed
}

/// The latches of the outer loop, which are those that reset a counter. There are none unless the
/// inner loop would then have an invariant parameter.
fn outer_latches(procedure: &Procedure, found: &Loop) -> Vec<BlockId> {
    let graph = &procedure.graph;
    let parameters = &graph[found.header].parameters;
    let inside = found.blocks.iter().flat_map(|&id| graph[id].body()).map(|each| &each.operation);
    let bases: FxHashMap<Variable, Variable> =
        inside.filter_map(|it| as_offset(it).map(|(base, _)| (it.results()[0], base))).collect();
    let passed = |latch: BlockId, position: usize| graph[latch].jump_arguments()[position].place();
    let keeps = |latch, position| passed(latch, position) == Some(parameters[position]);
    let steps = |latch, position| {
        passed(latch, position).and_then(|it| bases.get(&it)) == Some(&parameters[position])
    };
    let counters: Vec<usize> =
        (0..parameters.len()).filter(|&at| found.latches.iter().any(|&it| steps(it, at))).collect();
    let restarts =
        |&latch: &BlockId| counters.iter().any(|&at| !steps(latch, at) && !keeps(latch, at));
    let (outer, inner): (Vec<BlockId>, Vec<BlockId>) =
        found.latches.iter().copied().partition(restarts);
    let has_invariant = (0..parameters.len()).any(|at| inner.iter().all(|&latch| keeps(latch, at)));
    if !inner.is_empty() && has_invariant { outer } else { Vec::new() }
}
