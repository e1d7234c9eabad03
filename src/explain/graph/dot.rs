//! Pictures in Graphviz's language, with a cluster for each procedure.

use super::egraph::{CHOSEN, Class, EgraphPicture};
use super::picture::{ConflictPicture, FlowPicture, Framing, Line};
use super::svg;

fn escaped(text: &str) -> String {
    // Graphviz reads entities even in a quoted label.
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}

fn cluster(number: usize, title: &str, body: &str) -> String {
    format!("  subgraph cluster_{number} {{\n    label=\"{}\";\n{body}  }}\n", escaped(title))
}

pub(super) fn flows(pictures: impl Iterator<Item = FlowPicture>) -> String {
    let mut text =
        String::from("digraph cfg {\n  node [shape=box, style=filled, fontname=monospace];\n");
    for (number, picture) in pictures.enumerate() {
        let mut body = String::new();
        for (index, lines) in picture.blocks.iter().enumerate() {
            let colour =
                lines.iter().map(|line| line.framing).max().unwrap_or(Framing::Closed).colour();
            body += &format!(
                "    p{number}b{index} [fillcolor=\"{colour}\", label=\"{}\"];\n",
                label(lines)
            );
        }
        for (from, to, label) in &picture.edges {
            body += &format!("    p{number}b{from} -> p{number}b{to} [label=\"{label}\"];\n");
        }
        text += &cluster(number, &picture.title, &body);
    }
    text + "}\n"
}

fn label(lines: &[Line]) -> String {
    let width = lines.iter().map(|line| line.text.chars().count()).max().unwrap_or(0);
    let line =
        |line: &Line| escaped(format!("{:width$}  {}", line.text, line.live).trim_end()) + "\\l";
    lines.iter().map(line).collect()
}

pub(super) fn conflicts(pictures: impl Iterator<Item = ConflictPicture>) -> String {
    let mut text = String::from("graph conflicts {\n  node [style=filled, fontname=monospace];\n");
    for (number, picture) in pictures.enumerate() {
        let mut body = String::new();
        for (index, node) in picture.nodes.iter().enumerate() {
            let name = escaped(&node.name);
            let home = escaped(&node.home);
            let colour = node.colour;
            body += &format!(
                "    p{number}n{index} [fillcolor=\"{colour}\", label=\"{name}\\n{home}\"];\n"
            );
        }
        for (a, b) in &picture.edges {
            body += &format!("    p{number}n{a} -- p{number}n{b};\n");
        }
        text += &cluster(number, &picture.title, &body);
    }
    text + "}\n"
}

pub(super) fn egraphs(pictures: &[EgraphPicture]) -> String {
    let mut text = String::from("digraph egraph {\n  labeljust=l;\n  fontname=monospace;\n");
    text += "  node [shape=plain, fontname=monospace];\n";
    for (number, picture) in pictures.iter().enumerate() {
        let lines = [&picture.title].into_iter().chain(&picture.captions);
        let label: String = lines.map(|line| escaped(line) + "\\l").collect();
        text += &format!("  subgraph cluster_{number} {{\n    label=\"{label}\";\n");
        for (index, class) in picture.classes.iter().enumerate() {
            text += &format!("    p{number}c{index} [label=<{}>];\n", table(class));
        }
        for &(from, to, is_chosen) in &picture.edges {
            let look = if is_chosen { "penwidth=2" } else { "color=gray" };
            text += &format!("    p{number}c{from} -> p{number}c{to} [{look}];\n");
        }
        text += "  }\n";
    }
    text + "}\n"
}

/// A class as a table in Graphviz's HTML.
fn table(class: &Class) -> String {
    let mut rows =
        format!("<tr><td align=\"left\"><b>{}</b></td><td>price</td></tr>", class.heading);
    for form in &class.forms {
        let shade = if form.is_chosen { CHOSEN } else { "#ffffff" };
        rows += "<tr>";
        for (text, side) in [(&form.text, "left"), (&form.price, "right")] {
            rows +=
                &format!("<td align=\"{side}\" bgcolor=\"{shade}\">{}</td>", svg::escaped(text));
        }
        rows += "</tr>";
    }
    format!("<table cellborder=\"0\" cellspacing=\"0\">{rows}</table>")
}
