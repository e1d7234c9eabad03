//! Makes final code count its activations, frames and memory traffic.
//!
//! Each procedure counts in words of its own. Two of them are flags, which say whether the present
//! activation has yet to call and whether the open frame has yet to be needed. A flag needs no copy
//! for each activation, because whenever a call returns both are known to be false.

use framewright_analyses::frames::FrameFacts;
use framewright_ir::{BlockId, Id, Operation};

use crate::machine::{Action, Count, Counter, Graph, Instruction, Role};
use crate::profile::{EdgeCount, ProcedureProfile};
use crate::selected::Edge;
use crate::{Counting, Selected};

const ACTIVATIONS: u32 = 0;
const CALLERS: u32 = 1;
const FRAMES: u32 = 2;
const NEEDLESS_FRAMES: u32 = 3;
const STORES: u32 = 4;
const LOADS: u32 = 5;
const YET_TO_CALL: u32 = 6;
const YET_TO_NEED: u32 = 7;
/// The counters of blocks start here.
const BLOCKS: u32 = 8;

/// What one procedure did in a run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    pub activations: u64,
    pub effective_leaves: u64,
    pub frames: u64,
    pub needless_frames: u64,
    pub stores: u64,
    pub loads: u64,
}

/// Which counters are a procedure's.
#[derive(Clone, Debug)]
pub struct Counters {
    first: u32,
    /// Each edge with the block, at one of its ends, that runs exactly when it is taken.
    edges: Vec<(Edge, BlockId)>,
    blocks: u32,
}

impl Counters {
    /// Counters numbered from 0, for now.
    pub(crate) fn new(selected: &Selected, counting: Counting) -> Self {
        let mut counters = Counters { first: 0, edges: Vec::new(), blocks: 0 };
        if counting == Counting::FramesAndEdges {
            let witness = |edge: &Edge| match selected.graph.is_join(edge.target) {
                true => edge.source,
                false => edge.target,
            };
            counters.edges =
                selected.edges().into_iter().map(|edge| (edge, witness(&edge))).collect();
            counters.blocks = selected.graph.table(()).len() as u32;
        }
        counters
    }

    /// Renumbers them to start at `first`, here and in the code. Returns where they end.
    pub(crate) fn move_to(&mut self, first: u32, code: &mut Graph) -> u32 {
        self.first = first;
        for instruction in code.blocks_mut().flat_map(|block| &mut block.instructions) {
            match &mut instruction.action {
                Action::Count(Count::Add(counter, _) | Count::Set(counter, _)) => {
                    counter.0 += first
                }
                Action::Count(Count::Accumulate { to, from }) => {
                    to.0 += first;
                    from.0 += first;
                }
                _ => {}
            }
        }
        first + BLOCKS + self.blocks
    }

    /// Reads the procedure's counts from all of a run's counters.
    pub fn counts(&self, values: &[u64]) -> Counts {
        let value = |counter: u32| values[(self.first + counter) as usize];
        Counts {
            activations: value(ACTIVATIONS),
            effective_leaves: value(ACTIVATIONS).saturating_sub(value(CALLERS)),
            frames: value(FRAMES),
            needless_frames: value(NEEDLESS_FRAMES),
            stores: value(STORES),
            loads: value(LOADS),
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

    /// Adds the counting to final code. It never lands inside a parallel assignment, whose
    /// temporary it could overwrite.
    pub(crate) fn instrument(&self, code: &mut Graph, facts: &FrameFacts) {
        let is_need = |instruction: &Instruction| {
            instruction.point.is_some_and(|it| facts.need(it).is_some())
        };
        for block in code.blocks_mut() {
            let plain = std::mem::take(&mut block.instructions);
            let mut counts = Vec::new();
            if self.blocks > 0 && plain.iter().any(|each| each.point.is_some()) {
                counts.push(Count::Add(Counter(BLOCKS + block.origin.0), 1));
            }
            // Traffic is counted a run at a time, since a call may never return.
            for run in plain.split_inclusive(is_call) {
                counts.extend(traffic(run));
                for (index, instruction) in run.iter().enumerate() {
                    // An exit closes the frame just before its own point.
                    let exit = run[index..].iter().find(|each| each.point.is_some());
                    let exit = exit.filter(|each| each.operation().is_some_and(Operation::is_exit));
                    let closes = instruction.action == Action::Close;
                    if is_need(instruction) || (closes && exit.is_some_and(is_need)) {
                        counts.push(Count::Set(Counter(YET_TO_NEED), 0));
                    }
                    counts.extend(before(instruction));
                    let counting = |count| Instruction::new(Action::Count(count), instruction.span);
                    block.instructions.extend(counts.drain(..).map(counting));
                    block.instructions.push(instruction.clone());
                }
                counts.extend([YET_TO_CALL, YET_TO_NEED].map(|flag| Count::Set(Counter(flag), 0)));
            }
        }
    }
}

fn is_call(instruction: &Instruction) -> bool {
    matches!(instruction.operation(), Some(Operation::Call { .. }))
}

/// What to count just before an instruction.
fn before(instruction: &Instruction) -> Vec<Count> {
    let start = |total, flag| vec![Count::Add(Counter(total), 1), Count::Set(Counter(flag), 1)];
    let settle = |total, flag| vec![Count::Accumulate { to: Counter(total), from: Counter(flag) }];
    match instruction.action {
        Action::Enter { .. } => start(ACTIVATIONS, YET_TO_CALL),
        Action::Open => start(FRAMES, YET_TO_NEED),
        Action::Close => settle(NEEDLESS_FRAMES, YET_TO_NEED),
        Action::Do(Operation::Call { .. }) => settle(CALLERS, YET_TO_CALL),
        _ => Vec::new(),
    }
}

/// The stores and loads of some instructions, apart from those that the convention asks for.
fn traffic(instructions: &[Instruction]) -> impl Iterator<Item = Count> {
    let (mut stores, mut loads) = (0, 0);
    for instruction in instructions {
        match instruction.operation() {
            None | Some(Operation::Call { .. } | Operation::Fail { .. }) => continue,
            Some(operation) if operation.is_exit() => continue,
            Some(_) if matches!(instruction.role, Role::Forward | Role::Relocate) => continue,
            Some(Operation::Check { test, .. }) => {
                let read = [test.left, test.right].into_iter().filter_map(|each| each.place());
                loads += read.filter(|place| place.is_on_stack()).count() as i32;
            }
            Some(_) if instruction.role == Role::Fetch => {}
            Some(_) => instruction.each_use(|place| loads += i32::from(place.is_on_stack())),
        }
        if instruction.role != Role::Pass {
            stores +=
                instruction.results().iter().filter(|place| place.is_on_stack()).count() as i32;
        }
    }
    let amounts = [(STORES, stores), (LOADS, loads)].into_iter().filter(|each| each.1 > 0);
    amounts.map(|(counter, amount)| Count::Add(Counter(counter), amount))
}
