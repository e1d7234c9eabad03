//! One walk down the dominator tree that folds each operation, replaces it by an earlier one that
//! gave the same value, and removes the checks and branches that earlier tests decide.

use framewright_analyses::calls::Effect;
use framewright_ir::{
    BlockId, Guard, IdVec, Instruction, Kind, Operand, Operation, Procedure, Test, Unary, Variable,
    Width,
};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::algebra::Algebra;
use super::bounds::Bounds;
use super::facts::Facts;
use super::fold::Folder;
use super::history::Recorder;
use super::memory::{Changes, Versions};
use super::tidy::Replacements;
use crate::Context;
use crate::graph::{Dominance, Ending, as_offset, is_call, take_arm};

/// The most instructions that are copied to skip one branch.
const THREADED_SIZE: usize = 5;

/// A jump to a join whose branch is sure to take `arm` when control comes this way.
pub struct Thread {
    pub from: BlockId,
    pub through: BlockId,
    pub arm: usize,
}

#[derive(Default)]
pub struct Outcome {
    pub folded_branch: bool,
    pub threads: Vec<Thread>,
}

/// What all the edges into a block that have been seen so far have in common.
struct Arrival {
    versions: Versions,
    /// For each parameter, its bounds, and its argument if that is always the same.
    arguments: Vec<(Bounds, Option<Operand>)>,
    test: Option<(Test, Option<Guard>)>,
}

/// An operation without its results, their kind, and the version of the memory that it reads.
type Computation = (Operation, Kind, u32);

struct Walk<'a> {
    procedure: &'a mut Procedure,
    context: &'a Context<'a>,
    dominance: &'a Dominance,
    replacements: Replacements,
    definitions: IdVec<Variable, Option<Operation>>,
    facts: Facts,
    /// Where each computation was last made, and its values.
    computed: FxHashMap<Computation, (BlockId, SmallVec<[Operand; 1]>)>,
    arrivals: IdVec<BlockId, Option<Box<Arrival>>>,
    /// For each loop's header, a test of its parameters that every edge seen so far has passed.
    loop_tests: IdVec<BlockId, Option<Test>>,
    versions: Versions,
    clock: u32,
    outcome: Outcome,
    recorder: Option<Recorder<'a>>,
}

/// Leaves behind the parameters and instructions that it has made useless, for the sweep.
pub fn number_values(procedure: &mut Procedure, context: &Context) -> Outcome {
    let dominance = Dominance::of(&procedure.graph);
    let mut loop_changes = procedure.graph.table(None);
    let mut loop_tests = procedure.graph.table(None);
    for found in dominance.loops(&procedure.graph) {
        loop_tests[found.header] = found.closing_test(&procedure.graph);
        let inside = found.blocks.iter().flat_map(|&id| &procedure.graph[id].instructions);
        loop_changes[found.header] = Some(Changes::by(inside.map(|it| &it.operation), context));
    }
    let mut walk = Walk {
        context,
        dominance: &dominance,
        replacements: Replacements::of_idle_parameters(procedure, &dominance.order),
        definitions: IdVec::filled(None, procedure.variables.len()),
        facts: Facts::new(procedure.variables.len()),
        computed: FxHashMap::with_capacity_and_hasher(procedure.variables.len() / 2, FxBuildHasher),
        arrivals: procedure.graph.table(()).iter().map(|()| None).collect(),
        loop_tests,
        versions: Versions::default(),
        clock: 0,
        outcome: Outcome::default(),
        recorder: context.options.history.map(|history| Recorder::new(history, context.sources)),
        procedure,
    };
    let mut marks = walk.procedure.graph.table(0);
    let mut next = 0;
    while let Some(&id) = dominance.preorder.get(next) {
        walk.facts.rewind(dominance.parent[id].map_or(0, |parent| marks[parent]));
        if walk.enter(id, loop_changes[id]) {
            walk.visit(id);
            marks[id] = walk.facts.mark();
            next += 1;
        } else {
            next = dominance.subtree[id].end;
        }
    }
    if walk.outcome.folded_branch {
        walk.procedure.graph.remove_unreachable();
    }
    walk.outcome
}

impl Walk<'_> {
    /// Takes on what is known at the start of a block, and says whether control can get there.
    fn enter(&mut self, id: BlockId, loop_changes: Option<Changes>) -> bool {
        let arrival = self.arrivals[id].take();
        let closes_cycle = self.dominance.closes_cycle[id];
        if closes_cycle && loop_changes.is_none() {
            self.versions.change(Changes::ALL, &mut self.clock);
            return true;
        }
        let Some(arrival) = arrival else { return id == self.procedure.graph.entry() };
        self.versions = arrival.versions;
        if let Some(changes) = loop_changes {
            self.versions.change(changes, &mut self.clock);
            if let Some(test) = self.loop_tests[id] {
                self.facts.assume(test, None);
            }
            return true;
        }
        let parameters = &self.procedure.graph[id].parameters;
        for (&parameter, (bounds, argument)) in parameters.iter().zip(arrival.arguments) {
            match argument {
                Some(argument) => self.replacements.set(parameter, argument),
                None => self.facts.define(parameter, bounds, None),
            }
        }
        if let Some((test, guard)) = arrival.test {
            self.facts.assume(test, guard);
        }
        true
    }

    fn visit(&mut self, id: BlockId) {
        let mut instructions = std::mem::take(&mut self.procedure.graph[id].instructions);
        instructions.retain_mut(|instruction| self.keeps(id, instruction));
        self.procedure.graph[id].instructions = instructions;
        let successors = self.procedure.graph.successors(id);
        match *self.procedure.graph[id].ending() {
            Operation::Branch { test, guard } => {
                if let Some(holds) = self.facts.decide(test, guard) {
                    take_arm(self.procedure, id, usize::from(!holds));
                    self.outcome.folded_branch = true;
                    self.leave(id, successors[usize::from(!holds)], None);
                } else {
                    self.leave(id, successors[0], Some((test, guard)));
                    self.leave(id, successors[1], Some((test.negate(), guard)));
                }
            }
            Operation::Jump { .. } => {
                self.leave(id, successors[0], None);
                self.outcome.threads.extend(self.thread(id, successors[0]));
            }
            _ => {}
        }
    }

    fn leave(&mut self, from: BlockId, to: BlockId, test: Option<(Test, Option<Guard>)>) {
        if let Some(test) = self.loop_tests[to]
            && self.facts.decide(self.on_edge(test, from, to), None) != Some(true)
        {
            self.loop_tests[to] = None;
        }
        let passed = self.procedure.graph[from].passed();
        if let Some(arrival) = &mut self.arrivals[to] {
            arrival.versions.meet(&self.versions, &mut self.clock);
            for ((bounds, same), &argument) in arrival.arguments.iter_mut().zip(passed) {
                *bounds = bounds.or(self.facts.bounds(argument));
                same.take_if(|same| *same != argument);
            }
        } else {
            let arguments = passed.iter().map(|&it| (self.facts.bounds(it), Some(it))).collect();
            let versions = self.versions.clone();
            self.arrivals[to] = Some(Box::new(Arrival { versions, arguments, test }));
        }
    }

    fn thread(&self, from: BlockId, through: BlockId) -> Option<Thread> {
        let graph = &self.procedure.graph;
        let join = &graph[through];
        let Operation::Branch { test, guard } = *join.ending() else { return None };
        // Skipping a loop's header would give the loop a second way in.
        if join.instructions.len() > THREADED_SIZE
            || self.dominance.closes_cycle[through]
            || !graph.is_join(through)
            || join.body().iter().any(|each| is_call(&each.operation))
        {
            return None;
        }
        let holds = self.facts.decide(self.on_edge(test, from, through), guard)?;
        Some(Thread { from, through, arm: usize::from(!holds) })
    }

    /// A test at the start of `to`, in terms of what `from` passes to it.
    fn on_edge(&self, mut test: Test, from: BlockId, to: BlockId) -> Test {
        let graph = &self.procedure.graph;
        for operand in [&mut test.left, &mut test.right] {
            let position = graph[to].parameters.iter().position(|&it| *operand == it.into());
            *operand =
                position.map_or(self.replacements.get(*operand), |at| graph[from].passed()[at]);
        }
        test
    }

    /// [`Walk::is_needed`], with a note in the history if there is one.
    fn keeps(&mut self, id: BlockId, instruction: &mut Instruction) -> bool {
        if self.recorder.is_none() {
            return self.is_needed(id, &mut instruction.operation);
        }
        let before = instruction.operation.clone();
        let stays = self.is_needed(id, &mut instruction.operation);
        if let Some(recorder) = &mut self.recorder {
            recorder.note(instruction.span, &before, stays.then_some(&instruction.operation));
        }
        stays
    }

    /// Improves an operation, and says whether it must stay.
    fn is_needed(&mut self, id: BlockId, operation: &mut Operation) -> bool {
        // A constant in place of one argument would hide that all the arguments are the same.
        let jumps = matches!(operation, Operation::Jump { .. });
        operation.each_operand_mut(|operand| {
            *operand = self.replacements.get(*operand);
            if !jumps && let Some(constant) = self.facts.bounds(*operand).constant() {
                *operand = Operand::Integer(constant);
            }
        });
        self.fold(operation);
        match *operation {
            Operation::Copy { to, from } => return !self.propagate(to, from),
            Operation::Check { test, .. } => {
                let passes = self.facts.decide(test, None) == Some(true);
                self.facts.assume(test, None);
                return !passes;
            }
            _ => {}
        }
        if let Some(computation) = self.computation(operation) {
            match self.computed.get(&computation) {
                Some((block, values)) if self.dominance.dominates(*block, id) => {
                    if operation.is_exit() {
                        *operation = Operation::Return { values: values.to_vec() };
                        return true;
                    }
                    for (&result, &value) in operation.results().iter().zip(values) {
                        self.replacements.set(result, value);
                    }
                    return false;
                }
                _ if operation.is_exit() => {}
                _ => {
                    let values = operation.results().iter().map(|&it| it.into()).collect();
                    self.computed.insert(computation, (id, values));
                }
            }
        }
        self.learn(id, operation);
        true
    }

    fn fold(&mut self, operation: &mut Operation) {
        let was_checked = matches!(operation, Operation::Checked { .. });
        let (facts, definitions) = (&self.facts, &self.definitions);
        let used = self.recorder.as_mut().map(|recorder| &mut recorder.used);
        let algebra = Algebra { rules: &self.context.rules, facts, definitions, used };
        Folder { algebra, facts, data: self.context.data, arities: &self.context.arities }
            .fold(operation);
        match operation {
            // Only the slow path could have given an object.
            Operation::Binary { to, .. } | Operation::Copy { to, .. } if was_checked => {
                self.procedure.variables[*to].kind = Kind::Word;
            }
            // Neither static data nor the rewrites say which words are floats.
            Operation::Copy { to, from } if self.procedure.variables[*to].kind == Kind::Float => {
                if let Operand::Integer(bits) = *from {
                    *from = Operand::Float(bits as u64);
                }
            }
            _ => {}
        }
    }

    /// Uses a copy's source for its target, unless the copy is what shows a word to the collector.
    fn propagate(&mut self, to: Variable, from: Operand) -> bool {
        let variables = &mut self.procedure.variables;
        if let Operand::Place(source) = from {
            if (variables[to].kind, variables[source].kind) == (Kind::Object, Kind::Word) {
                self.facts.define(to, self.facts.bounds(from), None);
                return false;
            }
            if variables[source].name.is_none() {
                variables[source].name = variables[to].name.take();
            }
        }
        self.replacements.set(to, from);
        true
    }

    /// What identifies an operation's values, if a second one like it would give the same.
    fn computation(&self, operation: &Operation) -> Option<Computation> {
        use Operation::*;
        let kind = || self.procedure.variables[operation.results()[0]].kind;
        let mut key = match operation {
            Unary { operator: self::Unary::AddressOf, .. } => return None,
            Call { callee, arguments, .. } | TailCall { callee, arguments } => {
                let key = || TailCall { callee: *callee, arguments: arguments.clone() };
                let is_pure = self.context.effect(operation) < Effect::Anything;
                return is_pure.then(|| (key(), Kind::Word, 0));
            }
            Unary { .. }
            | Binary { .. }
            | Sum { .. }
            | Select { .. }
            | Checked { .. }
            | Load { .. } => operation.clone(),
            _ => return None,
        };
        key.results_mut()[0] = Variable(0);
        let mut version = 0;
        match &mut key {
            Binary { operator, left, right, .. } if operator.commutes() && *right < *left => {
                std::mem::swap(left, right);
            }
            Checked { guard, .. } => (guard.left_mask, guard.right_mask) = (0, 0),
            Load { memory, .. } => version = self.versions.read_by(*memory, kind()),
            _ => {}
        }
        Some((key, kind(), version))
    }

    /// Records what an operation that stays does to its results and to memory.
    fn learn(&mut self, id: BlockId, operation: &Operation) {
        self.versions.change(Changes::by([operation], self.context), &mut self.clock);
        let bounds_of = |operand| self.facts.bounds(operand);
        let bounds = match *operation {
            Operation::Binary { operator, left, right, .. } => {
                bounds_of(left).apply(operator, bounds_of(right))
            }
            Operation::Select { yes, no, .. } => bounds_of(yes).or(bounds_of(no)),
            Operation::Allocate { tag, .. } => Bounds::ending_in(tag.into(), 3),
            Operation::Load { width: Width::Bits8, .. } => Bounds::between(0, u8::MAX.into()),
            Operation::Load { width: Width::Bits32, .. } => Bounds::between(0, u32::MAX.into()),
            Operation::Store { address, value, width: width @ Width::Bits64, memory } => {
                let load = Operation::Load { to: Variable(0), address, width, memory };
                for &kind in self.readable_as(value) {
                    let computation = (load.clone(), kind, self.versions.read_by(memory, kind));
                    self.computed.insert(computation, (id, [value].into()));
                }
                return;
            }
            _ => return,
        };
        let result = operation.results()[0];
        self.facts.define(result, bounds, as_offset(operation));
        if matches!(operation, Operation::Binary { .. } | Operation::Select { .. }) {
            self.definitions[result] = Some(operation.clone());
        }
    }

    /// The kinds of load that a stored value can stand in for.
    fn readable_as(&self, value: Operand) -> &'static [Kind] {
        let is_float = |it: Variable| self.procedure.variables[it].kind == Kind::Float;
        if matches!(value, Operand::Float(_)) || value.place().is_some_and(is_float) {
            &[Kind::Float]
        } else {
            &[Kind::Word, Kind::Object]
        }
    }
}
