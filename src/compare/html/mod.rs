//! The report as one page that needs no other file.

mod chart;
mod drawings;
mod frame;

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::Breakdown;
use super::results::{Comparison, MEASURES, OPTIONS, Outcome};
use crate::explain::graph::svg::escaped;

pub(super) use drawings::Drawings;

/// How many procedures of one file are drawn, which keeps the page small enough to open.
const MOST_DRAWN: usize = 100;
/// How many of them start unfolded.
const UNFOLDED: usize = 3;

/// A number with its digits in threes.
fn grouped(number: u64) -> String {
    let digits = number.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}

pub(super) fn page(comparisons: &[Comparison]) -> String {
    let files: Vec<String> =
        comparisons.iter().map(|comparison| escaped(&comparison.file)).collect();
    let mut body = String::new();
    if files.len() > 1 {
        let link = |(rank, file)| format!("<a href=\"#file-{rank}\">{file}</a>");
        body += &format!(
            "<nav>{}</nav>\n",
            files.iter().enumerate().map(link).collect::<Vec<_>>().join(" ")
        );
    }
    for (rank, (comparison, file)) in comparisons.iter().zip(&files).enumerate() {
        let parts = [
            warnings(comparison),
            chart::charts(&comparison.outcomes),
            table(comparison),
            procedures(comparison),
        ];
        body += &format!(
            "<section id=\"file-{rank}\">\n<h2>{file}</h2>\n{}</section>\n",
            parts.concat()
        );
    }
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>Framewright: {}</title>\n<style>\n{}</style>\n</head>\n<body>\n\
         <h1>Frames compared</h1>\n{body}<script>\n{}</script>\n</body>\n</html>\n",
        files.join(", "),
        include_str!("style.css"),
        include_str!("sort.js"),
    )
}

fn warnings(comparison: &Comparison) -> String {
    let status = comparison.ending.status;
    let ending = (!status.success()).then(|| format!("The program ended with {status}."));
    let disagreements =
        comparison.disagreements.iter().map(|how| format!("The runs disagree: {how}."));
    let warnings = ending.into_iter().chain(disagreements);
    warnings.map(|text| format!("<p class=\"warning\">{}</p>\n", escaped(&text))).collect()
}

/// A row for each procedure under each variant, with the totals below.
fn table(comparison: &Comparison) -> String {
    let varied = comparison.varied();
    let heading = |class: &str, name: &str, meaning: &str| {
        format!(
            "<th class=\"{class}\" title=\"{meaning}\"><button>{}</button></th>",
            name.replace('_', " ")
        )
    };
    let mut headings = heading("name", "procedure", "its name in the source");
    headings.extend(
        varied.iter().map(|&option| heading("name", OPTIONS[option], "an option that was varied")),
    );
    headings.extend(MEASURES.iter().map(|(name, meaning)| heading("number", name, meaning)));

    let (mut rows, mut totals) = (String::new(), String::new());
    for row in comparison.rows(Some(Breakdown::Procedure)) {
        let options = varied.iter().map(|&option| row.variant.0[option].as_str());
        let names = std::iter::once(row.procedure.unwrap_or("total")).chain(options);
        let names = names.map(|name| format!("<td class=\"name\">{}</td>", escaped(name)));
        let numbers = row.measures.0.iter().map(|&value| format!("<td>{}</td>", grouped(value)));
        let part = if row.procedure.is_some() { &mut rows } else { &mut totals };
        *part += &format!("<tr>{}</tr>\n", names.chain(numbers).collect::<String>());
    }
    format!(
        "<h3>By procedure</h3>\n<p>Choose a heading to sort by it.</p>\n<div class=\"rows\"><table>\n\
         <thead><tr>{headings}</tr></thead>\n<tbody>\n{rows}</tbody>\n<tfoot>\n{totals}</tfoot>\n</table></div>\n"
    )
}

/// The variants side by side where they differ, and one drawing of each other frame.
fn procedures(Comparison { outcomes, .. }: &Comparison) -> String {
    let mut activations = BTreeMap::new();
    for (name, measures) in outcomes.iter().flat_map(|outcome| &outcome.procedures) {
        activations.entry(name.as_str()).or_insert(measures.activations());
    }
    let mut names: Vec<&str> = activations.keys().copied().collect();
    names.sort_by_key(|name| Reverse(activations[name]));

    let first = &outcomes[0];
    let differs = |name: &&str| {
        let behaviour = |outcome: &'_ Outcome| {
            let code = outcome.drawings.as_ref().and_then(|drawings| drawings.assembly(name));
            (outcome.procedures.get(*name).copied(), code.map(str::to_owned))
        };
        outcomes.iter().any(|outcome| behaviour(outcome) != behaviour(first))
    };
    let (different, mut same): (Vec<&str>, Vec<&str>) = names.into_iter().partition(differs);
    same.retain(|name| {
        first.drawings.as_ref().is_some_and(|drawings| drawings.frame(name).is_some())
    });
    let side_by_side =
        |name: &str| outcomes.iter().map(|outcome| panel(outcome, &outcome.label, name)).collect();
    let alone = |name: &str| {
        panel(first, if outcomes.len() > 1 { "every variant" } else { &first.label }, name)
    };
    folds("Where the variants differ", &different, side_by_side)
        + &folds("Other procedures with a frame", &same, alone)
}

/// A heading, and under it a fold for each procedure.
fn folds(title: &str, names: &[&str], panels: impl Fn(&str) -> String) -> String {
    if names.is_empty() {
        return String::new();
    }
    let mut html = format!("<h3>{title}</h3>\n");
    if names.len() > MOST_DRAWN {
        html +=
            &format!("<p>These are the {MOST_DRAWN} most often entered, of {}.</p>\n", names.len());
    }
    for (rank, name) in names.iter().take(MOST_DRAWN).enumerate() {
        html += &format!(
            "<details{}><summary>{}</summary>\n<div class=\"panels\">\n{}</div></details>\n",
            if rank < UNFOLDED { " open" } else { "" },
            escaped(name),
            panels(name),
        );
    }
    html
}

/// One variant's graph, frame and assembly for a procedure. The four parts line up across panels.
fn panel(outcome: &Outcome, label: &str, name: &str) -> String {
    let drawings = outcome.drawings.as_ref();
    let parts = match drawings.and_then(|drawings| Some((drawings, drawings.assembly(name)?))) {
        Some((drawings, assembly)) => format!(
            "<div class=\"graph\" tabindex=\"0\">{}</div>\n<div class=\"frame\">{}</div>\n<pre>{}</pre>",
            drawings.graph(name).as_deref().unwrap_or("<p>The graph is too large to draw.</p>"),
            drawings.frame(name).unwrap_or("<p>Nothing is kept on the stack.</p>"),
            escaped(assembly),
        ),
        None => "<p>It has no code of its own.</p>".to_owned(),
    };
    format!("<article><h4>{}</h4>\n{parts}</article>\n", escaped(label))
}
