//! How results travel.
//!
//! Where both sides know that there are several, they are results of the graph. Otherwise they wait
//! in a static buffer, one for each count, whose address stands for them. The buffer for a count of
//! one, which is never needed as such, holds a list of any number.

use framewright_ir::{Address, Comparison, Kind, Operand, Operation, Test};
use framewright_runtime::layout::{self, Tag};

use super::blocks::Values;
use super::objects::Class;
use super::routines::Helper;
use super::{Destination, Lowering, Typed, Value};
use crate::types::Types;

/// The count of the buffer that holds a list.
pub(super) const LISTED: usize = 1;

/// What a procedure returns, or a join is brought.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    Object,
    Float,
    /// Only this many objects will do, even if that is one.
    Several(usize),
    /// What a comparison's slow path returns.
    Truth,
}

impl Shape {
    pub fn of(types: Types) -> Shape {
        match types.count() {
            Some(count) => Shape::Several(count),
            None if types == Types::FLONUM => Shape::Float,
            None => Shape::Object,
        }
    }

    pub fn kinds(self) -> Vec<Kind> {
        match self {
            Shape::Object => vec![Kind::Object],
            Shape::Float => vec![Kind::Float],
            Shape::Several(count) => vec![Kind::Object; count],
            Shape::Truth => vec![Kind::Word],
        }
    }
}

impl Lowering<'_> {
    fn wanted(&self, destination: Destination) -> Option<Shape> {
        match destination {
            Destination::Return => Some(self.shape),
            Destination::Join(join) => self.joins[join].shape,
            Destination::Branch(_) => Some(Shape::Object),
        }
    }

    /// Sends one value on, which may be a buffer.
    pub(super) fn give(&mut self, result: Typed, destination: Destination) {
        let values = match (destination, self.wanted(destination)) {
            (Destination::Branch(targets), _) => return self.fork(result, targets),
            (_, None) => Values::new(),
            (_, Some(Shape::Several(count))) if count != 1 || result.types.meets(Types::BUFFER) => {
                let object = self.object(result.value);
                // A wrong number of values is the fault of the form that receives them.
                if let Destination::Join(join) = destination {
                    self.builder.span = self.joins[join].span;
                }
                self.unpack(object, count)
            }
            _ => [result.value].into_iter().collect(),
        };
        self.send(values, destination);
    }

    /// Sends on any number of values but one.
    pub(super) fn give_several(&mut self, values: Values, destination: Destination) {
        match self.wanted(destination) {
            None => self.send(Values::new(), destination),
            Some(shape) if shape == Shape::Several(values.len()) => self.send(values, destination),
            Some(_) => {
                let objects: Vec<Operand> =
                    values.into_iter().map(|value| self.object(value)).collect();
                let value = Value::Object(self.pack(&objects));
                self.give(Typed { value, types: Types::BUFFER }, destination);
            }
        }
    }

    fn send(&mut self, values: Values, destination: Destination) {
        if let Destination::Join(join) = destination {
            return self.arrive(join, values);
        }
        let values = values
            .into_iter()
            .zip(self.shape.kinds())
            .map(|(value, kind)| self.held_as(value, kind));
        let values = values.collect();
        self.builder.push(Operation::Return { values });
    }

    pub(super) fn pack(&mut self, values: &[Operand]) -> Operand {
        let buffer = self.statics.buffer(values.len());
        for (word, &value) in (1..).zip(values) {
            self.store(Address::at(buffer, Tag::Headed.offset(word)), value, Class::Buffer);
        }
        buffer
    }

    /// Takes a value out of a buffer, which must not keep it alive.
    pub(super) fn take(&mut self, address: Address) -> Operand {
        let value = self.load(address, Class::Buffer);
        self.store(address, Operand::Integer(0), Class::Buffer);
        value
    }

    /// The values that an object stands for, of which there must be this many.
    fn unpack(&mut self, object: Operand, count: usize) -> Values {
        let (other, done) = (self.join(None), self.join((count == 1).then_some(Shape::Object)));
        if count == 1 {
            let single = self.join(None);
            self.go_on_if_headed(object, layout::Kind::Values, single);
            self.arrive(other, []);
            self.resume(single);
        } else {
            let buffer = self.statics.buffer(count);
            self.go_on_if(Test::new(Comparison::Equal, object, buffer), other);
        }
        self.arrive(done, (count == 1).then_some(Value::Object(object)));
        self.resume_cold(other);
        let spread = self.slow_call(Helper::Spread(count), vec![object]);
        self.arrive(done, (count == 1).then_some(Value::Object(spread)));
        let only = self.resume(done).unwrap_or_default();
        if count == 1 {
            return only;
        }
        let buffer = self.statics.buffer(count);
        let words = 1..=count as i32;
        words
            .map(|word| Value::Object(self.take(Address::at(buffer, Tag::Headed.offset(word)))))
            .collect()
    }
}
