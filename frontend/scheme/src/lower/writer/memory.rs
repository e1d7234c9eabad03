//! Loads, stores, allocation and the write barrier; boxing and unboxing.

use framewright_ir::{Address, Kind, Memory, Operand, Operation, Symbol, Test, Unary, Width};
use framewright_runtime::layout::{REMEMBERED, Tag, YOUNG, entry, fixnum};

use super::Writer;
use super::words::matches;
use crate::lower::value::{NOTHING, Typed, Value};
use crate::tree::{Constant, VariableId};
use crate::type_set::Types;

/// Places that no store of another class can change.
#[derive(Clone, Copy, Debug)]
pub enum Class {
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
    /// The fields of a port, and the buffer of a file or an output port.
    Port,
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
            Class::Port => 9,
            Class::Field(index) => 10 + 3 * index,
            Class::FieldBox(index) => 11 + 3 * index,
            Class::Global(variable) => 12 + 3 * variable.0,
        })
    }
}

impl Writer<'_, '_> {
    pub fn object(&mut self, value: Value) -> Operand {
        match value {
            Value::Object(object) => object,
            Value::Constant(constant) => self.unit.statics.constant(constant),
            Value::Float(float) => {
                let object = self.reserve(Tag::Flonum, 1);
                self.initialise(Address::at(object, Tag::Flonum.offset(0)), float);
                object
            }
        }
    }

    pub fn float(&mut self, value: Value) -> Operand {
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

    pub fn held_as(&mut self, value: Value, kind: Kind) -> Operand {
        if kind == Kind::Float { self.float(value) } else { self.object(value) }
    }

    pub fn all_objects(&mut self, operands: &[Typed]) -> Vec<Operand> {
        operands.iter().map(|operand| self.object(operand.value)).collect()
    }

    pub fn load_as(
        &mut self,
        kind: Kind,
        address: Address,
        width: Width,
        memory: Memory,
    ) -> Operand {
        self.builder.define(kind, |to| Operation::Load { to, address, width, memory })
    }

    pub fn load(&mut self, address: Address, class: Class) -> Operand {
        self.load_as(Kind::Object, address, Width::Bits64, class.into())
    }

    pub fn header(&mut self, object: Operand) -> Operand {
        self.load_as(
            Kind::Word,
            Address::at(object, Tag::Headed.offset(0)),
            Width::Bits64,
            Memory::Constant,
        )
    }

    pub fn store(&mut self, address: Address, value: Operand, class: Class) {
        self.builder.push(Operation::Store {
            address,
            value,
            width: Width::Bits64,
            memory: class.into(),
        });
    }

    /// Fills a word that never changes.
    pub fn initialise(&mut self, address: Address, value: Operand) {
        self.builder.push(Operation::Store {
            address,
            value,
            width: Width::Bits64,
            memory: Memory::Constant,
        });
    }

    /// Fills four bytes that never change.
    pub fn initialise_half(&mut self, address: Address, value: Operand) {
        let store =
            Operation::Store { address, value, width: Width::Bits32, memory: Memory::Constant };
        self.builder.push(store);
    }

    /// Stores a flonum's bits if one is given, and else loads them.
    pub fn access_float(&mut self, at: Address, class: Class, stored: Option<Value>) -> Value {
        let Some(stored) = stored else {
            return Value::Float(self.load_as(Kind::Float, at, Width::Bits64, class.into()));
        };
        let float = self.float(stored);
        self.store(at, float, class);
        NOTHING
    }

    /// Stores a value with these types into an object that may be old.
    pub fn store_with_barrier(
        &mut self,
        address: Address,
        value: Operand,
        types: Types,
        class: Class,
    ) {
        if types.within(Types::IMMEDIATE) || value.place().is_none() {
            return self.store(address, value, class);
        }
        let done = self.join(None);
        // An exact number is hardly ever a pointer.
        if types.within(Types::EXACT) {
            let pointer = self.join(None);
            self.go_on_if(matches(value, Tag::Fixnum.pattern()), pointer);
            self.store(address, value, class);
            self.arrive(done, []);
            self.resume_cold(pointer);
        }
        let previous = self.load(address, class);
        self.store(address, value, class);
        for (object, pattern, negated) in
            [(value, YOUNG, false), (address.base, YOUNG, true), (previous, REMEMBERED, true)]
        {
            let word = self.address_of(object);
            self.go_on_if(Test { negated, ..matches(word, pattern) }, done);
        }
        self.current_block().cold = true;
        let address = Address { base: self.address_of(address.base), ..address };
        let arguments = vec![self.builder.define(Kind::Word, |to| Operation::Sum { to, address })];
        let callee = Symbol::External(self.unit.external(entry::REMEMBER));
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

    pub fn reserve(&mut self, tag: Tag, words: usize) -> Operand {
        let bytes = 8 * words as u32;
        let tag = tag as u8;
        self.builder.define(Kind::Object, |to| Operation::Allocate { to, bytes, tag })
    }

    /// A new object. The first word of a vector is its length, which never changes.
    pub fn allocate(&mut self, tag: Tag, words: &[Operand], class: Class) -> Operand {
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

    pub fn list(&mut self, items: &[Operand], tail: Operand) -> Operand {
        items
            .iter()
            .rev()
            .fold(tail, |tail, &item| self.allocate(Tag::Pair, &[item, tail], Class::Car))
    }

    pub fn vector(&mut self, items: &[Operand]) -> Operand {
        let words = [&[Operand::Integer(fixnum(items.len() as i64))], items].concat();
        self.allocate(Tag::Vector, &words, Class::Element)
    }
}
