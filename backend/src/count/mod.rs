//! Makes final code count its activations, frames and stack traffic.
//!
//! Each straight run of instructions that has any [`Event`] counts how often it runs, so the count
//! of every event is exact. Two more words are flags: one is set while the present activation has
//! made no call, and the other while nothing has needed the open frame. All activations can share
//! the flags, because both are known to be clear whenever a call returns.

mod events;

use framewright_ir::{BlockId, Id, Span};

use crate::Counting;
use crate::code::{Edge, Final, InstructionId, Selected};
use crate::context::Context;
use crate::profile::{EdgeCount, ProcedureProfile};
use crate::x64::{Action, Count, Counter, Instruction, Label, Mark};
use events::events_of;
pub use events::{Event, EventKind};

const CALLERS: Counter = Counter(0);
const NEEDLESS_FRAMES: Counter = Counter(1);
const YET_TO_CALL: Counter = Counter(2);
const YET_TO_NEED: Counter = Counter(3);
/// The counters of blocks start here, and those of runs follow them.
const BLOCKS: u32 = 4;

/// What one procedure did in a run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    pub activations: u64,
    pub effective_leaves: u64,
    pub frames: u64,
    pub needless_frames: u64,
    pub stores: u64,
    pub loads: u64,
    pub stack_references: u64,
}

/// Which counters are a procedure's.
#[derive(Clone, Debug, Default)]
pub struct Counters {
    first: u32,
    /// Each edge, with the block at one of its ends that runs exactly as often.
    edges: Vec<(Edge, BlockId)>,
    blocks: u32,
    runs: u32,
    /// Each event with the counter of its run.
    events: Vec<(Event, Counter)>,
}

impl Counters {
    /// Each of the procedure's events, and how often it happened by all of a run's counters.
    pub fn events(&self, values: &[u64]) -> impl Iterator<Item = (Event, u64)> {
        self.events.iter().map(|&(event, run)| (event, values[(self.first + run.0) as usize]))
    }

    /// Reads the procedure's counts from all of a run's counters.
    pub fn counts(&self, values: &[u64]) -> Counts {
        let value = |counter: Counter| values[(self.first + counter.0) as usize];
        let total = |kind| {
            let alike = self.events(values).filter(|(event, _)| event.kind == kind);
            alike.map(|(_, count)| count).sum::<u64>()
        };
        let activations = total(EventKind::Activation);
        Counts {
            activations,
            effective_leaves: activations.saturating_sub(value(CALLERS)),
            frames: total(EventKind::Frame),
            needless_frames: value(NEEDLESS_FRAMES),
            stores: total(EventKind::Store),
            loads: total(EventKind::Load),
            stack_references: total(EventKind::StackReference),
        }
    }

    /// Reads the procedure's profile from all the counters of a run that counted edges.
    pub fn profile(&self, values: &[u64]) -> ProcedureProfile {
        let count = |&(edge, block): &(Edge, BlockId)| EdgeCount {
            from: edge.from.0,
            to: edge.to.0,
            count: values[(self.first + BLOCKS) as usize + block.index()],
        };
        let activations = self.counts(values).activations;
        ProcedureProfile { activations, edges: self.edges.iter().map(count).collect() }
    }
}

/// Adds the counting that the options ask for. The counters are numbered from 0, for now.
pub(crate) fn instrument(
    code: &mut Final,
    selected: &Selected,
    context: &Context,
) -> Option<Counters> {
    let mut counters = Counters::default();
    match context.options.counting {
        Counting::Nothing => return None,
        Counting::Frames => {}
        Counting::FramesAndEdges => {
            for edge in selected.edges() {
                // No edge is critical, so one of its ends has no other edge on that side.
                let block =
                    if selected.code.is_join(edge.target) { edge.source } else { edge.target };
                counters.edges.push((edge, block));
            }
            counters.blocks = selected.code.table(()).len() as u32;
        }
    }
    for id in code.reverse_postorder() {
        let block = &mut code[id];
        let mut on_entry = Vec::new();
        if counters.blocks > 0 && !block.on_edge {
            on_entry.push(Count::Add(Counter(BLOCKS + block.origin.0), 1));
        }
        block.instructions = counters.count_in(id, None, &block.instructions, on_entry);
    }
    Some(counters)
}

impl Counters {
    /// Renumbers the procedure's counters to start at `first`, and gives the number after its last.
    pub(crate) fn renumber(&mut self, code: &mut Final, first: u32) -> u32 {
        self.first = first;
        for block in code.blocks_mut() {
            shift_counters(&mut block.instructions, first);
        }
        first + BLOCKS + self.blocks + self.runs
    }
}

fn shift_counters(code: &mut [Instruction], first: u32) {
    for instruction in code {
        match &mut instruction.action {
            Action::Stub(stub) => shift_counters(&mut stub.code, first),
            Action::Count(counts) => {
                for count in counts {
                    match count {
                        Count::Add(counter, _) | Count::Set(counter, _) => counter.0 += first,
                        Count::Accumulate { to, from } => {
                            to.0 += first;
                            from.0 += first;
                        }
                    }
                }
            }
            _ => {}
        }
    }
}

impl Counters {
    /// The code of a block or a stub, with its counting. `pending` is counted first.
    fn count_in(
        &mut self,
        block: BlockId,
        stub: Option<Label>,
        code: &[Instruction],
        mut pending: Vec<Count>,
    ) -> Vec<Instruction> {
        // Control neither leaves nor arrives within a run, so all of it is counted at its start.
        let ends_run = |(_, it): &(InstructionId, &Instruction)| {
            matches!(it.action, Action::Call(_) | Action::JumpIf(..) | Action::Bind(_))
        };
        let identified = Vec::from_iter(InstructionId::of_each(block, stub, code));
        let mut counted = Vec::new();
        for run in identified.split_inclusive(ends_run) {
            pending.extend(self.count_events(run, code));
            pending.extend(run.iter().flat_map(|(_, it)| flag_updates(&it.action)));
            if !pending.is_empty() {
                let action = Action::Count(std::mem::take(&mut pending));
                counted.push(Instruction { action, point: None, ..*run[0].1 });
            }
            for &(_, instruction) in run {
                let mut instruction = instruction.clone();
                match &mut instruction.action {
                    Action::Stub(stub) => {
                        stub.code = self.count_in(block, Some(stub.label), &stub.code, Vec::new());
                    }
                    Action::Call(call) if !call.is_slow_path => {
                        pending.extend([Count::Set(YET_TO_CALL, 0), Count::Set(YET_TO_NEED, 0)]);
                    }
                    _ => {}
                }
                counted.push(instruction);
            }
        }
        counted
    }

    /// Gives a run of `code` a counter, if it has any event.
    fn count_events(
        &mut self,
        run: &[(InstructionId, &Instruction)],
        code: &[Instruction],
    ) -> Option<Count> {
        let counter = Counter(BLOCKS + self.blocks + self.runs);
        let before = self.events.len();
        for mut event in run.iter().flat_map(|&(id, instruction)| events_of(id, instruction)) {
            if event.span == Span::NONE {
                event.span = nearest_span(code, event.step);
            }
            self.events.push((event, counter));
        }
        if self.events.len() == before {
            return None;
        }
        self.runs += 1;
        Some(Count::Add(counter, 1))
    }
}

/// The source text of the instruction that is nearest to a step, among those that have any.
fn nearest_span(code: &[Instruction], step: u32) -> Span {
    let placed = code.iter().filter(|instruction| instruction.span != Span::NONE);
    let nearest = placed.min_by_key(|instruction| instruction.step.abs_diff(step));
    nearest.map_or(Span::NONE, |instruction| instruction.span)
}

/// What an action does to the flags, and to the counts that follow from them.
fn flag_updates(action: &Action) -> Option<Count> {
    Some(match action {
        Action::Mark(Mark::Enter) => Count::Set(YET_TO_CALL, 1),
        Action::Mark(Mark::Open) => Count::Set(YET_TO_NEED, 1),
        Action::Mark(Mark::Need) => Count::Set(YET_TO_NEED, 0),
        Action::Mark(Mark::Close) => Count::Accumulate { to: NEEDLESS_FRAMES, from: YET_TO_NEED },
        Action::Call(call) if !call.is_slow_path => {
            Count::Accumulate { to: CALLERS, from: YET_TO_CALL }
        }
        _ => return None,
    })
}
