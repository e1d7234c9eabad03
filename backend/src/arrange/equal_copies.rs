//! Merges the two copies of a doubled block where they have come out the same, as they do when the
//! frame has no bytes.

use framewright_ir::{BlockId, IdVec};

use super::each_to_itself;
use crate::code::{Block, Final};
use crate::x64::{Action, Instruction};

/// `destination` has, for each block, the first along its jumps that emits anything. If any copies
/// are merged, gives for each block the one that is kept in its place.
pub(super) fn merge_equal_copies(
    code: &mut Final,
    order: &[BlockId],
    destination: &IdVec<BlockId, BlockId>,
) -> Option<IdVec<BlockId, BlockId>> {
    let mut pairs = copies(code, order);
    pairs.retain(|&(first, second)| are_alike(&code[first], &code[second]));
    // Two copies are the same only if their successors are. Assuming that of every pair, and then
    // dropping the pairs that fail, also finds the loops that are the same.
    let mut kept = each_to_itself(code);
    for &(first, second) in &pairs {
        kept[second] = first;
    }
    loop {
        let before = pairs.len();
        for (first, second) in std::mem::take(&mut pairs) {
            let beyond = |id| code.successors(id).into_iter().map(|next| kept[destination[next]]);
            if beyond(first).eq(beyond(second)) {
                pairs.push((first, second));
            } else {
                kept[second] = second;
            }
        }
        if pairs.len() == before {
            break;
        }
    }
    if pairs.is_empty() {
        return None;
    }
    for &(first, second) in &pairs {
        code[first].frequency += code[second].frequency;
    }
    for &id in order {
        let successors = Vec::from_iter(code.successors(id).into_iter().map(|next| kept[next]));
        code.set_successors(id, &successors);
    }
    code.remove_unreachable();
    Some(kept)
}

/// The two copies of each doubled block, the later blocks first.
pub(super) fn copies(code: &Final, order: &[BlockId]) -> Vec<(BlockId, BlockId)> {
    let mut later_copy = rustc_hash::FxHashMap::default();
    let mut pairs = Vec::new();
    for &id in order.iter().rev().filter(|&&id| !code[id].on_edge) {
        if let Some(later) = later_copy.insert(code[id].origin, id) {
            pairs.push((id, later));
        }
    }
    pairs
}

fn are_alike(first: &Block<Instruction>, second: &Block<Instruction>) -> bool {
    first.depth == second.depth && emit_the_same(&first.instructions, &second.instructions)
}

fn emit_the_same(first: &[Instruction], second: &[Instruction]) -> bool {
    let emits = |instruction: &&Instruction| !matches!(instruction.action, Action::Mark(_));
    let [ours, theirs] = [first, second].map(|code| code.iter().filter(emits));
    ours.clone().count() == theirs.clone().count()
        && ours.zip(theirs).all(|(ours, theirs)| is_same(ours, theirs))
}

pub(super) fn is_same(ours: &Instruction, theirs: &Instruction) -> bool {
    let same_action = match (&ours.action, &theirs.action) {
        (Action::Stub(ours), Action::Stub(theirs)) => {
            ours.label == theirs.label && emit_the_same(&ours.code, &theirs.code)
        }
        (ours, theirs) => ours == theirs,
    };
    same_action && ours.span == theirs.span && ours.point == theirs.point
}
