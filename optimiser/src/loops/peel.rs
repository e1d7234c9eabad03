//! Loop peeling: copies the first trip of each small loop that repeats an invariant test or load.
//!
//! The copy runs them in the right order and dominates the loop, so value numbering then takes them
//! out of the loop.

use framewright_ir::{BlockId, Operand, Operation, Procedure};

use super::invariance::Invariance;
use crate::ProgramContext;
use crate::graph::{Dominance, Loop, duplicate, has_warm_call, restore_normal_form};
use crate::simplify::Changes;

/// The largest loop whose first trip is copied, in instructions.
const LARGEST: usize = 64;

/// Returns whether anything changed.
pub fn peel(procedure: &mut Procedure, context: &ProgramContext) -> bool {
    let dominance = Dominance::of(&procedure.graph);
    let invariance = Invariance::new(procedure, &dominance);
    let mut loops = dominance.loops(&procedure.graph);
    loops.retain(|found| {
        is_candidate(procedure, found) && repeats_work(procedure, found, &invariance, context)
    });
    if loops.is_empty() {
        return false;
    }
    for found in loops {
        duplicate(procedure, &found.blocks, &found.entries);
    }
    restore_normal_form(procedure);
    true
}

fn is_candidate(procedure: &Procedure, found: &Loop) -> bool {
    let graph = &procedure.graph;
    found.innermost
        && !graph[found.header].cold
        && found.size(graph) <= LARGEST
        && !found.blocks.iter().any(|&id| has_warm_call(&graph[id]))
}

/// Whether every trip makes some test or load that gives the same result each time.
fn repeats_work(
    procedure: &Procedure,
    found: &Loop,
    invariance: &Invariance,
    context: &ProgramContext,
) -> bool {
    let changes = Changes::by(found.operations(&procedure.graph), context);
    let is_invariant = |operand: Operand| invariance.is_invariant(operand, found.header);
    let is_repeated = |operation: &Operation| match *operation {
        Operation::Check { test, .. } | Operation::Branch { test, .. } => {
            is_invariant(test.left) && is_invariant(test.right)
        }
        Operation::Checked { left, right, .. } => is_invariant(left) && is_invariant(right),
        Operation::Load { to, address, memory, .. } => {
            is_invariant(address.base)
                && is_invariant(address.index)
                && !changes.affect(memory, procedure.variables[to].kind)
        }
        _ => false,
    };
    let runs_every_trip =
        |id: BlockId| found.latches.iter().all(|&latch| invariance.dominance.dominates(id, latch));
    found.blocks.iter().any(|&id| {
        let instructions = &procedure.graph[id].instructions;
        runs_every_trip(id) && instructions.iter().any(|each| is_repeated(&each.operation))
    })
}
