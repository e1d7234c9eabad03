//! Moves arithmetic down to where it is needed: into the one arm that uses it, and past the calls
//! that it would otherwise be saved across.

use framewright_ir::{BlockId, IdVec, Instruction, Operation, Procedure, Variable};
use rustc_hash::FxHashMap;

use crate::graph::{Dominance, Ending, as_offset, is_call, is_movable};

/// How many branches an instruction moves past at most.
const FURTHEST: usize = 8;

pub fn sink(procedure: &mut Procedure) {
    sink_into_arms(procedure);
    for id in procedure.graph.ids().collect::<Vec<_>>() {
        delay_offsets(procedure, id);
    }
}

/// The first and the last place in the dominator tree's pre-order that use a variable.
type Users = (usize, usize);

fn sink_into_arms(procedure: &mut Procedure) {
    if procedure.graph.count() == 1 {
        return;
    }
    let dominance = Dominance::of(&procedure.graph);
    let mut users: IdVec<Variable, Users> =
        IdVec::filled((usize::MAX, 0), procedure.variables.len());
    let calls =
        procedure.graph.map(|_, block| block.body().iter().any(|it| is_call(&it.operation)));
    // Each block's new instructions, last first.
    let mut moved: IdVec<BlockId, Vec<Instruction>> = procedure.graph.table(Vec::new());
    let mut is_latch = procedure.graph.table(false);
    for &id in dominance.order.iter().rev() {
        let closes = |next: &BlockId| dominance.dominates(*next, id);
        is_latch[id] = procedure.graph[id].body().is_empty()
            && procedure.graph.successors(id).iter().any(closes);
        let mut call_follows = false;
        for instruction in std::mem::take(&mut procedure.graph[id].instructions).into_iter().rev() {
            let operation = &instruction.operation;
            let mut target = id;
            if is_movable(operation, procedure) {
                // Past a call, two operands would need saving instead of one result.
                let mut operands = 0;
                operation.each_use(|_| operands += 1);
                let (first, last) = users[operation.results()[0]];
                let mut blocked = call_follows;
                for _ in 0..FURTHEST {
                    let serves = |arm: &BlockId| {
                        [first, last].iter().all(|it| dominance.subtree[*arm].contains(it))
                    };
                    let arms = procedure.graph.successors(target);
                    let arm = arms
                        .iter()
                        .copied()
                        .find(serves)
                        .filter(|&arm| arms.len() == 2 && !is_latch[arm]);
                    let Some(arm) = arm.filter(|_| operands < 2 || !blocked) else { break };
                    (target, blocked) = (arm, calls[arm]);
                }
            }
            call_follows |= is_call(operation);
            let place = dominance.subtree[target].start;
            operation.each_use(|it| users[it] = (users[it].0.min(place), users[it].1.max(place)));
            if target == id { &mut procedure.graph[id].instructions } else { &mut moved[target] }
                .push(instruction);
        }
        procedure.graph[id].instructions.reverse();
    }
    for &id in &dominance.order {
        procedure.graph[id].instructions.splice(0..0, moved[id].drain(..).rev());
    }
}

/// Delays each `variable + constant` until its first use, or the end of its block. That never makes
/// more values live, and lets a counter's next value share a register with its last.
fn delay_offsets(procedure: &mut Procedure, id: BlockId) {
    let is_delayed =
        |operation: &Operation| as_offset(operation).is_some() && is_movable(operation, procedure);
    let delays: Vec<bool> =
        procedure.graph[id].body().iter().map(|it| is_delayed(&it.operation)).collect();
    if !delays.contains(&true) {
        return;
    }
    let mut waiting: Vec<Option<Instruction>> = Vec::new();
    let mut positions: FxHashMap<Variable, usize> = FxHashMap::default();
    let mut output = Vec::new();
    for (index, instruction) in
        std::mem::take(&mut procedure.graph[id].instructions).into_iter().enumerate()
    {
        instruction.operation.each_use(|used| {
            output.extend(positions.get(&used).and_then(|&position| waiting[position].take()));
        });
        match delays.get(index) {
            Some(true) => {
                positions.insert(instruction.operation.results()[0], waiting.len());
                waiting.push(Some(instruction));
            }
            Some(false) => output.push(instruction),
            None => output.extend(waiting.drain(..).flatten().chain([instruction])),
        }
    }
    procedure.graph[id].instructions = output;
}
