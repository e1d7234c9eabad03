//! Makes final code count its activations, frames and stack traffic.
//!
//! Each procedure counts in words of its own. Two of them are flags, which say whether the present
//! activation has yet to call and whether the open frame has yet to be needed. A flag needs no copy
//! for each activation, because whenever a call returns both are known to be false.

use framewright_ir::{BlockId, Id};

use super::profile::{EdgeCount, ProcedureProfile};
use crate::code::{Edge, Final, Selected};
use crate::context::Context;
use crate::x64::{Action, Count, Counter, Destination, Instruction, Mark, Operand, Traffic};
use crate::{CompiledProcedure, Counting};

const ACTIVATIONS: Counter = Counter(0);
const CALLERS: Counter = Counter(1);
const FRAMES: Counter = Counter(2);
const NEEDLESS_FRAMES: Counter = Counter(3);
const STORES: Counter = Counter(4);
const LOADS: Counter = Counter(5);
const STACK_REFERENCES: Counter = Counter(6);
const YET_TO_CALL: Counter = Counter(7);
const YET_TO_NEED: Counter = Counter(8);
/// The counters of blocks start here.
const BLOCKS: u32 = 9;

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
    /// Each edge with the block, at one of its ends, that runs exactly when it is taken.
    edges: Vec<(Edge, BlockId)>,
    blocks: u32,
}

impl Counters {
    /// Reads the procedure's counts from all of a run's counters.
    pub fn counts(&self, values: &[u64]) -> Counts {
        let value = |counter: Counter| values[(self.first + counter.0) as usize];
        Counts {
            activations: value(ACTIVATIONS),
            effective_leaves: value(ACTIVATIONS).saturating_sub(value(CALLERS)),
            frames: value(FRAMES),
            needless_frames: value(NEEDLESS_FRAMES),
            stores: value(STORES),
            loads: value(LOADS),
            stack_references: value(STACK_REFERENCES),
        }
    }

    /// Reads the procedure's profile from all the counters of a run that counted edges.
    pub fn profile(&self, values: &[u64]) -> ProcedureProfile {
        let count = |&(edge, witness): &(Edge, BlockId)| EdgeCount {
            from: edge.from.0,
            to: edge.to.0,
            count: values[(self.first + BLOCKS) as usize + witness.index()],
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
            let witness =
                |it: Edge| if selected.code.is_join(it.target) { it.source } else { it.target };
            counters.edges =
                selected.edges().into_iter().map(|edge| (edge, witness(edge))).collect();
            counters.blocks = selected.code.table(()).len() as u32;
        }
    }
    for block in code.blocks_mut() {
        let mut on_entry = Vec::new();
        if counters.blocks > 0 && !block.on_edge {
            on_entry.push(Count::Add(Counter(BLOCKS + block.origin.0), 1));
        }
        block.instructions = with_counts(&block.instructions, on_entry);
    }
    Some(counters)
}

/// Gives each procedure's counters numbers of their own, and says how many there are in all.
pub(crate) fn number_counters<'a>(
    procedures: impl Iterator<Item = &'a mut CompiledProcedure>,
) -> u32 {
    let mut first = 0;
    for procedure in procedures {
        let Some(counters) = &mut procedure.counters else { continue };
        counters.first = first;
        for block in procedure.code.blocks_mut() {
            shift_counters(&mut block.instructions, first);
        }
        first += BLOCKS + counters.blocks;
    }
    first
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
                            (to.0, from.0) = (to.0 + first, from.0 + first)
                        }
                    }
                }
            }
            _ => {}
        }
    }
}

/// The code of a block or a stub, with its counting. `pending` is counted first.
fn with_counts(code: &[Instruction], mut pending: Vec<Count>) -> Vec<Instruction> {
    // Within a run, control neither leaves nor arrives, so all that it does is counted at its start.
    let ends_run = |it: &Instruction| {
        matches!(it.action, Action::Call(_) | Action::JumpIf(..) | Action::Bind(_))
    };
    let mut counted = Vec::new();
    for run in code.split_inclusive(ends_run) {
        pending.extend(traffic(run));
        pending.extend(run.iter().flat_map(|instruction| events(&instruction.action)));
        if !pending.is_empty() {
            let action = Action::Count(std::mem::take(&mut pending));
            counted.push(Instruction { action, span: run[0].span, point: None });
        }
        for instruction in run {
            let mut instruction = instruction.clone();
            match &mut instruction.action {
                Action::Stub(stub) => stub.code = with_counts(&stub.code, Vec::new()),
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

/// What an action does to the counts of activations and frames.
fn events(action: &Action) -> Vec<Count> {
    match action {
        Action::Mark(Mark::Enter) => vec![Count::Add(ACTIVATIONS, 1), Count::Set(YET_TO_CALL, 1)],
        Action::Mark(Mark::Open) => vec![Count::Add(FRAMES, 1), Count::Set(YET_TO_NEED, 1)],
        Action::Mark(Mark::Need) => vec![Count::Set(YET_TO_NEED, 0)],
        Action::Mark(Mark::Close) => {
            vec![Count::Accumulate { to: NEEDLESS_FRAMES, from: YET_TO_NEED }]
        }
        Action::Call(call) if !call.is_slow_path => {
            vec![Count::Accumulate { to: CALLERS, from: YET_TO_CALL }]
        }
        _ => Vec::new(),
    }
}

/// The stores, loads and stack references of some instructions.
fn traffic(code: &[Instruction]) -> impl Iterator<Item = Count> {
    let mut reads = Vec::new();
    let mut writes = Vec::new();
    for instruction in code {
        match &instruction.action {
            Action::Push(_, traffic) => writes.push(*traffic),
            Action::Pop(_, traffic) => reads.push(*traffic),
            Action::Machine(opcode, operands) => {
                for (index, operand) in operands.iter().enumerate() {
                    let Operand::Stack(_, traffic) = *operand else { continue };
                    match (index, opcode.describe().destination) {
                        (0, Destination::Own(_) | Destination::Merged(_)) => writes.push(traffic),
                        (0, Destination::FirstSource) => {
                            reads.push(traffic);
                            writes.push(traffic);
                        }
                        _ => reads.push(traffic),
                    }
                }
            }
            _ => {}
        }
    }
    let among = |accesses: &[Traffic], sorts: [Traffic; 2]| {
        accesses.iter().filter(|it| sorts.contains(it)).count()
    };
    let saved = [Traffic::Saved, Traffic::SavedLink];
    let referenced = [Traffic::Saved, Traffic::Passed];
    let amounts = [
        (STORES, among(&writes, saved)),
        (LOADS, among(&reads, saved)),
        (STACK_REFERENCES, among(&writes, referenced) + among(&reads, referenced)),
    ];
    amounts
        .into_iter()
        .filter(|&(_, amount)| amount > 0)
        .map(|(counter, amount)| Count::Add(counter, amount as i32))
}
