//! Vectors that hold the bits of flonums.

use framewright_expander::fault::Fault;
use framewright_expander::primitive::{Primitive, Sort};
use framewright_ir::{
    Address, Binary, Callee, Comparison, Kind, Memory, Operand, Symbol, Test, Width,
};
use framewright_runtime::layout::{FIXNUM_SHIFT, HOLDS_FLONUMS, Tag, entry, fixnum};

use super::objects::LONGEST_FILLED;
use crate::lower::calls;
use crate::lower::checks::{self, Otherwise, Who};
use crate::lower::value::{Call, Reached, Typed, Value};
use crate::lower::writer::{Class, Writer};
use crate::type_set::Types;

/// A primitive that makes such a vector, or whose operand is one if it is a vector at all.
pub fn flonum_vector(
    code: &mut Writer,
    primitive: Primitive,
    who: Who,
    operands: &[Typed],
) -> Reached<Value> {
    if primitive == Primitive::Vector {
        let floats = Vec::from_iter(operands.iter().map(|item| code.float(item.value)));
        return Some(new_flonum_vector(code, &floats));
    }
    if primitive == Primitive::MakeVector {
        let length = checks::require(code, operands[0], Sort::Length, who)?;
        return Some(filled_flonum_vector(code, length, operands[1].value));
    }

    let vector = checks::require(code, operands[0], Sort::Vector, who)?;
    let first = Address::at(vector, Tag::Vector.offset(0));
    let first = code.load_as(Kind::Word, first, Width::Bits64, Memory::Constant);
    let length = code.with(Binary::Subtract, first, HOLDS_FLONUMS);
    if primitive == Primitive::VectorLength {
        return Some(Value::Object(length));
    }

    let index = code.object(operands[1].value);
    let otherwise = Otherwise::Raise(Fault::Index, who, [index, vector]);
    checks::demand_type(code, operands[1], Types::FIXNUM, otherwise)?;
    checks::demand(code, Test::new(Comparison::Below, index, length), otherwise);
    let element = Address { base: vector, index, scale: 1, offset: Tag::Vector.offset(1) };
    let stored = operands.get(2).map(|operand| operand.value);
    Some(code.access_float(element, Class::FlonumElement, stored))
}

fn new_flonum_vector(code: &mut Writer, floats: &[Operand]) -> Value {
    let mut words = vec![Operand::Integer(fixnum(floats.len() as i64) + HOLDS_FLONUMS)];
    words.extend(floats);
    Value::Object(code.allocate(Tag::Vector, &words, Class::FlonumElement))
}

fn filled_flonum_vector(code: &mut Writer, length: Operand, fill: Value) -> Value {
    if let Operand::Integer(length) = length
        && (0..=fixnum(LONGEST_FILLED)).contains(&length)
    {
        let floats = vec![code.float(fill); (length >> FIXNUM_SHIFT) as usize];
        return new_flonum_vector(code, &floats);
    }
    let callee = Callee::Direct(Symbol::External(code.unit.external(entry::MAKE_FLONUM_VECTOR)));
    let arguments = vec![length, code.object(fill)];
    Value::Object(calls::call_for_object(code, Call::unknown(callee, arguments)))
}
