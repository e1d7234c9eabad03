//! Removes the jumps and blocks that do no work.

use framewright_ir::{Block, BlockId, IdVec, Instruction, Operand, Operation, Procedure, Test};

use crate::graph::{BlockParts, arm_for, defining_blocks, take_arm};

/// Folds branches on constants and merges blocks. Every variable and reachable call stays.
pub fn straighten(procedure: &mut Procedure) {
    for id in procedure.graph.reverse_postorder() {
        if let Operation::Branch { test, guard: None } = *procedure.graph[id].terminator()
            && let Test { left: Operand::Integer(left), right: Operand::Integer(right), .. } = test
            && let Some(holds) = test.comparison.holds(left, right)
        {
            take_arm(procedure, id, arm_for(holds != test.negated));
        }
    }
    procedure.graph.remove_unreachable();
    merge_blocks(procedure);
}

/// Appends each block that only one jump enters to the block of that jump.
pub fn merge_blocks(procedure: &mut Procedure) {
    let graph = &mut procedure.graph;
    for id in graph.reverse_postorder() {
        while graph.contains(id)
            && let [next] = graph.successors(id)[..]
            && !graph.is_join(next)
        {
            graph.set_successors(id, &graph.successors(next));
            let Some(next) = graph.remove(next) else { break };
            concatenate(&mut graph[id], next);
        }
    }
}

/// Puts `next` in the place of a block's jump to it. The jump's arguments become copies.
fn concatenate(block: &mut Block, next: Block) {
    block.tail_arm |= next.tail_arm && block.body().is_empty();
    let jump = block.instructions.pop();
    if let Some(Instruction { operation: Operation::Jump { arguments }, span }) = jump {
        for (to, from) in next.parameters.into_iter().zip(arguments) {
            block.instructions.push(Instruction { operation: Operation::Copy { to, from }, span });
        }
    }
    block.instructions.extend(next.instructions);
}

/// Where a join only jumps or returns, its predecessors do that themselves. Returns whether a block
/// that ends with a branch has gained predecessors, whose jumps may now be threaded.
pub fn forward_jumps(procedure: &mut Procedure) -> bool {
    let order = procedure.graph.reverse_postorder();
    let is_used_elsewhere = blocks_used_elsewhere(procedure, &order);
    let graph = &mut procedure.graph;
    let mut reaches_branch = false;
    for &id in order.iter().rev() {
        let successors = graph.successors(id);
        let only_passes_on = graph[id].body().is_empty()
            && matches!(graph[id].terminator(), Operation::Jump { .. } | Operation::Return { .. });
        if !only_passes_on
            || is_used_elsewhere[id]
            || !graph.is_join(id)
            || successors.contains(&id)
        {
            continue;
        }
        let predecessors: Vec<BlockId> = graph.predecessors(id).collect();
        let Some(join) = graph.remove(id) else { continue };
        for before in predecessors {
            take_over_terminator(&mut graph[before], &join);
            graph.set_successors(before, &successors);
        }
        reaches_branch |=
            successors.iter().any(|&next| graph[next].terminator().successor_count() == Some(2));
    }
    reaches_branch
}

/// Marks each block that defines a variable which another block uses.
fn blocks_used_elsewhere(procedure: &Procedure, order: &[BlockId]) -> IdVec<BlockId, bool> {
    let defining_blocks = defining_blocks(procedure);
    let mut is_used_elsewhere = procedure.graph.table(false);
    for &id in order {
        for instruction in &procedure.graph[id].instructions {
            instruction.operation.each_use(|used| {
                let definer = defining_blocks[used];
                is_used_elsewhere[definer] |= definer != id;
            });
        }
    }
    is_used_elsewhere
}

/// Replaces a block's jump to `join` by the join's terminator, with arguments for its parameters.
fn take_over_terminator(block: &mut Block, join: &Block) {
    let mut terminator = join.terminator().clone();
    terminator.each_operand_mut(|operand| {
        if let Some(position) = join.parameters.iter().position(|&it| *operand == it.into()) {
            *operand = block.jump_arguments()[position];
        }
    });
    *block.terminator_mut() = terminator;
    block.tail_arm |= join.tail_arm && block.body().is_empty();
}
