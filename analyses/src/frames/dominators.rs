//! Immediate dominators of points, from petgraph.

use framewright_ir::Id;
use framewright_rules::Point;
use petgraph::algo::dominators;
use petgraph::graph::{DiGraph, NodeIndex};

/// Each point but the entry, in order, with its immediate dominator.
pub(super) fn immediate(points: usize, edges: &[(Point, Point)]) -> Vec<(Point, Point)> {
    let mut graph = DiGraph::<(), ()>::with_capacity(points, edges.len());
    for _ in 0..points {
        graph.add_node(());
    }
    graph.extend_with_edges(edges.iter().map(|(from, to)| (from.0, to.0)));
    let found = dominators::simple_fast(&graph, NodeIndex::new(0));
    let point = |node: NodeIndex| Point::new(node.index());
    let pair = |node| Some((point(node), point(found.immediate_dominator(node)?)));
    graph.node_indices().filter_map(pair).collect()
}
