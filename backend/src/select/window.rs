//! Describes an instruction, with the instructions that only it reads, as a term.

use framewright_ir::{
    Address, Binary, Comparison, IdVec, Operand, Operation, Test, Unary, Variable,
};
use smallvec::SmallVec;

use crate::egraph::{Head, Term};

/// How many other instructions a window may hold.
const MOST_ABSORBED: usize = 3;
/// How far from its own instruction a window reaches.
const REACH: usize = 2;

/// For each variable, the operation that defines it, if its one reader may absorb that.
pub type Absorbable<'a> = IdVec<Variable, Option<(&'a Operation, usize)>>;

/// A term, and what its leaves stand for.
#[derive(Default)]
pub struct Window {
    pub term: Term,
    pub inputs: SmallVec<[Operand; 4]>,
    /// The result of each instruction that could be absorbed, by its bit.
    pub inner: SmallVec<[Variable; MOST_ABSORBED]>,
}

/// Whether the rewrites know an operation as a value.
pub fn is_arithmetic(operation: &Operation) -> bool {
    match *operation {
        // A division that may trap has no value for the rewrites to keep.
        Operation::Binary { operator: Binary::Quotient | Binary::Remainder, right, .. } => {
            matches!(right, Operand::Integer(divisor) if divisor != 0 && divisor != -1)
        }
        Operation::Binary { operator, .. } => Head::Binary(operator).has_name(),
        Operation::Select { test, .. } => is_on_integers(test),
        Operation::Unary { operator: Unary::Negate, .. } | Operation::Sum { .. } => true,
        _ => false,
    }
}

fn is_on_integers(test: Test) -> bool {
    test.comparison.holds(0, 0).is_some()
}

struct Describer<'a> {
    window: Window,
    absorbable: &'a Absorbable<'a>,
    stretch: usize,
}

impl Window {
    /// The window of an operation's value, address or test, if it has one. It takes in only
    /// operations of the same `stretch`.
    pub fn of(operation: &Operation, absorbable: &Absorbable, stretch: usize) -> Option<Window> {
        let mut describer = Describer { window: Window::default(), absorbable, stretch };
        match *operation {
            Operation::Load { address, .. } | Operation::Store { address, .. } => {
                describer.mode(address, REACH)
            }
            Operation::Check { test, .. } | Operation::Branch { test, guard: None }
                if is_on_integers(test) =>
            {
                // A branch takes either sense of its test, so both share one window.
                describer.test(Test { negated: false, ..test }, REACH);
            }
            _ if is_arithmetic(operation) => describer.value(operation, REACH),
            _ => return None,
        }
        Some(describer.window)
    }
}

impl Describer<'_> {
    fn apply(&mut self, head: Head, operands: &[Operand], reach: usize) {
        self.window.term.push(head);
        operands.iter().for_each(|&operand| self.operand(operand, reach));
    }

    fn value(&mut self, operation: &Operation, reach: usize) {
        match *operation {
            // No rewrite looks into a product or a difference of two unknowns.
            Operation::Binary {
                operator: operator @ (Binary::Multiply | Binary::Subtract),
                left: left @ Operand::Place(_),
                right: right @ Operand::Place(_),
                ..
            } => {
                self.apply(Head::Binary(operator), &[left, right], 0);
            }
            Operation::Binary { operator, left, right, .. } => {
                self.apply(Head::Binary(operator), &[left, right], reach)
            }
            Operation::Unary { operand, .. } => self.apply(Head::Negate, &[operand], reach),
            Operation::Sum { address, .. } => {
                self.window.term.push(Head::Lea);
                self.mode(address, reach);
            }
            Operation::Select { test, yes, no, .. } => {
                self.window.term.push(Head::Select);
                // No rewrite looks into a choice, so a wider window would only be a rarer one.
                self.test(test, reach.min(1));
                [yes, no].into_iter().for_each(|operand| self.operand(operand, 0));
            }
            _ => unreachable!("the operation is arithmetic"),
        }
    }

    fn mode(&mut self, Address { base, index, scale, offset }: Address, reach: usize) {
        let [scale, offset] = [scale.into(), offset.into()].map(Operand::Integer);
        self.apply(Head::Mode, &[base, index, scale, offset], reach);
    }

    fn test(&mut self, Test { comparison, negated, left, right }: Test, reach: usize) {
        self.window.term.extend(negated.then_some(Head::Not));
        match comparison {
            Comparison::Masked(mask) => {
                self.apply(Head::Masked, &[left, Operand::Integer(mask.into()), right], 0)
            }
            _ => self.apply(Head::Compare(comparison), &[left, right], reach.min(1)),
        }
    }

    fn operand(&mut self, operand: Operand, reach: usize) {
        let Window { term, inputs, inner } = &mut self.window;
        match operand {
            Operand::Integer(value) => term.push(Head::Integer(value)),
            Operand::Place(variable)
                if let Some((operation, stretch)) = self.absorbable[variable]
                    && stretch == self.stretch
                    && reach > 0
                    && inner.len() < MOST_ABSORBED =>
            {
                let (first, position) = (inner.len(), term.len() + 1);
                inner.push(variable);
                term.extend([Head::Either, Head::Kept(0)]);
                self.value(operation, reach - 1);
                self.window.term[position] =
                    Head::Kept((1 << self.window.inner.len()) - (1 << first));
            }
            _ => {
                let number =
                    inputs.iter().position(|&input| input == operand).unwrap_or_else(|| {
                        inputs.push(operand);
                        inputs.len() - 1
                    });
                term.push(Head::Input(number as u8));
            }
        }
    }
}
