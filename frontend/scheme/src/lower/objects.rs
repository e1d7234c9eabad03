//! Making, reading and changing objects.

use framewright_expander::fault::Fault;
use framewright_expander::primitive::Primitive::{self, *};
use framewright_expander::primitive::{Selection, Sort};
use framewright_ir::{
    Address, Binary, Callee, Comparison, Kind, Memory, Operand, Operation, Symbol, Test, Unary,
    Width,
};
use framewright_runtime::layout::{
    CHARACTER, FIXNUM_SHIFT, PAYLOAD_SHIFT, REMEMBERED, Tag, YOUNG, entry, fixnum,
};

use super::calls::Call;
use super::checks::{Otherwise, Who, matches};
use super::control::NOTHING;
use super::{Lowering, Reached, Typed, Value};
use crate::tree::{Constant, NodeId, VariableId};
use crate::types::Types;

/// The longest vector of a constant length that is filled in line.
pub(super) const LONGEST_FILLED: i64 = 12;

/// Places that no store of another class can change.
#[derive(Clone, Copy, Debug)]
pub(super) enum Class {
    Car,
    Cdr,
    Element,
    Text,
    Cell,
    /// These never change, but loading one again costs less than keeping it across a call.
    Closure,
    Buffer,
    /// The runtime's count of collections.
    Collections,
    /// The elements of a vector that holds the bits of flonums.
    FlonumElement,
    Field(u32),
    /// The contents of the box that a field keeps.
    FieldBox(u32),
    Global(VariableId),
}

impl From<Class> for Memory {
    fn from(class: Class) -> Memory {
        Memory::Class(match class {
            Class::Car => 0,
            Class::Cdr => 1,
            Class::Element => 2,
            Class::Text => 3,
            Class::Cell => 4,
            Class::Closure => 5,
            Class::Buffer => 6,
            Class::Collections => 7,
            Class::FlonumElement => 8,
            Class::Field(index) => 9 + 3 * index,
            Class::FieldBox(index) => 10 + 3 * index,
            Class::Global(variable) => 11 + 3 * variable.0,
        })
    }
}

impl Lowering<'_> {
    pub(super) fn object(&mut self, value: Value) -> Operand {
        match value {
            Value::Object(object) => object,
            Value::Constant(constant) => self.statics.constant(constant),
            Value::Float(float) => {
                let object = self.reserve(Tag::Flonum, 1);
                self.initialise(Address::at(object, Tag::Flonum.offset(0)), float);
                object
            }
        }
    }

    pub(super) fn float(&mut self, value: Value) -> Operand {
        match value {
            Value::Float(float) => float,
            Value::Constant(id) if let Constant::Flonum(it) = self.tree.constants[id] => {
                Operand::Float(it.to_bits())
            }
            _ => {
                let address = Address::at(self.object(value), Tag::Flonum.offset(0));
                self.load_as(Kind::Float, address, Width::Bits64, Memory::Constant)
            }
        }
    }

    pub(super) fn held_as(&mut self, value: Value, kind: Kind) -> Operand {
        if kind == Kind::Float { self.float(value) } else { self.object(value) }
    }

    pub(super) fn all_objects(&mut self, operands: &[Typed]) -> Vec<Operand> {
        operands.iter().map(|operand| self.object(operand.value)).collect()
    }

    pub(super) fn load_as(
        &mut self,
        kind: Kind,
        address: Address,
        width: Width,
        memory: Memory,
    ) -> Operand {
        self.builder.define(kind, |to| Operation::Load { to, address, width, memory })
    }

    pub(super) fn load(&mut self, address: Address, class: Class) -> Operand {
        self.load_as(Kind::Object, address, Width::Bits64, class.into())
    }

    pub(super) fn store(&mut self, address: Address, value: Operand, class: Class) {
        self.builder.push(Operation::Store {
            address,
            value,
            width: Width::Bits64,
            memory: class.into(),
        });
    }

    /// Fills a word that never changes.
    pub(super) fn initialise(&mut self, address: Address, value: Operand) {
        self.builder.push(Operation::Store {
            address,
            value,
            width: Width::Bits64,
            memory: Memory::Constant,
        });
    }

    /// Stores a value with these types into an object that may be old.
    pub(super) fn store_with_barrier(
        &mut self,
        address: Address,
        value: Operand,
        types: Types,
        class: Class,
    ) {
        if types.within(Types::IMMEDIATE) || value.place().is_none() {
            return self.store(address, value, class);
        }
        let previous = self.load(address, class);
        self.store(address, value, class);
        let done = self.join(None);
        for (object, pattern, negated) in
            [(value, YOUNG, false), (address.base, YOUNG, true), (previous, REMEMBERED, true)]
        {
            let word = self.address_of(object);
            self.go_on_if(Test { negated, ..matches(word, pattern) }, done);
        }
        self.current_block().cold = true;
        let address = Address { base: self.address_of(address.base), ..address };
        let arguments = vec![self.builder.define(Kind::Word, |to| Operation::Sum { to, address })];
        let callee = Symbol::External(self.external(entry::REMEMBER));
        self.builder.push(Operation::SlowCall { results: Vec::new(), callee, arguments });
        self.arrive(done, []);
        self.resume(done);
    }

    fn address_of(&mut self, operand: Operand) -> Operand {
        self.builder.define(Kind::Word, |to| Operation::Unary {
            to,
            operator: Unary::AddressOf,
            operand,
        })
    }

    pub(super) fn reserve(&mut self, tag: Tag, words: usize) -> Operand {
        let (bytes, tag) = (8 * words as u32, tag as u8);
        self.builder.define(Kind::Object, |to| Operation::Allocate { to, bytes, tag })
    }

    /// A new object. The first word of a vector is its length, which never changes.
    pub(super) fn allocate(&mut self, tag: Tag, words: &[Operand], class: Class) -> Operand {
        let object = self.reserve(tag, words.len());
        for (word, &value) in (0..).zip(words) {
            let address = Address::at(object, tag.offset(word));
            match (tag, word) {
                (Tag::Vector | Tag::Record, 0) => self.initialise(address, value),
                (Tag::Record, _) => self.store(address, value, Class::Field(word as u32 - 1)),
                (Tag::Pair, 1) => self.store(address, value, Class::Cdr),
                _ => self.store(address, value, class),
            }
        }
        object
    }

    pub(super) fn list(&mut self, items: &[Operand], tail: Operand) -> Operand {
        items
            .iter()
            .rev()
            .fold(tail, |tail, &item| self.allocate(Tag::Pair, &[item, tail], Class::Car))
    }

    fn vector(&mut self, items: &[Operand]) -> Operand {
        let words = [&[Operand::Integer(fixnum(items.len() as i64))], items].concat();
        self.allocate(Tag::Vector, &words, Class::Element)
    }

    /// A primitive that gives one value and is no predicate.
    pub(super) fn operation(
        &mut self,
        node: NodeId,
        primitive: Primitive,
        operands: &[Typed],
    ) -> Reached<Value> {
        let (row, who) = (primitive.row(), self.who(node, primitive));
        match row.selection {
            Selection::Trusted => return Some(self.trusted(primitive, operands)),
            Selection::Guarded(_) => {
                return Some(self.arithmetic(
                    primitive,
                    who,
                    [operands[0], operands[1]],
                    self.tree[node].types,
                ));
            }
            _ if self.tree.unboxed.accesses.contains(&node) => {
                return self.flonum_vector(primitive, who, operands);
            }
            _ if primitive == Record => return Some(self.record(node, operands)),
            _ if matches!(primitive, RecordRef | RecordSet) => return self.field(node, operands),
            _ if matches!(primitive, NumericLength | NumericRef | NumericSet) => {
                return self.numeric_access(node, primitive, operands);
            }
            // A flonum that is not boxed stays so.
            _ if primitive == AsFlonum && operands[0].types == Types::FLONUM => {
                return Some(operands[0].value);
            }
            _ => {}
        }
        let mut objects: Vec<Operand> = Vec::with_capacity(operands.len());
        for (index, &operand) in operands.iter().enumerate() {
            let sort = row.operands.get(index).copied().unwrap_or(Sort::Any);
            objects.push(if sort == Sort::Index {
                self.index(row.operands[0], objects[0], operand, who)?
            } else {
                self.require(operand, sort, who)?
            });
        }
        if row.selection == Selection::Store {
            self.change(primitive, &objects, operands[operands.len() - 1].types);
            return Some(NOTHING);
        }
        Some(Value::Object(self.compute(primitive, &objects)))
    }

    fn compute(&mut self, primitive: Primitive, objects: &[Operand]) -> Operand {
        let to_character = Operand::Integer((PAYLOAD_SHIFT - FIXNUM_SHIFT).into());
        match (primitive, objects) {
            (AsFixnum | AsFlonum, &[checked]) => checked,
            (AddressHash, &[object]) => self.address_hash(object),
            (Collections, _) => self.collections(),
            (Cons, &[car, cdr]) => self.list(&[car], cdr),
            (Vector | RecordType, _) => self.vector(objects),
            (MakeVector, &[Operand::Integer(length), fill])
                if (0..=fixnum(LONGEST_FILLED)).contains(&length) =>
            {
                self.vector(&vec![fill; (length >> FIXNUM_SHIFT) as usize])
            }
            _ if let Selection::Runtime(name) = primitive.row().selection => {
                let callee = Callee::Direct(Symbol::External(self.external(name)));
                self.call_for_object(Call::unknown(callee, objects.to_vec()))
            }
            (VectorLength, &[vector]) => self.length(Sort::Vector, vector),
            (StringLength | BytevectorLength, &[object]) => {
                let length = self.length(Sort::String, object);
                self.tag(length)
            }
            (CharacterToInteger, &[character]) => {
                let code = self.payload(character);
                self.tag(code)
            }
            (IntegerToCharacter, &[code]) => self.character(code, to_character),
            _ => {
                let (address, width, class) = place(primitive, objects);
                let kind = if width == Width::Bits64 { Kind::Object } else { Kind::Word };
                let loaded = self.load_as(kind, address, width, class.into());
                match width {
                    Width::Bits64 => loaded,
                    Width::Bits32 => self.character(loaded, Operand::Integer(PAYLOAD_SHIFT.into())),
                    Width::Bits8 => self.tag(loaded),
                }
            }
        }
    }

    fn change(&mut self, primitive: Primitive, objects: &[Operand], types: Types) {
        let ((address, width, class), value) =
            (place(primitive, objects), objects[objects.len() - 1]);
        let value = match width {
            Width::Bits64 => return self.store_with_barrier(address, value, types, class),
            Width::Bits32 => self.payload(value),
            Width::Bits8 => self.untag(value),
        };
        self.builder.push(Operation::Store { address, value, width, memory: class.into() });
    }

    fn character(&mut self, code: Operand, shift: Operand) -> Operand {
        let shifted = self.builder.binary(Kind::Word, Binary::ShiftLeft, code, shift);
        self.builder.binary(
            Kind::Object,
            Binary::Or,
            shifted,
            Operand::Integer(CHARACTER.bits.into()),
        )
    }

    pub(super) fn payload(&mut self, word: Operand) -> Operand {
        self.builder.binary(
            Kind::Word,
            Binary::ShiftRightUnsigned,
            word,
            Operand::Integer(PAYLOAD_SHIFT.into()),
        )
    }

    /// A fixnum for a vector, and a plain integer for the others.
    fn length(&mut self, sort: Sort, object: Operand) -> Operand {
        if sort == Sort::Vector {
            let address = Address::at(object, Tag::Vector.offset(0));
            return self.load_as(Kind::Word, address, Width::Bits64, Memory::Constant);
        }
        let header = self.header(object);
        self.payload(header)
    }

    /// Checks an index against an object's length, and returns it in the form of that length.
    fn index(&mut self, sort: Sort, object: Operand, value: Typed, who: Who) -> Reached<Operand> {
        let fixnum = self.object(value.value);
        let otherwise = Otherwise::Raise(Fault::Index, who, [fixnum, object]);
        self.demand_type(value, Types::of_sort(Sort::Index), otherwise)?;
        let index = if sort == Sort::Vector { fixnum } else { self.untag(fixnum) };
        let length = self.length(sort, object);
        self.demand(Test::new(Comparison::Below, index, length), otherwise);
        Some(index)
    }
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
