//! The report as a table for the terminal, as CSV and as JSON.

use std::collections::BTreeSet;

use serde_json::Value;

use super::Breakdown;
use super::results::{Comparison, MEASURES, OPTIONS, Row};
use crate::explain::naming::guarded;

/// The measures that the terminal has room for, and those that it shows for lines.
const COLUMNS: [&str; 10] = [
    "activations",
    "effective_leaves",
    "frames",
    "needless_frames",
    "stores",
    "loads",
    "save_sites",
    "frame_bytes",
    "code_bytes",
    "stack_references",
];
const LINE_COLUMNS: [&str; 4] = ["frames", "stores", "loads", "stack_references"];

/// How many of the measures stand before the column `seconds` in CSV and JSON.
const MEASURES_BEFORE_SECONDS: usize = 11;

/// A row's cells by column, for programs to read. An empty cell is null. Programs count on the
/// order, so a new column goes last.
fn cells(row: &Row, by: Option<Breakdown>) -> Vec<(&'static str, Value)> {
    let [policy, saves, slots, restore, lift] = row.variant.0.clone().map(Value::from);
    let measures =
        MEASURES.iter().zip(row.measures).map(|(&(name, _), value)| (name, value.into()));
    let mut cells = vec![
        ("file", row.file.into()),
        ("policy", policy),
        ("procedure", row.procedure.map(|(name, _)| name).into()),
        ("slots", slots),
        ("restore", restore),
        ("lift", lift),
    ];
    cells.extend(measures.clone().take(MEASURES_BEFORE_SECONDS));
    cells.push(("seconds", row.seconds.map(|seconds| (seconds * 1e6).round() / 1e6).into()));
    cells.push(("saves", saves));
    cells.extend(measures.skip(MEASURES_BEFORE_SECONDS));
    if by == Some(Breakdown::Line) {
        cells.push(("source", row.line.map(|line| line.source.as_str()).into()));
        cells.push(("line", row.line.map(|line| line.line).into()));
    }
    cells
}

fn records(comparisons: &[Comparison], by: Option<Breakdown>) -> Vec<Vec<(&'static str, Value)>> {
    comparisons
        .iter()
        .flat_map(|comparison| comparison.rows(by))
        .map(|row| cells(&row, by))
        .collect()
}

pub(super) fn csv(comparisons: &[Comparison], by: Option<Breakdown>) -> String {
    let field = |(_, value): &(&str, Value)| match value {
        Value::Null => String::new(),
        Value::String(text) => guarded(text).into_owned(),
        Value::Number(number) if number.is_f64() => {
            format!("{:.6}", number.as_f64().unwrap_or(0.0))
        }
        _ => value.to_string(),
    };
    let records = records(comparisons, by);
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(records[0].iter().map(|(name, _)| name)).expect("memory takes any bytes");
    for record in &records {
        writer.write_record(record.iter().map(field)).expect("every row has the same columns");
    }
    String::from_utf8_lossy(&writer.into_inner().expect("memory takes any bytes")).into_owned()
}

/// An array with an object for each row, one to a line.
pub(super) fn json(comparisons: &[Comparison], by: Option<Breakdown>) -> String {
    let object = |record: Vec<(&str, Value)>| {
        let members: Vec<_> =
            record.iter().map(|(name, value)| format!("\"{name}\": {value}")).collect();
        format!("  {{{}}}", members.join(", "))
    };
    let objects: Vec<_> = records(comparisons, by).into_iter().map(object).collect();
    format!("[\n{}\n]\n", objects.join(",\n"))
}

pub(super) fn text(comparisons: &[Comparison], by: Option<Breakdown>) -> String {
    let tables: Vec<_> = comparisons.iter().map(|comparison| file_table(comparison, by)).collect();
    tables.join("\n")
}

fn file_table(comparison: &Comparison, by: Option<Breakdown>) -> String {
    let varied = comparison.varied();
    let by_line = by == Some(Breakdown::Line);
    let mut names = match by {
        None => vec![],
        Some(Breakdown::Procedure) => vec!["procedure"],
        Some(Breakdown::Line) => vec!["procedure", "line"],
    };
    names.extend(varied.iter().map(|&option| OPTIONS[option]));
    let measures = if by_line { &LINE_COLUMNS[..] } else { &COLUMNS[..] };

    // A heading takes two lines, and breaks at its first underscore.
    let mut headings = Vec::from_iter(names.iter().map(|&name| ("", name)));
    for name in measures {
        headings.push(name.split_once('_').unwrap_or(("", name)));
    }
    headings.push(("", "seconds"));
    let (upper, lower) =
        headings.iter().map(|&(upper, lower)| (upper.to_owned(), lower.to_owned())).unzip();
    let mut lines: Vec<Vec<String>> = vec![upper, lower];

    let rows = comparison.rows(by);
    let has_counts = |row: &&Row| measures.iter().any(|name| row.measure(name) > Some(0));
    let busy: BTreeSet<_> = rows.iter().filter(has_counts).map(Row::place).collect();
    for row in rows.iter().filter(|row| row.line.is_none() || busy.contains(&row.place())) {
        let title = row.procedure.map_or("(total)", |(_, title)| title);
        let mut line = Vec::new();
        if by.is_some() {
            line.push(printable(title));
        }
        if by_line {
            line.push(match row.line {
                Some(place) if place.line > 0 => {
                    printable(&format!("{}:{}", place.source, place.line))
                }
                _ => String::new(),
            });
        }
        line.extend(varied.iter().map(|&option| printable(&row.variant.0[option])));
        line.extend(measures.iter().map(|name| row.measure(name).unwrap_or(0).to_string()));
        line.push(row.seconds.map(|seconds| format!("{seconds:.4}")).unwrap_or_default());
        lines.push(line);
    }
    format!("{}\n{}", printable(&comparison.file), align(&lines, names.len()))
}

/// Control characters would move the terminal's cursor.
fn printable(name: &str) -> String {
    name.replace(char::is_control, "\u{fffd}")
}

/// Sets the first `text_columns` flush left, and the others flush right.
fn align(lines: &[Vec<String>], text_columns: usize) -> String {
    let width =
        |column: usize| lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..lines[0].len()).map(width).collect();
    let mut text = String::new();
    for line in lines {
        let cells = line.iter().zip(&widths).enumerate().map(|(column, (cell, width))| {
            let padding = " ".repeat(width - cell.chars().count());
            if column < text_columns {
                format!("{cell}{padding}")
            } else {
                format!("{padding}{cell}")
            }
        });
        text += cells.collect::<Vec<_>>().join("  ").trim_end();
        text.push('\n');
    }
    text
}
