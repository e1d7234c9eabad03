//! Minimum cuts of a view's counts, by Dinic's maximum flow.

use framewright_ir::{Id, IdVec};
use framewright_rules::Point;
use framewright_rules::columns::{Block, Value};
use petgraph::Direction::{Incoming, Outgoing};
use petgraph::algo::dinics;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;

use super::View;
use crate::blocks::Blocks;
use crate::lists::Lists;

/// Counts are summed, so a network holds them wider than they come.
type Network = DiGraph<(), u128>;

/// More than any sum of counts.
const UNCUTTABLE: u128 = 1 << 100;

/// How often each edge is taken. No edge is critical, so one of its ends runs just as often.
pub(super) fn edge_counts(view: &View) -> Vec<u64> {
    let mut arms = IdVec::filled(0, view.points.len());
    for &(from, _) in &view.edges {
        arms[from] += 1;
    }
    let as_frequent = |&(from, to): &(Point, Point)| if arms[from] > 1 { to } else { from };
    view.edges.iter().map(|edge| view.points[as_frequent(edge)].frequency).collect()
}

/// A minimum cut between the caller and the needs, as the points that its edges lead to. Of equal
/// cuts it takes the one nearest the needs, so that a path with a count of zero opens no needless
/// frame.
pub(super) fn for_frames(view: &View, needs: &[Point]) -> Vec<Point> {
    let blocks = Blocks::new(view.points.len(), &view.edges);
    let mut network = Network::new();
    let mut node_of: IdVec<Block, _> = (0..blocks.count()).map(|_| network.add_node(())).collect();
    let caller = network.add_node(());
    let sink = network.add_node(());
    for &need in needs {
        node_of[blocks.of(need)] = sink;
    }
    let mut leads_to = vec![Block(0)];
    network.add_edge(caller, node_of[Block(0)], view.points[Point(0)].frequency.into());
    for (&edge, count) in view.edges.iter().zip(edge_counts(view)) {
        if let Some((from, to)) = blocks.crossing(edge)
            && node_of[from] != sink
        {
            network.add_edge(node_of[from], node_of[to], count.into());
            leads_to.push(to);
        }
    }
    let cut = cut_nearest_sink(&network, caller, sink);
    cut.into_iter().map(|edge| blocks.first(leads_to[edge])).collect()
}

/// For each value, the least frequent points between its definitions and the points that destroy
/// it, within a frame. Of equal cuts it takes the one nearest the definitions, which has the fewest
/// points. A definition among `arrivals` is on the stack already.
pub(super) fn for_stores(
    view: &View,
    defines: &[(Point, Value)],
    arrivals: &[(Point, Value)],
    destroys: &[(Point, Value)],
) -> Vec<(Point, Value)> {
    let reversed = view.edges.iter().map(|&(from, to)| (to, from));
    let predecessors = Lists::group(view.points.len(), reversed);
    let by_value = destroys.iter().map(|&(point, value)| (value, point));
    let destroyers: Lists<Value, Point> = Lists::group(view.values.len(), by_value);
    // The value whose network a point was last added to, and its node there.
    let mut added: IdVec<Point, Option<(Value, NodeIndex)>> =
        IdVec::filled(None, view.points.len());
    let mut cut = Vec::new();
    for value in (0..view.values.len()).map(Value::new) {
        if destroyers.get(value).is_empty() {
            continue;
        }
        // The flow runs against control, from the calls to the definitions.
        let mut network = Network::new();
        let calls = network.add_node(());
        let definitions = network.add_node(());
        let mut stores_at = Vec::new();
        let mut waiting: Vec<(NodeIndex, Point)> =
            destroyers.get(value).iter().map(|&point| (calls, point)).collect();
        while let Some((later, point)) = waiting.pop() {
            if let Some((owner, node)) = added[point]
                && owner == value
            {
                network.add_edge(later, node, UNCUTTABLE);
                continue;
            }
            let after = network.add_node(());
            let before = network.add_node(());
            added[point] = Some((value, after));
            network.add_edge(later, after, UNCUTTABLE);
            let store = network.add_edge(after, before, view.points[point].frequency.into());
            stores_at.push((store.index(), point));
            for &earlier in predecessors.get(point) {
                let holds = |rows: &[(Point, Value)]| rows.binary_search(&(earlier, value)).is_ok();
                let is_saved = holds(arrivals) || holds(destroys);
                if view.points[point].opens || (holds(defines) && !is_saved) {
                    network.add_edge(before, definitions, UNCUTTABLE);
                } else if !is_saved {
                    waiting.push((before, earlier));
                }
            }
        }
        let edges = cut_nearest_sink(&network, calls, definitions);
        let chosen = stores_at.iter().filter(|(edge, _)| edges.binary_search(edge).is_ok());
        cut.extend(chosen.map(|&(_, point)| (point, value)));
    }
    cut
}

/// The numbers of the edges of the minimum cut that is nearest the sink, in order.
fn cut_nearest_sink(network: &Network, source: NodeIndex, sink: NodeIndex) -> Vec<usize> {
    let (_, flow) = dinics(network, source, sink);
    // Beyond the cut lies whatever could still send more to the sink.
    let mut is_beyond = vec![false; network.node_count()];
    let mut waiting = vec![sink];
    while let Some(node) = waiting.pop() {
        if is_beyond[node.index()] {
            continue;
        }
        is_beyond[node.index()] = true;
        let incoming = network.edges_directed(node, Incoming);
        let spare = incoming.filter(|edge| flow[edge.id().index()] < *edge.weight());
        waiting.extend(spare.map(|edge| edge.source()));
        let outgoing = network.edges_directed(node, Outgoing);
        let undoable = outgoing.filter(|edge| flow[edge.id().index()] > 0);
        waiting.extend(undoable.map(|edge| edge.target()));
    }
    let edges = network.edge_references();
    let cut =
        edges.filter(|edge| !is_beyond[edge.source().index()] && is_beyond[edge.target().index()]);
    cut.map(|edge| edge.id().index()).collect()
}
