//! How results travel.
//!
//! Where both sides know that there are several, they are results of the graph. Otherwise they wait
//! in a static buffer, one for each count, whose address stands for them. The buffer for a count of
//! one, which is never needed as such, holds a list of any number.

use framewright_ir::{Address, Comparison, Operand, Operation, Test};
use framewright_runtime::layout::{self, FALSE, TRUE, Tag};

use super::checks;
use super::jobs::Helper;
use super::value::{Shape, Typed, Value, Values};
use super::writer::{Class, Destination, JoinId, Writer};
use crate::type_set::Types;

/// The count of the buffer that holds a list.
pub const LISTED: usize = 1;

fn wanted(code: &Writer, destination: Destination) -> Option<Shape> {
    match destination {
        Destination::Return => Some(code.shape),
        Destination::Join(join) => code.joins[join].shape,
        Destination::Branch(_) => Some(Shape::Object),
    }
}

/// Sends one value on, which may be a buffer.
pub fn give(code: &mut Writer, result: Typed, destination: Destination) {
    let values = match (destination, wanted(code, destination)) {
        (Destination::Branch(targets), _) => return fork(code, result, targets),
        (_, None) => Values::new(),
        (_, Some(Shape::Several(count))) if count != 1 || result.types.meets(Types::BUFFER) => {
            let object = code.object(result.value);
            // A wrong number of values is the fault of the form that receives them.
            if let Destination::Join(join) = destination {
                code.builder.span = code.joins[join].span;
            }
            unpack(code, object, count)
        }
        _ => [result.value].into_iter().collect(),
    };
    send(code, values, destination);
}

/// Sends on any number of values but one.
pub fn give_several(code: &mut Writer, values: Values, destination: Destination) {
    match wanted(code, destination) {
        None => send(code, Values::new(), destination),
        Some(shape) if shape == Shape::Several(values.len()) => send(code, values, destination),
        Some(_) => {
            let objects: Vec<Operand> =
                values.into_iter().map(|value| code.object(value)).collect();
            let value = Value::Object(pack(code, &objects));
            give(code, Typed { value, types: Types::BUFFER }, destination);
        }
    }
}

fn send(code: &mut Writer, values: Values, destination: Destination) {
    if let Destination::Join(join) = destination {
        return code.arrive(join, values);
    }
    let values =
        values.into_iter().zip(code.shape.kinds()).map(|(value, kind)| code.held_as(value, kind));
    let values = values.collect();
    code.builder.push(Operation::Return { values });
}

pub fn pack(code: &mut Writer, values: &[Operand]) -> Operand {
    let buffer = code.unit.statics.buffer(values.len());
    for (word, &value) in (1..).zip(values) {
        code.store(Address::at(buffer, Tag::Headed.offset(word)), value, Class::Buffer);
    }
    buffer
}

/// Takes a value out of a buffer, which must not keep it alive.
pub fn take(code: &mut Writer, address: Address) -> Operand {
    let value = code.load(address, Class::Buffer);
    code.store(address, Operand::Integer(0), Class::Buffer);
    value
}

/// The values that an object stands for, of which there must be this many.
fn unpack(code: &mut Writer, object: Operand, count: usize) -> Values {
    let other = code.join(None);
    let done = code.join((count == 1).then_some(Shape::Object));
    if count == 1 {
        let single = code.join(None);
        checks::go_on_if_headed(code, object, layout::Kind::Values, single);
        code.arrive(other, []);
        code.resume(single);
    } else {
        let buffer = code.unit.statics.buffer(count);
        code.go_on_if(Test::new(Comparison::Equal, object, buffer), other);
    }
    code.arrive(done, (count == 1).then_some(Value::Object(object)));
    code.resume_cold(other);
    let spread = code.slow_call(Helper::Spread(count), vec![object]);
    code.arrive(done, (count == 1).then_some(Value::Object(spread)));
    let only = code.resume(done).unwrap_or_default();
    if count == 1 {
        return only;
    }
    let buffer = code.unit.statics.buffer(count);
    let words = 1..=count as i32;
    words
        .map(|word| Value::Object(take(code, Address::at(buffer, Tag::Headed.offset(word)))))
        .collect()
}

/// Goes one way if a value is true, and the other if not.
fn fork(code: &mut Writer, Typed { value, types }: Typed, [yes, no]: [JoinId; 2]) {
    match types.decides(Types::FALSE) {
        Some(true) => return code.arrive(no, []),
        Some(false) => {}
        None => {
            let value = code.object(value);
            code.go_on_if(
                Test::new(Comparison::Equal, value, Operand::Integer(FALSE)).negate(),
                no,
            );
        }
    }
    code.arrive(yes, []);
}

pub fn booleans(code: &mut Writer, targets: [JoinId; 2], destination: Destination) {
    for (target, boolean) in targets.into_iter().zip([TRUE, FALSE]) {
        if code.resume(target).is_some() {
            let value = Value::Object(Operand::Integer(boolean));
            give(code, Typed { value, types: Types::BOOLEAN }, destination);
        }
    }
}
