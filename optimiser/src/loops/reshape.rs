//! Copies the start of a loop to before it.

use framewright_ir::{Operation, Procedure};

use super::Invariance;
use crate::Context;
use crate::graph::{Dominance, Ending, Loop, duplicate, is_call, restore_normal_form};
use crate::simplify::Changes;

/// The largest loop whose first trip is copied, in instructions.
const LARGEST_PEELED: usize = 64;
/// The largest test that is copied to before its loop.
const LARGEST_ROTATED: usize = 6;

/// Copies the first trip of each small loop that repeats a check or a load. The copy runs them in
/// the right order and dominates the loop, so value numbering then takes them out of the loop.
pub fn peel(procedure: &mut Procedure, context: &Context) -> bool {
    let dominance = Dominance::of(&procedure.graph);
    let invariance = Invariance::new(procedure, &dominance);
    let mut loops = dominance.loops(&procedure.graph);
    loops.retain(|found| found.innermost && repeats_work(procedure, found, &invariance, context));
    reshape(procedure, &loops, |found| found.blocks.len())
}

fn repeats_work(
    procedure: &Procedure,
    found: &Loop,
    invariance: &Invariance,
    context: &Context,
) -> bool {
    let graph = &procedure.graph;
    let operations = |id| graph[id].instructions.iter().map(|each| &each.operation);
    let inside = || found.blocks.iter().copied().flat_map(operations);
    let mut warm = found.blocks.iter().copied().filter(|&id| !graph[id].cold).flat_map(operations);
    if graph[found.header].cold || inside().count() > LARGEST_PEELED || warm.any(is_call) {
        return false;
    }
    let changes = Changes::by(inside(), context);
    let fixed = |operands: [_; 2]| operands.iter().all(|&it| invariance.holds(it, found.header));
    let every_trip =
        |id: &_| found.latches.iter().all(|&it| invariance.dominance.dominates(*id, it));
    found.blocks.iter().copied().filter(every_trip).flat_map(operations).any(|each| match *each {
        Operation::Check { test, .. } => fixed([test.left, test.right]),
        Operation::Checked { left, right, .. } => fixed([left, right]),
        Operation::Load { to, address, memory, .. } => {
            fixed([address.base, address.index])
                && !changes.affect(memory, procedure.variables[to].kind)
        }
        _ => false,
    })
}

/// Copies the test at the top of each loop to before it, so that the loop tests at the bottom. A
/// frame that the loop needs can then open once, after the first test.
pub fn rotate(procedure: &mut Procedure) -> bool {
    let graph = &procedure.graph;
    let mut loops = Dominance::of(graph).loops(graph);
    loops.retain(|found| {
        let header = &graph[found.header];
        let leaves = |id| !found.blocks.contains(id);
        !header.cold
            && header.instructions.len() <= LARGEST_ROTATED
            && !header.body().iter().any(|each| is_call(&each.operation))
            && graph.successors(found.header).iter().any(leaves)
            && found.blocks[1..].iter().any(|&id| !graph[id].body().is_empty())
    });
    reshape(procedure, &loops, |_| 1)
}

/// Enters each loop through a copy of as many of its first blocks as `count` says.
fn reshape(procedure: &mut Procedure, loops: &[Loop], count: impl Fn(&Loop) -> usize) -> bool {
    for found in loops {
        duplicate(procedure, &found.blocks[..count(found)], &found.entries);
    }
    if !loops.is_empty() {
        restore_normal_form(procedure);
    }
    !loops.is_empty()
}
