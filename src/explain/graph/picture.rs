//! What a picture shows, before it has a layout or a format.

use std::collections::{BTreeMap, BTreeSet};

use framewright_analyses::{Location, Point};
use framewright_backend::observe::report::{ProcedureReport, ValueTransfer};
use framewright_ir::IdVec;

use crate::explain::clipped;

/// How many characters an instruction, a live set or a name may take.
const WIDEST: usize = 40;

/// Whether code runs with the frame open.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Framing {
    Closed,
    /// On some paths only, so that the code is emitted twice.
    Either,
    Open,
}

impl Framing {
    pub fn colour(self) -> &'static str {
        match self {
            Framing::Closed => "#ffffff",
            Framing::Either => "#fdf0cc",
            Framing::Open => "#d3e5f8",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum LineKind {
    Heading,
    Instruction,
    Save,
    Release,
    Store,
    Reload,
}

pub(super) struct Line {
    pub kind: LineKind,
    pub framing: Framing,
    pub text: String,
    /// What is live after it.
    pub live: String,
}

pub(super) struct FlowPicture {
    pub title: String,
    pub blocks: Vec<Vec<Line>>,
    /// Between indices of `blocks`, each with the outcome of the test that takes it.
    pub edges: Vec<(usize, usize, &'static str)>,
}

impl FlowPicture {
    pub fn new(procedure: &ProcedureReport) -> Self {
        let transfers = Transfers::new(procedure);
        let points: Vec<Point> = procedure.points.ids().collect();
        let same_block =
            |a: &Point, b: &Point| procedure.points[*a].block == procedure.points[*b].block;
        let runs: Vec<&[Point]> = points.chunk_by(same_block).collect();
        let block_of =
            runs.iter().enumerate().flat_map(|(index, run)| run.iter().map(move |_| index));
        let block_of: IdVec<Point, usize> = block_of.collect();

        let mut successors = vec![Vec::new(); runs.len()];
        for &(from, to) in &procedure.facts.flow.edges {
            if runs[block_of[to]][0] == to {
                successors[block_of[from]].push(block_of[to]);
            }
        }
        let mut edges = Vec::new();
        for (from, targets) in successors.into_iter().enumerate() {
            match targets[..] {
                [yes, no] => edges.extend([(from, yes, "yes"), (from, no, "no")]),
                _ => edges.extend(targets.iter().map(|&to| (from, to, ""))),
            }
        }
        let name = clipped(&procedure.title, WIDEST);
        let policy = clipped(procedure.frames.policy.rules().name(), WIDEST);
        Self {
            title: format!("{name} under {policy}"),
            blocks: runs.iter().map(|run| lines(procedure, &transfers, run)).collect(),
            edges,
        }
    }
}

/// The values that are stored, and those that are reloaded, before each point in any of its copies.
#[derive(Default)]
struct Transfers {
    stores: BTreeMap<Point, BTreeSet<Location>>,
    reloads: BTreeMap<Point, BTreeSet<Location>>,
}

impl Transfers {
    fn new(procedure: &ProcedureReport) -> Self {
        let Some(values) = &procedure.values else { return Self::default() };
        let by_point = |transfers: &[ValueTransfer]| {
            let mut found = BTreeMap::<_, BTreeSet<_>>::new();
            for transfer in transfers {
                let origin = values.view.points[transfer.point].origin();
                found.entry(origin).or_default().insert(transfer.value);
            }
            found
        };
        Self { stores: by_point(&values.stores), reloads: by_point(&values.reloads) }
    }
}

fn lines(procedure: &ProcedureReport, transfers: &Transfers, run: &[Point]) -> Vec<Line> {
    let states = &procedure.frames.states.at;
    let set = |locations: &[Location]| format!("{{{}}}", names(procedure, locations));
    let framing = |point: Point| match (states[point].runs_framed, states[point].runs_frameless) {
        (true, true) => Framing::Either,
        (true, false) => Framing::Open,
        _ => Framing::Closed,
    };
    let mut lines = vec![Line {
        kind: LineKind::Heading,
        framing: framing(run[0]),
        text: format!("block {}", procedure.points[run[0]].block),
        live: set(procedure.facts.liveness.live_in(run[0])),
    }];
    for &point in run {
        let line = |kind, text: &str, live| Line {
            kind,
            framing: framing(point),
            text: text.into(),
            live,
        };
        if states[point].closes {
            lines.push(line(LineKind::Release, "release", String::new()));
        }
        if states[point].opens {
            lines.push(line(LineKind::Save, "save", String::new()));
        }
        for (kind, verb, by_point) in [
            (LineKind::Store, "store", &transfers.stores),
            (LineKind::Reload, "reload", &transfers.reloads),
        ] {
            if let Some(values) = by_point.get(&point) {
                let text = format!("   {verb} {}", names(procedure, values));
                lines.push(line(kind, &text, String::new()));
            }
        }
        let text = format!("{:>2} {}", point.0, clipped(&procedure.points[point].text, WIDEST));
        let live = set(procedure.facts.liveness.live_out(point));
        lines.push(line(LineKind::Instruction, &text, live));
    }
    lines
}

fn names<'a>(
    procedure: &ProcedureReport,
    locations: impl IntoIterator<Item = &'a Location>,
) -> String {
    let names = locations.into_iter().map(|&location| procedure.locations[location].as_str());
    clipped(&Vec::from_iter(names).join(" "), WIDEST)
}

pub(super) struct Node {
    pub name: String,
    /// Empty where it has none.
    pub home: String,
    pub colour: &'static str,
}

pub(super) struct ConflictPicture {
    pub title: String,
    pub nodes: Vec<Node>,
    /// Between indices of `nodes`, each pair once.
    pub edges: Vec<(usize, usize)>,
}

/// The words' registers, each with a colour that it keeps in every picture. A register for floats
/// takes the colour at its number.
const COLOURS: [(&str, &str); 16] = [
    ("rax", "#f4a6a0"),
    ("rcx", "#a8d8a0"),
    ("rdx", "#a3c4f3"),
    ("rbx", "#f9d97c"),
    ("rsi", "#d0b3ef"),
    ("rdi", "#8fdad8"),
    ("r8", "#f8b87e"),
    ("r9", "#f5b0d8"),
    ("r10", "#cfdc7e"),
    ("r11", "#d2b49c"),
    ("r12", "#7fb8a4"),
    ("r13", "#9d9fe0"),
    ("r14", "#e08f9f"),
    ("r15", "#c9b458"),
    ("rbp", "#79b6dc"),
    ("rsp", "#b58db6"),
];
const IN_MEMORY: &str = "#dddddd";

fn colour(home: &str) -> Option<&'static str> {
    let (_, colour) = match home.strip_prefix("xmm") {
        Some(number) => COLOURS.get(number.parse::<usize>().ok()?)?,
        None => COLOURS.iter().find(|(name, _)| *name == home)?,
    };
    Some(colour)
}

impl ConflictPicture {
    pub fn new(procedure: &ProcedureReport) -> Self {
        let mentions = procedure.facts.flow.defines.iter().chain(&procedure.facts.flow.uses);
        let shown: Vec<Location> =
            mentions.map(|&(_, location)| location).collect::<BTreeSet<_>>().into_iter().collect();
        let homes: BTreeMap<_, _> =
            procedure.assignment.iter().map(|(variable, home)| (*variable, home)).collect();
        let node = |location: &Location| {
            let name = &procedure.locations[*location];
            let (home, colour) = match homes.get(location) {
                Some(home) => (home.to_string(), colour(home).unwrap_or(IN_MEMORY)),
                None => (String::new(), colour(name).unwrap_or("#ffffff")),
            };
            Node { name: clipped(name, WIDEST), home, colour }
        };
        let mut edges = Vec::new();
        for (index, &location) in shown.iter().enumerate() {
            for other in procedure.facts.liveness.conflicts(location) {
                if location < *other
                    && let Ok(other_index) = shown.binary_search(other)
                {
                    edges.push((index, other_index));
                }
            }
        }
        Self {
            title: format!("conflicts in {}", clipped(&procedure.title, WIDEST)),
            nodes: shown.iter().map(node).collect(),
            edges,
        }
    }
}
