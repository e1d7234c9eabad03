//! Cross-jumping: where the two copies of a doubled block end alike, they share that end.
//!
//! ```text
//! push rdi        mov [rsp], rdi          push rdi    mov [rsp], rdi
//! call f          call f             →          \     /
//! add rax, 1      add rax, 1                   call f
//!                                              add rax, 1
//! ```

use framewright_ir::{BlockId, IdVec};

use super::equal_copies::{copies, is_same};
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
        let Some((starts, depth)) = common_end([&code[first], &code[second]]) else { continue };
        let tail = Block {
            depth,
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

/// Where, in each block, the longest end starts that they can share, and the depth there.
fn common_end(blocks: [&Block<Instruction>; 2]) -> Option<([usize; 2], i32)> {
    let [ours, theirs] = blocks.map(|block| {
        let backwards = block.instructions.iter().enumerate().rev();
        backwards.filter(|(_, instruction)| !matches!(instruction.action, Action::Mark(_)))
    });
    // The starts of the equal ends, the shortest first.
    let mut starts = Vec::new();
    for ((our_index, ours), (their_index, theirs)) in ours.zip(theirs) {
        if !is_same(ours, theirs) {
            break;
        }
        starts.push([our_index, their_index]);
    }
    if starts.len() < SHORTEST {
        return None;
    }
    let [our_depths, their_depths] = blocks.map(depths_at_splits);
    for &[ours, theirs] in starts[SHORTEST - 1..].iter().rev() {
        if let Some(depth) = our_depths[ours]
            && their_depths[theirs] == Some(depth)
        {
            return Some(([ours, theirs], depth));
        }
    }
    None
}

/// The depth before each instruction at which the block may be split. A step is never split, for
/// its labels and stubs belong together, and a block must start with the return address in place.
fn depths_at_splits(block: &Block<Instruction>) -> Vec<Option<i32>> {
    let mut depths = vec![None; block.instructions.len()];
    let mut depth = block.depth;
    let mut previous_step = None;
    for (index, instruction) in block.instructions.iter().enumerate() {
        if previous_step != Some(instruction.step) {
            depths[index] = Some(depth);
        }
        if moves_return_address(instruction) {
            break;
        }
        previous_step = Some(instruction.step);
        depth = instruction.action.depth_after(depth);
    }
    depths
}

fn moves_return_address(instruction: &Instruction) -> bool {
    let Action::Machine(_, operands) = &instruction.action else { return false };
    operands.iter().any(|operand| matches!(operand, Operand::Stack(_, Traffic::ReturnAddress)))
}
