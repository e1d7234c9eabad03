//! Checks that the blocks, as they are arranged, go where the graph's edges do.

use framewright_ir::BlockId;

use super::{Verdict, require};
use crate::arrange::Arrangement;
use crate::code::{Block, Final};
use crate::x64::{Action, Instruction, Jump};

pub(super) fn check(code: &Final, arrangement: &Arrangement) -> Verdict {
    let mut listed = code.table(false);
    for &block in &arrangement.order {
        require(!listed[block], || format!("block {} is emitted twice", block.0))?;
        listed[block] = true;
    }
    let destination = |block: BlockId| arrangement.destination[block];
    require(arrangement.order.first() == Some(&destination(code.entry())), || {
        "the code does not start with its entry".to_owned()
    })?;
    for block in code.reverse_postorder() {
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

fn is_silent(block: &Block<Instruction>) -> bool {
    let is_silent =
        |action: &Action| matches!(action, Action::Mark(_) | Action::Jump(Jump::Successor(0)));
    block.instructions.iter().all(|instruction| is_silent(&instruction.action))
}
