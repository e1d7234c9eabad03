//! Reading and changing the vectors of SRFI 4. The graph has no 16-bit accesses and no floats of 32
//! bits, so those are put together from bytes and from integer operations.

use framewright_expander::fault::Fault;
use framewright_expander::primitive::{Primitive, Sort};
use framewright_ir::{
    Address, Binary, Comparison, Kind, Memory, Operand, Operation, Test, Unary, Width,
};
use framewright_runtime::layout::{self, FALSE, FIXNUM_SHIFT, Tag, fixnum};
use framewright_runtime::services::{FIXNUM_MAX, NumericType};

use super::bits::{EXPONENT_BIAS, FRACTION_BITS};
use super::checks::{Otherwise, Who};
use super::control::NOTHING;
use super::objects::Class;
use super::{Lowering, Reached, Typed, Value};
use crate::tree::NodeId;
use crate::types::Types;

/// How many more bits of fraction a double has than a single, and how much greater its bias is.
const EXTRA_FRACTION: i64 = 29;
const EXTRA_BIAS: i64 = 896;
const SINGLE_INFINITY: i64 = 0x7F80_0000;
const SINGLE_NAN: i64 = 0x7FC0_0000;
const DOUBLE_INFINITY: i64 = 0x7FF << FRACTION_BITS;

/// The bits of the double that is two to this power.
const fn power_bits(exponent: i64) -> i64 {
    (exponent + EXPONENT_BIAS) << FRACTION_BITS
}

fn below(word: Operand, limit: i64) -> Test {
    Test::new(Comparison::Below, word, Operand::Integer(limit))
}

impl Lowering<'_> {
    /// Goes on if a value is a numeric vector of the type that the node names.
    pub(super) fn demand_numeric(
        &mut self,
        node: NodeId,
        vector: Typed,
        otherwise: Otherwise,
    ) -> Reached<Operand> {
        if !vector.types.meets(Types::OPAQUE) {
            return self.give_up(otherwise);
        }
        let vector = self.object(vector.value);
        self.demand_headed(vector, layout::Kind::NumericVector, otherwise);
        let wanted = Operand::Integer(fixnum(self.tree.numeric_type(node) as i64));
        let found = self.part_of(vector, 0);
        self.demand(Test::new(Comparison::Equal, found, wanted), otherwise);
        Some(vector)
    }

    fn part_of(&mut self, vector: Operand, index: i32) -> Operand {
        let address = Address::at(vector, Tag::Headed.offset(1 + index));
        self.load_as(Kind::Object, address, Width::Bits64, Memory::Constant)
    }

    pub(super) fn numeric_access(
        &mut self,
        node: NodeId,
        primitive: Primitive,
        operands: &[Typed],
    ) -> Reached<Value> {
        let (kind, who) = (self.tree.numeric_type(node), self.who(node, primitive));
        let vector = self.object(operands[0].value);
        let otherwise = Otherwise::Fail(who, Sort::NumericVector.complaint(), vector);
        self.demand_numeric(
            node,
            Typed { value: Value::Object(vector), ..operands[0] },
            otherwise,
        )?;
        let storage = self.part_of(vector, 1);
        let header = self.header(storage);
        let bytes = self.payload(header);
        let length = self.with(Binary::ShiftRightUnsigned, bytes, kind.size().ilog2().into());
        if primitive == Primitive::NumericLength {
            return Some(Value::Object(self.tag(length)));
        }

        let index = self.object(operands[1].value);
        let otherwise = Otherwise::Raise(Fault::Index, who, [index, vector]);
        self.demand_type(operands[1], Types::FIXNUM, otherwise)?;
        let index = self.untag(index);
        self.demand(Test::new(Comparison::Below, index, length), otherwise);
        let scale = kind.size() as u8;
        let address = Address { base: storage, index, scale, offset: Tag::Headed.offset(1) };
        if primitive == Primitive::NumericRef {
            return Some(self.load_item(kind, address));
        }
        self.store_item(kind, address, operands[2], who)?;
        Some(NOTHING)
    }

    fn load_bits(&mut self, address: Address, size: usize) -> Operand {
        let width = match size {
            1 => Width::Bits8,
            2 => {
                let low = self.load_bits(address, 1);
                let high = self.load_bits(Address { offset: address.offset + 1, ..address }, 1);
                let high = self.with(Binary::ShiftLeft, high, 8);
                return self.word(Binary::Or, low, high);
            }
            4 => Width::Bits32,
            _ => Width::Bits64,
        };
        self.load_as(Kind::Word, address, width, Class::Text.into())
    }

    fn store_bits(&mut self, address: Address, size: usize, bits: Operand) {
        let (width, mask) = match size {
            1 => (Width::Bits8, 0xFF),
            2 => {
                let high = self.with(Binary::ShiftRightUnsigned, bits, 8);
                self.store_bits(address, 1, bits);
                return self.store_bits(Address { offset: address.offset + 1, ..address }, 1, high);
            }
            4 => (Width::Bits32, 0xFFFF_FFFF),
            _ => (Width::Bits64, -1),
        };
        let value = self.with(Binary::And, bits, mask);
        self.builder.push(Operation::Store { address, value, width, memory: Class::Text.into() });
    }

    fn load_item(&mut self, kind: NumericType, address: Address) -> Value {
        if kind == NumericType::F64 {
            let memory = Class::Text.into();
            return Value::Float(self.load_as(Kind::Float, address, Width::Bits64, memory));
        }
        let mut bits = self.load_bits(address, kind.size());
        let Some(integers) = kind.integers() else { return Value::Float(self.widen(bits)) };
        if kind.size() == 8 {
            let tagged = self.tag(bits);
            let fits = if integers.start == 0 {
                below(bits, FIXNUM_MAX + 1)
            } else {
                Test::new(Comparison::Equal, self.untag(tagged), bits)
            };
            return Value::Object(self.select(Kind::Object, fits, tagged, Operand::Integer(FALSE)));
        }
        if integers.start < 0 {
            let unused = 64 - 8 * kind.size() as i64;
            bits = self.with(Binary::ShiftLeft, bits, unused);
            bits = self.with(Binary::ShiftRightSigned, bits, unused);
        }
        Value::Object(self.tag(bits))
    }

    fn store_item(
        &mut self,
        kind: NumericType,
        address: Address,
        item: Typed,
        who: Who,
    ) -> Reached {
        let Some(integers) = kind.integers() else {
            let value = self.float(item.value);
            if kind == NumericType::F32 {
                let bits = self.narrow(value);
                self.store_bits(address, kind.size(), bits);
            } else {
                let (width, memory) = (Width::Bits64, Class::Text.into());
                self.builder.push(Operation::Store { address, value, width, memory });
            }
            return Some(());
        };
        let object = self.object(item.value);
        let otherwise = Otherwise::Fail(who, Sort::NumericItem.complaint(), object);
        self.demand_type(item, Types::FIXNUM, otherwise)?;
        if kind.size() < 8 {
            let raised = self.with(Binary::Subtract, object, fixnum(integers.start as i64));
            self.demand(below(raised, 1 << (8 * kind.size() + FIXNUM_SHIFT as usize)), otherwise);
        } else if integers.start == 0 {
            self.demand(Test::new(Comparison::LessOrEqual, Operand::Integer(0), object), otherwise);
        }
        let bits = self.untag(object);
        self.store_bits(address, kind.size(), bits);
        Some(())
    }

    fn scale_float(&mut self, float: Operand, exponent: i64) -> Operand {
        let factor = Operand::Float(power_bits(exponent) as u64);
        self.builder.binary(Kind::Float, Binary::FloatMultiply, float, factor)
    }

    /// The double for the bits of a single. They move into place, and a product mends the bias.
    fn widen(&mut self, single: Operand) -> Operand {
        let magnitude = self.with(Binary::And, single, i32::MAX.into());
        let placed = self.with(Binary::ShiftLeft, magnitude, EXTRA_FRACTION);
        let unbounded = self.with(Binary::Or, placed, DOUBLE_INFINITY);
        let placed = self.select(Kind::Word, below(magnitude, SINGLE_INFINITY), placed, unbounded);
        let sign = self.with(Binary::ShiftRightUnsigned, single, 31);
        let sign = self.with(Binary::ShiftLeft, sign, 63);
        let bits = self.word(Binary::Or, placed, sign);
        let float = self.unary(Kind::Float, Unary::BitsToFloat, bits);
        self.scale_float(float, EXTRA_BIAS)
    }

    /// The bits of the single that is nearest to a double. Adding a power of two that is 2^29 times
    /// as large, and taking it away again, makes the processor round at the single's last place.
    fn narrow(&mut self, double: Operand) -> Operand {
        let bits = self.unary(Kind::Word, Unary::FloatToBits, double);
        let mut power = self.with(Binary::And, bits, DOUBLE_INFINITY);
        let [least, greatest] = [power_bits(-126), power_bits(128)];
        power = self.select(Kind::Word, below(power, least), Operand::Integer(least), power);
        power = self.select(Kind::Word, below(power, greatest), power, Operand::Integer(greatest));
        let rounder = self.with(Binary::Add, power, EXTRA_FRACTION << FRACTION_BITS);
        let rounder = self.unary(Kind::Float, Unary::BitsToFloat, rounder);
        let size = self.unary(Kind::Float, Unary::FloatAbsolute, double);
        let sum = self.builder.binary(Kind::Float, Binary::FloatAdd, size, rounder);
        let rounded = self.builder.binary(Kind::Float, Binary::FloatSubtract, sum, rounder);

        let rebiased = self.scale_float(rounded, -EXTRA_BIAS);
        let rebiased = self.unary(Kind::Word, Unary::FloatToBits, rebiased);
        let mut single = self.with(Binary::ShiftRightUnsigned, rebiased, EXTRA_FRACTION);
        let infinity = Operand::Integer(SINGLE_INFINITY);
        single = self.select(Kind::Word, below(single, SINGLE_INFINITY), single, infinity);
        let magnitude = self.with(Binary::And, bits, i64::MAX);
        let is_number = below(magnitude, DOUBLE_INFINITY + 1);
        single = self.select(Kind::Word, is_number, single, Operand::Integer(SINGLE_NAN));
        let sign = self.with(Binary::ShiftRightUnsigned, bits, 63);
        let sign = self.with(Binary::ShiftLeft, sign, 31);
        self.word(Binary::Or, single, sign)
    }
}
