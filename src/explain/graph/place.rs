//! Where boxes and arrows go: as layout-rs says, unless there are too many for it.

use layout::core::base::Orientation::TopToBottom;
use layout::core::format::{ClipHandle, RenderBackend};
pub(super) use layout::core::geometry::Point as Spot;
use layout::core::style::StyleAttr;
use layout::std_shapes::shapes::{Arrow, Element, ShapeKind};
use layout::topo::layout::VisualGraph;

/// The most nodes that layout-rs untangles, and the most that it places at all. Its time grows
/// with at least their square.
const MOST_UNTANGLED: usize = 400;
const MOST_LAYERED: usize = 2500;

/// A curve of cubic pieces: its start, then two controls and an end for each piece.
pub(super) type Curve = Vec<Spot>;

#[derive(Default)]
pub(super) struct Layout {
    /// The top left corner of each box.
    pub corners: Vec<Spot>,
    /// Each edge's curve, from its source to its target.
    pub curves: Vec<Curve>,
}

/// Lays boxes out from the top down, the earlier of two joined boxes above the later.
pub(super) fn boxes(sizes: &[Spot], edges: &[(usize, usize)]) -> Layout {
    match layered_nodes(sizes.len(), edges) {
        nodes if nodes <= MOST_LAYERED => in_layers(sizes, edges, nodes <= MOST_UNTANGLED),
        _ => in_a_column(sizes, edges),
    }
}

/// A layered drawing has a node for each box, and one wherever an edge passes through a layer.
fn layered_nodes(boxes: usize, edges: &[(usize, usize)]) -> usize {
    let mut downward: Vec<_> = edges.iter().map(|&(a, b)| (a.min(b), a.max(b))).collect();
    downward.retain(|(upper, lower)| upper != lower);
    downward.sort_unstable();
    let mut layers = vec![0; boxes];
    for &(upper, lower) in &downward {
        layers[lower] = layers[lower].max(layers[upper] + 1);
    }
    boxes + downward.iter().map(|&(upper, lower)| layers[lower] - layers[upper] - 1).sum::<usize>()
}

/// One box under another, as in a listing. Jumps arc down on the right and back up on the left.
fn in_a_column(sizes: &[Spot], edges: &[(usize, usize)]) -> Layout {
    const GAP: f64 = 30.;
    let mut corners = Vec::new();
    let mut next_top = 0.;
    for size in sizes {
        corners.push(Spot::new(0., next_top));
        next_top += size.y + GAP;
    }
    let widest = sizes.iter().map(|size| size.x).fold(0., f64::max);
    let curve = |&(from, to): &(usize, usize)| {
        let bottom = corners[from].y + sizes[from].y;
        let top = corners[to].y;
        if to == from + 1 {
            let start = Spot::new(GAP, bottom);
            let end = Spot::new(GAP, top);
            return vec![start, end, start, end];
        }
        let leaving = bottom - GAP / 3.;
        let arriving = top + GAP / 3.;
        let bulge = 2. * GAP * (from.abs_diff(to) as f64 + 1.).sqrt();
        let [start, turn, end] =
            if to > from { [sizes[from].x, widest + bulge, sizes[to].x] } else { [0., -bulge, 0.] };
        vec![
            Spot::new(start, leaving),
            Spot::new(turn, leaving),
            Spot::new(turn, arriving),
            Spot::new(end, arriving),
        ]
    };
    let curves = edges.iter().map(curve).collect();
    Layout { corners, curves }
}

fn in_layers(sizes: &[Spot], edges: &[(usize, usize)], untangle: bool) -> Layout {
    let mut graph = VisualGraph::new(TopToBottom);
    // The crate's test for a cycle walks every path onward from an edge's target. So its checks are
    // off, and edges go in pointing down and in order, when no path leads onward yet.
    graph.dag.set_validate(false);
    let element =
        |&size| Element::create(ShapeKind::new_box(""), StyleAttr::simple(), TopToBottom, size);
    let nodes: Vec<_> = sizes.iter().map(|size| graph.add_node(element(size))).collect();
    let mut order: Vec<usize> = (0..edges.len()).collect();
    // It draws an edge from a box to itself last.
    order.sort_by_key(|&index| {
        let (from, to) = edges[index];
        (from == to, from.min(to))
    });
    for &index in &order {
        let (from, to) = edges[index];
        graph.add_edge(Arrow::simple(""), nodes[from.min(to)], nodes[from.max(to)]);
    }
    let mut drawn = Layout::default();
    graph.do_it(false, !untangle, false, &mut drawn);

    let mut curves = vec![Curve::new(); edges.len()];
    for (index, mut curve) in order.into_iter().zip(drawn.curves) {
        let (from, to) = edges[index];
        if from > to {
            curve.reverse();
        }
        curves[index] = curve;
    }
    Layout { corners: drawn.corners, curves }
}

impl RenderBackend for Layout {
    fn draw_rect(
        &mut self,
        corner: Spot,
        _: Spot,
        _: &StyleAttr,
        _: Option<String>,
        _: Option<ClipHandle>,
    ) {
        self.corners.push(corner);
    }

    /// The path is the start and its control, and then each later control with its point.
    fn draw_arrow(
        &mut self,
        path: &[(Spot, Spot)],
        _: bool,
        _: (bool, bool),
        _: &StyleAttr,
        _: Option<String>,
        _: &str,
    ) {
        let mut curve = vec![path[0].0, path[0].1, path[1].0, path[1].1];
        for pair in path[1..].windows(2) {
            let (control, joint) = pair[0];
            curve.extend([joint.scale(2.).sub(control), pair[1].0, pair[1].1]);
        }
        self.curves.push(curve);
    }

    // Empty boxes and plain arrows call for nothing more.
    fn draw_line(&mut self, _: Spot, _: Spot, _: &StyleAttr, _: Option<String>) {}
    fn draw_circle(&mut self, _: Spot, _: Spot, _: &StyleAttr, _: Option<String>) {}
    fn draw_text(&mut self, _: Spot, _: &str, _: &StyleAttr) {}
    fn create_clip(&mut self, _: Spot, _: Spot, _: usize) -> ClipHandle {
        0
    }
}

/// Points evenly spread on a circle, `gap` apart. A conflict graph has no
/// direction, and on a circle no edge runs through a node.
pub(super) fn circle(count: usize, gap: f64) -> Vec<Spot> {
    use std::f64::consts::{PI, TAU};
    let radius = if count < 2 { 0. } else { gap / 2. / (PI / count as f64).sin() };
    let spot = |index: usize| {
        let (sine, cosine) = (TAU * index as f64 / count as f64).sin_cos();
        Spot::new(radius * (1. + sine), radius * (1. - cosine))
    };
    (0..count).map(spot).collect()
}
