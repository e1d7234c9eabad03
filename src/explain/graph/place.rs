//! Where boxes and arrows go, from layout-rs.

use layout::core::base::Orientation::TopToBottom;
use layout::core::format::{ClipHandle, RenderBackend};
pub(super) use layout::core::geometry::Point as Spot;
use layout::core::style::StyleAttr;
use layout::std_shapes::shapes::{Arrow, Element, ShapeKind};
use layout::topo::layout::VisualGraph;

/// Above this many boxes, untangling the edges takes too long.
const MOST_UNTANGLED: usize = 150;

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
        (edges[index].0 == edges[index].1, edges[index].0.min(edges[index].1))
    });
    for &index in &order {
        let (from, to) = edges[index];
        graph.add_edge(Arrow::simple(""), nodes[from.min(to)], nodes[from.max(to)]);
    }
    let mut drawn = Layout::default();
    graph.do_it(false, sizes.len() > MOST_UNTANGLED, false, &mut drawn);

    let mut curves = vec![Curve::new(); edges.len()];
    for (index, mut curve) in order.into_iter().zip(drawn.curves) {
        if edges[index].0 > edges[index].1 {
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
