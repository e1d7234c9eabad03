//! Dominator-based value numbering, with range propagation.
//!
//! One walk down the dominator tree folds each operation, replaces it by an earlier one that gave
//! the same value, and removes the checks and branches that earlier tests decide. `edges` carries
//! what is known from block to block, and `instructions` uses it within a block.

mod counters;
mod edges;
mod instructions;
mod table;

use framewright_ir::{BlockId, IdVec, Operation, Procedure, Test, Variable};

use super::facts::Facts;
use super::history::Recorder;
use super::memory::{Changes, Versions};
use super::replacements::Replacements;
use super::threading::Thread;
use crate::ProgramContext;
use crate::graph::Dominance;
use counters::Counter;
use edges::Incoming;
use table::ValueTable;

/// What the walk has found out about branches.
#[derive(Default)]
pub struct Findings {
    /// Whether some branch has become a jump.
    pub folded_branch: bool,
    pub threads: Vec<Thread>,
}

struct Numbering<'a> {
    procedure: &'a mut Procedure,
    context: &'a ProgramContext<'a>,
    dominance: &'a Dominance,
    replacements: Replacements,
    /// The operations that define variables by arithmetic or selection.
    definitions: IdVec<Variable, Option<Operation>>,
    facts: Facts,
    available: ValueTable,
    /// `None` for a block that no edge has reached yet.
    incoming: IdVec<BlockId, Option<Box<Incoming>>>,
    /// For each loop's header, the memory that the loop may change.
    loop_changes: IdVec<BlockId, Option<Changes>>,
    /// For each loop's header, a test of its parameters that holds on every edge seen so far.
    loop_tests: IdVec<BlockId, Option<Test>>,
    /// For each loop's header, the counter that it tests.
    counters: IdVec<BlockId, Option<Counter>>,
    versions: Versions,
    /// The latest version of memory that has been given out.
    clock: u32,
    findings: Findings,
    recorder: Option<Recorder<'a>>,
}

/// The parameters and instructions that this makes useless are left as dead code.
pub fn number_values(procedure: &mut Procedure, context: &ProgramContext) -> Findings {
    let dominance = Dominance::of(&procedure.graph);
    let mut numbering = Numbering::new(procedure, context, &dominance);
    numbering.summarise_loops();
    numbering.walk();
    if numbering.findings.folded_branch {
        numbering.procedure.graph.remove_unreachable();
    }
    numbering.findings
}

impl<'a> Numbering<'a> {
    fn new(
        procedure: &'a mut Procedure,
        context: &'a ProgramContext,
        dominance: &'a Dominance,
    ) -> Self {
        let variables = procedure.variables.len();
        Self {
            context,
            dominance,
            replacements: Replacements::of_redundant_parameters(procedure, &dominance.order),
            definitions: IdVec::filled(None, variables),
            facts: Facts::new(variables),
            available: ValueTable::new(variables),
            incoming: procedure.graph.table(None),
            loop_changes: procedure.graph.table(None),
            loop_tests: procedure.graph.table(None),
            counters: procedure.graph.table(None),
            versions: Versions::default(),
            clock: 0,
            findings: Findings::default(),
            recorder: context
                .options
                .history
                .map(|history| Recorder::new(history, context.sources)),
            procedure,
        }
    }

    /// The walk meets a header before its back edges, so it must know beforehand what they bring.
    fn summarise_loops(&mut self) {
        let graph = &self.procedure.graph;
        for found in self.dominance.loops(graph) {
            let changes = Changes::by(found.operations(graph), self.context);
            self.loop_changes[found.header] = Some(changes);
            self.loop_tests[found.header] = found.back_edge_test(graph);
            self.counters[found.header] = Counter::of(&found, self.procedure, self.dominance);
        }
    }

    /// Visits the dominator tree in pre-order, and skips the subtrees that control cannot reach.
    fn walk(&mut self) {
        let dominance = self.dominance;
        // The facts at the end of each block, which the blocks that it dominates start from.
        let mut marks = self.procedure.graph.table(0);
        let mut next = 0;
        while let Some(&id) = dominance.preorder.get(next) {
            if !self.is_reachable(id) {
                next = dominance.subtree[id].end;
                continue;
            }
            self.facts.rewind(dominance.parent[id].map_or(0, |parent| marks[parent]));
            self.enter_block(id);
            self.number_instructions(id);
            self.leave_block(id);
            marks[id] = self.facts.mark();
            next += 1;
        }
    }
}
