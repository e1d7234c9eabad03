//! The report as a table for the terminal, as CSV and as JSON.

use serde_json::Value;

use super::Breakdown;
use super::results::{Comparison, MEASURES, OPTIONS, Row, STACK_REFERENCES};
use crate::explain::naming::guarded;

/// The terminal's headings for the first measures, which it has room for, in two lines.
const HEADINGS: [[&str; 2]; 9] = [
    ["", "activations"],
    ["effective", "leaves"],
    ["", "frames"],
    ["needless", "frames"],
    ["", "stores"],
    ["", "loads"],
    ["save", "sites"],
    ["frame", "bytes"],
    ["code", "bytes"],
];

/// A row's cells by column, for programs to read. An empty cell is null. Programs count on the
/// order, so a new column goes last.
fn cells(row: &Row) -> Vec<(&'static str, Value)> {
    let [policy, saves, slots, restore, lift] = row.variant.0.clone().map(Value::from);
    let measures =
        MEASURES.iter().zip(row.measures.0).map(|(&(name, _), value)| (name, value.into()));
    let mut cells = vec![
        ("file", row.file.into()),
        ("policy", policy),
        ("procedure", row.procedure.into()),
        ("slots", slots),
        ("restore", restore),
        ("lift", lift),
    ];
    cells.extend(measures.clone().take(STACK_REFERENCES));
    cells.push(("seconds", row.seconds.map(|seconds| (seconds * 1e6).round() / 1e6).into()));
    cells.push(("saves", saves));
    cells.extend(measures.skip(STACK_REFERENCES));
    cells
}

fn records(comparisons: &[Comparison], by: Option<Breakdown>) -> Vec<Vec<(&'static str, Value)>> {
    comparisons.iter().flat_map(|comparison| comparison.rows(by)).map(|row| cells(&row)).collect()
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
    let header = records[0].iter().map(|(name, _)| name.to_string()).collect();
    let mut writer = csv::Writer::from_writer(Vec::new());
    for fields in std::iter::once(header)
        .chain(records.iter().map(|record| Vec::from_iter(record.iter().map(field))))
    {
        writer.write_record(fields).expect("every row has the same columns");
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
    let names =
        by.map(|_| "procedure").into_iter().chain(varied.iter().map(|&option| OPTIONS[option]));
    let mut headings: Vec<[&str; 2]> = names.map(|name| ["", name]).collect();
    let text_columns = headings.len();
    headings.extend(HEADINGS.into_iter().chain([["stack", "references"], ["", "seconds"]]));
    let mut lines: Vec<Vec<String>> = (0..2)
        .map(|line| headings.iter().map(|heading| heading[line].to_owned()).collect())
        .collect();
    for row in comparison.rows(by) {
        let mut line = Vec::from_iter(by.map(|_| printable(row.procedure.unwrap_or("(total)"))));
        line.extend(varied.iter().map(|&option| printable(&row.variant.0[option])));
        line.extend(row.measures.0[..HEADINGS.len()].iter().map(u64::to_string));
        line.push(row.measures.0[STACK_REFERENCES].to_string());
        line.push(row.seconds.map(|seconds| format!("{seconds:.4}")).unwrap_or_default());
        lines.push(line);
    }
    format!("{}\n{}", printable(&comparison.file), align(&lines, text_columns))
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
