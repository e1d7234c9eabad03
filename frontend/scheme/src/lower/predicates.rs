//! The primitives that answer yes or no. Each goes on if the answer is yes.

use framewright_expander::primitive::Primitive::{self, *};
use framewright_expander::primitive::Sort;
use framewright_ir::{Binary, Comparison, Kind, Operand, Test};
use framewright_runtime::layout::{self, Tag};

use super::blocks::JoinId;
use super::checks::{Otherwise, matches};
use super::results::Shape;
use super::routines::Helper;
use super::{Destination, Lowering, Reached, Typed, Value};
use crate::tree::{Form, NodeId};
use crate::types::Types;

/// The comparison that a primitive makes, and whether its operands change places for it.
pub(super) fn comparison(primitive: Primitive) -> (Comparison, bool) {
    match primitive {
        Less | CharacterLess | FixnumLess => (Comparison::Less, false),
        LessOrEqual | CharacterLessOrEqual => (Comparison::LessOrEqual, false),
        Greater | CharacterGreater => (Comparison::Less, true),
        GreaterOrEqual | CharacterGreaterOrEqual => (Comparison::LessOrEqual, true),
        _ => (Comparison::Equal, false),
    }
}

impl Lowering<'_> {
    pub(super) fn predicate(
        &mut self,
        node: NodeId,
        primitive: Primitive,
        operands: &[Typed],
        [yes, no]: [JoinId; 2],
    ) -> Reached {
        let who = self.who(node, primitive);
        match primitive {
            IsNumber => self.is_number(operands[0], [yes, no]),
            IsNumericVector => self.demand_numeric(node, operands[0], Otherwise::Go(no)).map(drop),
            IsRecord => self.demand_record(
                operands[0],
                operands[1],
                self.tree[node].parts[1],
                Otherwise::Go(no),
            ),
            _ if let Some(types) = Types::tested_by(primitive) => {
                self.demand_type(operands[0], types, Otherwise::Go(no))
            }
            Eq | Eqv => self.same(primitive, operands[0], operands[1], [yes, no]),
            Equal | Less | LessOrEqual | Greater | GreaterOrEqual => {
                self.compare(primitive, who, [operands[0], operands[1]], no);
                Some(())
            }
            _ => {
                let sort = if primitive == FixnumLess { Sort::Any } else { Sort::Character };
                let mut sides =
                    [self.require(operands[0], sort, who)?, self.require(operands[1], sort, who)?];
                let (comparison, swapped) = comparison(primitive);
                sides.rotate_left(swapped.into());
                self.go_on_if(Test::new(comparison, sides[0], sides[1]), no);
                Some(())
            }
        }
    }

    /// The fixnum 1 if an expression is true, and else 0.
    pub(super) fn bit(&mut self, node: NodeId) -> Reached<Operand> {
        let node = self.bindings(node)?;
        let [one, zero] = [1, 0].map(|it| Operand::Integer(layout::fixnum(it)));
        let (done, [yes, no]) =
            (self.join(Some(Shape::Object)), [self.join(None), self.join(None)]);
        match self.tree[node].form {
            Form::Primitive(primitive @ (Less | LessOrEqual | Greater | GreaterOrEqual)) => {
                let (operands, general) = (self.operands(node)?, self.join(None));
                if let Some(mut sides) = self.demand_fixnums([operands[0], operands[1]], general) {
                    let (comparison, swapped) = comparison(primitive);
                    sides.rotate_left(swapped.into());
                    let test = Test::new(comparison, sides[0], sides[1]);
                    let bit = self.select(Kind::Object, test, one, zero);
                    self.arrive(done, [Value::Object(bit)]);
                }
                if self.resume(general).is_some() {
                    self.compare(
                        primitive,
                        self.who(node, primitive),
                        [operands[0], operands[1]],
                        no,
                    );
                    self.arrive(yes, []);
                }
            }
            _ => self.deliver(node, Destination::Branch([yes, no])),
        }
        for (target, bit) in [(yes, one), (no, zero)] {
            if self.resume(target).is_some() {
                self.arrive(done, [Value::Object(bit)]);
            }
        }
        let bit = self.resume(done)?[0];
        Some(self.object(bit))
    }

    /// Goes on if both operands are fixnums.
    pub(super) fn demand_fixnums(
        &mut self,
        operands: [Typed; 2],
        otherwise: JoinId,
    ) -> Reached<[Operand; 2]> {
        for operand in operands {
            self.demand_type(operand, Types::FIXNUM, Otherwise::Go(otherwise))?;
        }
        Some(operands.map(|it| self.object(it.value)))
    }

    fn is_number(&mut self, value: Typed, [yes, no]: [JoinId; 2]) -> Reached {
        match (value.types & Types::ANY).decides(Types::NUMBER) {
            Some(true) => return Some(()),
            Some(false) => return self.give_up(Otherwise::Go(no)),
            None => {}
        }
        let object = self.object(value.value);
        self.go_on_if(matches(object, Tag::Fixnum.pattern()).negate(), yes);
        self.go_on_if_boxed_number(object, [yes, no]);
        Some(())
    }

    /// Goes on for a number with a header, and to `flonum` for a flonum.
    fn go_on_if_boxed_number(&mut self, object: Operand, [flonum, no]: [JoinId; 2]) {
        use layout::Kind::{Complex, PositiveBignum};
        self.go_on_if(matches(object, Tag::Flonum.pattern()).negate(), flonum);
        self.go_on_if(matches(object, Tag::Headed.pattern()), no);
        // The kinds of number are consecutive.
        let header = self.header(object);
        let kind = self.builder.binary(Kind::Word, Binary::And, header, Operand::Integer(0xFF));
        let rank = self.builder.binary(
            Kind::Word,
            Binary::Subtract,
            kind,
            Operand::Integer(PositiveBignum as i64),
        );
        let last = Operand::Integer(Complex as i64 - PositiveBignum as i64);
        self.go_on_if(Test::new(Comparison::BelowOrEqual, rank, last), no);
    }

    fn same(
        &mut self,
        primitive: Primitive,
        left: Typed,
        right: Typed,
        [yes, no]: [JoinId; 2],
    ) -> Reached {
        let widen = |it: Types| if it.meets(Types::FIXNUM) { it | Types::FIXNUM } else { it };
        let common = widen(left.types) & right.types;
        if common == Types::NONE {
            return self.give_up(Otherwise::Go(no));
        }
        let [first, second] = [left, right].map(|it| self.object(it.value));
        let identical = Test::new(Comparison::Equal, first, second);
        if primitive == Eq || !common.meets(Types::BOXED_NUMBER) {
            self.go_on_if(identical, no);
            return Some(());
        }
        self.go_on_if(identical.negate(), yes);
        let boxed = self.join(None);
        self.go_on_if_boxed_number(first, [boxed, no]);
        self.arrive(boxed, []);
        self.resume_cold(boxed);
        let answer = self.slow_call(Helper::Eqv, vec![first, second]);
        self.go_on_if(Test::new(Comparison::Equal, answer, Operand::Integer(0)).negate(), no);
        Some(())
    }
}
