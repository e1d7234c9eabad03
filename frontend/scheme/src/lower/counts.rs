//! The word in which an unknown call passes its [`ArgumentCount`]: how the caller makes it, and how
//! the callee tests it.

use framewright_expander::fault::Signature;
use framewright_ir::{Binary, Comparison, Kind, Linkage, Operand, Test};
use framewright_runtime::layout::{ArgumentCount, FIXNUM_SHIFT, Pattern, fixnum};

use super::value::{Shape, Value};
use super::writer::{Destination, Writer, matches};
use crate::closures::OPEN_PREFIX;
use crate::tree::Formals;

pub const REGISTER_ARGUMENTS: usize = Linkage::FIXED_PARAMETERS - OPEN_PREFIX;

/// How many arguments precede the list, when there is one.
pub const BEFORE_LIST: usize = REGISTER_ARGUMENTS - 1;

const LOW_BYTE: i32 = 0xFF;

/// A count as a plain fixnum.
pub fn count_operand(count: usize) -> Operand {
    Operand::Integer(fixnum(count as i64))
}

/// The word for a call with this many arguments at this place.
pub fn packed_count(count: usize, place: usize) -> Operand {
    Operand::Integer(fixnum(ArgumentCount { count, place }.pack()))
}

/// Enters the present call in the table of tail calls if it is one of the user's, and gives
/// its place. Any other call is found on the stack, and has the place 0.
pub fn place_of_call(code: &mut Writer, destination: Destination) -> usize {
    let span = code.sources.chains.nest(code.builder.span, code.stand_in);
    let file = code.sources.get(span.file).filter(|file| !file.library);
    let (Some(file), Destination::Return) = (file, destination) else { return 0 };
    let inlined = code.sources.chains.calls(span.chain);
    let procedure = match inlined.first() {
        Some(innermost) => &*innermost.name,
        None => &code.builder.procedure().name,
    };
    code.unit.statics.tail_call(&file.name, file.position(span.start).line, procedure)
}

/// Packs a count that is a plain fixnum, with the place 0.
pub fn pack_count(code: &mut Writer, count: Operand) -> Operand {
    let least_many = count_operand(ArgumentCount::MANY);
    let many = code.join(None);
    let done = code.join(Some(Shape::Object));
    code.go_on_if(Test::new(Comparison::Less, count, least_many), many);
    code.arrive(done, [Value::Object(count)]);
    code.resume(many);
    let shift = Operand::Integer((ArgumentCount::MANY_SHIFT - FIXNUM_SHIFT).into());
    let high = code.builder.binary(Kind::Word, Binary::ShiftLeft, count, shift);
    let packed = code.builder.binary(Kind::Object, Binary::Or, high, least_many);
    code.arrive(done, [Value::Object(packed)]);
    code.only_object(done)
}

/// The count in a word as a plain fixnum, but no more than [`ArgumentCount::MANY`].
pub fn few_count(code: &mut Writer, packed: Operand) -> Operand {
    code.builder.binary(Kind::Word, Binary::And, packed, Operand::Integer(LOW_BYTE.into()))
}

/// The test that a clause takes the count in a word.
pub fn accepts_count(code: &mut Writer, formals: &Formals, packed: Operand) -> Test {
    let required = formals.required.len();
    let comparison =
        if formals.rest.is_some() { Comparison::LessOrEqual } else { Comparison::Equal };
    if required >= ArgumentCount::MANY {
        let shift = Operand::Integer(ArgumentCount::MANY_SHIFT.into());
        let many = code.builder.binary(Kind::Word, Binary::ShiftRightUnsigned, packed, shift);
        Test::new(comparison, Operand::Integer(required as i64), many)
    } else if formals.rest.is_some() {
        Test::new(comparison, count_operand(required), few_count(code, packed))
    } else {
        matches(packed, Pattern { mask: LOW_BYTE, bits: fixnum(required as i64) as i32 })
    }
}

/// The operands of `Fault::Count`.
pub fn count_complaint<'a>(
    code: &mut Writer<'_, 'a>,
    signature: &Signature<'a>,
    packed: Operand,
) -> Vec<Operand> {
    let who = code.unit.statics.who(signature.name);
    let message = code.unit.statics.message(signature.message());
    let note = code.unit.statics.message(&signature.note(code.sources));
    vec![who, message, packed, note]
}
