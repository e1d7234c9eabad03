//! Counts from a run of the program.

use std::collections::BTreeMap;

use framewright_ir::{BlockId, IdVec};

use crate::code::Selected;

/// How often control took each edge, by procedure. The names are those of
/// [`Compiled::names`](crate::Compiled::names).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Profile {
    pub procedures: BTreeMap<String, ProcedureProfile>,
}

/// The counts of one procedure. They are used only if its blocks and edges are still the same.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ProcedureProfile {
    pub activations: u64,
    /// Every edge between blocks of the selected graph, sorted.
    pub edges: Vec<EdgeCount>,
}

/// An edge, by the points at its ends, and how often it was taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct EdgeCount {
    pub from: u32,
    pub to: u32,
    pub count: u64,
}

impl ProcedureProfile {
    /// How often each block ran, or none if these counts are of another graph.
    ///
    /// Points are numbered through the blocks in order, so the edges tell which blocks they join
    /// however many points each block had when the profile was recorded.
    pub(crate) fn block_counts(&self, selected: &Selected) -> Option<IdVec<BlockId, u64>> {
        let edges = selected.edges();
        if edges.len() != self.edges.len() {
            return None;
        }
        // Every block but the entry starts where some edge leads.
        let mut starts: Vec<u32> = self.edges.iter().map(|edge| edge.to).collect();
        starts.sort_unstable();
        starts.dedup();
        let block_of = |point| selected.order.get(starts.partition_point(|&start| start <= point));

        let mut counts = selected.code.table(0u64);
        counts[selected.code.entry()] = self.activations;
        for (edge, recorded) in edges.iter().zip(&self.edges) {
            if (edge.source, edge.target) != (*block_of(recorded.from)?, *block_of(recorded.to)?) {
                return None;
            }
            counts[edge.target] = counts[edge.target].saturating_add(recorded.count);
        }
        Some(counts)
    }
}
