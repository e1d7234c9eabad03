//! From syntax to constants.

use alloc::vec::Vec;

use framewright_runtime::services::{FIXNUM_MAX, FIXNUM_MIN, Number, Real};
use num_bigint::{BigInt, Sign};

use super::syntax::{Label, Shape, ShapeIdentity, Syntax};
use super::{Expander, Result};
use crate::ast::{Constant, ConstantId, ExpressionId, Form};
use crate::hash::FxHashMap;

/// The constants that must be made only once.
#[derive(Default)]
pub struct Literals<'a> {
    symbols: FxHashMap<&'a str, ConstantId>,
    labelled: FxHashMap<Label, ConstantId>,
    /// The constants for the lists and vectors that `eval` was given, by their syntax.
    pub originals: FxHashMap<ShapeIdentity, ConstantId>,
}

impl Literals<'_> {
    pub fn clear(&mut self) {
        *self = Self::default();
    }
}

impl<'a> Expander<'a> {
    pub(super) fn quote(&mut self, syntax: Syntax<'a>) -> Result<ExpressionId> {
        let original = syntax.shape.identity().and_then(|it| self.literals.originals.get(&it));
        let constant = match original {
            Some(&constant) => constant,
            None => self.datum(syntax)?,
        };
        Ok(self.build(syntax.span, Form::Constant(constant)))
    }

    /// The constant that a form is when it is quoted.
    pub(super) fn datum(&mut self, syntax: Syntax<'a>) -> Result<ConstantId> {
        self.work += 1;
        match syntax.shape {
            Shape::Literal(constant) => Ok(constant),
            Shape::Identifier(identifier) => Ok(self.symbol(self.names.name(identifier))),
            Shape::Shared(label) => self.nested(syntax.span, |this| this.labelled(label)),
            Shape::Vector(items) => {
                let items = self.nested(syntax.span, |this| this.data(items))?;
                Ok(self.program.constants.push(Constant::Vector(items)))
            }
            Shape::List(_) | Shape::Dotted(_) => self.nested(syntax.span, |this| {
                let (items, tail) = syntax.cars_and_tail();
                let items = this.data(items)?;
                let tail = tail.map(|tail| this.datum(tail)).transpose()?;
                Ok(this.constant_list(&items, tail))
            }),
        }
    }

    fn data(&mut self, items: &[Syntax<'a>]) -> Result<Vec<ConstantId>> {
        items.iter().map(|&item| self.datum(item)).collect()
    }

    /// A list that ends in `tail`, or else in the empty list.
    pub(super) fn constant_list(
        &mut self,
        items: &[ConstantId],
        tail: Option<ConstantId>,
    ) -> ConstantId {
        let constants = &mut self.program.constants;
        let tail = tail.unwrap_or_else(|| constants.push(Constant::Null));
        items.iter().rfold(tail, |rest, &item| constants.push(Constant::Pair(item, rest)))
    }

    fn labelled(&mut self, label: Label) -> Result<ConstantId> {
        if let Some(&constant) = self.literals.labelled.get(&label) {
            return Ok(constant);
        }
        let syntax = self.labels.data[label];
        if !matches!(syntax.shape, Shape::List(_) | Shape::Dotted(_) | Shape::Vector(_)) {
            return self.datum(syntax);
        }
        // The id comes first, since the datum may contain itself.
        let constant = self.program.constants.push(Constant::Unspecified);
        self.literals.labelled.insert(label, constant);
        let built = self.datum(syntax)?;
        self.program.constants.swap(constant.0 as usize, built.0 as usize);
        Ok(constant)
    }

    pub(super) fn symbol(&mut self, name: &str) -> ConstantId {
        if let Some(&constant) = self.literals.symbols.get(name) {
            return constant;
        }
        let constant = self.program.constants.push(Constant::Symbol(name.into()));
        self.literals.symbols.insert(self.arena.alloc_str(name), constant);
        constant
    }

    pub(super) fn number(&mut self, number: &Number) -> ConstantId {
        match number {
            Number::Real(real) => self.real(real),
            Number::Complex(parts) => {
                let complex = Constant::Complex(self.real(&parts[0]), self.real(&parts[1]));
                self.program.constants.push(complex)
            }
        }
    }

    fn real(&mut self, real: &Real) -> ConstantId {
        let constant = match real {
            Real::Integer(value) => return self.big_integer(value),
            Real::Flonum(value) => Constant::Flonum(*value),
            Real::Ratio(ratio) => {
                Constant::Ratio(self.big_integer(ratio.numer()), self.big_integer(ratio.denom()))
            }
        };
        self.program.constants.push(constant)
    }

    fn big_integer(&mut self, value: &BigInt) -> ConstantId {
        if let Ok(value) = i64::try_from(value) {
            return self.integer(value);
        }
        let (sign, limbs) = value.to_u64_digits();
        self.program.constants.push(Constant::Bignum { negative: sign == Sign::Minus, limbs })
    }

    pub(super) fn integer(&mut self, value: i64) -> ConstantId {
        self.program.constants.push(match value {
            FIXNUM_MIN..=FIXNUM_MAX => Constant::Fixnum(value),
            _ => Constant::Bignum { negative: value < 0, limbs: vec![value.unsigned_abs()] },
        })
    }

    /// Whether two literals, which are neither lists nor vectors, are `equal?`.
    pub(super) fn same_literal(&self, left: ConstantId, right: ConstantId) -> bool {
        match (&self.program.constants[left], &self.program.constants[right]) {
            (Constant::Flonum(left), Constant::Flonum(right)) => left.to_bits() == right.to_bits(),
            (&Constant::Ratio(a, b), &Constant::Ratio(c, d))
            | (&Constant::NumericVector(a, b), &Constant::NumericVector(c, d))
            | (&Constant::Complex(a, b), &Constant::Complex(c, d)) => {
                self.same_literal(a, c) && self.same_literal(b, d)
            }
            (left, right) => left == right,
        }
    }
}
