//! The types that arithmetic gives, by those of its operands.

use framewright_analyses::scheme::Value;
use framewright_expander::primitive::Primitive::{self, *};

use super::walker::Walker;
use crate::tree::{Constant, Form, NodeId};
use crate::type_set::Types;

/// The most nodes in an expression that is compared with another.
const LARGEST_COMPARED: usize = 16;

impl Walker<'_> {
    pub fn arithmetic(
        &mut self,
        primitive: Primitive,
        operands: &[NodeId],
        values: &[Value],
    ) -> Value {
        let result = self.fresh();
        self.inexact_results(primitive, values, result);
        self.signs(primitive, operands, values, result);
        self.exact_results(primitive, operands, values, result);
        result
    }

    fn inexact_results(&mut self, primitive: Primitive, values: &[Value], result: Value) {
        for &value in values {
            self.facts.operand.push((value, result, Types::FLONUM.0, Types::EXACT.0));
            self.facts.combined.push((value, result));
            self.facts.gives(value, Types::FLONUM, result, Types::FLONUM);
            if matches!(primitive, Add | Subtract | Multiply | Divide) {
                self.facts.gives(value, Types::COMPLEX, result, Types::NUMBER);
            }
        }
    }

    fn signs(
        &mut self,
        primitive: Primitive,
        operands: &[NodeId],
        values: &[Value],
        result: Value,
    ) {
        if primitive == Multiply && self.are_equal(operands[0], operands[1]) {
            self.facts.signs.squares.push((values[0], result));
        } else if matches!(primitive, Add | Multiply) {
            self.facts.signs.combines.extend(values.iter().map(|&operand| (operand, result)));
        }
    }

    fn exact_results(
        &mut self,
        primitive: Primitive,
        operands: &[NodeId],
        values: &[Value],
        result: Value,
    ) {
        const SMALL: Types = Types::SMALL;
        const LARGE: Types = Types::LARGE;
        let any = LARGE | Types::BIG;
        // The position of a small constant that is added or subtracted.
        let step = match primitive {
            Add | Subtract => operands.iter().position(|&operand| self.is_step(operand)),
            _ => None,
        };
        // The least fixnum divided by -1 is a bignum.
        let cannot_overflow = self.tree.fixnum(operands[1]).is_some_and(|divisor| divisor != -1);
        // The operands that bound the result, and the result if one of them is small, or large.
        let (bounding, of_small, of_large) = match (primitive, step) {
            (_, Some(0)) => (&values[1..2], SMALL, any),
            (_, Some(_)) => (&values[..1], SMALL, any),
            (Add | Subtract, _) => (values, LARGE, any),
            (Minimum | Maximum, _) => (values, SMALL, LARGE),
            (Quotient, _) if cannot_overflow => (&values[..1], SMALL, LARGE),
            (Quotient, _) => (&values[..1], SMALL, any),
            (Remainder | Modulo, _) => (&values[1..], SMALL, LARGE),
            _ => (&values[..1], any, any),
        };
        for &value in bounding {
            self.facts.gives_exactly(value, SMALL, result, of_small);
            self.facts.gives_exactly(value, LARGE, result, of_large);
            self.facts.gives_exactly(value, Types::BIG, result, any);
        }
        if step.is_some() || matches!(primitive, Quotient | Remainder | Modulo) {
            self.facts.counts.push(result);
        }
    }

    pub fn comparison(
        &mut self,
        primitive: Primitive,
        operands: &[NodeId],
        values: &[Value],
    ) -> Value {
        let result = self.fresh_with(Types::BOOLEAN);
        self.facts.combined.extend(values.iter().map(|&operand| (operand, result)));
        if primitive == Equal && operands.iter().any(|&it| self.tree.fixnum(it).is_some()) {
            self.facts.counts.extend(values);
        }
        result
    }

    pub fn bitwise(
        &mut self,
        primitive: Primitive,
        operands: &[NodeId],
        values: &[Value],
    ) -> Value {
        self.facts.counts.extend(values);
        let literals = operands.iter().filter_map(|&it| self.tree.fixnum(it));
        // The result lies between 0 and any mask that is not negative.
        if primitive == BitwiseAnd
            && let Some(mask) = literals.filter(|&it| it >= 0).min()
        {
            return self.shared_with(Types::of_constant(&Constant::Fixnum(mask)));
        }
        let result = self.fresh();
        let any = Types::LARGE | Types::BIG;
        let may_grow = primitive == Shift && self.tree.fixnum(operands[1]).is_none_or(|it| it > 0);
        let of_fixnum = if may_grow { any } else { Types::LARGE };
        for &value in values {
            self.facts.gives(value, Types::FIXNUM, result, of_fixnum);
            self.facts.gives(value, Types::BIG, result, any);
        }
        self.facts.counts.push(result);
        result
    }

    /// Whether an operand is a constant of at most [`Types::STEP`], up or down.
    pub fn is_step(&self, operand: NodeId) -> bool {
        self.tree.fixnum(operand).is_some_and(|it| it.abs() <= Types::STEP)
    }

    /// Whether two expressions that are evaluated one after the other surely have the same value.
    fn are_equal(&self, first: NodeId, second: NodeId) -> bool {
        let tree = self.tree;
        let [ours, theirs] = [first, second].map(|node| {
            let nodes = tree.descendants(node).take(LARGEST_COMPARED + 1);
            Vec::from_iter(nodes.map(|it| (tree[it].form, tree[it].parts.len())))
        });
        let is_same = |(ours, theirs): (&(Form, usize), &(Form, usize))| match (ours.0, theirs.0) {
            (Form::Constant(a), Form::Constant(b))
                if let Constant::Fixnum(_) = tree.constants[a] =>
            {
                tree.constants[a] == tree.constants[b]
            }
            (Form::Constant(_) | Form::Reference(_) | Form::Read(_), _) => ours == theirs,
            (Form::Primitive(RecordRef | VectorRef | Add | Subtract), _) => ours == theirs,
            _ => false,
        };
        ours.len() <= LARGEST_COMPARED
            && ours.len() == theirs.len()
            && ours.iter().zip(&theirs).all(is_same)
    }
}
