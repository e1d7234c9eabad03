//! What lies ahead of each step for the values that calls put at risk.

use framewright_analyses::saves::{self, Events, Prospects, Value};
use framewright_ir::{BlockId, IdVec, Operand, Operation};
use framewright_rules::Table;
use smallvec::SmallVec;

use crate::allocate::{Allocation, Group};
use crate::context::Context;
use crate::frames::{Outline, Step};
use crate::machine::{Place, Point};

/// Something that a step does to a group.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Event {
    /// Needs it in its register.
    Read,
    /// Makes a call that changes its register while it is live.
    Cross,
    Define,
    /// Opens or closes the frame while it is live.
    Reframe,
}

/// What one step should do, given what follows it.
#[derive(Clone, Debug, Default)]
pub(super) struct Advice {
    /// Among the groups that it defines or opens the frame for, those that must later be saved.
    pub save: SmallVec<[Group; 2]>,
    /// Among those that it defines or makes a call over, those that may be read before a call.
    pub read: SmallVec<[Group; 2]>,
}

/// What a loop does to the groups at risk. Each list is sorted.
#[derive(Clone, Debug, Default)]
pub(super) struct Loop {
    pub read: Vec<Group>,
    pub defined: Vec<Group>,
    pub crossed: Vec<Group>,
    /// Crossed by a call that is not cold.
    pub often_crossed: Vec<Group>,
    /// Live while the frame opens or closes.
    pub reframed: Vec<Group>,
}

pub(super) struct Outlook {
    /// Whether each group has a register that is not always where its value is.
    pub at_risk: IdVec<Group, bool>,
    /// For each stretch, the groups at risk that are live into it, sorted.
    pub entering: IdVec<BlockId, Vec<Group>>,
    /// For each loop header.
    pub loops: IdVec<BlockId, Option<Box<Loop>>>,
    /// For each stretch, its events in order, each with the number of its step.
    events: IdVec<BlockId, Vec<(usize, Event, Group)>>,
    prospects: Prospects,
}

impl Outlook {
    pub fn new(
        context: &Context,
        allocation: &Allocation,
        outline: &Outline,
        order: &[BlockId],
    ) -> Self {
        let mut at_risk: IdVec<Group, bool> = allocation
            .homes
            .iter()
            .map(|home| home.register.and(home.position).is_some())
            .collect();
        for &point in &context.flow.calls {
            crossing(context, allocation, point).for_each(|group| at_risk[group] = true);
        }
        let (mut entering, mut events) = (outline.table(Vec::new()), outline.table(Vec::new()));
        if at_risk.contains(&true) {
            for &id in order {
                let live =
                    context.liveness.live_in(context.selected.first_point(outline[id].origin));
                entering[id] = sorted(allocation.groups_of(live).filter(|&group| at_risk[group]));
                events[id] = list_events(context, allocation, outline, id);
                events[id].retain(|&(_, _, group)| at_risk[group]);
            }
        }
        let prospects =
            saves::analyse(&summarise(outline, order, &entering, &events, at_risk.len()));
        let mut loops = outline.table(None);
        for (header, body) in outline.loops(order) {
            let with = |wanted: Event, warm_only: bool| {
                let cold = |id: BlockId| context.selected.graph[outline[id].origin].cold;
                let blocks = body.iter().filter(|&&id| !(warm_only && cold(id)));
                let found = blocks.flat_map(|&id| &events[id]).filter(|event| event.1 == wanted);
                sorted(found.map(|event| event.2))
            };
            loops[header] = Some(Box::new(Loop {
                read: with(Event::Read, false),
                defined: with(Event::Define, false),
                crossed: with(Event::Cross, false),
                often_crossed: with(Event::Cross, true),
                reframed: with(Event::Reframe, false),
            }));
        }
        Self { at_risk, entering, loops, events, prospects }
    }

    /// Whether every path from the start of a stretch has to save the group.
    pub fn must_save(&self, id: BlockId, group: Group) -> bool {
        self.prospects.must_save(saves::Block(id.0), Value(group.0))
    }

    /// Whether some path from the start of a stretch reads the group before a call.
    pub fn may_read(&self, id: BlockId, group: Group) -> bool {
        self.prospects.may_read(saves::Block(id.0), Value(group.0))
    }

    /// Carries the rules' answers from the end of a stretch back to each of its steps.
    pub fn advise(&self, outline: &Outline, id: BlockId) -> Vec<Advice> {
        let mut advice = vec![Advice::default(); outline[id].steps.len()];
        let successors = outline.successors(id);
        let mut ahead = rustc_hash::FxHashMap::default();
        for &(step, event, group) in self.events[id].iter().rev() {
            let (save, read) = ahead.entry(group).or_insert_with(|| {
                let save = successors.iter().all(|&next| self.must_save(next, group));
                let read = successors.iter().any(|&next| self.may_read(next, group));
                (save && !successors.is_empty(), read)
            });
            if *save && matches!(event, Event::Define | Event::Reframe) {
                advice[step].save.push(group);
            }
            if *read && matches!(event, Event::Define | Event::Cross) {
                advice[step].read.push(group);
            }
            (*save, *read) = match event {
                Event::Read => (*save, true),
                Event::Cross => (true, false),
                Event::Define => (false, false),
                Event::Reframe => (false, *read),
            };
        }
        advice
    }

    pub fn tables(&self) -> Vec<Table> {
        self.prospects.tables()
    }
}

/// The groups that are live across a call in a register that it may change.
pub(super) fn crossing(
    context: &Context,
    allocation: &Allocation,
    point: Point,
) -> impl Iterator<Item = Group> {
    let clobbers = context.interface(point).clobbers;
    let live = allocation.groups_of(context.liveness.call_live(point));
    live.filter(move |&group| {
        allocation.homes[group].register.is_some_and(|it| clobbers.contains(it))
    })
}

/// Visits the operands that an operation would rather have in registers. The others are only
/// copied somewhere, and may as well come straight from the stack.
pub(super) fn each_register_use(operation: &Operation<Place>, mut visit: impl FnMut(Place)) {
    use Operation::*;
    match operation {
        Copy { .. }
        | Call { .. }
        | TailCall { .. }
        | Return { .. }
        | SlowCall { .. }
        | Fail { .. } => {}
        Check { test, .. } => {
            [test.left, test.right].into_iter().filter_map(Operand::place).for_each(&mut visit)
        }
        _ => operation.each_use(visit),
    }
}

fn list_events(
    context: &Context,
    allocation: &Allocation,
    outline: &Outline,
    id: BlockId,
) -> Vec<(usize, Event, Group)> {
    let mut events = Vec::new();
    let mut next = context.selected.first_point(outline[id].origin);
    let group = |place: Place| allocation.group(place.variable());
    for (index, &step) in outline[id].steps.iter().enumerate() {
        let Step::Point(point) = step else {
            let live = sorted(allocation.groups_of(context.liveness.live_in(next)));
            events.extend(live.into_iter().map(|each| (index, Event::Reframe, each)));
            continue;
        };
        next = Point(point.0 + 1);
        let instruction = context.instructions[point];
        match instruction.operation() {
            Some(&Operation::Copy { to, from: Operand::Place(from) })
                if group(to) == group(from) =>
            {
                continue;
            }
            Some(Operation::Call { .. }) => {
                let crossed = crossing(context, allocation, point);
                events.extend(crossed.map(|each| (index, Event::Cross, each)));
            }
            Some(operation) => {
                each_register_use(operation, |place| {
                    events.push((index, Event::Read, group(place)))
                });
            }
            None => {}
        }
        events.extend(instruction.results().iter().map(|&to| (index, Event::Define, group(to))));
    }
    events
}

/// The facts for the rules: in each stretch, the first thing that happens to each group.
fn summarise(
    outline: &Outline,
    order: &[BlockId],
    entering: &IdVec<BlockId, Vec<Group>>,
    events: &IdVec<BlockId, Vec<(usize, Event, Group)>>,
    groups: usize,
) -> Events {
    let mut facts = Events::default();
    let mut replaced_in: IdVec<Group, Option<BlockId>> = IdVec::filled(None, groups);
    let mut decided_in = replaced_in.clone();
    for &id in order {
        let block = saves::Block(id.0);
        let successors = outline.successors(id);
        facts.last.extend(successors.is_empty().then_some(block));
        let carrying =
            successors.iter().filter(|&&next| entering[id].len() + entering[next].len() > 0);
        facts.edges.extend(carrying.map(|next| (block, saves::Block(next.0))));
        facts.enters.extend(entering[id].iter().map(|group| (block, Value(group.0))));
        for &(_, event, group) in &events[id] {
            let fact = (block, Value(group.0));
            if event != Event::Reframe && replaced_in[group] != Some(id) {
                if event == Event::Read {
                    facts.reads.push(fact);
                } else {
                    facts.replaces.push(fact);
                    replaced_in[group] = Some(id);
                }
            }
            if event != Event::Read && decided_in[group].replace(id) != Some(id) {
                if event == Event::Cross { &mut facts.crosses } else { &mut facts.ends }.push(fact);
            }
        }
    }
    facts
}

fn sorted(groups: impl Iterator<Item = Group>) -> Vec<Group> {
    let mut groups = Vec::from_iter(groups);
    groups.sort_unstable();
    groups.dedup();
    groups
}
