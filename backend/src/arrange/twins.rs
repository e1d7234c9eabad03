//! Merges the two copies of a doubled block where they have come out the same, as they do when the
//! frame has no bytes.

use framewright_ir::{BlockId, IdVec};

use crate::code::{Block, Final};
use crate::x64::{Action, Instruction};

/// `destination` has, for each block, the first along its jumps that emits anything. If any twins
/// are merged, gives for each block the one that is kept in its place.
pub(super) fn merge_twins(
    code: &mut Final,
    order: &[BlockId],
    destination: &IdVec<BlockId, BlockId>,
) -> Option<IdVec<BlockId, BlockId>> {
    let mut twins = copies(code, order);
    twins.retain(|&(first, second)| are_alike(&code[first], &code[second]));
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
        return None;
    }
    for &(first, second) in &twins {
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
        let later = later_copy.insert(code[id].origin, id);
        pairs.extend(later.map(|later| (id, later)));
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
