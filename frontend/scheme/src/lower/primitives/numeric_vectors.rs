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
use crate::lower::checks::{self, Otherwise, Who};
use crate::lower::value::{NOTHING, Reached, Typed, Value};
use crate::lower::writer::{Class, Writer};
use crate::tree::NodeId;
use crate::type_set::Types;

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

/// Goes on if a value is a numeric vector of the type that the node names.
pub fn demand_numeric(
    code: &mut Writer,
    node: NodeId,
    vector: Typed,
    otherwise: Otherwise,
) -> Reached<Operand> {
    if !vector.types.meets(Types::OPAQUE) {
        return checks::give_up(code, otherwise);
    }
    let vector = code.object(vector.value);
    checks::demand_headed(code, vector, layout::Kind::NumericVector, otherwise);
    let wanted = Operand::Integer(fixnum(code.tree.numeric_type(node) as i64));
    let found = part_of(code, vector, 0);
    checks::demand(code, Test::new(Comparison::Equal, found, wanted), otherwise);
    Some(vector)
}

fn part_of(code: &mut Writer, vector: Operand, index: i32) -> Operand {
    let address = Address::at(vector, Tag::Headed.offset(1 + index));
    code.load_as(Kind::Object, address, Width::Bits64, Memory::Constant)
}

pub fn numeric_access(
    code: &mut Writer,
    node: NodeId,
    primitive: Primitive,
    operands: &[Typed],
) -> Reached<Value> {
    let kind = code.tree.numeric_type(node);
    let who = checks::who(code, node, primitive);
    let vector = code.object(operands[0].value);
    let otherwise = Otherwise::Fail(who, Sort::NumericVector.complaint(), vector);
    demand_numeric(code, node, Typed { value: Value::Object(vector), ..operands[0] }, otherwise)?;
    let storage = part_of(code, vector, 1);
    let header = code.header(storage);
    let bytes = code.payload(header);
    let length = code.with(Binary::ShiftRightUnsigned, bytes, kind.size().ilog2().into());
    if primitive == Primitive::NumericLength {
        return Some(Value::Object(code.tag(length)));
    }

    let index = code.object(operands[1].value);
    let otherwise = Otherwise::Raise(Fault::Index, who, [index, vector]);
    checks::demand_type(code, operands[1], Types::FIXNUM, otherwise)?;
    let index = code.untag(index);
    checks::demand(code, Test::new(Comparison::Below, index, length), otherwise);
    let scale = kind.size() as u8;
    let address = Address { base: storage, index, scale, offset: Tag::Headed.offset(1) };
    if primitive == Primitive::NumericRef {
        return Some(load_item(code, kind, address));
    }
    store_item(code, kind, address, operands[2], who)?;
    Some(NOTHING)
}

fn load_bits(code: &mut Writer, address: Address, size: usize) -> Operand {
    let width = match size {
        1 => Width::Bits8,
        2 => {
            let low = load_bits(code, address, 1);
            let high = load_bits(code, Address { offset: address.offset + 1, ..address }, 1);
            let high = code.with(Binary::ShiftLeft, high, 8);
            return code.word(Binary::Or, low, high);
        }
        4 => Width::Bits32,
        _ => Width::Bits64,
    };
    code.load_as(Kind::Word, address, width, Class::Text.into())
}

fn store_bits(code: &mut Writer, address: Address, size: usize, bits: Operand) {
    let (width, mask) = match size {
        1 => (Width::Bits8, 0xFF),
        2 => {
            let high = code.with(Binary::ShiftRightUnsigned, bits, 8);
            store_bits(code, address, 1, bits);
            return store_bits(code, Address { offset: address.offset + 1, ..address }, 1, high);
        }
        4 => (Width::Bits32, 0xFFFF_FFFF),
        _ => (Width::Bits64, -1),
    };
    let value = code.with(Binary::And, bits, mask);
    code.builder.push(Operation::Store { address, value, width, memory: Class::Text.into() });
}

fn load_item(code: &mut Writer, kind: NumericType, address: Address) -> Value {
    if kind == NumericType::F64 {
        let memory = Class::Text.into();
        return Value::Float(code.load_as(Kind::Float, address, Width::Bits64, memory));
    }
    let mut bits = load_bits(code, address, kind.size());
    let Some(integers) = kind.integers() else { return Value::Float(widen(code, bits)) };
    if kind.size() == 8 {
        let tagged = code.tag(bits);
        let fits = if integers.start == 0 {
            below(bits, FIXNUM_MAX + 1)
        } else {
            Test::new(Comparison::Equal, code.untag(tagged), bits)
        };
        return Value::Object(code.select(Kind::Object, fits, tagged, Operand::Integer(FALSE)));
    }
    if integers.start < 0 {
        let unused = 64 - 8 * kind.size() as i64;
        bits = code.with(Binary::ShiftLeft, bits, unused);
        bits = code.with(Binary::ShiftRightSigned, bits, unused);
    }
    Value::Object(code.tag(bits))
}

fn store_item(
    code: &mut Writer,
    kind: NumericType,
    address: Address,
    item: Typed,
    who: Who,
) -> Reached {
    let Some(integers) = kind.integers() else {
        let value = code.float(item.value);
        if kind == NumericType::F32 {
            let bits = narrow(code, value);
            store_bits(code, address, kind.size(), bits);
        } else {
            let width = Width::Bits64;
            let memory = Class::Text.into();
            code.builder.push(Operation::Store { address, value, width, memory });
        }
        return Some(());
    };
    let object = code.object(item.value);
    let otherwise = Otherwise::Fail(who, Sort::NumericItem.complaint(), object);
    checks::demand_type(code, item, Types::FIXNUM, otherwise)?;
    if kind.size() < 8 {
        let raised = code.with(Binary::Subtract, object, fixnum(integers.start as i64));
        checks::demand(
            code,
            below(raised, 1 << (8 * kind.size() + FIXNUM_SHIFT as usize)),
            otherwise,
        );
    } else if integers.start == 0 {
        checks::demand(
            code,
            Test::new(Comparison::LessOrEqual, Operand::Integer(0), object),
            otherwise,
        );
    }
    let bits = code.untag(object);
    store_bits(code, address, kind.size(), bits);
    Some(())
}

fn scale_float(code: &mut Writer, float: Operand, exponent: i64) -> Operand {
    let factor = Operand::Float(power_bits(exponent) as u64);
    code.builder.binary(Kind::Float, Binary::FloatMultiply, float, factor)
}

/// The double for the bits of a single. They move into place, and a product mends the bias.
fn widen(code: &mut Writer, single: Operand) -> Operand {
    let magnitude = code.with(Binary::And, single, i32::MAX.into());
    let placed = code.with(Binary::ShiftLeft, magnitude, EXTRA_FRACTION);
    let unbounded = code.with(Binary::Or, placed, DOUBLE_INFINITY);
    let placed = code.select(Kind::Word, below(magnitude, SINGLE_INFINITY), placed, unbounded);
    let sign = code.with(Binary::ShiftRightUnsigned, single, 31);
    let sign = code.with(Binary::ShiftLeft, sign, 63);
    let bits = code.word(Binary::Or, placed, sign);
    let float = code.unary(Kind::Float, Unary::BitsToFloat, bits);
    scale_float(code, float, EXTRA_BIAS)
}

/// The bits of the single that is nearest to a double. Adding a power of two that is 2^29 times
/// as large, and taking it away again, makes the processor round at the single's last place.
fn narrow(code: &mut Writer, double: Operand) -> Operand {
    let bits = code.unary(Kind::Word, Unary::FloatToBits, double);
    let mut power = code.with(Binary::And, bits, DOUBLE_INFINITY);
    let [least, greatest] = [power_bits(-126), power_bits(128)];
    power = code.select(Kind::Word, below(power, least), Operand::Integer(least), power);
    power = code.select(Kind::Word, below(power, greatest), power, Operand::Integer(greatest));
    let rounder = code.with(Binary::Add, power, EXTRA_FRACTION << FRACTION_BITS);
    let rounder = code.unary(Kind::Float, Unary::BitsToFloat, rounder);
    let size = code.unary(Kind::Float, Unary::FloatAbsolute, double);
    let sum = code.builder.binary(Kind::Float, Binary::FloatAdd, size, rounder);
    let rounded = code.builder.binary(Kind::Float, Binary::FloatSubtract, sum, rounder);

    let rebiased = scale_float(code, rounded, -EXTRA_BIAS);
    let rebiased = code.unary(Kind::Word, Unary::FloatToBits, rebiased);
    let mut single = code.with(Binary::ShiftRightUnsigned, rebiased, EXTRA_FRACTION);
    let infinity = Operand::Integer(SINGLE_INFINITY);
    single = code.select(Kind::Word, below(single, SINGLE_INFINITY), single, infinity);
    let magnitude = code.with(Binary::And, bits, i64::MAX);
    let is_number = below(magnitude, DOUBLE_INFINITY + 1);
    single = code.select(Kind::Word, is_number, single, Operand::Integer(SINGLE_NAN));
    let sign = code.with(Binary::ShiftRightUnsigned, bits, 63);
    let sign = code.with(Binary::ShiftLeft, sign, 31);
    code.word(Binary::Or, single, sign)
}
