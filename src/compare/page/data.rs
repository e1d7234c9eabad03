//! The JSON that the page's script reads. `script/data.js` has the same types.

use std::collections::{BTreeMap, BTreeSet};

use framewright_backend::observe::EventKind;
use framewright_ir::Sources;
use framewright_rewrites::RuleSet;
use serde::Serialize;

use super::pool::Pool;
use crate::compare::details::ProcedureDetails;
use crate::compare::details::frame::Bar;
use crate::compare::details::listing::{Mark, Row};
use crate::compare::lines::{LineCounts, SourceLine};
use crate::compare::results::{Comparison, MEASURES, OPTIONS, Outcome, ProcedureOutcome};

/// The number of a string in [`Page::texts`].
type Text = usize;
/// The number of a list of strings in [`Page::passages`].
type Passage = usize;

#[derive(Default, Serialize)]
pub(super) struct Page {
    measures: Vec<(&'static str, &'static str)>,
    programs: Vec<Program>,
    /// The text of each of the user's files that has any code, by its name.
    sources: BTreeMap<String, String>,
    /// The rewrites that led to any code, by name.
    rewrites: BTreeMap<String, Rewrite>,
    listings: Pool<Listing>,
    runs: Pool<Run>,
    origins: Pool<Origin>,
    passages: Pool<Vec<Text>>,
    texts: Pool<String>,
}

#[derive(Serialize)]
struct Program {
    file: String,
    warnings: Vec<String>,
    variants: Vec<Variant>,
    procedures: Vec<Procedure>,
}

#[derive(Serialize)]
struct Variant {
    label: String,
    /// The options that choose it on the command line.
    options: Vec<String>,
    totals: Vec<u64>,
    seconds: f64,
}

#[derive(Serialize)]
struct Procedure {
    name: String,
    title: String,
    library: bool,
    /// What it is under each variant that has code for it.
    versions: Vec<Option<Version>>,
}

#[derive(Serialize)]
struct Version {
    measures: Vec<u64>,
    /// A source, a line, and its frames, stores, loads and stack references, unless all are 0.
    lines: Vec<(Text, u32, [u64; 4])>,
    listing: usize,
    /// A row, a kind, a count, the arguments for `why`, and what it answers.
    marks: Vec<(usize, u8, u64, Passage, Passage)>,
}

/// Consecutive rows of assembly: for each, its text and then the number of its origin.
type Run = Vec<usize>;
/// A source, a line, a role, the point that the role is about, and the names of rewrites.
type Origin = (Text, u32, Text, Text, Passage);

#[derive(PartialEq, Eq, Hash, Serialize)]
struct Listing {
    /// The assembly, each run of it with its block or -1.
    runs: Vec<(usize, isize)>,
    /// Whether the block has a frame, and its successors.
    blocks: Vec<(bool, Vec<usize>)>,
    /// A position, a name, a kind, a first step and the step after the last.
    bars: Vec<(i32, Text, Text, u32, u32)>,
}

#[derive(Serialize)]
struct Rewrite {
    stage: &'static str,
    place: String,
    text: String,
}

impl Page {
    /// Every outcome must have its details.
    pub fn new(comparisons: &[Comparison], sources: &Sources) -> Self {
        let mut builder = Builder { page: Page::default(), sources, rules: None };
        builder.page.measures = MEASURES.to_vec();
        for comparison in comparisons {
            let program = builder.program(comparison);
            builder.page.programs.push(program);
        }
        builder.page
    }
}

struct Builder<'a> {
    page: Page,
    sources: &'a Sources,
    rules: Option<&'a RuleSet>,
}

impl<'a> Builder<'a> {
    fn program(&mut self, comparison: &'a Comparison) -> Program {
        let Comparison { file, outcomes, .. } = comparison;
        self.keep_source(file);
        let details = outcomes.iter().filter_map(|outcome| outcome.details.as_ref());
        self.rules = details.clone().next().map(|details| &*details.rules);
        let names: BTreeSet<&String> =
            details.flat_map(|details| details.procedures.keys()).collect();
        Program {
            file: file.clone(),
            warnings: warnings(comparison),
            variants: outcomes.iter().map(variant).collect(),
            procedures: names.into_iter().map(|name| self.procedure(name, outcomes)).collect(),
        }
    }

    fn procedure(&mut self, name: &str, outcomes: &[Outcome]) -> Procedure {
        let mut procedure = Procedure {
            name: name.into(),
            title: String::new(),
            library: false,
            versions: Vec::new(),
        };
        for outcome in outcomes {
            let details = outcome.details.as_ref().and_then(|details| details.procedures.get(name));
            let Some((counted, details)) = outcome.procedures.get(name).zip(details) else {
                procedure.versions.push(None);
                continue;
            };
            procedure.title.clone_from(&counted.title);
            procedure.library = details.is_library;
            procedure.versions.push(Some(self.version(counted, details)));
        }
        procedure
    }

    fn version(&mut self, counted: &ProcedureOutcome, details: &ProcedureDetails) -> Version {
        let mut lines = Vec::new();
        for (SourceLine { source, line }, counts) in &counted.lines {
            let LineCounts { frames, stores, loads, stack_references, .. } = *counts;
            let counts = [frames, stores, loads, stack_references];
            if counts != [0; 4] {
                lines.push((self.text(source), *line, counts));
            }
        }
        let ProcedureDetails { listing, bars, questions, .. } = details;
        let marks = listing.marks.iter().zip(questions);
        let marks = marks.map(|(mark, question)| self.mark(mark, question)).collect();
        let listing = Listing {
            runs: listing.rows.chunk_by(share_a_run).map(|rows| self.run(rows)).collect(),
            blocks: listing
                .blocks
                .iter()
                .map(|block| (block.has_frame, block.successors.clone()))
                .collect(),
            bars: bars.iter().map(|bar| self.bar(bar)).collect(),
        };
        let measures = counted.measures.0.to_vec();
        Version { measures, lines, listing: self.page.listings.add(listing), marks }
    }

    fn mark(&mut self, mark: &Mark, question: &[String]) -> (usize, u8, u64, Passage, Passage) {
        let kind = match mark.kind {
            EventKind::Frame => 0,
            EventKind::Store => 1,
            _ => 2,
        };
        let question = self.passage(question.iter().map(String::as_str));
        (mark.row, kind, mark.count, question, self.passage(mark.why.lines()))
    }

    fn run(&mut self, rows: &[Row]) -> (usize, isize) {
        let run = rows.iter().flat_map(|row| [self.text(&row.text), self.origin(row)]).collect();
        (self.page.runs.add(run), rows[0].block.map_or(-1, |block| block as isize))
    }

    fn origin(&mut self, row: &Row) -> usize {
        let (source, line) = self.sources.file_and_line(row.span);
        self.keep_source(source);
        for name in &row.rewrites {
            self.keep_rewrite(name);
        }
        let rewrites = self.passage(row.rewrites.iter().map(String::as_str));
        let origin =
            (self.text(source), line, self.text(row.role), self.text(&row.point), rewrites);
        self.page.origins.add(origin)
    }

    fn bar(&mut self, Bar { position, name, kind, steps }: &Bar) -> (i32, Text, Text, u32, u32) {
        (*position, self.text(name), self.text(kind), steps.start, steps.end)
    }

    fn keep_source(&mut self, name: &str) {
        if self.page.sources.contains_key(name) {
            return;
        }
        let mut files = self.sources.files().map(|(_, file)| file);
        if let Some(file) = files.find(|file| file.name == name && !file.library) {
            self.page.sources.insert(name.into(), file.text.clone());
        }
    }

    fn keep_rewrite(&mut self, name: &str) {
        if self.page.rewrites.contains_key(name) {
            return;
        }
        if let Some(rule) = self.rules.and_then(|set| set.rules().find(|rule| rule.name == name)) {
            let rewrite = Rewrite {
                stage: rule.stage.name(),
                place: format!("{}:{}", rule.path, rule.line),
                text: rule.text.trim_end().into(),
            };
            self.page.rewrites.insert(name.into(), rewrite);
        }
    }

    fn text(&mut self, text: &str) -> Text {
        self.page.texts.add(text.into())
    }

    fn passage<'t>(&mut self, lines: impl Iterator<Item = &'t str>) -> Passage {
        let texts = lines.map(|line| self.text(line)).collect();
        self.page.passages.add(texts)
    }
}

/// Variants number their labels differently, so a row with a label is a run by itself.
fn share_a_run(first: &Row, second: &Row) -> bool {
    let has_label = |row: &Row| row.text.starts_with('.') || row.text.contains(" .");
    first.block == second.block && !has_label(first) && !has_label(second)
}

fn variant(outcome: &Outcome) -> Variant {
    let options = OPTIONS.iter().zip(&outcome.variant.0);
    Variant {
        label: outcome.label.clone(),
        options: options
            .flat_map(|(option, value)| [format!("--{option}"), value.clone()])
            .collect(),
        totals: outcome.total().0.to_vec(),
        seconds: outcome.seconds,
    }
}

fn warnings(comparison: &Comparison) -> Vec<String> {
    let status = comparison.ending.status;
    let ending = (!status.success()).then(|| format!("The program ended with {status}."));
    let disagreements =
        comparison.disagreements.iter().map(|how| format!("The runs disagree: {how}."));
    ending.into_iter().chain(disagreements).collect()
}
