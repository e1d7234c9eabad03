//! Operations on the bits of fixnums and flonums.
//!
//! The graph shifts only by constants. A shift by a variable is a multiplication by a power of two,
//! which is made by putting its exponent into a float.

use framewright_expander::primitive::Primitive;
use framewright_ir::{
    Address, Binary, Comparison, Kind, Memory, Operand, Symbol, Test, Unary, Width,
};
use framewright_runtime::layout::{
    FIXNUM_SHIFT, HASH_BLOCK_SHIFT, HASH_MASK, HASH_MULTIPLIER, TAG_MASK, entry, fixnum,
};

use crate::lower::value::{Reached, Typed, Value};
use crate::lower::writer::{Class, JoinId, Writer};

/// The bits of a fixnum, its sign included.
const FIXNUM_BITS: i64 = 64 - FIXNUM_SHIFT as i64;
pub const FRACTION_BITS: i64 = 52;
pub const EXPONENT_BIAS: i64 = 1023;

/// Shifts a fixnum, unless the count is very large or the result is no fixnum.
pub fn shift_fixnum(
    code: &mut Writer,
    [integer, count]: [Operand; 2],
    [done, general]: [JoinId; 2],
) -> Reached<Operand> {
    let Operand::Integer(count) = count else {
        return Some(shift_by_variable(code, integer, count, [done, general]));
    };
    match count >> FIXNUM_SHIFT {
        count @ ..=0 => {
            let shifted = code.with(Binary::ShiftRightSigned, integer, (-count).min(63));
            let mask = Operand::Integer(!TAG_MASK);
            Some(code.builder.binary(Kind::Object, Binary::And, shifted, mask))
        }
        count @ 1..FIXNUM_BITS => {
            let distance = Operand::Integer(count);
            let shifted = code.builder.binary(Kind::Object, Binary::ShiftLeft, integer, distance);
            let restored = code.with(Binary::ShiftRightSigned, shifted, count);
            code.go_on_if(Test::new(Comparison::Equal, restored, integer), general);
            Some(shifted)
        }
        _ => {
            code.arrive(general, []);
            None
        }
    }
}

/// A shift to the left arrives at `done`, and one to the right goes on.
fn shift_by_variable(
    code: &mut Writer,
    integer: Operand,
    count: Operand,
    [done, general]: [JoinId; 2],
) -> Operand {
    let is_short =
        |count| Test::new(Comparison::Below, count, Operand::Integer(fixnum(FIXNUM_BITS)));
    let rightwards = code.join(None);
    code.go_on_if(is_short(count), rightwards);
    let factor = power_of_two(code, count);
    let product = code.builder.binary(Kind::Object, Binary::Multiply, integer, factor);
    let high = code.word(Binary::MultiplyHigh, integer, factor);
    let sign = code.with(Binary::ShiftRightSigned, product, 63);
    code.go_on_if(Test::new(Comparison::Equal, high, sign), general);
    code.arrive(done, [Value::Object(product)]);

    code.resume(rightwards);
    let kept_bits = code.with(Binary::Add, count, fixnum(FIXNUM_BITS));
    code.go_on_if(is_short(kept_bits), general);
    let factor = power_of_two(code, kept_bits);
    let shifted = code.word(Binary::MultiplyHigh, integer, factor);
    code.tag(shifted)
}

/// As a word, for an exponent that is a fixnum from 0 to 62.
fn power_of_two(code: &mut Writer, exponent: Operand) -> Operand {
    let placed = code.with(Binary::ShiftLeft, exponent, FRACTION_BITS - FIXNUM_SHIFT as i64);
    let bits = code.with(Binary::Add, placed, EXPONENT_BIAS << FRACTION_BITS);
    let float = code.unary(Kind::Float, Unary::BitsToFloat, bits);
    code.unary(Kind::Word, Unary::FloatToInteger, float)
}

/// The bits of a fixnum's integer that differ from its sign.
fn significant_bits(code: &mut Writer, fixnum: Operand) -> Operand {
    let sign = code.with(Binary::ShiftRightSigned, fixnum, 63);
    let integer = code.untag(fixnum);
    code.word(Binary::Xor, integer, sign)
}

/// Sums the bits in fields of 2, 4 and 8, and then the bytes by a multiplication.
pub fn bit_count(code: &mut Writer, fixnum: Operand) -> Operand {
    let mut sums = significant_bits(code, fixnum);
    for (width, mask) in
        [(1, 0x5555_5555_5555_5555), (2, 0x3333_3333_3333_3333), (4, 0x0F0F_0F0F_0F0F_0F0F)]
    {
        let shifted = code.with(Binary::ShiftRightUnsigned, sums, width);
        let [low, high] = [sums, shifted].map(|half| code.with(Binary::And, half, mask));
        sums = code.word(Binary::Add, low, high);
    }
    let spread = code.with(Binary::Multiply, sums, 0x0101_0101_0101_0101);
    let count = code.with(Binary::ShiftRightUnsigned, spread, 56);
    code.tag(count)
}

/// The exponent of the float 2n + 1. Clearing each bit below a set one keeps the conversion
/// from rounding up to the next power of two.
pub fn integer_length(code: &mut Writer, fixnum: Operand) -> Operand {
    let bits = significant_bits(code, fixnum);
    let doubled = code.with(Binary::ShiftLeft, bits, 1);
    let odd = code.with(Binary::Or, doubled, 1);
    let others = code.with(Binary::Xor, bits, -1);
    let sparse = code.word(Binary::And, odd, others);
    let float = code.unary(Kind::Float, Unary::IntegerToFloat, sparse);
    let float_bits = code.unary(Kind::Word, Unary::FloatToBits, float);
    let biased = code.with(Binary::ShiftRightUnsigned, float_bits, FRACTION_BITS);
    let length = code.with(Binary::Subtract, biased, EXPONENT_BIAS);
    code.tag(length)
}

pub fn copy_sign(code: &mut Writer, operands: &[Typed]) -> Value {
    let [size, sign] = [(operands[0], i64::MAX), (operands[1], i64::MIN)].map(|(it, mask)| {
        let float = code.float(it.value);
        let bits = code.unary(Kind::Word, Unary::FloatToBits, float);
        code.with(Binary::And, bits, mask)
    });
    let bits = code.word(Binary::Or, size, sign);
    Value::Float(code.unary(Kind::Float, Unary::BitsToFloat, bits))
}

/// As [`address_hash`](framewright_runtime::layout::address_hash).
pub fn address_hash(code: &mut Writer, object: Operand) -> Operand {
    let word = code.unary(Kind::Word, Unary::AddressOf, object);
    let block = code.with(Binary::ShiftRightUnsigned, word, HASH_BLOCK_SHIFT.into());
    let [low, high] = [Binary::Multiply, Binary::MultiplyHigh]
        .map(|half| code.with(half, block, HASH_MULTIPLIER));
    let scrambled = code.word(Binary::Xor, low, high);
    let position = code.with(Binary::ShiftRightUnsigned, word, FIXNUM_SHIFT.into());
    let sum = code.word(Binary::Add, scrambled, position);
    let hash = code.with(Binary::And, sum, HASH_MASK);
    code.tag(hash)
}

/// It is loaded as a word, which the optimiser knows that a collection may change.
pub fn collections(code: &mut Writer) -> Operand {
    let counter = Operand::Address(Symbol::External(code.unit.external(entry::COLLECTIONS)), 0);
    let memory = Memory::from(Class::Collections);
    let count = code.load_as(Kind::Word, Address::at(counter, 0), Width::Bits64, memory);
    code.tag(count)
}

/// The operator of a primitive that works on each bit by itself.
pub fn logical_operator(primitive: Primitive) -> Option<Binary> {
    match primitive {
        Primitive::BitwiseAnd => Some(Binary::And),
        Primitive::BitwiseOr => Some(Binary::Or),
        Primitive::BitwiseXor => Some(Binary::Xor),
        _ => None,
    }
}
