//! The dominator tree, and the natural loops that it reveals.

use std::ops::Range;

use framewright_ir::{Block, BlockId, Cfg, IdVec, Operation, Test};

use super::BlockParts;

/// A natural loop: a cycle that can be entered only at its header.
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
    /// How many instructions it has.
    pub fn size(&self, graph: &Cfg<Block>) -> usize {
        self.blocks.iter().map(|&id| graph[id].instructions.len()).sum()
    }

    pub fn operations<'a>(&'a self, graph: &'a Cfg<Block>) -> impl Iterator<Item = &'a Operation> {
        let instructions = self.blocks.iter().flat_map(|&id| &graph[id].instructions);
        instructions.map(|instruction| &instruction.operation)
    }

    /// A test of the header's parameters and constants that holds on every back edge.
    pub fn back_edge_test(&self, graph: &Cfg<Block>) -> Option<Test> {
        let test = self.test_before(*self.latches.first()?, graph)?;
        let is_shared = |&latch: &BlockId| self.test_before(latch, graph) == Some(test);
        self.latches.iter().all(is_shared).then_some(test)
    }

    /// The test that leads to a latch, in terms of the header's parameters.
    fn test_before(&self, latch: BlockId, graph: &Cfg<Block>) -> Option<Test> {
        let above = graph.predecessors(latch).next()?;
        let Operation::Branch { mut test, guard: None } = *graph[above].terminator() else {
            return None;
        };
        let arguments = graph[latch].jump_arguments();
        for operand in [&mut test.left, &mut test.right] {
            if operand.place().is_some() {
                let position = arguments.iter().position(|argument| argument == operand)?;
                *operand = graph[self.header].parameters[position].into();
            }
        }
        Some(if graph.successors(above)[0] == latch { test } else { test.negate() })
    }
}

/// A graph's orders and dominators. Changing an edge makes them stale.
pub struct Dominance {
    /// Reverse post-order.
    pub order: Vec<BlockId>,
    /// The tree in pre-order. A block still follows its predecessors, except along a cycle.
    pub preorder: Vec<BlockId>,
    /// Each block's immediate dominator.
    pub parent: IdVec<BlockId, Option<BlockId>>,
    /// The stretch of `preorder` that each block dominates.
    pub subtree: IdVec<BlockId, Range<usize>>,
    /// Whether a block is the target of a retreating edge: one from itself or from a later block.
    pub is_cycle_header: IdVec<BlockId, bool>,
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
        let mut is_cycle_header = graph.table(false);
        for &id in &order {
            // A predecessor without a subtree has not been visited, so it comes later in the order.
            is_cycle_header[id] = graph.predecessors(id).any(|before| subtree[before].is_empty());
            let start = parent[id].map_or(0, |above| next_child[above]);
            subtree[id] = start..start + sizes[id];
            next_child[id] = start + 1;
            preorder[start] = id;
            if let Some(above) = parent[id] {
                next_child[above] = subtree[id].end;
            }
        }
        Self { order, preorder, parent, subtree, is_cycle_header }
    }

    /// Whether every path to `below` passes `above`. A block dominates itself.
    pub fn dominates(&self, above: BlockId, below: BlockId) -> bool {
        self.subtree[above].contains(&self.subtree[below].start)
    }

    /// The natural loops, outer ones first. Cycles with several ways in are left out.
    pub fn loops(&self, graph: &Cfg<Block>) -> Vec<Loop> {
        if !self.is_cycle_header.contains(&true) {
            return Vec::new();
        }
        let mut loops = Vec::new();
        for (header, blocks) in graph.loops(&self.order) {
            if !blocks.iter().all(|&id| self.dominates(header, id)) {
                continue;
            }
            let (latches, entries) =
                graph.predecessors(header).partition(|&id| self.dominates(header, id));
            let innermost = !blocks[1..].iter().any(|&id| self.is_cycle_header[id]);
            loops.push(Loop { header, blocks, latches, entries, innermost });
        }
        loops
    }
}
