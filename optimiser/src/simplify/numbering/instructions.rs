//! Folds the instructions of one block, removes the redundant ones, and learns from the rest.

use framewright_ir::{BlockId, Instruction, Kind, Operand, Operation, Test, Variable, Width};

use super::Numbering;
use super::table::{Expression, NO_RESULT};
use crate::graph::as_offset;
use crate::simplify::algebra::Algebra;
use crate::simplify::bounds::Bounds;
use crate::simplify::fold::Folder;
use crate::simplify::memory::Changes;

/// Objects are aligned to eight bytes, so this many bits of a new object's address are its tag.
const TAG_BITS: u32 = 3;

/// What becomes of an instruction.
#[derive(Clone, Copy, PartialEq)]
enum Fate {
    Kept,
    Removed,
}

impl Numbering<'_> {
    pub(super) fn number_instructions(&mut self, id: BlockId) {
        let mut instructions = std::mem::take(&mut self.procedure.graph[id].instructions);
        instructions
            .retain_mut(|instruction| self.number_and_record(id, instruction) == Fate::Kept);
        self.procedure.graph[id].instructions = instructions;
    }

    /// [`Self::number`], with a note in the history if there is one.
    fn number_and_record(&mut self, id: BlockId, instruction: &mut Instruction) -> Fate {
        if self.recorder.is_none() {
            return self.number(id, &mut instruction.operation);
        }
        let before = instruction.operation.clone();
        let fate = self.number(id, &mut instruction.operation);
        if let Some(recorder) = &mut self.recorder {
            let after = (fate == Fate::Kept).then_some(&instruction.operation);
            recorder.note(instruction.span, &before, after);
        }
        fate
    }

    fn number(&mut self, id: BlockId, operation: &mut Operation) -> Fate {
        self.replace_operands(operation);
        self.fold(operation);
        match *operation {
            Operation::Copy { to, from } => self.propagate_copy(to, from),
            Operation::Check { test, .. } => self.assume_check(test),
            _ => self.reuse_or_learn(id, operation),
        }
    }

    fn replace_operands(&self, operation: &mut Operation) {
        // A constant in place of one argument would hide that all the arguments are the same.
        let takes_constants = !matches!(operation, Operation::Jump { .. });
        operation.each_operand_mut(|operand| {
            *operand = self.replacements.get(*operand);
            if takes_constants && let Some(constant) = self.facts.bounds(*operand).constant() {
                *operand = Operand::Integer(constant);
            }
        });
    }

    fn fold(&mut self, operation: &mut Operation) {
        let was_checked = matches!(operation, Operation::Checked { .. });
        let facts = &self.facts;
        let used = self.recorder.as_mut().map(|recorder| &mut recorder.used);
        let algebra =
            Algebra { rules: &self.context.rules, facts, definitions: &self.definitions, used };
        let mut folder =
            Folder { algebra, facts, data: &self.context.data, arities: &self.context.arities };
        folder.fold(operation);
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

    /// Copy propagation. A copy from a word to an object stays: it shows the value to the
    /// collector.
    fn propagate_copy(&mut self, to: Variable, from: Operand) -> Fate {
        let variables = &mut self.procedure.variables;
        if let Operand::Place(source) = from {
            if variables[source].kind == Kind::Word && variables[to].kind == Kind::Object {
                self.facts.define(to, self.facts.bounds(from), None);
                return Fate::Kept;
            }
            if variables[source].name.is_none() {
                variables[source].name = variables[to].name.take();
            }
        }
        self.replacements.set(to, from);
        Fate::Removed
    }

    /// A check's test holds after it. The check goes if the test held already.
    fn assume_check(&mut self, test: Test) -> Fate {
        let always_passes = self.facts.decide(test, None) == Some(true);
        self.facts.assume(test, None);
        if always_passes { Fate::Removed } else { Fate::Kept }
    }

    /// Replaces an operation by the values of an earlier one, or else makes its own available.
    fn reuse_or_learn(&mut self, id: BlockId, operation: &mut Operation) -> Fate {
        let expression = Expression::of(operation, self.procedure, &self.versions, self.context);
        if let Some(expression) = expression {
            if let Some(values) = self.available.get(&expression, id, self.dominance) {
                if operation.is_exit() {
                    *operation = Operation::Return { values: values.to_vec() };
                    return Fate::Kept;
                }
                for (&result, &value) in operation.results().iter().zip(values) {
                    self.replacements.set(result, value);
                }
                return Fate::Removed;
            }
            if !operation.is_exit() {
                let values = operation.results().iter().map(|&result| result.into()).collect();
                self.available.insert(expression, id, values);
            }
        }
        self.versions.change(Changes::by([&*operation], self.context), &mut self.clock);
        self.forward_store(id, operation);
        self.learn_result(operation);
        Fate::Kept
    }

    /// Store-to-load forwarding: after a store of a whole word, a load from there gives that word.
    fn forward_store(&mut self, id: BlockId, operation: &Operation) {
        let Operation::Store { address, value, width: width @ Width::Bits64, memory } = *operation
        else {
            return;
        };
        for &kind in self.readable_as(value) {
            let load = Operation::Load { to: NO_RESULT, address, width, memory };
            let expression = Expression::canonical(load, kind, &self.versions);
            self.available.insert(expression, id, [value].into());
        }
    }

    /// Records the bounds of an operation's result, and its definition if the algebra can use it.
    fn learn_result(&mut self, operation: &Operation) {
        let bounds_of = |operand| self.facts.bounds(operand);
        let bounds = match *operation {
            Operation::Binary { operator, left, right, .. } => {
                bounds_of(left).apply(operator, bounds_of(right))
            }
            Operation::Select { yes, no, .. } => bounds_of(yes).or(bounds_of(no)),
            Operation::Allocate { tag, .. } => Bounds::ending_in(tag.into(), TAG_BITS),
            Operation::Load { width: Width::Bits8, .. } => Bounds::between(0, u8::MAX.into()),
            Operation::Load { width: Width::Bits32, .. } => Bounds::between(0, u32::MAX.into()),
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
