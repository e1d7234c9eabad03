//! Checks that the blocks, as they are arranged, go where the graph's edges do.

use framewright_ir::{BlockId, Operand, Operation};

use super::{Verdict, require};
use crate::CompiledProcedure;
use crate::machine::{Action, Block, Depth};

/// `reachable` holds the blocks that control can enter.
pub(super) fn check(compiled: &CompiledProcedure, reachable: &[BlockId]) -> Verdict {
    let CompiledProcedure { code, arrangement, .. } = compiled;
    let mut listed = code.table(false);
    for &block in &arrangement.order {
        let repeated = std::mem::replace(&mut listed[block], true);
        require(!repeated, || format!("block {} is emitted twice", block.0))?;
    }
    let destination = |block: BlockId| arrangement.destination[block];
    require(arrangement.order.first() == Some(&destination(code.entry())), || {
        "the code does not start with its entry".to_owned()
    })?;
    for &block in reachable {
        require(listed[block] || is_silent(&code[block]), || {
            format!("block {} does work, but is left out", block.0)
        })?;
        let expected = if listed[block] { block } else { destination(code.successors(block)[0]) };
        require(listed[expected] && destination(block) == expected, || {
            format!("the edges into block {} lead to the wrong block", block.0)
        })?;
    }
    Ok(())
}

fn is_silent(block: &Block) -> bool {
    block.instructions.iter().all(|instruction| match instruction.action {
        Action::Enter { .. } | Action::Rename | Action::Open | Action::Close => true,
        Action::Do(Operation::Jump { .. }) => true,
        Action::Do(Operation::Copy { to, from }) => from == Operand::Place(to),
        Action::SetDepth(depth) => depth == Depth::Position(block.depth),
        Action::Do(_) | Action::Count(_) => false,
    })
}
