//! The passes that make loops shorter.

mod hoist;
mod nest;
mod reassociate;
mod reshape;

use framewright_ir::{BlockId, IdVec, Operand, Procedure, Variable};

use crate::conditional::convert_branches;
use crate::graph::{Dominance, Ending, as_offset, homes, is_call, size};
use crate::{Context, simplify};
use reshape::Tests;

/// The most instructions in a procedure whose loops get the passes that gain little.
const LARGEST: usize = 1500;

pub fn improve_loops(procedure: &mut Procedure, context: &Context) {
    let graph = &procedure.graph;
    if graph.loops(&graph.reverse_postorder()).iter().all(|&(header, _)| graph[header].cold) {
        return;
    }
    let is_worth_more = has_busy_loop(procedure);
    // Says whether the pass has changed anything.
    let run = |procedure: &mut Procedure, pass: &dyn Fn(&mut Procedure) -> bool| {
        pass(procedure).then(|| simplify(procedure, context)).is_some()
    };
    // An `if` inside a loop is no longer a second way round it, once it is a conditional move.
    convert_branches(procedure, context);
    if is_worth_more {
        run(procedure, &nest::nest_loops);
    }
    run(procedure, &|procedure| reshape::peel(procedure, context));
    run(procedure, &reassociate::reassociate);
    hoist::hoist_invariants(procedure);
    if is_worth_more {
        if run(procedure, &reshape::unroll) {
            run(procedure, &reassociate::reassociate);
        }
        run(procedure, &|procedure| reshape::rotate(procedure, Tests::Invariant));
    }
    run(procedure, &|procedure| reshape::rotate(procedure, Tests::Any));
}

/// Whether some loop makes no call, so that a few instructions are much of what a trip costs.
fn has_busy_loop(procedure: &Procedure) -> bool {
    let graph = &procedure.graph;
    let calls = |&id: &BlockId| {
        !graph[id].cold && graph[id].instructions.iter().any(|it| is_call(&it.operation))
    };
    let mut loops = graph.loops(&graph.reverse_postorder()).into_iter();
    size(procedure) <= LARGEST && loops.any(|(_, blocks)| !blocks.iter().any(calls))
}

/// Which variables count: the parameters of loops that some way round steps by a constant, and
/// their sums with constants.
pub fn counters(procedure: &Procedure, dominance: &Dominance) -> IdVec<Variable, bool> {
    let graph = &procedure.graph;
    let mut bases = IdVec::filled(None, procedure.variables.len());
    for operation in procedure.instructions().map(|each| &each.operation) {
        if let Some((base, _)) = as_offset(operation) {
            bases[operation.results()[0]] = Some(base);
        }
    }
    let mut counts = IdVec::filled(false, bases.len());
    for &header in dominance.order.iter().filter(|&&id| dominance.closes_cycle[id]) {
        for latch in graph.predecessors(header) {
            for (&parameter, argument) in graph[header].parameters.iter().zip(graph[latch].passed())
            {
                counts[parameter] |= argument.place().and_then(|it| bases[it]) == Some(parameter);
            }
        }
    }
    bases.entries().map(|(id, base)| counts[id] || base.is_some_and(|base| counts[base])).collect()
}

/// Says which operands are the same on every trip round a loop.
struct Invariance<'a> {
    dominance: &'a Dominance,
    homes: IdVec<Variable, BlockId>,
}

impl<'a> Invariance<'a> {
    fn new(procedure: &Procedure, dominance: &'a Dominance) -> Self {
        Self { dominance, homes: homes(procedure) }
    }

    /// For an operand that is used in the loop of `header`.
    fn holds(&self, operand: Operand, header: BlockId) -> bool {
        operand.place().is_none_or(|it| !self.dominance.dominates(header, self.homes[it]))
    }
}
