//! The cheapest set of edges that separates a procedure's caller from every need of a frame.

use framewright_ir::Id;
use framewright_rules::Point;
use framewright_rules::columns::Block;
use petgraph::Direction::{Incoming, Outgoing};
use petgraph::algo::dinics;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;

use crate::blocks::Blocks;

/// The points that the edges of a minimum cut lead to. Of equal cuts it takes the one nearest the
/// needs, so that a path that was never counted gets no frame that it can do without.
pub(super) fn minimum(
    points: usize,
    edges: &[(Point, Point)],
    counts: &[u64],
    needs: impl Iterator<Item = Point>,
) -> Vec<Point> {
    let blocks = Blocks::new(points, edges);
    // Counts are summed, so the network holds them wider than they come.
    let mut network = DiGraph::<(), u128>::new();
    let mut node_of: Vec<NodeIndex> = (0..blocks.count()).map(|_| network.add_node(())).collect();
    let (caller, sink) = (network.add_node(()), network.add_node(()));
    needs.for_each(|need| node_of[blocks.of(need).index()] = sink);

    let counted = || edges.iter().zip(counts).map(|(&edge, &count)| (edge, u128::from(count)));
    let activations = counted().filter(|((from, _), _)| from.0 == 0).map(|(_, count)| count).sum();
    let mut leads_to = vec![Block(0)];
    network.add_edge(caller, node_of[0], activations);
    for (edge, count) in counted() {
        if let Some((from, to)) = blocks.crossing(edge).filter(|it| node_of[it.0.index()] != sink) {
            network.add_edge(node_of[from.index()], node_of[to.index()], count);
            leads_to.push(to);
        }
    }

    // Beyond the cut lies whatever could still send more to the sink.
    let (_, flow) = dinics(&network, caller, sink);
    let mut beyond = vec![false; network.node_count()];
    let mut waiting = vec![sink];
    while let Some(node) = waiting.pop() {
        if !std::mem::replace(&mut beyond[node.index()], true) {
            let incoming = network.edges_directed(node, Incoming);
            let spare = incoming.filter(|edge| flow[edge.id().index()] < *edge.weight());
            let outgoing = network.edges_directed(node, Outgoing);
            let undoable = outgoing.filter(|edge| flow[edge.id().index()] > 0);
            waiting
                .extend(spare.map(|edge| edge.source()).chain(undoable.map(|edge| edge.target())));
        }
    }
    let edges = network.edge_references();
    let cut = edges.filter(|edge| !beyond[edge.source().index()] && beyond[edge.target().index()]);
    cut.map(|edge| blocks.first(leads_to[edge.id().index()])).collect()
}
