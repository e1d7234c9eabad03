//! What a comparison found, and the rows that every format makes of it.

use std::collections::BTreeMap;

use clap::ValueEnum;
use framewright_backend::CompiledProcedure;
use framewright_backend::observe::profile::Profile;
use framewright_ir::{Diagnostic, Sources, Span};

use super::Breakdown;
use super::details::Details;
use super::lines::{LineCounts, Lines, SourceLine};
use super::runner::Ending;
use crate::failure::Failure;
use crate::messages;
use crate::options::Choices;

/// The name and the meaning of each measure but time, in the order of the columns.
pub(super) const MEASURES: [(&str, &str); 13] = [
    ("activations", "entries by call or tail call"),
    ("effective_leaves", "activations that made no non-tail call"),
    ("frames", "frames opened"),
    ("needless_frames", "frames closed without having been needed"),
    ("stores", "saves and spills executed"),
    ("loads", "restores and reloads executed"),
    ("save_sites", "places in the code that open a frame"),
    ("frame_bytes", "the largest frame"),
    ("code_bytes", "machine code, without counters or runtime"),
    ("total_frame_bytes", "the frames of all procedures, added up"),
    ("least_frame_bytes", "the least that any layout could add up to"),
    ("stack_references", "reads and writes of the stack, but for return addresses"),
    ("empty_frames", "frames opened that had no bytes"),
];
/// The place among them of the one measure whose total is a maximum, and not a sum.
const FRAME_BYTES: usize = 7;

/// A value for each of [`MEASURES`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Measures(pub [u64; MEASURES.len()]);

impl Measures {
    /// `counted` is the instrumented twin of `plain`, and `counters` is what its run left.
    pub fn new(
        plain: &CompiledProcedure,
        code_bytes: usize,
        counted: &CompiledProcedure,
        counters: &[u64],
    ) -> Self {
        let counts = counted.counters.as_ref().map(|own| own.counts(counters)).unwrap_or_default();
        let bytes = |words: u32| 8 * u64::from(words);
        Self([
            counts.activations,
            counts.effective_leaves,
            counts.frames,
            counts.needless_frames,
            counts.stores,
            counts.loads,
            plain.save_sites as u64,
            bytes(plain.frame_words),
            code_bytes as u64,
            bytes(plain.frame_words),
            bytes(plain.least_frame_words),
            counts.stack_references,
            if plain.frame_words == 0 { counts.frames } else { 0 },
        ])
    }

    fn total(self, other: &Self) -> Self {
        let mut total = std::array::from_fn(|measure| self.0[measure] + other.0[measure]);
        total[FRAME_BYTES] = self.0[FRAME_BYTES].max(other.0[FRAME_BYTES]);
        Self(total)
    }
}

/// A line's value for each of [`MEASURES`] that lines have.
fn measures_of_line(counts: &LineCounts) -> [Option<u64>; MEASURES.len()] {
    MEASURES.map(|(name, _)| match name {
        "activations" => Some(counts.activations),
        "frames" => Some(counts.frames),
        "empty_frames" => Some(counts.empty_frames),
        "stores" => Some(counts.stores),
        "loads" => Some(counts.loads),
        "stack_references" => Some(counts.stack_references),
        _ => None,
    })
}

/// The options that can be varied.
pub(super) const OPTIONS: [&str; 5] = ["policy", "saves", "slots", "restore", "lift"];

/// One way to compile: a value for each of [`OPTIONS`].
#[derive(Clone, Debug)]
pub(super) struct Variant(pub [String; OPTIONS.len()]);

impl From<&Choices> for Variant {
    fn from(Choices { policy, slots, saves, restore, lift }: &Choices) -> Self {
        let slots =
            slots.to_possible_value().map(|value| value.get_name().into()).unwrap_or_default();
        Self([policy.clone(), saves.clone(), slots, restore.clone(), lift.clone()])
    }
}

impl Variant {
    /// Which options tell these variants apart. The policy always counts.
    pub fn varied<'a>(variants: impl Iterator<Item = &'a Variant> + Clone) -> Vec<usize> {
        let differs = |&option: &usize| {
            let mut values = variants.clone().map(|variant| &variant.0[option]);
            let first = values.next();
            option == 0 || values.any(|value| Some(value) != first)
        };
        (0..OPTIONS.len()).filter(differs).collect()
    }

    /// Its values for these options.
    pub fn label(&self, options: &[usize]) -> String {
        options.iter().map(|&option| self.0[option].as_str()).collect::<Vec<_>>().join(" / ")
    }
}

/// What one variant of one program did.
pub(super) struct Outcome {
    pub variant: Variant,
    pub label: String,
    pub procedures: BTreeMap<String, ProcedureOutcome>,
    pub seconds: f64,
    /// Present if the report is a page.
    pub details: Option<Details>,
}

/// What one procedure did under one variant.
pub(super) struct ProcedureOutcome {
    pub title: String,
    pub measures: Measures,
    pub lines: Lines,
}

impl Outcome {
    pub fn total(&self) -> Measures {
        let each = self.procedures.values().map(|procedure| &procedure.measures);
        each.fold(Measures::default(), Measures::total)
    }
}

/// What every variant of one program did.
pub(super) struct Comparison {
    pub file: String,
    pub outcomes: Vec<Outcome>,
    /// How the first run ended, and how each run that differed from it did.
    pub ending: Ending,
    pub disagreements: Vec<String>,
    pub profile: Option<Profile>,
}

/// One line of a report.
pub(super) struct Row<'a> {
    pub file: &'a str,
    pub variant: &'a Variant,
    /// The procedure's name and its title. None on a total, which alone has a time.
    pub procedure: Option<(&'a str, &'a str)>,
    pub line: Option<&'a SourceLine>,
    pub measures: [Option<u64>; MEASURES.len()],
    pub seconds: Option<f64>,
}

impl<'a> Row<'a> {
    /// Its value for the measure of this name.
    pub fn measure(&self, name: &str) -> Option<u64> {
        self.measures[MEASURES.iter().position(|&(known, _)| known == name)?]
    }

    /// The procedure's name and the line, which the rows of other variants may share.
    pub fn place(&self) -> (Option<&'a str>, Option<&'a SourceLine>) {
        (self.procedure.map(|(name, _)| name), self.line)
    }
}

impl Comparison {
    pub fn varied(&self) -> Vec<usize> {
        Variant::varied(self.outcomes.iter().map(|outcome| &outcome.variant))
    }

    /// The rows of each procedure or of its lines, if they are wanted, and then the totals.
    pub fn rows(&self, by: Option<Breakdown>) -> Vec<Row<'_>> {
        let mut rows = Vec::new();
        for outcome in &self.outcomes {
            let file = self.file.as_str();
            let variant = &outcome.variant;
            let row = |procedure, line, measures| Row {
                file,
                variant,
                procedure,
                line,
                measures,
                seconds: None,
            };
            for (name, ProcedureOutcome { title, measures, lines }) in &outcome.procedures {
                let procedure = Some((name.as_str(), title.as_str()));
                match by {
                    Some(Breakdown::Procedure) => {
                        rows.push(row(procedure, None, measures.0.map(Some)));
                    }
                    Some(Breakdown::Line) => {
                        for (line, counts) in lines {
                            rows.push(row(procedure, Some(line), measures_of_line(counts)));
                        }
                    }
                    None => {}
                }
            }
            let total = row(None, None, outcome.total().0.map(Some));
            rows.push(Row { seconds: Some(outcome.seconds), ..total });
        }
        rows.sort_by_key(|row| (row.procedure.is_none(), row.place()));
        rows
    }

    /// An error if the runs did not all do the same.
    fn disagreement(&self) -> Option<Diagnostic> {
        if self.disagreements.is_empty() {
            return None;
        }
        let message = format!("the runs of {} do not all print the same", self.file);
        let error = Diagnostic {
            notes: self.disagreements.clone(),
            ..Diagnostic::error(Span::NONE, message)
        };
        Some(
            error.with_note("if the program prints its own timings, give --allow-different-output"),
        )
    }

    /// What to say if the program did not end with success.
    fn bad_ending(&self) -> Option<Diagnostic> {
        let Ending { status, errors } = &self.ending;
        if status.success() {
            return None;
        }
        let message = format!("{} ended with {status}; the counts go up to that point", self.file);
        let diagnostic = if self.ending.is_error() {
            Diagnostic::error(Span::NONE, message)
        } else {
            Diagnostic::warning(Span::NONE, message)
        };
        match errors.trim_end() {
            "" => Some(diagnostic),
            errors => Some(diagnostic.with_note(errors)),
        }
    }
}

/// Fails if a program's runs disagreed, or else if a program went wrong.
pub(super) fn verdict(comparisons: &[Comparison], sources: &Sources) -> Result<(), Failure> {
    let endings = Vec::from_iter(comparisons.iter().filter_map(Comparison::bad_ending));
    messages::report(&endings, sources);
    let disagreements = Vec::from_iter(comparisons.iter().filter_map(Comparison::disagreement));
    if !disagreements.is_empty() {
        Err(disagreements.into())
    } else if comparisons.iter().any(|comparison| comparison.ending.is_error()) {
        Err(Failure::Status(Ending::ERROR))
    } else {
        Ok(())
    }
}
