//! What each primitive does to words.

use framewright_ir::course::layout::{self, WORD};
use framewright_ir::course::{Binop, Relop, RunTime, Tag};

use super::super::literals::{VOID, WRONG};
use super::super::primitives::{Action, Primitive, Test};
use super::super::tree::Safety;
use super::body::Body;
use crate::structured::tree::{Atom, Contents, Expression, Meaning, Node};

impl Body {
    /// A primitive's value.
    pub fn primitive(
        &mut self,
        primitive: &Primitive,
        safety: Safety,
        operands: &[Atom],
    ) -> Expression {
        let Some(guard) = self.guard(primitive, safety, operands) else {
            return self.action(primitive.action, safety, operands);
        };
        let result = self.block(|body| body.action(primitive.action, safety, operands));
        Expression::If(guard, result, self.constant(WRONG))
    }

    /// The predicate that a test's value is not false. It holds of the error value that a wrong
    /// operand gives.
    pub fn primitive_holds(
        &mut self,
        primitive: &Primitive,
        test: Test,
        safety: Safety,
        operands: &[Atom],
    ) -> Expression {
        let Some(guard) = self.guard(primitive, safety, operands) else {
            return self.test(test, operands);
        };
        let holds = self.block(|body| body.test(test, operands));
        Expression::If(guard, holds, self.node(Expression::Truth(true)))
    }

    /// The predicate that the operands are right, unless there is nothing to check.
    fn guard(&mut self, primitive: &Primitive, safety: Safety, operands: &[Atom]) -> Option<Node> {
        if safety == Safety::Unchecked {
            return None;
        }
        let mut checks = Vec::new();
        for (&operand, tag) in operands.iter().zip(primitive.operands) {
            match (operand.meaning, *tag) {
                (Meaning::Integer(word), Some(tag)) if tag.marks(word) => {}
                (_, Some(tag)) => checks.push(self.block(|body| body.has_tag(operand, tag))),
                (_, None) => {}
            }
        }
        let zero = self.word(0);
        match (primitive.action, operands) {
            (Action::MakeVector, &[length]) => {
                checks.push(self.node(Expression::Compare(Relop::GreaterOrEqual, length, zero)));
            }
            (Action::Element(_) | Action::SetElement(_), &[vector, index, ..]) => {
                checks.push(self.node(Expression::Compare(Relop::GreaterOrEqual, index, zero)));
                checks.push(self.block(|body| {
                    let length = body.named(None, body.load(vector, layout::LENGTH));
                    Expression::Compare(Relop::Less, index, length)
                }));
            }
            _ => {}
        }
        self.all(checks)
    }

    fn action(&mut self, action: Action, safety: Safety, operands: &[Atom]) -> Expression {
        match (action, operands) {
            (Action::Arithmetic(Binop::Multiply), &[left, right]) => {
                let factor =
                    self.compute(Binop::ShiftRight, right, self.word(layout::FIXNUM_SHIFT));
                Expression::Arithmetic(Binop::Multiply, left, factor)
            }
            (Action::Arithmetic(binop), &[left, right]) => {
                Expression::Arithmetic(binop, left, right)
            }
            (Action::Test(test), _) => {
                let holds = self.block(|body| body.test(test, operands));
                Expression::If(holds, self.constant(layout::TRUE), self.constant(layout::FALSE))
            }
            (Action::Field(offset), &[object]) => self.load(object, offset),
            (Action::Element(start), &[object, index]) => {
                let shifted = self.compute(Binop::Add, object, index);
                self.load(shifted, start)
            }
            (Action::SetElement(start), &[object, index, value]) => {
                let shifted = self.compute(Binop::Add, object, index);
                self.store(shifted, start, value);
                Expression::Atom(self.word(VOID))
            }
            (Action::MakePair, &[car, cdr]) => {
                let pair = self.allocate(self.word(2 * WORD), Tag::PAIR, Contents::Uninitialised);
                self.store(pair, layout::CAR, car);
                self.store(pair, layout::CDR, cdr);
                Expression::Atom(pair)
            }
            (Action::MakeVector, &[length]) => Expression::Atom(match safety {
                Safety::Checked => self.make_vector(length, Contents::Zeros),
                Safety::Unchecked => self.make_vector(length, Contents::Uninitialised),
            }),
            (Action::MakeProcedure, &[code, arity, size]) => {
                Expression::Atom(self.make_procedure(code, arity, size))
            }
            _ => unreachable!("the parser has counted the operands"),
        }
    }

    fn test(&mut self, test: Test, operands: &[Atom]) -> Expression {
        match test {
            Test::Compare(relop) => Expression::Compare(relop, operands[0], operands[1]),
            Test::Has(tag) => self.has_tag(operands[0], tag),
            Test::IsFalse => {
                Expression::Compare(Relop::Equal, operands[0], self.word(layout::FALSE))
            }
        }
    }

    pub fn make_vector(&mut self, length: Atom, contents: Contents) -> Atom {
        let bytes = self.size(length, 1);
        let vector = self.allocate(bytes, Tag::VECTOR, contents);
        self.store(vector, layout::LENGTH, length);
        vector
    }

    /// A procedure with room for `size` values, which is a fixnum.
    pub fn make_procedure(&mut self, code: Atom, arity: Atom, size: Atom) -> Atom {
        let bytes = self.size(size, 2);
        let procedure = self.allocate(bytes, Tag::PROCEDURE, Contents::Uninitialised);
        self.store(procedure, layout::CODE, code);
        self.store(procedure, layout::ARITY, arity);
        procedure
    }

    /// The bytes for a header and a fixnum's worth of elements. A size beyond the heap's is cut
    /// down to that, so that no address wraps around.
    fn size(&mut self, elements: Atom, header_words: i64) -> Atom {
        let header = header_words * WORD;
        if let Meaning::Integer(bytes) = elements.meaning {
            return self.word(bytes.saturating_add(header).min(RunTime::HEAP_BYTES));
        }
        let limit = self.word(RunTime::HEAP_BYTES);
        let fits = self.node(Expression::Compare(Relop::Less, elements, limit));
        let sum = self.node(Expression::Arithmetic(Binop::Add, elements, self.word(header)));
        let size = Expression::If(fits, sum, self.constant(RunTime::HEAP_BYTES));
        self.named(None, size)
    }
}
