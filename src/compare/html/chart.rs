//! A bar chart for each measure, with a bar for each variant.

use super::{escaped, grouped};
use crate::compare::results::{MEASURES, Outcome};

const WIDTH: f64 = 340.0;
const ROW: usize = 20;
/// The room for one character of a label or a value.
const LETTER: f64 = 7.0;
const LONGEST_LABEL: usize = 40;

pub(super) fn charts(outcomes: &[Outcome]) -> String {
    let totals: Vec<_> = outcomes.iter().map(Outcome::total).collect();
    let mut html = String::new();
    for (measure, (name, meaning)) in MEASURES.into_iter().enumerate() {
        let values =
            totals.iter().map(|total| (total.0[measure] as f64, grouped(total.0[measure])));
        html += &chart(name, meaning, outcomes, &values.collect::<Vec<_>>());
    }
    let times = outcomes.iter().map(|outcome| (outcome.seconds, format!("{:.4}", outcome.seconds)));
    html += &chart("seconds", "run time without counters", outcomes, &times.collect::<Vec<_>>());
    format!("<div class=\"charts\">\n{html}</div>\n")
}

/// Each value comes with its text. Bars start at zero.
fn chart(name: &str, meaning: &str, outcomes: &[Outcome], values: &[(f64, String)]) -> String {
    let room =
        |letters: Option<usize>| LETTER * (letters.unwrap_or(0).min(LONGEST_LABEL) + 1) as f64;
    let left = room(outcomes.iter().map(|outcome| outcome.label.chars().count()).max());
    let right = room(values.iter().map(|(_, text)| text.len()).max());
    let width = WIDTH.max(left + right + WIDTH / 3.0);
    let largest = values.iter().map(|&(value, _)| value).fold(f64::MIN_POSITIVE, f64::max);
    let mut bars = String::new();
    for (rank, (outcome, (value, text))) in outcomes.iter().zip(values).enumerate() {
        let (top, length) = (rank * ROW, value / largest * (width - left - right));
        let (label, baseline) = (escaped(&outcome.label), top + 14);
        bars += &format!(
            "<text x=\"{:.0}\" y=\"{baseline}\" text-anchor=\"end\">{label}</text>\
             <rect x=\"{left:.0}\" y=\"{}\" width=\"{length:.1}\" height=\"{}\"/>\
             <text x=\"{:.0}\" y=\"{baseline}\">{text}</text>\n",
            left - 6.0,
            top + 3,
            ROW - 6,
            left + length + 4.0,
        );
    }
    format!(
        "<figure><figcaption><b>{}</b> {meaning}</figcaption>\n\
         <svg role=\"img\" aria-label=\"{name}\" viewBox=\"0 0 {width:.0} {}\">\n{bars}</svg></figure>\n",
        name.replace('_', " "),
        outcomes.len() * ROW,
    )
}
