//! Merges the two copies of a doubled block where they have come out the same, as they do when the
//! frame has no bytes.

use framewright_ir::{BlockId, IdVec};

use crate::code::{Block, Final};
use crate::x64::{Action, Instruction};

/// `destination` has, for each block, the first along its jumps that emits anything.
pub(super) fn merge_twins(
    code: &mut Final,
    order: &[BlockId],
    destination: &IdVec<BlockId, BlockId>,
) -> bool {
    let mut twins = alike_twins(code, order);
    // Twins are the same if their successors are. Assuming it of all, and then dropping the pairs
    // that fail, finds the loops that are the same too.
    let mut kept: IdVec<BlockId, BlockId> = code.table(()).ids().collect();
    for &(first, second) in &twins {
        kept[second] = first;
    }
    loop {
        let before = twins.len();
        twins.retain(|&(first, second)| {
            let beyond = |id| code.successors(id).into_iter().map(|next| kept[destination[next]]);
            let are_same = beyond(first).eq(beyond(second));
            if !are_same {
                kept[second] = second;
            }
            are_same
        });
        if twins.len() == before {
            break;
        }
    }
    if twins.is_empty() {
        return false;
    }
    for &(first, second) in &twins {
        code[first].frequency += code[second].frequency;
    }
    for &id in order {
        let successors = Vec::from_iter(code.successors(id).into_iter().map(|next| kept[next]));
        code.set_successors(id, &successors);
    }
    code.remove_unreachable();
    true
}

/// The copies of one block that have the same instructions, the later blocks first.
fn alike_twins(code: &Final, order: &[BlockId]) -> Vec<(BlockId, BlockId)> {
    let mut later_copy = rustc_hash::FxHashMap::default();
    let mut twins = Vec::new();
    for &id in order.iter().rev().filter(|&&id| !code[id].on_edge) {
        match later_copy.get(&code[id].origin) {
            Some(&later) if are_alike(&code[id], &code[later]) => twins.push((id, later)),
            Some(_) => {}
            None => drop(later_copy.insert(code[id].origin, id)),
        }
    }
    twins
}

fn are_alike(first: &Block<Instruction>, second: &Block<Instruction>) -> bool {
    let emits = |instruction: &&Instruction| !matches!(instruction.action, Action::Mark(_));
    let [ours, theirs] = [first, second].map(|block| block.instructions.iter().filter(emits));
    first.depth == second.depth && ours.eq(theirs)
}
