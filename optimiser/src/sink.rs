//! Code sinking: moves arithmetic down to where it is needed. It goes into the one arm that uses
//! it, and past the calls that it would otherwise be saved across.

use framewright_ir::{BlockId, Cfg, IdVec, Instruction, Operation, Procedure, Variable};
use rustc_hash::FxHashMap;

use crate::graph::{BlockParts, Dominance, as_offset, has_call, is_call, is_movable};

/// How many branches an instruction moves past at most.
const FURTHEST: usize = 8;

pub fn sink(procedure: &mut Procedure) {
    sink_into_arms(procedure);
    for id in procedure.graph.ids().collect::<Vec<_>>() {
        delay_offsets(procedure, id);
    }
}

/// The first and the last block that use a variable, as positions in the dominator tree's
/// pre-order.
#[derive(Clone, Copy)]
struct UseRange {
    first: usize,
    last: usize,
}

impl UseRange {
    const EMPTY: Self = Self { first: usize::MAX, last: 0 };

    fn include(&mut self, position: usize) {
        self.first = self.first.min(position);
        self.last = self.last.max(position);
    }
}

fn sink_into_arms(procedure: &mut Procedure) {
    if procedure.graph.count() == 1 {
        return;
    }
    let dominance = Dominance::of(&procedure.graph);
    let mut sinker = Sinker {
        dominance: &dominance,
        uses: IdVec::filled(UseRange::EMPTY, procedure.variables.len()),
        has_call: procedure.graph.map(|_, block| has_call(block)),
        is_empty_latch: procedure.graph.table(false),
        arrivals: procedure.graph.table(Vec::new()),
    };
    for &id in dominance.order.iter().rev() {
        sinker.visit_block(procedure, id);
    }
    for &id in &dominance.order {
        let arrivals = sinker.arrivals[id].drain(..).rev();
        procedure.graph[id].instructions.splice(0..0, arrivals);
    }
}

/// Walks a procedure backwards, so that it meets each variable's uses before its definition.
struct Sinker<'a> {
    dominance: &'a Dominance,
    uses: IdVec<Variable, UseRange>,
    has_call: Cfg<bool>,
    /// Whether a block only jumps back to a loop's header. Nothing sinks into such a block.
    is_empty_latch: IdVec<BlockId, bool>,
    /// The instructions that sink into each block, last first.
    arrivals: IdVec<BlockId, Vec<Instruction>>,
}

impl Sinker<'_> {
    fn visit_block(&mut self, procedure: &mut Procedure, id: BlockId) {
        let is_back_edge = |&next: &BlockId| self.dominance.dominates(next, id);
        self.is_empty_latch[id] = procedure.graph[id].body().is_empty()
            && procedure.graph.successors(id).iter().any(is_back_edge);

        let instructions = std::mem::take(&mut procedure.graph[id].instructions);
        let mut call_follows = false;
        for instruction in instructions.into_iter().rev() {
            let operation = &instruction.operation;
            let target = self.destination(procedure, operation, id, call_follows);
            call_follows |= is_call(operation);
            let position = self.dominance.subtree[target].start;
            operation.each_use(|used| self.uses[used].include(position));
            if target == id {
                procedure.graph[id].instructions.push(instruction);
            } else {
                self.arrivals[target].push(instruction);
            }
        }
        procedure.graph[id].instructions.reverse();
    }

    /// The block that an operation of the block `origin` should go to, which may be `origin`
    /// itself.
    fn destination(
        &self,
        procedure: &Procedure,
        operation: &Operation,
        origin: BlockId,
        mut call_follows: bool,
    ) -> BlockId {
        if !is_movable(operation, procedure) {
            return origin;
        }
        let mut operands = 0;
        operation.each_use(|_| operands += 1);
        let uses = self.uses[operation.results()[0]];
        let mut target = origin;
        for _ in 0..FURTHEST {
            // Past a call, two operands would need saving instead of one result.
            if call_follows && operands >= 2 {
                break;
            }
            match self.arm_dominating(procedure, target, uses) {
                Some(arm) if !self.is_empty_latch[arm] => target = arm,
                _ => break,
            }
            call_follows = self.has_call[target];
        }
        target
    }

    /// The arm of a block's branch that dominates all these uses.
    fn arm_dominating(
        &self,
        procedure: &Procedure,
        id: BlockId,
        uses: UseRange,
    ) -> Option<BlockId> {
        let [yes, no] = procedure.graph.successors(id)[..] else { return None };
        [yes, no].into_iter().find(|&arm| {
            let dominated = &self.dominance.subtree[arm];
            dominated.contains(&uses.first) && dominated.contains(&uses.last)
        })
    }
}

/// Delays each `variable + constant` until its first use, or the end of its block. That never makes
/// more values live, and lets a counter's next value share a register with its last.
fn delay_offsets(procedure: &mut Procedure, id: BlockId) {
    let is_delayed =
        |operation: &Operation| as_offset(operation).is_some() && is_movable(operation, procedure);
    let delays: Vec<bool> =
        procedure.graph[id].body().iter().map(|it| is_delayed(&it.operation)).collect();
    if !delays.contains(&true) {
        return;
    }
    let mut waiting: Vec<Option<Instruction>> = Vec::new();
    let mut positions: FxHashMap<Variable, usize> = FxHashMap::default();
    let mut output = Vec::new();
    let instructions = std::mem::take(&mut procedure.graph[id].instructions);
    for (index, instruction) in instructions.into_iter().enumerate() {
        instruction.operation.each_use(|used| {
            if let Some(&position) = positions.get(&used) {
                let definition = waiting[position].take();
                output.extend(definition);
            }
        });
        match delays.get(index) {
            Some(true) => {
                positions.insert(instruction.operation.results()[0], waiting.len());
                waiting.push(Some(instruction));
            }
            Some(false) => output.push(instruction),
            // The terminator comes after all that still waits.
            None => {
                output.extend(waiting.drain(..).flatten());
                output.push(instruction);
            }
        }
    }
    procedure.graph[id].instructions = output;
}
