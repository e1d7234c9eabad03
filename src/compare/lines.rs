//! What each source line of a procedure did.

use std::collections::BTreeMap;

use framewright_backend::CompiledProcedure;
use framewright_backend::observe::{Event, EventKind};
use framewright_ir::{IdVec, ProcedureId, Sources, Span};

/// Each procedure's events, with how often they happened.
pub(super) type Events = IdVec<ProcedureId, Vec<(Event, u64)>>;

/// A line of a file; the empty name and line 0 for code that no text stands for.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct SourceLine {
    pub source: String,
    pub line: u32,
}

impl SourceLine {
    pub fn of(span: Span, sources: &Sources) -> Self {
        let (source, line) = sources.file_and_line(span);
        Self { source: source.to_owned(), line }
    }
}

/// The counts that belong to instructions, and so to lines.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct LineCounts {
    pub activations: u64,
    pub frames: u64,
    pub empty_frames: u64,
    pub stores: u64,
    pub loads: u64,
    pub stack_references: u64,
}

pub(super) type Lines = BTreeMap<SourceLine, LineCounts>;

/// An entry for each line that has any of a procedure's code. `events` are those of a run.
pub(super) fn count_by_line(
    procedure: &CompiledProcedure,
    events: &[(Event, u64)],
    sources: &Sources,
) -> Lines {
    let instructions = procedure.code.blocks().flat_map(|block| &block.instructions);
    let mut spans = Vec::from_iter(instructions.map(|instruction| instruction.span));
    spans.dedup();
    spans.retain(|&span| span != Span::NONE);
    let uncounted = |span| (SourceLine::of(span, sources), LineCounts::default());
    let mut lines: Lines = spans.into_iter().map(uncounted).collect();

    for &(event, count) in events {
        let counts = lines.entry(SourceLine::of(event.span, sources)).or_default();
        match event.kind {
            EventKind::Activation => counts.activations += count,
            EventKind::Frame => counts.frames += count,
            EventKind::Store => counts.stores += count,
            EventKind::Load => counts.loads += count,
            EventKind::StackReference => counts.stack_references += count,
        }
        if event.kind == EventKind::Frame && procedure.frame_words == 0 {
            counts.empty_frames += count;
        }
    }
    lines
}
