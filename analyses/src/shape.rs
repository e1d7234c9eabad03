//! Dominators and loops of a graph of points.

use framewright_ir::{BlockId, Cfg, Id, IdVec, dominators};
use framewright_rules::Point;
use framewright_rules::columns::Block;
use petgraph::Direction::Outgoing;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::NodeIndex;
use petgraph::visit::Reversed;

use crate::blocks::Blocks;

/// Each point but the entry, in order, with its immediate dominator.
pub(crate) fn immediate_dominators(points: usize, edges: &[(Point, Point)]) -> Vec<(Point, Point)> {
    let blocks = Blocks::new(points, edges);
    let found = dominators::of_graph(&blocks.graph(edges), NodeIndex::new(0));
    let dominator = |point: Point| {
        let block = blocks.of(point);
        if point != blocks.first(block) {
            return Some(Point(point.0 - 1));
        }
        let above = found[block.index()]?;
        Some(blocks.last(Block::new(above.index())))
    };
    (0..points).map(Point::new).filter_map(|point| Some((point, dominator(point)?))).collect()
}

/// Each point that has an immediate post-dominator, in order, with that. A path ends at any point
/// that has no successor.
pub(crate) fn immediate_post_dominators(
    points: usize,
    edges: &[(Point, Point)],
) -> Vec<(Point, Point)> {
    let blocks = Blocks::new(points, edges);
    let mut graph = blocks.graph(edges);
    // A path may end in several places, so one node is added after them all.
    let lasts: Vec<NodeIndex> = graph.externals(Outgoing).collect();
    let end = graph.add_node(());
    graph.extend_with_edges(lasts.into_iter().map(|last| (last, end)));
    let found = dominators::of_graph(Reversed(&graph), end);
    let post_dominator = |point: Point| {
        let block = blocks.of(point);
        let below = found[block.index()]?;
        if point != blocks.last(block) {
            return Some(Point(point.0 + 1));
        }
        (below != end).then(|| blocks.first(Block::new(below.index())))
    };
    (0..points).map(Point::new).filter_map(|point| Some((point, post_dominator(point)?))).collect()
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

/// The loops around a point.
#[derive(Clone, Copy, Default)]
pub(crate) struct Nesting {
    pub depth: u32,
    /// The first point of the innermost one.
    pub header: Option<Point>,
}

/// The loops around each point. Cycles that share a header are one loop.
pub(crate) fn nesting(points: usize, edges: &[(Point, Point)]) -> IdVec<Point, Nesting> {
    if edges.iter().all(|(from, to)| from < to) {
        return IdVec::filled(Nesting::default(), points);
    }
    let blocks = Blocks::new(points, edges);
    let mut graph = Cfg::new(());
    for _ in 1..blocks.count() {
        graph.add(());
    }
    for (from, to) in edges.iter().filter_map(|&edge| blocks.crossing(edge)) {
        let mut successors = graph.successors(BlockId(from.0));
        successors.push(BlockId(to.0));
        graph.set_successors(BlockId(from.0), &successors);
    }
    let mut found = graph.table(Nesting::default());
    for (header, body) in graph.loops(&graph.reverse_postorder()) {
        for id in body {
            found[id].depth += 1;
            found[id].header = Some(blocks.first(Block(header.0)));
        }
    }
    (0..points).map(|point| found[BlockId(blocks.of(Point::new(point)).0)]).collect()
}
