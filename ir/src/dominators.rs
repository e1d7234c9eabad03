//! Immediate dominators, by the iteration of Cooper, Harvey and Kennedy.
//!
//! petgraph has the same algorithm, but takes quadratic time on a long chain of `else if`. Meeting a
//! join's predecessors from the latest to the earliest avoids that.

use petgraph::Direction::Incoming;
use petgraph::visit::{DfsPostOrder, IntoNeighborsDirected, NodeIndexable, Visitable, Walker};

const UNKNOWN: usize = usize::MAX;

/// The immediate dominator of each node of a graph, by the node's index. The root and the nodes
/// that it does not reach have none.
pub fn of_graph<G>(graph: G, root: G::NodeId) -> Vec<Option<G::NodeId>>
where
    G: IntoNeighborsDirected + NodeIndexable + Visitable,
{
    let mut order: Vec<G::NodeId> = DfsPostOrder::new(graph, root).iter(graph).collect();
    order.reverse();
    let mut ranks = vec![None; graph.node_bound()];
    for (rank, &node) in order.iter().enumerate() {
        ranks[graph.to_index(node)] = Some(rank);
    }
    let parents = of_ranked(order.len(), |rank| {
        graph.neighbors_directed(order[rank], Incoming).filter_map(|it| ranks[graph.to_index(it)])
    });
    let mut table = vec![None; graph.node_bound()];
    for (&node, parent) in order.iter().zip(parents).skip(1) {
        table[graph.to_index(node)] = Some(order[parent]);
    }
    table
}

/// The same for nodes that are numbered in reverse post-order. The root, 0, is its own parent.
pub(crate) fn of_ranked<I>(count: usize, predecessors: impl Fn(usize) -> I) -> Vec<usize>
where
    I: Iterator<Item = usize>,
{
    let mut parents = vec![UNKNOWN; count];
    parents[0] = 0;
    let mut known = Vec::new();
    let mut changed = true;
    while changed {
        changed = false;
        for node in 1..count {
            known.clear();
            known.extend(predecessors(node).filter(|&it| parents[it] != UNKNOWN));
            known.sort_unstable();
            let latest_first = known.iter().rev().copied();
            let common = latest_first.reduce(|a, b| common_ancestor(&parents, a, b));
            let parent = common.unwrap_or(UNKNOWN);
            changed |= parents[node] != parent;
            parents[node] = parent;
        }
    }
    parents
}

fn common_ancestor(parents: &[usize], mut a: usize, mut b: usize) -> usize {
    while a != b {
        if a > b {
            a = parents[a];
        } else {
            b = parents[b];
        }
    }
    a
}

#[cfg(test)]
mod tests {
    use petgraph::algo::dominators::simple_fast;
    use petgraph::graph::{DiGraph, NodeIndex};

    #[test]
    fn dominators_are_those_that_petgraph_finds() {
        // Every graph of four nodes in which each has two edges.
        for code in 0..4_u32.pow(8) {
            let edges = (0..8).map(|edge| (edge / 2, code / 4_u32.pow(edge) % 4));
            let graph = DiGraph::<(), ()>::from_edges(edges);
            let root = NodeIndex::new(0);
            let theirs = simple_fast(&graph, root);
            let expected = graph.node_indices().map(|node| theirs.immediate_dominator(node));
            assert_eq!(super::of_graph(&graph, root), Vec::from_iter(expected));
        }
    }
}
