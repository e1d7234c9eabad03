//! Dominators and loops of a graph of points, from petgraph.

use framewright_ir::Id;
use framewright_rules::Point;
use framewright_rules::columns::Block;
use petgraph::algo::{dominators, kosaraju_scc};
use petgraph::graph::NodeIndex;

use crate::blocks::Blocks;

/// Each point but the entry, in order, with its immediate dominator.
pub(crate) fn immediate_dominators(points: usize, edges: &[(Point, Point)]) -> Vec<(Point, Point)> {
    let blocks = Blocks::new(points, edges);
    let found = dominators::simple_fast(&blocks.graph(edges), NodeIndex::new(0));
    let dominator = |point: Point| {
        let block = blocks.of(point);
        if point != blocks.first(block) {
            return Some(Point(point.0 - 1));
        }
        let above = found.immediate_dominator(NodeIndex::new(block.index()))?;
        Some(blocks.last(Block::new(above.index())))
    };
    (0..points).map(Point::new).filter_map(|point| Some((point, dominator(point)?))).collect()
}

/// The points that lie on a cycle.
pub(crate) fn in_loops(points: usize, edges: &[(Point, Point)]) -> Vec<Point> {
    let blocks = Blocks::new(points, edges);
    let graph = blocks.graph(edges);
    let components = kosaraju_scc(&graph).into_iter();
    let cyclic =
        components.filter(|nodes| nodes.len() > 1 || graph.contains_edge(nodes[0], nodes[0]));
    let members = cyclic.flatten().map(|node| Block::new(node.index()));
    members.flat_map(|block| blocks.first(block).0..=blocks.last(block).0).map(Point).collect()
}
