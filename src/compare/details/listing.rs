//! One procedure's assembly under one variant, with its frames, stores and loads marked.

use std::collections::{BTreeMap, HashMap};

use framewright_backend::observe::assembly::{AnnotatedAssembly, Line, Origin};
use framewright_backend::observe::report::{ProcedureReport, Reason};
use framewright_backend::observe::{Event, EventKind, Findings};
use framewright_ir::{BlockId, Span};
use framewright_rewrites::{RuleSet, Stage};
use framewright_rules::Cell;

/// A frame that has no bytes emits nothing, so each opening gets a line of its own.
const FRAME_OPENS: &str = "    ; the frame opens";

pub struct Listing {
    pub rows: Vec<Row>,
    pub marks: Vec<Mark>,
    pub blocks: Vec<Block>,
}

/// A line of assembly.
pub struct Row {
    pub text: String,
    pub span: Span,
    /// The index of its block. A label and a slow path have none.
    pub block: Option<usize>,
    /// What the instruction does for a point, and that point. Both are empty for any other line.
    pub role: &'static str,
    pub point: String,
    /// The names of the rewrites that led to it.
    pub rewrites: Vec<String>,
}

impl Row {
    fn without_instruction(text: String, span: Span, block: Option<usize>) -> Self {
        Self { text, span, block, role: "", point: String::new(), rewrites: Vec::new() }
    }
}

/// A frame, a store or a load.
pub struct Mark {
    pub row: usize,
    pub kind: EventKind,
    pub count: u64,
    pub reason: Option<Reason>,
    /// What `why` says of the reason; empty until it is asked.
    pub why: String,
}

pub struct Block {
    pub has_frame: bool,
    pub successors: Vec<usize>,
}

impl Listing {
    pub fn new(
        assembly: &AnnotatedAssembly,
        events: &[(Event, u64)],
        findings: &Findings,
        report: &ProcedureReport,
        rules: &RuleSet,
    ) -> Self {
        let emitted = assembly.blocks();
        let indices = HashMap::from_iter(emitted.iter().map(|block| block.id).zip(0..));
        let blocks = emitted.iter().map(|block| Block {
            has_frame: block.has_frame,
            successors: block.successors.iter().map(|next| indices[next]).collect(),
        });
        let mut listing = Listing { rows: Vec::new(), marks: Vec::new(), blocks: blocks.collect() };
        let describer = Describer {
            report,
            indices,
            by_point: rewrites_by_point(report),
            peepholes: assembly.peepholes(rules),
        };

        let marked = marked_lines(assembly, events);
        for (index, line) in assembly.lines.iter().enumerate() {
            if let Some(&(event, count)) = marked.get(&(index, EventKind::Frame)) {
                listing.mark(&event, count, findings);
                let block = assembly.place_of(&event).map(|(block, _)| block);
                listing.rows.push(describer.opening(block, event.span));
            }
            let mut row = describer.row(line);
            for kind in [EventKind::Store, EventKind::Load] {
                if let Some(&(event, count)) = marked.get(&(index, kind)) {
                    listing.mark(&event, count, findings);
                    row.span = event.span;
                }
            }
            listing.rows.push(row);
        }
        listing
    }

    /// Marks the row that is added next.
    fn mark(&mut self, event: &Event, count: u64, findings: &Findings) {
        let row = self.rows.len();
        let reason = Reason::of(event, findings);
        self.marks.push(Mark { row, kind: event.kind, count, reason, why: String::new() });
    }
}

/// The frames, stores and loads by their lines. Copies of a block that were merged share theirs.
fn marked_lines(
    assembly: &AnnotatedAssembly,
    events: &[(Event, u64)],
) -> BTreeMap<(usize, EventKind), (Event, u64)> {
    let mut marked = BTreeMap::new();
    for &(event, count) in events {
        if matches!(event.kind, EventKind::Frame | EventKind::Store | EventKind::Load)
            && let Some((_, line)) = assembly.place_of(&event)
        {
            let (_, total) = marked.entry((line, event.kind)).or_insert((event, 0));
            *total += count;
        }
    }
    marked
}

/// The rewrites of the optimiser and of selection, by the number of the point that they led to.
fn rewrites_by_point(report: &ProcedureReport) -> HashMap<i64, Vec<String>> {
    let mut by_point = HashMap::<_, Vec<_>>::new();
    let tables = report.tables.iter().filter(|table| table.name == "rewrite");
    for row in tables.flat_map(|table| &table.rows) {
        if let [Cell::Number(point), stage, name, ..] = &row[..]
            && stage.to_string() != Stage::Peephole.name()
        {
            by_point.entry(*point).or_default().push(name.to_string());
        }
    }
    by_point
}

struct Describer<'a> {
    report: &'a ProcedureReport,
    indices: HashMap<BlockId, usize>,
    by_point: HashMap<i64, Vec<String>>,
    peepholes: HashMap<(BlockId, u32), Vec<&'a str>>,
}

impl Describer<'_> {
    fn opening(&self, block: Option<BlockId>, span: Span) -> Row {
        let block = block.map(|block| self.indices[&block]);
        Row::without_instruction(FRAME_OPENS.into(), span, block)
    }

    fn row(&self, Line { text, origin }: &Line) -> Row {
        let text = text.clone();
        let Some(Origin { id, step, span, point, only_prepares }) = *origin else {
            return Row::without_instruction(text, Span::NONE, None);
        };
        let mut rewrites = Vec::new();
        if !only_prepares {
            rewrites.extend(self.by_point.get(&point.0.into()).into_iter().flatten().cloned());
        }
        let peepholes = self.peepholes.get(&step).into_iter().flatten();
        rewrites.extend(peepholes.map(|&name| name.to_owned()));
        let role = match id.stub {
            Some(_) => "Is on the slow path of",
            None if only_prepares => "Comes before",
            None => "Carries out",
        };
        let point = format!("{}: {}", point.0, self.report.points[point].text);
        let block = id.stub.is_none().then(|| self.indices[&id.block]);
        Row { text, span, block, role, point, rewrites }
    }
}
