//! Operations on the bits of fixnums and flonums.
//!
//! The graph shifts only by constants. A shift by a variable is a multiplication by a power of two,
//! which is made by putting its exponent into a float.

use framewright_expander::primitive::Primitive;
use framewright_ir::{
    Address, Binary, Comparison, Kind, Memory, Operand, Operation, Symbol, Test, Unary, Width,
};
use framewright_runtime::layout::{
    FIXNUM_SHIFT, HASH_BLOCK_SHIFT, HASH_MASK, HASH_MULTIPLIER, TAG_MASK, entry, fixnum,
};

use super::blocks::JoinId;
use super::objects::Class;
use super::{Lowering, Reached, Typed, Value};

/// The bits of a fixnum, its sign included.
const FIXNUM_BITS: i64 = 64 - FIXNUM_SHIFT as i64;
pub(super) const FRACTION_BITS: i64 = 52;
pub(super) const EXPONENT_BIAS: i64 = 1023;

impl Lowering<'_> {
    /// An operation on words.
    pub(super) fn word(&mut self, operator: Binary, left: Operand, right: Operand) -> Operand {
        self.builder.binary(Kind::Word, operator, left, right)
    }

    /// An operation on a word and a constant.
    pub(super) fn with(&mut self, operator: Binary, left: Operand, right: i64) -> Operand {
        self.word(operator, left, Operand::Integer(right))
    }

    pub(super) fn select(&mut self, kind: Kind, test: Test, yes: Operand, no: Operand) -> Operand {
        self.builder.define(kind, |to| Operation::Select { to, test, yes, no })
    }

    /// Shifts a fixnum, unless the count is very large or the result is no fixnum.
    pub(super) fn shift_fixnum(
        &mut self,
        [integer, count]: [Operand; 2],
        [done, general]: [JoinId; 2],
    ) -> Reached<Operand> {
        let Operand::Integer(count) = count else {
            return Some(self.shift_by_variable(integer, count, [done, general]));
        };
        match count >> FIXNUM_SHIFT {
            count @ ..=0 => {
                let shifted = self.with(Binary::ShiftRightSigned, integer, (-count).min(63));
                let mask = Operand::Integer(!TAG_MASK);
                Some(self.builder.binary(Kind::Object, Binary::And, shifted, mask))
            }
            count @ 1..FIXNUM_BITS => {
                let distance = Operand::Integer(count);
                let shifted =
                    self.builder.binary(Kind::Object, Binary::ShiftLeft, integer, distance);
                let restored = self.with(Binary::ShiftRightSigned, shifted, count);
                self.go_on_if(Test::new(Comparison::Equal, restored, integer), general);
                Some(shifted)
            }
            _ => {
                self.arrive(general, []);
                None
            }
        }
    }

    /// A shift to the left arrives at `done`, and one to the right goes on.
    fn shift_by_variable(
        &mut self,
        integer: Operand,
        count: Operand,
        [done, general]: [JoinId; 2],
    ) -> Operand {
        let is_short =
            |count| Test::new(Comparison::Below, count, Operand::Integer(fixnum(FIXNUM_BITS)));
        let rightwards = self.join(None);
        self.go_on_if(is_short(count), rightwards);
        let factor = self.power_of_two(count);
        let product = self.builder.binary(Kind::Object, Binary::Multiply, integer, factor);
        let high = self.word(Binary::MultiplyHigh, integer, factor);
        let sign = self.with(Binary::ShiftRightSigned, product, 63);
        self.go_on_if(Test::new(Comparison::Equal, high, sign), general);
        self.arrive(done, [Value::Object(product)]);

        self.resume(rightwards);
        let kept_bits = self.with(Binary::Add, count, fixnum(FIXNUM_BITS));
        self.go_on_if(is_short(kept_bits), general);
        let factor = self.power_of_two(kept_bits);
        let shifted = self.word(Binary::MultiplyHigh, integer, factor);
        self.tag(shifted)
    }

    /// As a word, for an exponent that is a fixnum from 0 to 62.
    fn power_of_two(&mut self, exponent: Operand) -> Operand {
        let placed = self.with(Binary::ShiftLeft, exponent, FRACTION_BITS - FIXNUM_SHIFT as i64);
        let bits = self.with(Binary::Add, placed, EXPONENT_BIAS << FRACTION_BITS);
        let float = self.unary(Kind::Float, Unary::BitsToFloat, bits);
        self.unary(Kind::Word, Unary::FloatToInteger, float)
    }

    /// The bits of a fixnum's integer that differ from its sign.
    fn significant_bits(&mut self, fixnum: Operand) -> Operand {
        let sign = self.with(Binary::ShiftRightSigned, fixnum, 63);
        let integer = self.untag(fixnum);
        self.word(Binary::Xor, integer, sign)
    }

    /// Sums the bits in fields of 2, 4 and 8, and then the bytes by a multiplication.
    pub(super) fn bit_count(&mut self, fixnum: Operand) -> Operand {
        let mut sums = self.significant_bits(fixnum);
        for (width, mask) in
            [(1, 0x5555_5555_5555_5555), (2, 0x3333_3333_3333_3333), (4, 0x0F0F_0F0F_0F0F_0F0F)]
        {
            let shifted = self.with(Binary::ShiftRightUnsigned, sums, width);
            let [low, high] = [sums, shifted].map(|half| self.with(Binary::And, half, mask));
            sums = self.word(Binary::Add, low, high);
        }
        let spread = self.with(Binary::Multiply, sums, 0x0101_0101_0101_0101);
        let count = self.with(Binary::ShiftRightUnsigned, spread, 56);
        self.tag(count)
    }

    /// The exponent of the float 2n + 1. Clearing each bit below a set one keeps the conversion
    /// from rounding up to the next power of two.
    pub(super) fn integer_length(&mut self, fixnum: Operand) -> Operand {
        let bits = self.significant_bits(fixnum);
        let doubled = self.with(Binary::ShiftLeft, bits, 1);
        let odd = self.with(Binary::Or, doubled, 1);
        let others = self.with(Binary::Xor, bits, -1);
        let sparse = self.word(Binary::And, odd, others);
        let float = self.unary(Kind::Float, Unary::IntegerToFloat, sparse);
        let float_bits = self.unary(Kind::Word, Unary::FloatToBits, float);
        let biased = self.with(Binary::ShiftRightUnsigned, float_bits, FRACTION_BITS);
        let length = self.with(Binary::Subtract, biased, EXPONENT_BIAS);
        self.tag(length)
    }

    pub(super) fn copy_sign(&mut self, operands: &[Typed]) -> Value {
        let [size, sign] = [(operands[0], i64::MAX), (operands[1], i64::MIN)].map(|(it, mask)| {
            let float = self.float(it.value);
            let bits = self.unary(Kind::Word, Unary::FloatToBits, float);
            self.with(Binary::And, bits, mask)
        });
        let bits = self.word(Binary::Or, size, sign);
        Value::Float(self.unary(Kind::Float, Unary::BitsToFloat, bits))
    }

    /// As [`address_hash`](framewright_runtime::layout::address_hash).
    pub(super) fn address_hash(&mut self, object: Operand) -> Operand {
        let word = self.unary(Kind::Word, Unary::AddressOf, object);
        let block = self.with(Binary::ShiftRightUnsigned, word, HASH_BLOCK_SHIFT.into());
        let [low, high] = [Binary::Multiply, Binary::MultiplyHigh]
            .map(|half| self.with(half, block, HASH_MULTIPLIER));
        let scrambled = self.word(Binary::Xor, low, high);
        let position = self.with(Binary::ShiftRightUnsigned, word, FIXNUM_SHIFT.into());
        let sum = self.word(Binary::Add, scrambled, position);
        let hash = self.with(Binary::And, sum, HASH_MASK);
        self.tag(hash)
    }

    /// It is loaded as a word, which the optimiser knows that a collection may change.
    pub(super) fn collections(&mut self) -> Operand {
        let counter = Operand::Address(Symbol::External(self.external(entry::COLLECTIONS)), 0);
        let memory = Memory::from(Class::Collections);
        let count = self.load_as(Kind::Word, Address::at(counter, 0), Width::Bits64, memory);
        self.tag(count)
    }
}

/// The operator of a primitive that works on each bit by itself.
pub(super) fn logical_operator(primitive: Primitive) -> Option<Binary> {
    match primitive {
        Primitive::BitwiseAnd => Some(Binary::And),
        Primitive::BitwiseOr => Some(Binary::Or),
        Primitive::BitwiseXor => Some(Binary::Xor),
        _ => None,
    }
}
