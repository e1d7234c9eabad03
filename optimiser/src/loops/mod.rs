//! The passes that make loops shorter.

mod hoist;
mod invariance;
mod nest;
mod peel;
mod promote;
mod reassociate;
mod rotate;
mod unroll;

use framewright_ir::Procedure;

use crate::ProgramContext;
use crate::conditional::convert_branches;
use crate::graph::{has_warm_call, size};
use crate::simplify::simplify;
use rotate::Tests;

/// A procedure with more instructions than this skips the passes that gain little.
const LARGEST: usize = 1500;

pub fn improve_loops(procedure: &mut Procedure, context: &ProgramContext) {
    let graph = &procedure.graph;
    if graph.loops(&graph.reverse_postorder()).iter().all(|&(header, _)| graph[header].cold) {
        return;
    }
    let wants_every_pass = size(procedure) <= LARGEST && has_loop_without_calls(procedure);

    run(procedure, context, |procedure| promote::promote_globals(procedure, context));
    // An `if` inside a loop is no longer a second way round it, once it is a conditional move.
    convert_branches(procedure, context);
    if wants_every_pass {
        run(procedure, context, nest::nest_loops);
    }
    run(procedure, context, |procedure| peel::peel(procedure, context));
    run(procedure, context, reassociate::reassociate);
    hoist::hoist_invariants(procedure);
    if wants_every_pass {
        let has_unrolled = run(procedure, context, unroll::unroll);
        if has_unrolled {
            run(procedure, context, reassociate::reassociate);
        }
        run(procedure, context, |procedure| rotate::rotate(procedure, Tests::Invariant));
    }
    run(procedure, context, |procedure| rotate::rotate(procedure, Tests::Any));
}

/// Runs a pass, and simplifies the procedure if the pass has changed it. Returns whether it has.
fn run(
    procedure: &mut Procedure,
    context: &ProgramContext,
    pass: impl FnOnce(&mut Procedure) -> bool,
) -> bool {
    let changed = pass(procedure);
    if changed {
        simplify(procedure, context);
    }
    changed
}

/// In such a loop a few instructions are much of what a trip costs. Cold calls do not count.
fn has_loop_without_calls(procedure: &Procedure) -> bool {
    let graph = &procedure.graph;
    let loops = graph.loops(&graph.reverse_postorder());
    loops.iter().any(|(_, blocks)| !blocks.iter().any(|&id| has_warm_call(&graph[id])))
}
