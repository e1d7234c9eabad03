//! Turns the cheapest form of a window back into operations.

use framewright_ir::{
    Address, Comparison, IdVec, Kind, Operand, Operation, Test, Unary, Variable, VariableInfo,
};
use smallvec::SmallVec;

use super::window::Window;
use crate::egraph::{Head, operands};

/// Rewrites `operation` to do what `term` says, and returns the operations that must come first.
pub fn lower(
    operation: &mut Operation,
    term: &[Head],
    window: &Window,
    variables: &mut IdVec<Variable, VariableInfo>,
) -> Vec<Operation> {
    let mut lowering = Lowering { window, variables, steps: Vec::new(), made: SmallVec::new() };
    match operation {
        Operation::Load { address, .. } | Operation::Store { address, .. } => {
            *address = lowering.mode(term)
        }
        Operation::Check { test, .. } | Operation::Branch { test, .. } => {
            let lowered = lowering.test(term);
            *test = if test.negated { lowered.negate() } else { lowered }
        }
        _ => *operation = lowering.operation(operation.results()[0], term),
    }
    lowering.steps
}

struct Lowering<'a> {
    window: &'a Window,
    variables: &'a mut IdVec<Variable, VariableInfo>,
    steps: Vec<Operation>,
    /// The terms that have a step, so that none gets two.
    made: SmallVec<[(&'a [Head], Variable); 4]>,
}

/// The rewrites keep scales, offsets and masks constant and in range.
fn constant<T: TryFrom<i64>>(term: &[Head]) -> T {
    match term[0] {
        Head::Integer(value) if let Ok(value) = value.try_into() => value,
        other => unreachable!("{other:?} is not a small constant"),
    }
}

impl<'a> Lowering<'a> {
    fn operand(&mut self, term: &'a [Head]) -> Operand {
        match term[0] {
            Head::Integer(value) => Operand::Integer(value),
            Head::Input(number) => self.window.inputs[usize::from(number)],
            Head::Kept(bits) => self.window.inner[bits.trailing_zeros() as usize].into(),
            _ if let Some(&(_, made)) = self.made.iter().find(|(other, _)| *other == term) => {
                made.into()
            }
            _ => {
                let to = self.variables.push(VariableInfo { name: None, kind: Kind::Word });
                let step = self.operation(to, term);
                self.steps.push(step);
                self.made.push((term, to));
                to.into()
            }
        }
    }

    fn operation(&mut self, to: Variable, term: &'a [Head]) -> Operation {
        let [a, b, c, _] = operands(term);
        match term[0] {
            Head::Binary(operator) => {
                Operation::Binary { to, operator, left: self.operand(a), right: self.operand(b) }
            }
            Head::Negate => {
                Operation::Unary { to, operator: Unary::Negate, operand: self.operand(a) }
            }
            Head::Lea => Operation::Sum { to, address: self.mode(a) },
            Head::Select => Operation::Select {
                to,
                test: self.test(a),
                yes: self.operand(b),
                no: self.operand(c),
            },
            _ => Operation::Copy { to, from: self.operand(term) },
        }
    }

    fn mode(&mut self, term: &'a [Head]) -> Address {
        if term[0] != Head::Mode {
            return Address::at(self.operand(term), 0);
        }
        let [base, index, scale, offset] = operands(term);
        let (base, index) = (self.operand(base), self.operand(index));
        Address { base, index, scale: constant(scale), offset: constant(offset) }
    }

    fn test(&mut self, term: &'a [Head]) -> Test {
        let [a, b, c, _] = operands(term);
        match term[0] {
            Head::Not => self.test(a).negate(),
            Head::Compare(comparison) => Test::new(comparison, self.operand(a), self.operand(b)),
            Head::Masked => {
                Test::new(Comparison::Masked(constant(b)), self.operand(a), self.operand(c))
            }
            _ => Test::new(Comparison::Equal, self.operand(term), Operand::Integer(1)),
        }
    }
}
