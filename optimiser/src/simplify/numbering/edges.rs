//! Carries facts and versions of memory along edges, and folds the branches that the facts decide.

use framewright_ir::{BlockId, Guard, Operand, Operation, Test};

use super::Numbering;
use crate::graph::{BlockParts, arm_for, take_arm};
use crate::simplify::bounds::Bounds;
use crate::simplify::memory::{Changes, Versions};
use crate::simplify::threading::{Thread, can_thread_through};

/// What the edges into a block have in common, as far as the walk has seen them.
#[derive(Clone)]
pub(super) struct Incoming {
    versions: Versions,
    arguments: Vec<Argument>,
    /// The test that holds here, if the block is an arm of a branch.
    test: Option<(Test, Option<Guard>)>,
}

/// What is passed to one parameter.
#[derive(Clone)]
struct Argument {
    bounds: Bounds,
    /// The operand, if every edge passes the same one.
    only: Option<Operand>,
}

impl Numbering<'_> {
    pub(super) fn is_reachable(&self, id: BlockId) -> bool {
        self.incoming[id].is_some()
            || self.heads_irreducible_cycle(id)
            || id == self.procedure.graph.entry()
    }

    /// Such a cycle has several ways in, and nothing is known of those that the walk has yet to
    /// see.
    fn heads_irreducible_cycle(&self, id: BlockId) -> bool {
        self.dominance.is_cycle_header[id] && self.loop_changes[id].is_none()
    }

    /// Takes on what is known at the start of a block.
    pub(super) fn enter_block(&mut self, id: BlockId) {
        let incoming = self.incoming[id].take();
        if self.heads_irreducible_cycle(id) {
            self.versions.change(Changes::ALL, &mut self.clock);
            return;
        }
        let Some(incoming) = incoming else { return };
        self.versions = incoming.versions;
        if let Some(changes) = self.loop_changes[id] {
            self.versions.change(changes, &mut self.clock);
            self.bound_counter(id, &incoming.arguments);
            if let Some(test) = self.loop_tests[id] {
                self.facts.assume(test, None);
            }
            return;
        }
        let parameters = &self.procedure.graph[id].parameters;
        for (&parameter, argument) in parameters.iter().zip(incoming.arguments) {
            match argument.only {
                Some(only) => self.replacements.set(parameter, only),
                None => self.facts.define(parameter, argument.bounds, None),
            }
        }
        if let Some((test, guard)) = incoming.test {
            self.facts.assume(test, guard);
        }
    }

    /// Nothing is known yet of what the loop defines, so any bounds on the end hold on every trip.
    fn bound_counter(&mut self, header: BlockId, initial: &[Argument]) {
        let Some(counter) = self.counters[header] else { return };
        let end = self.facts.bounds(self.replacements.get(counter.end));
        if let Some(bounds) = counter.bounds(initial[counter.position].bounds, end) {
            let parameter = self.procedure.graph[header].parameters[counter.position];
            self.facts.define(parameter, bounds, None);
        }
    }

    /// Follows each edge that control can take out of a block.
    pub(super) fn leave_block(&mut self, id: BlockId) {
        let successors = self.procedure.graph.successors(id);
        match *self.procedure.graph[id].terminator() {
            Operation::Branch { test, guard } => {
                if let Some(holds) = self.facts.decide(test, guard) {
                    let arm = arm_for(holds);
                    take_arm(self.procedure, id, arm);
                    self.findings.folded_branch = true;
                    self.follow_edge(id, successors[arm], None);
                } else {
                    self.follow_edge(id, successors[0], Some((test, guard)));
                    self.follow_edge(id, successors[1], Some((test.negate(), guard)));
                }
            }
            Operation::Jump { .. } => {
                self.follow_edge(id, successors[0], None);
                self.findings.threads.extend(self.find_thread(id, successors[0]));
            }
            _ => {}
        }
    }

    fn follow_edge(&mut self, from: BlockId, to: BlockId, test: Option<(Test, Option<Guard>)>) {
        if let Some(test) = self.loop_tests[to]
            && self.facts.decide(self.test_on_edge(test, from, to), None) != Some(true)
        {
            self.loop_tests[to] = None;
        }
        let passed = self.procedure.graph[from].jump_arguments();
        if let Some(incoming) = &mut self.incoming[to] {
            incoming.versions.meet(&self.versions, &mut self.clock);
            for (argument, &operand) in incoming.arguments.iter_mut().zip(passed) {
                argument.bounds = argument.bounds.or(self.facts.bounds(operand));
                if argument.only != Some(operand) {
                    argument.only = None;
                }
            }
        } else {
            let first =
                |&operand| Argument { bounds: self.facts.bounds(operand), only: Some(operand) };
            let arguments = passed.iter().map(first).collect();
            let versions = self.versions.clone();
            self.incoming[to] = Some(Box::new(Incoming { versions, arguments, test }));
        }
    }

    fn find_thread(&self, from: BlockId, through: BlockId) -> Option<Thread> {
        let Operation::Branch { test, guard } = *self.procedure.graph[through].terminator() else {
            return None;
        };
        if !can_thread_through(self.procedure, self.dominance, through) {
            return None;
        }
        let holds = self.facts.decide(self.test_on_edge(test, from, through), guard)?;
        Some(Thread { from, through, arm: arm_for(holds) })
    }

    /// A test at the start of `to`, in terms of what `from` passes to it.
    fn test_on_edge(&self, mut test: Test, from: BlockId, to: BlockId) -> Test {
        let graph = &self.procedure.graph;
        for operand in [&mut test.left, &mut test.right] {
            *operand = match graph[to].parameters.iter().position(|&it| *operand == it.into()) {
                Some(position) => graph[from].jump_arguments()[position],
                None => self.replacements.get(*operand),
            };
        }
        test
    }
}
