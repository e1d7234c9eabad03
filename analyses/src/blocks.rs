//! A graph of points, cut into straight runs, so that graph algorithms meet few nodes.

use framewright_ir::{Id, IdVec};
use framewright_rules::Point;
use framewright_rules::columns::Block;
use petgraph::graph::DiGraph;

/// The longest runs of consecutive points that control enters at the top and leaves at the bottom.
#[derive(Clone, Debug)]
pub(crate) struct Blocks {
    /// Each block's first point, and lastly the number of points.
    starts: Vec<u32>,
    block_of: IdVec<Point, Block>,
}

impl Blocks {
    pub(crate) fn new(points: usize, edges: &[(Point, Point)]) -> Self {
        let mut falls_into = vec![false; points + 1];
        let mut is_boundary = vec![false; points + 1];
        for &(from, to) in edges {
            if to.0 == from.0 + 1 && !falls_into[to.index()] {
                falls_into[to.index()] = true;
            } else {
                is_boundary[from.index() + 1] = true;
                is_boundary[to.index()] = true;
            }
        }
        let mut starts = Vec::new();
        let mut block_of = Vec::with_capacity(points);
        for point in 0..points {
            if is_boundary[point] || !falls_into[point] {
                starts.push(point as u32);
            }
            block_of.push(Block::new(starts.len() - 1));
        }
        starts.push(points as u32);
        Self { starts, block_of: block_of.into() }
    }

    pub(crate) fn count(&self) -> usize {
        self.starts.len() - 1
    }

    pub(crate) fn of(&self, point: Point) -> Block {
        self.block_of[point]
    }

    pub(crate) fn first(&self, block: Block) -> Point {
        Point(self.starts[block.index()])
    }

    pub(crate) fn last(&self, block: Block) -> Point {
        Point(self.starts[block.index() + 1] - 1)
    }

    /// The blocks that an edge joins, unless it stays within one.
    pub(crate) fn crossing(&self, (from, to): (Point, Point)) -> Option<(Block, Block)> {
        (self.first(self.of(to)) == to).then(|| (self.of(from), self.of(to)))
    }

    /// The graph of the blocks. A node's index is its block's number.
    pub(crate) fn graph(&self, edges: &[(Point, Point)]) -> DiGraph<(), ()> {
        let mut graph = DiGraph::with_capacity(self.count(), 2 * self.count());
        for _ in 0..self.count() {
            graph.add_node(());
        }
        let crossings = edges.iter().filter_map(|&edge| self.crossing(edge));
        graph.extend_with_edges(crossings.map(|(from, to)| (from.0, to.0)));
        graph
    }
}
