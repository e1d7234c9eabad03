//! Pictures as SVG. It has no ids and no style sheet, so a page can hold any number of them.

use super::egraph::{CHOSEN, Class, EgraphPicture};
use super::picture::{ConflictPicture, FlowPicture, Framing, Line, LineKind};
use super::place::{self, Layout, Spot};

/// The size of a character, in a monospace font of 13 pixels.
const LETTER: f64 = 7.85;
const LINE: f64 = 18.;
const PADDING: f64 = 8.;
/// The room above a drawing for its title.
const TITLE: f64 = 28.;
/// Panels start a new row past this width.
const ROW_WIDTH: f64 = 1600.;
const INK: &str = "#444444";
const FAINT: &str = "#666666";

/// One procedure's drawing.
pub(super) struct Panel {
    size: Spot,
    body: String,
}

fn width_of(text: &str) -> f64 {
    // East Asian characters take two cells.
    text.chars().map(|letter| if letter >= '\u{2e80}' { 2. * LETTER } else { LETTER }).sum()
}

/// Text that may stand in an element or a quoted attribute, of XML or HTML.
pub(crate) fn escaped(text: &str) -> String {
    let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    let text = text.replace('"', "&quot;").replace('\'', "&#39;");
    text.replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}

fn text(at: Spot, attributes: &str, words: &str) -> String {
    let words = escaped(words);
    format!(
        "<text x=\"{:.0}\" y=\"{:.0}\" xml:space=\"preserve\" {attributes}>{words}</text>\n",
        at.x, at.y
    )
}

fn rectangle(corner: Spot, size: Spot, attributes: &str) -> String {
    let (Spot { x, y }, Spot { x: width, y: height }) = (corner, size);
    format!(
        "<rect x=\"{x:.0}\" y=\"{y:.0}\" width=\"{width:.0}\" height=\"{height:.0}\" {attributes}/>\n"
    )
}

fn coordinates(spots: &[Spot]) -> String {
    spots.iter().map(|spot| format!("{:.1},{:.1}", spot.x, spot.y)).collect::<Vec<_>>().join(" ")
}

fn moved(by: Spot, body: &str) -> String {
    format!("<g transform=\"translate({:.0} {:.0})\">\n{body}</g>\n", by.x, by.y)
}

/// Sets panels in rows.
pub(super) fn document(panels: Vec<Panel>) -> String {
    const GAP: f64 = 2. * PADDING;
    let mut at = Spot::splat(GAP);
    let mut size = Spot::splat(GAP);
    let mut body = String::new();
    for panel in panels {
        if at.x > GAP && at.x + panel.size.x > ROW_WIDTH {
            at = Spot::new(GAP, size.y + GAP);
        }
        body += &moved(at, &panel.body);
        size =
            Spot::new(size.x.max(at.x + panel.size.x + GAP), size.y.max(at.y + panel.size.y + GAP));
        at.x += panel.size.x + 3. * GAP;
    }
    let Spot { x: width, y: height } = size;
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" \
         viewBox=\"0 0 {width:.0} {height:.0}\" font-family=\"monospace\" font-size=\"13\">\n{}{body}</svg>\n",
        rectangle(Spot::zero(), size, "fill=\"#ffffff\"")
    )
}

/// Puts a title over a drawing that covers these spots.
fn titled(title: &str, body: &str, mut spots: impl Iterator<Item = Spot>) -> Panel {
    let mut low = spots.next().unwrap_or(Spot::zero());
    let mut high = low;
    for spot in spots {
        low = Spot::new(low.x.min(spot.x), low.y.min(spot.y));
        high = Spot::new(high.x.max(spot.x), high.y.max(spot.y));
    }
    let heading = text(Spot::new(0., 13.), "font-weight=\"bold\"", title);
    Panel {
        size: Spot::new((high.x - low.x).max(width_of(title)), high.y - low.y + TITLE),
        body: heading + &moved(Spot::new(-low.x, TITLE - low.y), body),
    }
}

/// The opposite corners of each box, and the spots that define each curve.
fn extent(layout: &Layout, sizes: &[Spot]) -> impl Iterator<Item = Spot> {
    let boxes = layout.corners.iter().zip(sizes);
    let corners = boxes.flat_map(|(&corner, &size)| [corner, corner.add(size)]);
    corners.chain(layout.curves.iter().flatten().copied())
}

fn widest(lines: &[Line], part: impl Fn(&Line) -> &str) -> f64 {
    lines.iter().map(|line| width_of(part(line))).fold(0., f64::max)
}

fn block_size(lines: &[Line]) -> Spot {
    let width = widest(lines, |line| &line.text) + 2. * LETTER + widest(lines, |line| &line.live);
    Spot::new((width + 2. * PADDING).ceil(), LINE * lines.len() as f64)
}

fn block(lines: &[Line]) -> String {
    let size = block_size(lines);
    let live_column = PADDING + widest(lines, |line| &line.text) + 2. * LETTER;
    let mut body = String::new();
    for (index, line) in lines.iter().enumerate() {
        let top = LINE * index as f64;
        let (band, look) = match line.kind {
            LineKind::Heading => (line.framing.colour(), "font-weight=\"bold\""),
            LineKind::Instruction => (line.framing.colour(), ""),
            LineKind::Save => ("#2563a8", "font-weight=\"bold\" fill=\"#ffffff\""),
            LineKind::Release => ("#b4492d", "font-weight=\"bold\" fill=\"#ffffff\""),
            LineKind::Store => (line.framing.colour(), "font-weight=\"bold\" fill=\"#1d4f8a\""),
            LineKind::Reload => (line.framing.colour(), "font-weight=\"bold\" fill=\"#96391f\""),
        };
        let fill = format!("fill=\"{band}\" shape-rendering=\"crispEdges\"");
        body += &rectangle(Spot::new(0., top), Spot::new(size.x, LINE), &fill);
        body += &text(Spot::new(PADDING, top + 13.), look, &line.text);
        if !line.live.is_empty() {
            body +=
                &text(Spot::new(live_column, top + 13.), &format!("fill=\"{FAINT}\""), &line.live);
        }
    }
    body + &rectangle(Spot::zero(), size, &format!("fill=\"none\" stroke=\"{INK}\""))
}

fn arrow(curve: &[Spot], label: &str) -> String {
    let [start, lead, .., control, tip] = *curve else { return String::new() };
    let unit = |vector: Spot| vector.scale(1. / vector.length().max(0.01));
    let along = unit(tip.sub(control));
    let base = tip.sub(along.scale(9.));
    let across = Spot::new(-along.y, along.x).scale(4.);
    let mut body = format!(
        "<path d=\"M {} C {}\" fill=\"none\" stroke=\"{INK}\"/>\n<polygon points=\"{}\" fill=\"{INK}\"/>\n",
        coordinates(&[start]),
        coordinates(&curve[1..]),
        coordinates(&[tip, base.add(across), base.sub(across)]),
    );
    if !label.is_empty() {
        let heading = unit(lead.sub(start));
        let (side, anchor) = if heading.x < 0. { (-8., "end") } else { (8., "start") };
        let at = start.add(heading.scale(14.)).add(Spot::new(side, -2.));
        body += &text(
            at,
            &format!("fill=\"{FAINT}\" font-size=\"11\" text-anchor=\"{anchor}\""),
            label,
        );
    }
    body
}

/// A line that says what the shades in a picture mean, and its width.
fn legend(picture: &FlowPicture) -> (String, f64) {
    let meanings =
        [(Framing::Open, "frame open"), (Framing::Either, "emitted with and without a frame")];
    let used = |framing| picture.blocks.iter().flatten().any(|line| line.framing == framing);
    let mut body = String::new();
    let mut left = 0.;
    for (framing, meaning) in meanings.into_iter().filter(|&(framing, _)| used(framing)) {
        let look = format!("fill=\"{}\" stroke=\"{INK}\"", framing.colour());
        body += &rectangle(Spot::new(left, 2.), Spot::splat(12.), &look);
        body += &text(Spot::new(left + LINE, 13.), &format!("fill=\"{FAINT}\""), meaning);
        left += 2. * LINE + width_of(meaning);
    }
    let sets = "{live after}";
    body += &text(Spot::new(left, 13.), &format!("fill=\"{FAINT}\""), sets);
    (body, left + width_of(sets))
}

pub(super) fn flow(picture: &FlowPicture) -> Panel {
    let sizes: Vec<Spot> = picture.blocks.iter().map(|lines| block_size(lines)).collect();
    let edges: Vec<_> = picture.edges.iter().map(|&(from, to, _)| (from, to)).collect();
    let layout = place::boxes(&sizes, &edges);
    let arrows =
        layout.curves.iter().zip(&picture.edges).map(|(curve, &(_, _, label))| arrow(curve, label));
    let blocks =
        layout.corners.iter().zip(&picture.blocks).map(|(&at, lines)| moved(at, &block(lines)));
    let body: String = arrows.chain(blocks).collect();

    let mut panel = titled(&picture.title, &body, extent(&layout, &sizes));
    let (legend, width) = legend(picture);
    panel.body += &moved(Spot::new(0., panel.size.y + LINE), &legend);
    panel.size = Spot::new(panel.size.x.max(width), panel.size.y + 2. * LINE);
    panel
}

pub(super) fn conflicts(picture: &ConflictPicture) -> Panel {
    let labels = picture.nodes.iter().flat_map(|node| [&node.name, &node.home]);
    let size =
        Spot::new(labels.map(|words| width_of(words)).fold(0., f64::max) + 2. * PADDING, 2. * LINE);
    let centres = place::circle(picture.nodes.len(), size.length() + 2. * PADDING);
    let mut body = String::new();
    for &(a, b) in &picture.edges {
        let ends = coordinates(&[centres[a], centres[b]]);
        body += &format!("<polyline points=\"{ends}\" stroke=\"#888888\"/>\n");
    }
    let half = size.scale(0.5);
    for (node, centre) in picture.nodes.iter().zip(&centres) {
        let look = format!("rx=\"10\" fill=\"{}\" stroke=\"{INK}\"", node.colour);
        body += &rectangle(centre.sub(half), size, &look);
        body += &text(
            centre.add(Spot::new(0., -3.)),
            "text-anchor=\"middle\" font-weight=\"bold\"",
            &node.name,
        );
        body += &text(centre.add(Spot::new(0., 12.)), "text-anchor=\"middle\"", &node.home);
    }
    titled(
        &picture.title,
        &body,
        centres.iter().flat_map(|centre| [centre.sub(half), centre.add(half)]),
    )
}

const PRICE: &str = "price";

fn class_size(class: &Class) -> Spot {
    let texts = class.forms.iter().map(|form| &form.text).chain([&class.heading]);
    let width =
        texts.map(|words| width_of(words)).fold(0., f64::max) + 2. * LETTER + width_of(PRICE);
    Spot::new((width + 2. * PADDING).ceil(), LINE * (class.forms.len() + 1) as f64)
}

fn class(class: &Class) -> String {
    let size = class_size(class);
    let row = |rank: usize, band: &str, look: &str, left: &str, right: &str| {
        let top = LINE * rank as f64;
        let fill = format!("fill=\"{band}\" shape-rendering=\"crispEdges\"");
        let at_the_end = format!("{look} text-anchor=\"end\"");
        rectangle(Spot::new(0., top), Spot::new(size.x, LINE), &fill)
            + &text(Spot::new(PADDING, top + 13.), look, left)
            + &text(Spot::new(size.x - PADDING, top + 13.), &at_the_end, right)
    };
    let mut body = row(0, "#eeeeee", "font-weight=\"bold\"", &class.heading, PRICE);
    for (rank, form) in (1..).zip(&class.forms) {
        let band = if form.is_chosen { CHOSEN } else { "#ffffff" };
        body += &row(rank, band, "", &form.text, &form.price);
    }
    body + &rectangle(Spot::zero(), size, &format!("fill=\"none\" stroke=\"{INK}\""))
}

pub(super) fn egraph(picture: &EgraphPicture) -> Panel {
    let sizes: Vec<Spot> = picture.classes.iter().map(class_size).collect();
    let edges: Vec<_> = picture.edges.iter().map(|&(from, to, _)| (from, to)).collect();
    let layout = place::boxes(&sizes, &edges);
    let mut body = String::new();
    for (curve, &(_, _, is_chosen)) in layout.curves.iter().zip(&picture.edges) {
        let look = if is_chosen { "stroke-width=\"2\"" } else { "opacity=\"0.35\"" };
        body += &format!("<g {look}>\n{}</g>\n", arrow(curve, ""));
    }
    for (&corner, each) in layout.corners.iter().zip(&picture.classes) {
        body += &moved(corner, &class(each));
    }

    let mut panel = titled(&picture.title, &body, extent(&layout, &sizes));
    panel.size.y += PADDING;
    for caption in &picture.captions {
        panel.size = Spot::new(panel.size.x.max(width_of(caption)), panel.size.y + LINE);
        panel.body += &text(Spot::new(0., panel.size.y), "", caption);
    }
    panel
}
