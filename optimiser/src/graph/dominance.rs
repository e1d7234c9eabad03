//! The dominator tree, and the natural loops that it reveals.

use std::ops::Range;

use framewright_ir::{Block, BlockId, Cfg, IdVec, Operation, Test};

use super::Ending;

/// A cycle with one way in.
pub struct Loop {
    pub header: BlockId,
    /// In reverse post-order, so the header is first.
    pub blocks: Vec<BlockId>,
    /// The blocks that jump back to the header.
    pub latches: Vec<BlockId>,
    /// The blocks that jump to the header from outside.
    pub entries: Vec<BlockId>,
    /// Whether it holds no other loop.
    pub innermost: bool,
}

impl Loop {
    /// A test of the header's parameters and constants that every latch has just passed.
    pub fn closing_test(&self, graph: &Cfg<Block>) -> Option<Test> {
        let passed_by = |&latch: &BlockId| {
            let above = graph.predecessors(latch).next()?;
            let Operation::Branch { mut test, guard: None } = *graph[above].ending() else {
                return None;
            };
            for operand in
                [&mut test.left, &mut test.right].into_iter().filter(|it| it.place().is_some())
            {
                let position =
                    graph[latch].passed().iter().position(|argument| argument == operand)?;
                *operand = graph[self.header].parameters[position].into();
            }
            Some(if graph.successors(above)[0] == latch { test } else { test.negate() })
        };
        let test = passed_by(self.latches.first()?)?;
        self.latches.iter().all(|latch| passed_by(latch) == Some(test)).then_some(test)
    }
}

/// A graph's orders and dominators. Changing an edge makes them stale.
pub struct Dominance {
    /// Reverse post-order.
    pub order: Vec<BlockId>,
    /// The tree in pre-order. A block still follows its predecessors, except along a cycle.
    pub preorder: Vec<BlockId>,
    pub parent: IdVec<BlockId, Option<BlockId>>,
    /// The stretch of `preorder` that each block dominates.
    pub subtree: IdVec<BlockId, Range<usize>>,
    /// Whether an edge comes to a block from itself or from a later one.
    pub closes_cycle: IdVec<BlockId, bool>,
}

impl Dominance {
    pub fn of(graph: &Cfg<Block>) -> Self {
        let order = graph.reverse_postorder();
        let parent = graph.immediate_dominators(&order);
        let mut sizes = graph.table(1);
        for &id in order.iter().rev() {
            if let Some(above) = parent[id] {
                sizes[above] += sizes[id];
            }
        }
        let mut subtree = graph.table(0..0);
        let mut next_child = graph.table(0);
        let mut preorder = order.clone();
        let mut closes_cycle = graph.table(false);
        for &id in &order {
            closes_cycle[id] = graph.predecessors(id).any(|before| subtree[before].is_empty());
            let start = parent[id].map_or(0, |above| next_child[above]);
            subtree[id] = start..start + sizes[id];
            next_child[id] = start + 1;
            preorder[start] = id;
            if let Some(above) = parent[id] {
                next_child[above] = subtree[id].end;
            }
        }
        Self { order, preorder, parent, subtree, closes_cycle }
    }

    /// Whether every path to `below` passes `above`. A block dominates itself.
    pub fn dominates(&self, above: BlockId, below: BlockId) -> bool {
        self.subtree[above].contains(&self.subtree[below].start)
    }

    /// The natural loops, outer ones first. Cycles with several ways in are left out.
    pub fn loops(&self, graph: &Cfg<Block>) -> Vec<Loop> {
        if !self.closes_cycle.contains(&true) {
            return Vec::new();
        }
        let natural = |(header, blocks): (BlockId, Vec<BlockId>)| {
            blocks.iter().all(|&id| self.dominates(header, id)).then(|| {
                let (latches, entries) =
                    graph.predecessors(header).partition(|&id| self.dominates(header, id));
                let innermost = !blocks[1..].iter().any(|&id| self.closes_cycle[id]);
                Loop { header, blocks, latches, entries, innermost }
            })
        };
        graph.loops(&self.order).into_iter().filter_map(natural).collect()
    }
}
