//! Jump threading: a jump to a branch whose outcome is known on that path skips the branch.
//!
//! Value numbering finds the jumps, and this copies the blocks.

use framewright_ir::{BlockId, Procedure};

use crate::graph::{BlockParts, Dominance, duplicate, has_call, restore_normal_form, take_arm};

/// The most instructions that are copied to skip one branch.
const LARGEST_COPIED: usize = 5;

/// A jump to a join whose branch is sure to take `arm` when control comes this way.
pub struct Thread {
    pub from: BlockId,
    pub through: BlockId,
    pub arm: usize,
}

/// Whether a block is a join that may be copied for one of its predecessors.
pub fn can_thread_through(procedure: &Procedure, dominance: &Dominance, id: BlockId) -> bool {
    let block = &procedure.graph[id];
    block.instructions.len() <= LARGEST_COPIED
        // Skipping a loop's header would give the loop a second way in.
        && !dominance.is_cycle_header[id]
        && procedure.graph.is_join(id)
        && !has_call(block)
}

/// Gives each of these jumps its own copy of its target, without the branch. Returns whether
/// anything changed.
pub fn thread_jumps(procedure: &mut Procedure, threads: &[Thread]) -> bool {
    let mut changed = false;
    for &Thread { from, through, arm } in threads {
        let graph = &procedure.graph;
        if graph.contains(from) && graph[through].terminator().successor_count() == Some(2) {
            let copy = duplicate(procedure, &[through], &[from]);
            take_arm(procedure, copy[0], arm);
            changed = true;
        }
    }
    if changed {
        restore_normal_form(procedure);
    }
    changed
}
