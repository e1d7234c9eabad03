//! Evaluates the primitives whose operands are known well enough. One that would fail is left to
//! fail at run time.

use framewright_expander::primitive::Primitive::{self, *};
use framewright_runtime::services::{FIXNUM_MAX, FIXNUM_MIN};

use super::{Atom, Demand, Scope, Simplified, Simplifier};
use crate::tree::{Constant, Form, NodeId};
use crate::type_set::Types;

impl Simplifier<'_> {
    pub(super) fn primitive(
        &mut self,
        node: NodeId,
        primitive: Primitive,
        operands: Vec<Simplified>,
        scope: Scope,
        demand: Demand,
    ) -> Simplified {
        let span = self.span(node, scope);
        if matches!(primitive, Apply | ListToValues)
            && let Some(&last) = operands.last()
            && let Some(items) = self.items(last)
        {
            return match (primitive, &items[..]) {
                (Apply, _) => self.call([&operands[..1], &items].concat(), span, scope, demand),
                (_, &[only]) => only,
                _ => self.operation(Form::Primitive(Values), &items, span),
            };
        }
        let folded = self.fold(primitive, &operands);
        if let Some(folded) = folded {
            return folded;
        }
        let never_boxed = |&operand: &Simplified| !self.types(operand).meets(Types::BOXED_NUMBER);
        let primitive =
            if primitive == Eqv && operands.iter().any(never_boxed) { Eq } else { primitive };
        let result = self.operation(Form::Primitive(primitive), &operands, span);
        if let Simplified::Node(new) = result {
            self.tree[new].blame = self.tree[node].blame;
        }
        result
    }

    pub(super) fn constant(&mut self, constant: Constant) -> Simplified {
        Simplified::Atom(Atom::Constant(self.tree.constants.push(constant)))
    }

    /// Whether a result is true, if that is known and it has no effect.
    pub(super) fn truth(&self, result: Simplified) -> Option<bool> {
        self.types(result).decides(Types::FALSE).map(|is_false| !is_false)
    }

    /// What is known of an atom's type. Nothing is said of a node, which may have an effect.
    fn types(&self, result: Simplified) -> Types {
        match result {
            Simplified::Atom(Atom::Constant(id)) => Types::of_constant(&self.tree.constants[id]),
            Simplified::Atom(Atom::Variable(it)) if self.pairs.contains_key(&it) => Types::PAIR,
            _ if self.is_procedure(result) => Types::PROCEDURE,
            _ => Types::ANY,
        }
    }

    fn fields(&self, result: Simplified) -> Option<[Simplified; 2]> {
        let Simplified::Atom(Atom::Variable(pair)) = result else { return None };
        Some(self.pairs.get(&pair)?.map(Simplified::Atom))
    }

    fn items(&self, mut list: Simplified) -> Option<Vec<Simplified>> {
        let mut items = Vec::new();
        while let Some([item, rest]) = self.fields(list) {
            items.push(item);
            list = rest;
        }
        (self.types(list) == Types::NULL).then_some(items)
    }

    fn fold(&mut self, primitive: Primitive, operands: &[Simplified]) -> Option<Simplified> {
        if let Some(tested) = Types::tested_by(primitive) {
            let truth = self.types(operands[0]).decides(tested)?;
            return Some(self.constant(Constant::Boolean(truth)));
        }
        if matches!(primitive, Car | Cdr) {
            let [car, cdr] = self.fields(operands[0])?;
            return Some(if primitive == Car { car } else { cdr });
        }
        let literal = |&operand: &Simplified| match operand {
            Simplified::Atom(Atom::Constant(id)) => Some(&self.tree.constants[id]),
            _ => None,
        };
        let folded = match operands {
            [only] => unary(primitive, literal(only)?),
            [left, right] => binary(primitive, literal(left)?, literal(right)?),
            _ => None,
        };
        Some(self.constant(folded?))
    }
}

fn unary(primitive: Primitive, operand: &Constant) -> Option<Constant> {
    Some(match (primitive, operand) {
        (CharacterToInteger, &Constant::Character(it)) => Constant::Fixnum(it as i64),
        (AsFixnum, Constant::Fixnum(_)) | (AsFlonum, Constant::Flonum(_)) => operand.clone(),
        (FixnumToFlonum, &Constant::Fixnum(it)) => Constant::Flonum(it as f64),
        (FlonumNegate, &Constant::Flonum(it)) => Constant::Flonum(-it),
        (VectorLength, Constant::Vector(items)) => Constant::Fixnum(items.len() as i64),
        (StringLength, Constant::String(text)) => Constant::Fixnum(text.chars().count() as i64),
        _ => return None,
    })
}

fn binary(primitive: Primitive, left: &Constant, right: &Constant) -> Option<Constant> {
    match (left, right) {
        _ if matches!(primitive, Eq | Eqv) => same(left, right).map(Constant::Boolean),
        (&Constant::Fixnum(left), &Constant::Fixnum(right)) => {
            compare(primitive, left, right).or_else(|| fixnum_arithmetic(primitive, left, right))
        }
        (&Constant::Flonum(left), &Constant::Flonum(right)) => {
            compare(primitive, left, right).or_else(|| flonum_arithmetic(primitive, left, right))
        }
        _ => None,
    }
}

fn same(left: &Constant, right: &Constant) -> Option<bool> {
    match (left, right) {
        (Constant::Fixnum(left), Constant::Fixnum(right)) => Some(left == right),
        (Constant::Character(left), Constant::Character(right)) => Some(left == right),
        (Constant::Symbol(left), Constant::Symbol(right)) => Some(left == right),
        (Constant::Null, Constant::Null) => Some(true),
        _ => (!Types::of_constant(left).meets(Types::of_constant(right))).then_some(false),
    }
}

fn compare<T: PartialOrd>(primitive: Primitive, left: T, right: T) -> Option<Constant> {
    Some(Constant::Boolean(match primitive {
        Equal => left == right,
        Less | FixnumLess => left < right,
        LessOrEqual => left <= right,
        Greater => left > right,
        GreaterOrEqual => left >= right,
        _ => return None,
    }))
}

fn flonum_arithmetic(primitive: Primitive, left: f64, right: f64) -> Option<Constant> {
    Some(Constant::Flonum(match primitive {
        Add => left + right,
        Subtract => left - right,
        Multiply => left * right,
        Divide => left / right,
        _ => return None,
    }))
}

/// `None` unless the result is a fixnum.
fn fixnum_arithmetic(primitive: Primitive, left: i64, right: i64) -> Option<Constant> {
    let result = integer_arithmetic(primitive, left, right)?;
    (FIXNUM_MIN..=FIXNUM_MAX).contains(&result).then_some(Constant::Fixnum(result))
}

fn integer_arithmetic(primitive: Primitive, left: i64, right: i64) -> Option<i64> {
    match primitive {
        Add | FixnumAdd => left.checked_add(right),
        Subtract | FixnumSubtract => left.checked_sub(right),
        Multiply | FixnumMultiply => left.checked_mul(right),
        FixnumAnd | BitwiseAnd => Some(left & right),
        BitwiseOr => Some(left | right),
        BitwiseXor => Some(left ^ right),
        Shift if right <= 0 => Some(left >> (-right).min(63)),
        Shift if right < 63 => left.checked_mul(1 << right),
        Minimum => Some(left.min(right)),
        Maximum => Some(left.max(right)),
        Quotient => left.checked_div(right),
        Remainder => left.checked_rem(right),
        Modulo if right > 0 => Some(left.rem_euclid(right)),
        _ => None,
    }
}
