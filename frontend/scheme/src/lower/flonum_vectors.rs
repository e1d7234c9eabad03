//! Vectors that hold the bits of flonums.

use framewright_expander::fault::Fault;
use framewright_expander::primitive::{Primitive, Sort};
use framewright_ir::{
    Address, Binary, Callee, Comparison, Kind, Memory, Operand, Symbol, Test, Width,
};
use framewright_runtime::layout::{FIXNUM_SHIFT, HOLDS_FLONUMS, Tag, entry, fixnum};

use super::calls::Call;
use super::checks::{Otherwise, Who};
use super::objects::{Class, LONGEST_FILLED};
use super::{Lowering, Reached, Typed, Value};
use crate::types::Types;

impl Lowering<'_> {
    /// A primitive that makes such a vector, or whose operand is one if it is a vector at all.
    pub(super) fn flonum_vector(
        &mut self,
        primitive: Primitive,
        who: Who,
        operands: &[Typed],
    ) -> Reached<Value> {
        if primitive == Primitive::Vector {
            let floats = Vec::from_iter(operands.iter().map(|item| self.float(item.value)));
            return Some(self.new_flonum_vector(&floats));
        }
        if primitive == Primitive::MakeVector {
            let length = self.require(operands[0], Sort::Length, who)?;
            return Some(self.filled_flonum_vector(length, operands[1].value));
        }

        let vector = self.require(operands[0], Sort::Vector, who)?;
        let first = Address::at(vector, Tag::Vector.offset(0));
        let first = self.load_as(Kind::Word, first, Width::Bits64, Memory::Constant);
        let length = self.with(Binary::Subtract, first, HOLDS_FLONUMS);
        if primitive == Primitive::VectorLength {
            return Some(Value::Object(length));
        }

        let index = self.object(operands[1].value);
        let otherwise = Otherwise::Raise(Fault::Index, who, [index, vector]);
        self.demand_type(operands[1], Types::FIXNUM, otherwise)?;
        self.demand(Test::new(Comparison::Below, index, length), otherwise);
        let element = Address { base: vector, index, scale: 1, offset: Tag::Vector.offset(1) };
        let stored = operands.get(2).map(|operand| operand.value);
        Some(self.access_float(element, Class::FlonumElement, stored))
    }

    fn new_flonum_vector(&mut self, floats: &[Operand]) -> Value {
        let mut words = vec![Operand::Integer(fixnum(floats.len() as i64) + HOLDS_FLONUMS)];
        words.extend(floats);
        Value::Object(self.allocate(Tag::Vector, &words, Class::FlonumElement))
    }

    fn filled_flonum_vector(&mut self, length: Operand, fill: Value) -> Value {
        if let Operand::Integer(length) = length
            && (0..=fixnum(LONGEST_FILLED)).contains(&length)
        {
            let floats = vec![self.float(fill); (length >> FIXNUM_SHIFT) as usize];
            return self.new_flonum_vector(&floats);
        }
        let callee = Callee::Direct(Symbol::External(self.external(entry::MAKE_FLONUM_VECTOR)));
        let arguments = vec![length, self.object(fill)];
        Value::Object(self.call_for_object(Call::unknown(callee, arguments)))
    }
}
