//! Cross-jumping: where the two copies of a doubled block end alike, they share that end.
//!
//! ```text
//! push rdi        mov [rsp], rdi          push rdi    mov [rsp], rdi
//! call f          call f             →          \     /
//! add rax, 1      add rax, 1                   call f
//!                                              add rax, 1
//! ```

use framewright_ir::{BlockId, IdVec};

use super::twins::{copies, is_same};
use crate::code::{Block, Final};
use crate::x64::{Action, Instruction, Jump, Operand, Traffic};

/// A shorter end is not worth the jump that one copy then takes.
const SHORTEST: usize = 4;

/// The end of a block, which has become a block of its own.
#[derive(Clone, Copy, Debug)]
pub struct SharedTail {
    pub block: BlockId,
    /// How many instructions the block has kept, apart from marks.
    pub kept: u32,
    pub tail: BlockId,
}

/// `destination` has, for each block, the first along its jumps that emits anything. Of the two
/// entries for a tail, the first is for the block whose instructions it has.
pub(super) fn share_tails(
    code: &mut Final,
    order: &[BlockId],
    destination: &IdVec<BlockId, BlockId>,
) -> Vec<SharedTail> {
    let mut shared = Vec::new();
    for (first, second) in copies(code, order) {
        let beyond = |id| code.successors(id).into_iter().map(|next| destination[next]);
        if !beyond(first).eq(beyond(second)) {
            continue;
        }
        let Some(starts) = common_end([&code[first], &code[second]]) else { continue };
        let tail = Block {
            depth: depth_before(&code[first], starts[0]),
            frequency: code[first].frequency + code[second].frequency,
            cold: code[first].cold && code[second].cold,
            ..code[first].with(code[first].instructions[starts[0]..].to_vec())
        };
        let tail = code.add(tail);
        code.set_successors(tail, &code.successors(first));
        for (block, start) in [first, second].into_iter().zip(starts) {
            let instructions = &mut code[block].instructions;
            let jump =
                Instruction { action: Action::Jump(Jump::Successor(0)), ..instructions[start] };
            instructions.truncate(start);
            let kept = instructions.iter().filter(|it| !it.action.only_observes()).count() as u32;
            instructions.push(jump);
            code.set_successors(block, &[tail]);
            shared.push(SharedTail { block, kept, tail });
        }
    }
    shared
}

/// Where, in each block, the longest end starts that they can share.
fn common_end(blocks: [&Block<Instruction>; 2]) -> Option<[usize; 2]> {
    let [ours, theirs] = blocks.map(|block| {
        let backwards = block.instructions.iter().enumerate().rev();
        backwards.filter(|(_, it)| !matches!(it.action, Action::Mark(_)))
    });
    let alike = ours.zip(theirs).take_while(|((_, ours), (_, theirs))| is_same(ours, theirs));
    let starts = Vec::from_iter(alike.map(|((ours, _), (theirs, _))| [ours, theirs]));
    starts.into_iter().skip(SHORTEST - 1).rev().find(|&[ours, theirs]| {
        can_split(blocks[0], ours)
            && can_split(blocks[1], theirs)
            && depth_before(blocks[0], ours) == depth_before(blocks[1], theirs)
    })
}

/// Labels and stubs stay within their step, and a block starts with the return address in place.
fn can_split(block: &Block<Instruction>, index: usize) -> bool {
    let (before, step) = (&block.instructions[..index], block.instructions[index].step);
    let moves_return_address = |instruction: &Instruction| match &instruction.action {
        Action::Machine(_, operands) => {
            operands.iter().any(|it| matches!(it, Operand::Stack(_, Traffic::ReturnAddress)))
        }
        _ => false,
    };
    before.last().is_none_or(|last| last.step != step) && !before.iter().any(moves_return_address)
}

fn depth_before(block: &Block<Instruction>, index: usize) -> i32 {
    block.instructions[..index].iter().fold(block.depth, |depth, it| it.action.depth_after(depth))
}
