//! A control-flow graph over any kind of block, stored in petgraph.
//!
//! The edges are the only record of where control goes: a block's last instruction names no
//! target, and picks among the block's successors by number.

use std::ops::{Index, IndexMut};

use petgraph::Direction::{Incoming, Outgoing};
use petgraph::stable_graph::{NodeIndex, StableDiGraph};
use petgraph::visit::{EdgeRef, NodeIndexable};
use smallvec::SmallVec;

use crate::{Id, IdVec, dominators, id};

id! {
    /// A block of a [`Cfg`]. It stays valid when other blocks are removed.
    pub struct BlockId;
}

#[inline]
fn node(block: BlockId) -> NodeIndex {
    NodeIndex::new(block.index())
}

#[inline]
fn block(node: NodeIndex) -> BlockId {
    BlockId::new(node.index())
}

/// Blocks joined by edges. An edge's weight is its number among those that leave its block.
#[derive(Clone, Debug)]
pub struct Cfg<B> {
    graph: StableDiGraph<B, u8>,
    entry: BlockId,
}

impl<B> Cfg<B> {
    /// A graph of one block.
    pub fn new(entry: B) -> Self {
        let mut graph = StableDiGraph::default();
        let entry = block(graph.add_node(entry));
        Self { graph, entry }
    }

    /// Where control starts.
    pub fn entry(&self) -> BlockId {
        self.entry
    }

    /// Makes control start at another block.
    pub fn set_entry(&mut self, entry: BlockId) {
        self.entry = entry;
    }

    /// Adds a block without edges.
    pub fn add(&mut self, contents: B) -> BlockId {
        block(self.graph.add_node(contents))
    }

    /// Removes a block and its edges. Its id may be given to a later block.
    pub fn remove(&mut self, id: BlockId) -> Option<B> {
        self.graph.remove_node(node(id))
    }

    /// Whether the block has not been removed.
    pub fn contains(&self, id: BlockId) -> bool {
        self.graph.contains_node(node(id))
    }

    /// How many blocks there are.
    pub fn count(&self) -> usize {
        self.graph.node_count()
    }

    /// A table with `item` for each block.
    pub fn table<T: Clone>(&self, item: T) -> IdVec<BlockId, T> {
        IdVec::filled(item, self.graph.node_bound())
    }

    /// Every block's id, in no useful order.
    pub fn ids(&self) -> impl Iterator<Item = BlockId> {
        self.graph.node_indices().map(block)
    }

    /// Every block, in no useful order.
    pub fn blocks(&self) -> impl Iterator<Item = &B> {
        self.graph.node_weights()
    }

    /// Every block, in no useful order.
    pub fn blocks_mut(&mut self) -> impl Iterator<Item = &mut B> {
        self.graph.node_weights_mut()
    }

    /// Where control can go from a block, in order.
    pub fn successors(&self, id: BlockId) -> SmallVec<[BlockId; 2]> {
        let mut successors = [id; 2];
        let mut count = 0;
        for edge in self.graph.edges_directed(node(id), Outgoing) {
            successors[usize::from(*edge.weight())] = block(edge.target());
            count += 1;
        }
        SmallVec::from_buf_and_len(successors, count)
    }

    /// The source of each edge into a block.
    pub fn predecessors(&self, id: BlockId) -> impl Iterator<Item = BlockId> {
        self.graph.neighbors_directed(node(id), Incoming).map(block)
    }

    /// Whether several edges enter the block.
    pub fn is_join(&self, id: BlockId) -> bool {
        self.predecessors(id).nth(1).is_some()
    }

    /// Replaces the edges that leave a block. There are at most two.
    pub fn set_successors(&mut self, id: BlockId, successors: &[BlockId]) {
        while let Some(edge) = self.graph.edges(node(id)).next().map(|edge| edge.id()) {
            self.graph.remove_edge(edge);
        }
        for (arm, &successor) in successors.iter().enumerate() {
            self.graph.add_edge(node(id), node(successor), arm as u8);
        }
    }

    /// Sends a block's edge number `arm` elsewhere.
    fn redirect(&mut self, id: BlockId, arm: usize, target: BlockId) {
        let mut successors = self.successors(id);
        successors[arm] = target;
        self.set_successors(id, &successors);
    }

    /// The reachable blocks, each before its successors except along an edge that closes a loop.
    /// A block's first successor comes before its second.
    pub fn reverse_postorder(&self) -> Vec<BlockId> {
        let mut order = Vec::with_capacity(self.count());
        let mut seen = self.table(false);
        seen[self.entry] = true;
        let mut path = vec![(self.entry, self.successors(self.entry))];
        while let Some((current, waiting)) = path.last_mut() {
            match waiting.pop() {
                Some(next) if seen[next] => {}
                Some(next) => {
                    seen[next] = true;
                    path.push((next, self.successors(next)));
                }
                None => {
                    order.push(*current);
                    path.pop();
                }
            }
        }
        order.reverse();
        order
    }

    /// For each block in `order`, its index there. Any other block has `usize::MAX`.
    pub fn ranks(&self, order: &[BlockId]) -> IdVec<BlockId, usize> {
        let mut ranks = self.table(usize::MAX);
        for (index, &id) in order.iter().enumerate() {
            ranks[id] = index;
        }
        ranks
    }

    /// Each block's immediate dominator; none for the entry and for unreachable blocks.
    /// `order` is the reverse post-order.
    pub fn immediate_dominators(&self, order: &[BlockId]) -> IdVec<BlockId, Option<BlockId>> {
        let ranks = self.ranks(order);
        let parents = dominators::of_ranked(order.len(), |rank| {
            self.predecessors(order[rank]).map(|id| ranks[id]).filter(|&it| it != usize::MAX)
        });
        let mut table = self.table(None);
        for (&id, parent) in order.iter().zip(parents).skip(1) {
            table[id] = Some(order[parent]);
        }
        table
    }

    /// The loops, outer ones first: each header with its blocks, the header among them.
    /// `order` is the reverse post-order.
    pub fn loops(&self, order: &[BlockId]) -> Vec<(BlockId, Vec<BlockId>)> {
        let rank = self.ranks(order);
        let mut member_of = self.table(None);
        let mut loops = Vec::new();
        for &header in order {
            let within = |id: &BlockId| rank[*id] != usize::MAX && rank[*id] >= rank[header];
            let mut waiting: Vec<BlockId> = self.predecessors(header).filter(within).collect();
            if waiting.is_empty() {
                continue;
            }
            member_of[header] = Some(header);
            let mut body = vec![header];
            while let Some(id) = waiting.pop() {
                if member_of[id] != Some(header) {
                    member_of[id] = Some(header);
                    body.push(id);
                    waiting.extend(self.predecessors(id).filter(within));
                }
            }
            body.sort_by_key(|&id| rank[id]);
            loops.push((header, body));
        }
        loops
    }

    /// Removes the blocks that control cannot reach.
    pub fn remove_unreachable(&mut self) {
        let mut reached = self.table(false);
        for id in self.reverse_postorder() {
            reached[id] = true;
        }
        self.graph.retain_nodes(|_, index| reached[block(index)]);
    }

    /// Puts a new block on each edge from a fork to a join. `between` makes it from those two.
    pub fn split_critical_edges(&mut self, mut between: impl FnMut(&B, &B) -> B) {
        for id in self.reverse_postorder() {
            let successors = self.successors(id);
            for (arm, &successor) in successors.iter().enumerate() {
                if successors.len() > 1 && self.is_join(successor) {
                    let middle = self.add(between(&self[id], &self[successor]));
                    self.set_successors(middle, &[successor]);
                    self.redirect(id, arm, middle);
                }
            }
        }
    }

    /// The same shape and ids, with other blocks.
    pub fn map<C>(&self, mut convert: impl FnMut(BlockId, &B) -> C) -> Cfg<C> {
        let graph =
            self.graph.map(|index, contents| convert(block(index), contents), |_, &arm| arm);
        Cfg { graph, entry: self.entry }
    }
}

impl<B> Index<BlockId> for Cfg<B> {
    type Output = B;
    fn index(&self, id: BlockId) -> &B {
        &self.graph[node(id)]
    }
}

impl<B> IndexMut<BlockId> for Cfg<B> {
    fn index_mut(&mut self, id: BlockId) -> &mut B {
        &mut self.graph[node(id)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// 0 → 1; 1 → 2, 3; 2 → 1, 3.
    fn looping() -> (Cfg<()>, Vec<BlockId>) {
        let mut graph = Cfg::new(());
        let b = vec![graph.entry(), graph.add(()), graph.add(()), graph.add(())];
        graph.set_successors(b[0], &[b[1]]);
        graph.set_successors(b[1], &[b[2], b[3]]);
        graph.set_successors(b[2], &[b[1], b[3]]);
        (graph, b)
    }

    #[test]
    fn orders_dominators_and_loops() {
        let (graph, b) = looping();
        assert_eq!(graph.reverse_postorder(), b);
        assert_eq!(graph.immediate_dominators(&b)[b[3]], Some(b[1]));
        assert_eq!(graph.loops(&b), [(b[1], vec![b[1], b[2]])]);
    }

    #[test]
    fn splitting_keeps_the_order_of_arms() {
        let (mut graph, b) = looping();
        graph.split_critical_edges(|_, _| ());
        assert_eq!(graph.count(), 7);
        let beyond: Vec<_> =
            graph.successors(b[2]).iter().map(|&s| graph.successors(s)[0]).collect();
        assert_eq!(beyond, [b[1], b[3]]);
    }
}
