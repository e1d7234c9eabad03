//! The report as one page that needs no other file.
//!
//! Rust gathers the facts and writes them as JSON, and the script in `script/` draws them. The
//! script puts every text into the page as text, and never as markup.

mod data;

mod pool;

use framewright_ir::Sources;

use super::results::Comparison;
use crate::explain::graph::svg::escaped;

/// The script's modules, each after those that it imports.
const MODULES: [&str; 15] = [
    include_str!("script/dom.js"),
    include_str!("script/numbers.js"),
    include_str!("script/data.js"),
    include_str!("script/state.js"),
    include_str!("script/totals.js"),
    include_str!("script/differences.js"),
    include_str!("script/highlight.js"),
    include_str!("script/source.js"),
    include_str!("script/diff.js"),
    include_str!("script/assembly.js"),
    include_str!("script/layout.js"),
    include_str!("script/graph.js"),
    include_str!("script/frames.js"),
    include_str!("script/inspector.js"),
    include_str!("script/main.js"),
];

pub(super) fn html(comparisons: &[Comparison], sources: &Sources) -> String {
    let files = Vec::from_iter(comparisons.iter().map(|comparison| comparison.file.as_str()));
    let json = serde_json::to_string(&data::Page::new(comparisons, sources))
        .expect("the page's data has only strings for keys");
    format!(
        include_str!("page.html"),
        title = escaped(&files.join(", ")),
        style = include_str!("style.css"),
        // No text of a user's can then end the element that holds it.
        data = json.replace('<', "\\u003c"),
        script = MODULES.map(without_imports).concat(),
    )
}

/// The modules become one, so each already sees what it imports.
fn without_imports(module: &str) -> String {
    let mut text = String::new();
    let mut is_in_import = false;
    for line in module.split_inclusive('\n') {
        if is_in_import || line.starts_with("import ") {
            // An import goes on until a line ends in a semicolon.
            is_in_import = !line.trim_end().ends_with(';');
        } else {
            text += line;
        }
    }
    text
}
