//! Gives a block a copy for each frame state that `rules/frame_states.dl` finds it in.
//!
//! ```text
//!     fork                fork
//!     |   \               |   \
//!     |   save, call      |   save, call
//!     |   /               |    |
//!     join               join  join, framed
//! ```
//!
//! Where a save or a release at the join brings both paths to one state, one copy serves both, and
//! the save or release moves to a new block on the edge that needs it. An arm of a doubled fork is
//! always doubled with it, so that the copy which has a frame keeps what it has stored.

use framewright_analyses::frames::{FrameState, FrameStates};
use framewright_analyses::procedure::{View, ViewPoint};
use framewright_ir::{BlockId, Cfg, Id, IdVec};
use framewright_rules::columns::Value;

use crate::allocate::Allocated;
use crate::code::{Block, Code, Point, Selected};

/// A point of the doubled code.
#[derive(Clone, Copy, Debug)]
pub struct Visit {
    /// The first copy of a block keeps the numbers of its points. The rest come after those.
    pub number: Point,
    /// The point that it carries out. In a block on an edge, the point that its jump leads to.
    pub origin: Point,
    /// Just before it the frame closes, and then opens.
    pub closes: bool,
    pub opens: bool,
    /// Whether the frame is open while it runs.
    pub framed: bool,
}

impl Visit {
    fn new(origin: Point, state: FrameState, arrives_framed: bool) -> Self {
        let closes = arrives_framed && state.closes;
        let framed = state.after(arrives_framed);
        Visit {
            number: origin,
            origin,
            closes,
            opens: framed && (closes || !arrives_framed),
            framed,
        }
    }

    /// Whether the frame is open before it closes or opens.
    pub fn arrives_framed(self) -> bool {
        self.closes || (self.framed && !self.opens)
    }
}

/// For each block of the selected code, the blocks of the doubled code that an edge into it leads
/// to.
type Entrances = IdVec<BlockId, Entrance>;

#[derive(Clone, Copy, Default)]
struct Entrance {
    frameless: Option<BlockId>,
    framed: Option<BlockId>,
}

pub(super) fn double(selected: &Selected, states: &FrameStates) -> Code<Visit> {
    let mut doubled = Cfg::new(copy(selected, states, selected.code.entry(), false));
    let mut entrances: Entrances = selected.code.table(Entrance::default());
    for &id in &selected.order[1..] {
        let first = states.at[selected.first_point(id)];
        let mut arrives_frameless = false;
        let mut arrives_framed = false;
        for predecessor in selected.code.predecessors(id) {
            let before = states.at[selected.last_point(predecessor)];
            arrives_frameless |= before.runs_frameless;
            arrives_framed |= before.runs_framed;
        }
        let has_one_state = first.runs_framed != first.runs_frameless;
        if selected.code.is_join(id) && arrives_frameless && arrives_framed && has_one_state {
            entrances[id] = add_shared_copy(&mut doubled, copy(selected, states, id, false), first);
            continue;
        }
        if arrives_frameless {
            entrances[id].frameless = Some(doubled.add(copy(selected, states, id, false)));
        }
        if arrives_framed {
            entrances[id].framed = Some(doubled.add(copy(selected, states, id, true)));
        }
    }
    connect(&mut doubled, selected, &entrances);
    if doubled.count() > selected.code.count() {
        doubled.split_critical_edges(|fork, join| {
            let Visit { origin, .. } = join.instructions[0];
            on_edge(join, Visit::new(origin, FrameState::default(), fork.last().framed))
        });
        share_frequencies(&mut doubled, selected);
        renumber(&mut doubled, selected);
    }
    doubled
}

fn copy(selected: &Selected, states: &FrameStates, id: BlockId, mut framed: bool) -> Block<Visit> {
    let mut visits = Vec::with_capacity(selected.code[id].instructions.len());
    for point in (selected.first_point(id).0..=selected.last_point(id).0).map(Point) {
        let visit = Visit::new(point, states.at[point], framed);
        framed = visit.framed;
        visits.push(visit);
    }
    selected.code[id].with(visits)
}

fn on_edge(join: &Block<Visit>, visit: Visit) -> Block<Visit> {
    Block { on_edge: true, ..join.with(vec![visit]) }
}

/// Adds one copy for both arrivals, and a block for each arrival that changes the frame first.
fn add_shared_copy(
    doubled: &mut Code<Visit>,
    mut shared: Block<Visit>,
    first: FrameState,
) -> Entrance {
    let start = &mut shared.instructions[0];
    start.closes = false;
    start.opens = false;
    let origin = start.origin;
    let shared = doubled.add(shared);
    let mut add_entrance = |arrives_framed| {
        let visit = Visit::new(origin, first, arrives_framed);
        if !visit.closes && !visit.opens {
            return shared;
        }
        let edge = doubled.add(on_edge(&doubled[shared], visit));
        doubled.set_successors(edge, &[shared]);
        edge
    };
    let frameless = add_entrance(false);
    let framed = add_entrance(true);
    Entrance { frameless: Some(frameless), framed: Some(framed) }
}

fn connect(doubled: &mut Code<Visit>, selected: &Selected, entrances: &Entrances) {
    for id in Vec::from_iter(doubled.ids()) {
        let block = &doubled[id];
        if !block.on_edge {
            let mut successors = selected.code.successors(block.origin);
            for next in &mut successors {
                let Entrance { frameless, framed } = entrances[*next];
                let entrance = if block.last().framed { framed } else { frameless };
                *next = entrance.expect("the rules say how each block is reached");
            }
            doubled.set_successors(id, &successors);
        }
    }
}

/// Divides each block's frequency between its copies, by the share of arrivals that each gets.
fn share_frequencies(doubled: &mut Code<Visit>, selected: &Selected) {
    let order = doubled.reverse_postorder();
    let whole = |block: &Block<Visit>| selected.code[block.origin].frequency;
    let mut arriving = doubled.table(f64::MIN_POSITIVE);
    arriving[doubled.entry()] = 1.0;
    // What had arrived when the block's turn came, which leaves out the edges that close loops.
    let mut arrived = doubled.table(0.0);
    let mut totals = selected.code.table(0.0);
    for &id in &order {
        arrived[id] = arriving[id];
        if !doubled[id].on_edge {
            totals[doubled[id].origin] += arrived[id];
        }
        let successors = doubled.successors(id);
        let both: f32 = successors.iter().map(|&next| whole(&doubled[next])).sum();
        for &next in &successors {
            arriving[next] += arrived[id] * f64::from(whole(&doubled[next]) / both);
        }
    }
    for &id in &order {
        let share = (arrived[id] / totals[doubled[id].origin]).min(1.0);
        doubled[id].frequency = whole(&doubled[id]) * share as f32;
    }
}

fn renumber(doubled: &mut Code<Visit>, selected: &Selected) {
    let mut has_copy = selected.code.table(false);
    let mut next = selected.point_count();
    for block in doubled.blocks_mut() {
        if block.on_edge || has_copy[block.origin] {
            for visit in &mut block.instructions {
                visit.number = Point::new(next);
                next += 1;
            }
        } else {
            has_copy[block.origin] = true;
        }
    }
}

/// The doubled code as the rules see it, with a value for each group.
pub(super) fn view(doubled: &Code<Visit>, allocated: &Allocated) -> View {
    let Allocated { selected, facts, homes, .. } = allocated;
    let count = doubled.blocks().map(|block| block.instructions.len()).sum();
    let blank = ViewPoint { run: 0..0, frequency: 0, framed: false, opens: false };
    let mut points = IdVec::filled(blank, count);
    let mut edges = Vec::with_capacity(count + doubled.count());
    for id in doubled.ids() {
        let block = &doubled[id];
        let whole = facts.landmarks.frequencies[block.instructions[0].origin.index()];
        let share = f64::from(block.frequency / selected.code[block.origin].frequency);
        let frequency = (whole as f64 * share).ceil() as u64;
        for &Visit { number, origin, opens, framed, .. } in &block.instructions {
            // A block on an edge carries out no point.
            let length = if block.on_edge { 0 } else { 1 };
            let run = origin.0..origin.0 + length;
            points[number] = ViewPoint { run, frequency, framed, opens };
        }
        edges.extend(block.instructions.windows(2).map(|pair| (pair[0].number, pair[1].number)));
        for next in doubled.successors(id) {
            edges.push((block.last().number, doubled[next].instructions[0].number));
        }
    }
    let values = homes.groups.iter().map(|&group| Some(Value(homes.representatives[group?].0)));
    let mut values = Vec::from_iter(values);
    values.resize(facts.flow.locations, None);
    View { points, edges, values: values.into() }
}
