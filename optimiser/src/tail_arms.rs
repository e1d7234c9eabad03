//! Marks the arms of the conditionals that inlining and copying have left in tail position, since
//! frame policies look for them.

use framewright_ir::{BlockId, Procedure};

use crate::graph::Dominance;

/// A conditional is in tail position if neither arm goes on to join code from outside it.
pub fn mark_tail_arms(procedure: &mut Procedure) {
    let graph = &mut procedure.graph;
    let dominance = Dominance::of(graph);
    // For each block, take the joins that it and the blocks it dominates jump forward to. This is
    // the earliest of their immediate dominators, as a position in the dominator tree's pre-order.
    let mut highest = graph.table(usize::MAX);
    for &id in dominance.order.iter().rev() {
        let successors = graph.successors(id);
        for &next in successors.iter().filter(|&&next| !dominance.dominates(next, id)) {
            let fork = dominance.parent[next].map_or(0, |fork| dominance.subtree[fork].start);
            highest[id] = highest[id].min(fork);
        }
        let stays_apart = |&arm: &BlockId| highest[arm] >= dominance.subtree[arm].start;
        if successors.len() == 2 && successors.iter().all(stays_apart) {
            for arm in successors {
                graph[arm].tail_arm = true;
            }
        }
        if let Some(parent) = dominance.parent[id] {
            highest[parent] = highest[parent].min(highest[id]);
        }
    }
}
