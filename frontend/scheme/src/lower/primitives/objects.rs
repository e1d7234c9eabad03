//! The primitives on pairs, vectors, strings, bytevectors and characters.

use framewright_expander::fault::Fault;
use framewright_expander::primitive::Primitive::*;
use framewright_expander::primitive::{Primitive, Selection, Sort};
use framewright_ir::{
    Address, Callee, Comparison, Kind, Memory, Operand, Operation, Symbol, Test, Width,
};
use framewright_runtime::layout::{FIXNUM_SHIFT, PAYLOAD_SHIFT, Tag, fixnum};

use super::bits;
use crate::lower::calls;
use crate::lower::checks::{self, Otherwise, Who};
use crate::lower::value::{Call, Reached, Typed};
use crate::lower::writer::{Class, Writer};
use crate::type_set::Types;

/// The longest vector of a constant length that is filled in line.
pub const LONGEST_FILLED: i64 = 12;

pub fn compute(code: &mut Writer, primitive: Primitive, objects: &[Operand]) -> Operand {
    let to_character = Operand::Integer((PAYLOAD_SHIFT - FIXNUM_SHIFT).into());
    match (primitive, objects) {
        (AsFixnum | AsFlonum, &[checked]) => checked,
        (AddressHash, &[object]) => bits::address_hash(code, object),
        (Collections, _) => bits::collections(code),
        (Cons, &[car, cdr]) => code.list(&[car], cdr),
        (Vector | RecordType, _) => code.vector(objects),
        (MakeVector, &[Operand::Integer(length), fill])
            if (0..=fixnum(LONGEST_FILLED)).contains(&length) =>
        {
            code.vector(&vec![fill; (length >> FIXNUM_SHIFT) as usize])
        }
        _ if let Selection::Runtime(name) = primitive.row().selection => {
            let callee = Callee::Direct(Symbol::External(code.unit.external(name)));
            calls::call_for_object(code, Call::unknown(callee, objects.to_vec()))
        }
        (VectorLength, &[vector]) => length(code, Sort::Vector, vector),
        (StringLength | BytevectorLength, &[object]) => {
            let length = length(code, Sort::String, object);
            code.tag(length)
        }
        (CharacterToInteger, &[character]) => {
            let scalar = code.payload(character);
            code.tag(scalar)
        }
        (IntegerToCharacter, &[scalar]) => code.character(scalar, to_character),
        _ => {
            let (address, width, class) = place(primitive, objects);
            let kind = if width == Width::Bits64 { Kind::Object } else { Kind::Word };
            let loaded = code.load_as(kind, address, width, class.into());
            match width {
                Width::Bits64 => loaded,
                Width::Bits32 => code.character(loaded, Operand::Integer(PAYLOAD_SHIFT.into())),
                Width::Bits8 => code.tag(loaded),
            }
        }
    }
}

pub fn change(code: &mut Writer, primitive: Primitive, objects: &[Operand], types: Types) {
    let (address, width, class) = place(primitive, objects);
    let value = objects[objects.len() - 1];
    let value = match width {
        Width::Bits64 => return code.store_with_barrier(address, value, types, class),
        Width::Bits32 => code.payload(value),
        Width::Bits8 => code.untag(value),
    };
    code.builder.push(Operation::Store { address, value, width, memory: class.into() });
}

/// A fixnum for a vector, and a plain integer for the others.
fn length(code: &mut Writer, sort: Sort, object: Operand) -> Operand {
    if sort == Sort::Vector {
        let address = Address::at(object, Tag::Vector.offset(0));
        return code.load_as(Kind::Word, address, Width::Bits64, Memory::Constant);
    }
    let header = code.header(object);
    code.payload(header)
}

/// Checks an index against an object's length, and returns it in the form of that length.
pub fn index(
    code: &mut Writer,
    sort: Sort,
    object: Operand,
    value: Typed,
    who: Who,
) -> Reached<Operand> {
    let fixnum = code.object(value.value);
    let otherwise = Otherwise::Raise(Fault::Index, who, [fixnum, object]);
    checks::demand_type(code, value, Types::of_sort(Sort::Index), otherwise)?;
    let index = if sort == Sort::Vector { fixnum } else { code.untag(fixnum) };
    let length = length(code, sort, object);
    checks::demand(code, Test::new(Comparison::Below, index, length), otherwise);
    Some(index)
}

/// The place that a primitive reads or changes, given its checked operands.
fn place(primitive: Primitive, objects: &[Operand]) -> (Address, Width, Class) {
    let element = |tag: Tag, scale| Address {
        base: objects[0],
        index: objects[1],
        scale,
        offset: tag.offset(1),
    };
    match primitive {
        Car | SetCar => (Address::at(objects[0], Tag::Pair.offset(0)), Width::Bits64, Class::Car),
        Cdr | SetCdr => (Address::at(objects[0], Tag::Pair.offset(1)), Width::Bits64, Class::Cdr),
        VectorRef | VectorSet => (element(Tag::Vector, 1), Width::Bits64, Class::Element),
        StringRef | StringSet => (element(Tag::Headed, 4), Width::Bits32, Class::Text),
        BytevectorRef | BytevectorSet => (element(Tag::Headed, 1), Width::Bits8, Class::Text),
        _ => unreachable!("{primitive:?} touches no memory"),
    }
}
