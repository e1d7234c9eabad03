//! Moves arithmetic up past a call where it is the last use of both its operands. One value is then
//! live across the call instead of two.

use framewright_ir::{BlockId, IdVec, Instruction, Operation, Procedure, Variable};

use crate::graph::{Dominance, Ending, is_call, is_movable, use_counts};

/// Where the block that defines a variable has mentioned it last.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Mention {
    block: BlockId,
    /// How many of the block's instructions that stay come no later.
    after: usize,
    /// How many calls come no later, in reverse post-order.
    calls: usize,
}

pub fn raise(procedure: &mut Procedure) {
    if !procedure.instructions().any(|each| is_call(&each.operation)) {
        return;
    }
    let dominance = Dominance::of(&procedure.graph);
    let mut uses_left = use_counts(procedure);
    let start = Mention { block: procedure.graph.entry(), after: 0, calls: 0 };
    let mut mentions: IdVec<Variable, Mention> = IdVec::filled(start, uses_left.len());
    let mut raised: IdVec<BlockId, Vec<(usize, Instruction)>> = procedure.graph.table(Vec::new());
    // Two blocks run equally often if no exit and no loop begins between them.
    let mut region = procedure.graph.table(0);
    let (mut calls, mut regions) = (0, 0);
    for &block in &dominance.order {
        regions += usize::from(dominance.closes_cycle[block]);
        region[block] = regions;
        let above = dominance.parent[block]
            .filter(|&it| procedure.graph.is_join(block) && region[it] == regions);
        regions += usize::from(procedure.graph[block].ending().is_exit());

        let mut here = Mention { block, after: 0, calls };
        procedure.graph[block].parameters.iter().for_each(|&it| mentions[it] = here);
        for instruction in std::mem::take(&mut procedure.graph[block].instructions) {
            let operation = &instruction.operation;
            operation.each_use(|used| uses_left[used] -= 1);
            let target = dying_pair(operation, &uses_left)
                .map(|pair| pair.map(|it| mentions[it]))
                .filter(|[a, b]| a.block == b.block && is_movable(operation, procedure))
                .map(|[a, b]| a.max(b))
                .filter(|it| it.calls < calls && (it.block == block || Some(it.block) == above));
            if let Some(target) = target {
                mentions[operation.results()[0]] = target;
                raised[target.block].push((target.after, instruction));
                continue;
            }
            calls += usize::from(is_call(operation));
            here = Mention {
                block,
                after: here.after + usize::from(operation.successor_count().is_none()),
                calls,
            };
            operation.results().iter().for_each(|&result| mentions[result] = here);
            operation.each_use(|used| {
                if mentions[used].block == block {
                    mentions[used] = here;
                }
            });
            procedure.graph[block].instructions.push(instruction);
        }
    }
    for &block in &dominance.order {
        let mut placed = std::mem::take(&mut raised[block]);
        if !placed.is_empty() {
            let instructions = &mut procedure.graph[block].instructions;
            placed.extend(instructions.drain(..).enumerate());
            placed.sort_by_key(|&(after, _)| after);
            instructions.extend(placed.into_iter().map(|(_, instruction)| instruction));
        }
    }
}

/// The two variables that an operation reads, if nothing after it reads either.
fn dying_pair(operation: &Operation, uses_left: &IdVec<Variable, u32>) -> Option<[Variable; 2]> {
    let Operation::Binary { left, right, .. } = *operation else { return None };
    let pair = [left.place()?, right.place()?];
    (left != right && pair.iter().all(|&it| uses_left[it] == 0)).then_some(pair)
}
