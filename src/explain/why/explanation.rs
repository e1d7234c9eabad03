//! Writes sentences, and points as the source text that they stand for.

use std::fmt::Write;

use framewright_analyses::Point;
use framewright_backend::observe::report::ProcedureReport;
use framewright_ir::{Sources, Span};
use framewright_rules::outline::{Outline, snake_case};

use crate::explain::clipped;

/// How many lines a path takes at most.
const MOST_STEPS: usize = 12;
/// How many characters of source text, or of an instruction, a line shows.
const WIDEST: usize = 44;

/// The text that `why` prints, as it is being written.
pub(super) struct Explanation<'a> {
    pub procedure: &'a ProcedureReport,
    sources: &'a Sources,
    text: String,
}

impl<'a> Explanation<'a> {
    pub fn new(procedure: &'a ProcedureReport, sources: &'a Sources) -> Self {
        Self { procedure, sources, text: String::new() }
    }

    pub fn finish(self) -> String {
        self.text
    }

    /// Starts a paragraph.
    pub fn begin(&mut self, sentence: &str) {
        if !self.text.is_empty() {
            self.text.push('\n');
        }
        self.say(sentence);
    }

    pub fn say(&mut self, sentence: &str) {
        self.text.push_str(sentence);
        self.text.push('\n');
    }

    /// The rules of a file that derive a relation, if any does.
    pub fn rules(&mut self, file: &str, outline: &Outline, relation: &str) {
        let rules = outline.places.iter().map(|place| &outline.rules[place.clone()]);
        let head = |rule: &str| snake_case(rule.split('(').next().unwrap_or_default().trim());
        for (index, rule) in rules.filter(|rule| head(rule) == relation).enumerate() {
            if index == 0 {
                self.say(&format!("{file} derives it by:"));
            }
            self.say(&format!("  {}", rule.split_whitespace().collect::<Vec<_>>().join(" ")));
        }
    }

    /// Whether a point's source text starts at `LINE:COLUMN`, or on `LINE:`.
    pub fn stands_at(&self, point: Point, place: &str) -> bool {
        let Some((line, column)) = place.split_once(':') else { return false };
        let Some(position) = self.sources.position(self.span_of(point)) else { return false };
        line.parse() == Ok(position.line)
            && (column.is_empty() || column.parse() == Ok(position.column))
    }

    /// A line for each point: its place, its source text and its instruction.
    pub fn points(&mut self, points: &[Point]) {
        let lines: Vec<(String, String)> =
            points.iter().map(|&point| self.source_of(point)).collect();
        let place_width = lines.iter().map(|(place, _)| place.chars().count()).max().unwrap_or(0);
        let excerpt_width =
            lines.iter().map(|(_, excerpt)| excerpt.chars().count()).max().unwrap_or(0);
        for (&point, (place, excerpt)) in points.iter().zip(lines) {
            let instruction = clipped(&self.procedure.points[point].text, WIDEST);
            let number = point.0;
            let _ = writeln!(
                self.text,
                "  {place:place_width$}  {excerpt:excerpt_width$}  point {number}: {instruction}"
            );
        }
    }

    /// A path, by its ends and the points where it calls or enters another block.
    pub fn path(&mut self, path: &[Point]) {
        let ProcedureReport { points, facts, .. } = self.procedure;
        let matters = |index: usize| {
            index == 0
                || index == path.len() - 1
                || points[path[index]].block != points[path[index - 1]].block
                || facts.flow.calls.contains(&path[index])
        };
        let steps: Vec<Point> =
            (0..path.len()).filter(|&index| matters(index)).map(|index| path[index]).collect();
        if steps.len() <= MOST_STEPS {
            return self.points(&steps);
        }
        self.points(&steps[..MOST_STEPS / 2]);
        self.say(&format!("  ... {} more steps ...", steps.len() - MOST_STEPS));
        self.points(&steps[steps.len() - MOST_STEPS / 2..]);
    }

    fn span_of(&self, point: Point) -> Span {
        self.sources.in_users_text(self.procedure.points[point].span)
    }

    fn source_of(&self, point: Point) -> (String, String) {
        let span = self.span_of(point);
        let Some(file) = self.sources.get(span.file) else {
            return ("(no source)".into(), String::new());
        };
        let at = file.position(span.start);
        let excerpt = file.text.get(span.start as usize..span.end as usize).unwrap_or_default();
        let words: Vec<&str> = excerpt.split_whitespace().take(WIDEST).collect();
        let excerpt = clipped(&words.join(" "), WIDEST);
        (format!("{}:{}:{}", file.name, at.line, at.column), excerpt)
    }
}
