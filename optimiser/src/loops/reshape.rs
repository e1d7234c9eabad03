//! Copies parts of loops: their first trip, their first test, or their whole body.

use framewright_ir::{Operation, Procedure};

use super::Invariance;
use crate::Context;
use crate::graph::{Dominance, Ending, Loop, duplicate, is_call, is_movable, restore_normal_form};
use crate::simplify::Changes;

/// The largest loop whose first trip is copied, in instructions.
const LARGEST_PEELED: usize = 64;
/// The size that a loop is unrolled to, and the most times that its body is repeated.
const LARGEST_UNROLLED: usize = 48;
const MOST_COPIES: usize = 4;
/// The largest test that is copied to before its loop.
const LARGEST_ROTATED: usize = 6;

/// Copies the first trip of each small loop that repeats a test or a load. The copy runs them in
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
        Operation::Check { test, .. } | Operation::Branch { test, .. } => {
            fixed([test.left, test.right])
        }
        Operation::Checked { left, right, .. } => fixed([left, right]),
        Operation::Load { to, address, memory, .. } => {
            fixed([address.base, address.index])
                && !changes.affect(memory, procedure.variables[to].kind)
        }
        _ => false,
    })
}

/// Repeats the body of each short loop of arithmetic, tests included. That saves jumps and copies,
/// and lets several steps of a counter or of a linear recurrence be taken at once.
pub fn unroll(procedure: &mut Procedure) -> bool {
    let loops = Dominance::of(&procedure.graph).loops(&procedure.graph);
    let mut changed = false;
    for found in loops.into_iter().filter(|found| found.innermost) {
        let graph = &procedure.graph;
        let mut bodies = found.blocks.iter().flat_map(|&id| graph[id].body());
        let is_arithmetic = bodies.all(|each| is_movable(&each.operation, procedure));
        let length: usize = found.blocks.iter().map(|&id| graph[id].instructions.len()).sum();
        // Trips that go different ways round would only multiply the branches to predict.
        if !is_arithmetic || found.latches.len() > 1 || graph[found.header].cold {
            continue;
        }
        let copies = (LARGEST_UNROLLED / length).min(MOST_COPIES);
        let copies: Vec<_> =
            (1..copies).map(|_| duplicate(procedure, &found.blocks, &[])).collect();
        let mut latch = found.latches[0];
        let position =
            found.blocks.iter().position(|&id| id == latch).expect("a loop holds its latch");
        for copy in copies {
            procedure.graph.set_successors(latch, &[copy[0]]);
            (latch, changed) = (copy[position], true);
        }
    }
    if changed {
        restore_normal_form(procedure);
    }
    changed
}

/// Which tests [`rotate`] copies.
#[derive(Clone, Copy, PartialEq)]
pub enum Tests {
    /// Those that the copy settles for good, which brings the loop's next test to the top.
    Invariant,
    Any,
}

/// Copies the test at the top of each loop to before it, so that the loop tests at the bottom. A
/// frame that the loop needs can then open once, after the first test.
pub fn rotate(procedure: &mut Procedure, tests: Tests) -> bool {
    let graph = &procedure.graph;
    let dominance = Dominance::of(graph);
    let invariance = Invariance::new(procedure, &dominance);
    let mut loops = dominance.loops(graph);
    loops.retain(|found| {
        let header = &graph[found.header];
        let mut is_invariant = true;
        header.ending().each_operand(|&it| is_invariant &= invariance.holds(it, found.header));
        let leaves = |id| !found.blocks.contains(id);
        (is_invariant || tests == Tests::Any)
            && !header.cold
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
