//! Arithmetic. Where the types do not say what the operands are, fixnums are handled in line, and the
//! rest by a slow path.

use framewright_expander::primitive::Primitive;
use framewright_expander::primitive::Primitive::*;
use framewright_ir::{Binary, Checked, Comparison, Guard, Kind, Operand, Operation, Test, Unary};
use framewright_runtime::layout::{FIXNUM_SHIFT, TAG_MASK, Tag, fixnum};

use super::bits::{self, logical_operator};
use super::complex;
use crate::lower::checks::{self, Otherwise, Who};
use crate::lower::jobs::Helper;
use crate::lower::value::{Reached, Shape, Typed, Value};
use crate::lower::writer::{JoinId, Writer, matches};
use crate::tree::Constant;
use crate::tree::NodeId;
use crate::type_set::Types;

/// Every integer of a smaller magnitude is a flonum too.
const EXACT_AS_FLONUM: i64 = 1 << 53;

const ZERO: Operand = Operand::Integer(0);

/// Whether [`on_floats`] knows a primitive.
pub fn has_float_form(primitive: Primitive) -> bool {
    matches!(primitive, Add | Subtract | Multiply | Divide | Minimum | Maximum)
}

pub fn on_floats(code: &mut Writer, primitive: Primitive, [left, right]: [Operand; 2]) -> Operand {
    let operator = match primitive {
        Add => Binary::FloatAdd,
        Subtract => Binary::FloatSubtract,
        Multiply => Binary::FloatMultiply,
        Divide => Binary::FloatDivide,
        _ => return better_float(code, primitive, left, right),
    };
    code.builder.binary(Kind::Float, operator, left, right)
}

/// The operands of `min` or `max`, in the order in which they are sorted if the left one wins.
fn order_if_left_wins(primitive: Primitive, left: Operand, right: Operand) -> [Operand; 2] {
    if primitive == Minimum { [left, right] } else { [right, left] }
}

/// A NaN on either side wins.
fn better_float(code: &mut Writer, primitive: Primitive, left: Operand, right: Operand) -> Operand {
    let left_wins = code.join(None);
    let done = code.join(Some(Shape::Float));
    let beats = float_test(Comparison::Less, order_if_left_wins(primitive, left, right));
    code.go_on_if(beats.negate(), left_wins);
    code.go_on_if(float_test(Comparison::Equal, [left, left]), left_wins);
    code.arrive(done, [Value::Float(right)]);
    code.resume(left_wins);
    code.arrive(done, [Value::Float(left)]);
    let winner = code.resume(done).expect("both ways lead here")[0];
    code.float(winner)
}

pub fn float_test(comparison: Comparison, [left, right]: [Operand; 2]) -> Test {
    let comparison = match comparison {
        Comparison::Less => Comparison::FloatLess,
        Comparison::LessOrEqual => Comparison::FloatLessOrEqual,
        _ => Comparison::FloatEqual,
    };
    Test::new(comparison, left, right)
}

fn is_fixnum(operand: Typed) -> bool {
    operand.types.within(Types::FIXNUM)
}

/// The comparison that a primitive makes, and whether its operands change places for it.
pub fn comparison(primitive: Primitive) -> (Comparison, bool) {
    match primitive {
        Less | CharacterLess | FixnumLess => (Comparison::Less, false),
        LessOrEqual | CharacterLessOrEqual => (Comparison::LessOrEqual, false),
        Greater | CharacterGreater => (Comparison::Less, true),
        GreaterOrEqual | CharacterGreaterOrEqual => (Comparison::LessOrEqual, true),
        _ => (Comparison::Equal, false),
    }
}

fn literal(code: &Writer, operand: Typed) -> Option<i64> {
    match operand.value {
        Value::Constant(id) if let Constant::Fixnum(integer) = code.tree.constants[id] => {
            Some(integer)
        }
        _ => None,
    }
}

pub fn fixnum_to_float(code: &mut Writer, fixnum: Operand) -> Operand {
    match code.untag(fixnum) {
        Operand::Integer(integer) => Operand::Float((integer as f64).to_bits()),
        integer => code.unary(Kind::Float, Unary::IntegerToFloat, integer),
    }
}

/// Both operands as floats, if one is a flonum and the other is one too, or a fixnum that `converts`.
fn floats(code: &mut Writer, operands: [Typed; 2], converts: [bool; 2]) -> Option<[Operand; 2]> {
    let is_flonum = operands.map(|it| it.types == Types::FLONUM);
    let fits = |side: usize| {
        is_flonum[side] || (is_flonum[1 - side] && is_fixnum(operands[side]) && converts[side])
    };
    (fits(0) && fits(1)).then(|| {
        operands.map(|Typed { value, types }| match types {
            Types::FLONUM => code.float(value),
            _ => {
                let fixnum = code.object(value);
                fixnum_to_float(code, fixnum)
            }
        })
    })
}

/// Goes on with the float that an object equals, if it is a fixnum that has one. A divisor must not
/// be zero.
pub fn exact_float(
    code: &mut Writer,
    object: Operand,
    is_divisor: bool,
    otherwise: JoinId,
) -> Operand {
    code.go_on_if(matches(object, Tag::Fixnum.pattern()), otherwise);
    let limit = fixnum(EXACT_AS_FLONUM);
    let raised = code.with(Binary::Add, object, limit);
    code.go_on_if(Test::new(Comparison::Below, raised, Operand::Integer(2 * limit)), otherwise);
    if is_divisor {
        code.go_on_if(Test::new(Comparison::Equal, object, ZERO).negate(), otherwise);
    }
    fixnum_to_float(code, object)
}

/// Whether one operand is a flonum, and the other is exact and may be a fixnum.
fn is_mixed([left, right]: [Typed; 2]) -> bool {
    let is_exact = |it: Typed| it.types.within(Types::EXACT) && it.types.meets(Types::FIXNUM);
    (left.types == Types::FLONUM && is_exact(right))
        || (right.types == Types::FLONUM && is_exact(left))
}

/// Goes on with mixed operands as floats, if the exact one converts.
fn mixed_floats(
    code: &mut Writer,
    primitive: Primitive,
    operands: [Typed; 2],
    otherwise: JoinId,
) -> [Operand; 2] {
    [0, 1].map(|side| {
        let Typed { value, types } = operands[side];
        if types == Types::FLONUM {
            return code.float(value);
        }
        let object = code.object(value);
        exact_float(code, object, primitive == Divide && side == 1, otherwise)
    })
}

fn slow_path(code: &mut Writer, primitive: Primitive, who: Who) -> Helper {
    Helper::Arithmetic(primitive, checks::who_operand(code, who))
}

/// The guard for operands that may both be fixnums.
fn guard(code: &mut Writer, operands: [Typed; 2], slow: Helper) -> Option<Guard> {
    let [left_mask, right_mask] = operands.map(|it| if is_fixnum(it) { 0 } else { TAG_MASK as u8 });
    let possible = operands.iter().all(|it| it.types.meets(Types::FIXNUM));
    possible.then(|| Guard { left_mask, right_mask, slow: code.unit.helper(slow) })
}

/// Goes on if the comparison holds.
pub fn compare(
    code: &mut Writer,
    primitive: Primitive,
    who: Who,
    mut operands: [Typed; 2],
    no: JoinId,
) {
    let (comparison, swapped) = comparison(primitive);
    operands.rotate_left(swapped.into());
    let exact = operands.map(|it| literal(code, it).is_some_and(|it| it.abs() < EXACT_AS_FLONUM));
    if let Some(floats) = floats(code, operands, exact) {
        return code.go_on_if(float_test(comparison, floats), no);
    }
    let slow = slow_path(code, primitive, who);
    if !is_mixed(operands) {
        return compare_objects(code, comparison, operands, slow, no);
    }
    let general = code.join(None);
    let yes = code.join(None);
    let floats = mixed_floats(code, primitive, operands, general);
    code.go_on_if(float_test(comparison, floats), no);
    code.arrive(yes, []);
    code.resume_cold(general);
    compare_objects(code, comparison, operands, slow, no);
    code.arrive(yes, []);
    code.resume(yes);
}

fn compare_objects(
    code: &mut Writer,
    comparison: Comparison,
    operands: [Typed; 2],
    slow: Helper,
    no: JoinId,
) {
    let [left, right] = operands.map(|it| code.object(it.value));
    let test = Test::new(comparison, left, right);
    if operands.into_iter().all(is_fixnum) {
        code.go_on_if(test, no);
    } else if let Some(guard) = guard(code, operands, slow) {
        code.branch(test, Some(guard), no);
    } else {
        let answer = code.slow_call(slow, vec![left, right]);
        code.go_on_if(Test::new(Comparison::Equal, answer, ZERO).negate(), no);
    }
}

/// An operation on two numbers that gives a number.
pub fn operate(
    code: &mut Writer,
    node: NodeId,
    primitive: Primitive,
    operands: [Typed; 2],
) -> Value {
    let may_be_complex = code.tree.likely_complex.contains(&node);
    if !may_be_complex || !matches!(primitive, Add | Subtract | Multiply) {
        return operate_on_reals(code, node, primitive, operands);
    }
    let general = code.join(None);
    let done = code.join(Some(Shape::Object));
    if let Some(result) = complex::arithmetic(code, primitive, operands, general) {
        code.arrive(done, [result]);
    }
    code.resume(general);
    let result = operate_on_reals(code, node, primitive, operands);
    code.arrive(done, [result]);
    Value::Object(code.only_object(done))
}

/// Only reals are in line. The slow path takes any numbers.
fn operate_on_reals(
    code: &mut Writer,
    node: NodeId,
    primitive: Primitive,
    operands: [Typed; 2],
) -> Value {
    let divisible = primitive != Divide || literal(code, operands[1]).is_some_and(|it| it != 0);
    if has_float_form(primitive)
        && let Some(floats) = floats(code, operands, [true, divisible])
    {
        return Value::Float(on_floats(code, primitive, floats));
    }
    let who = checks::who(code, node, primitive);
    let slow = slow_path(code, primitive, who);
    if has_float_form(primitive) && is_mixed(operands) && code.tree[node].types == Types::FLONUM {
        return operate_on_mixed(code, primitive, operands, slow);
    }
    let [left, right] = operands.map(|it| code.object(it.value));
    let (operator, unchecked) = match primitive {
        Add => (Checked::Add, Some(Binary::Add)),
        Subtract => (Checked::Subtract, Some(Binary::Subtract)),
        Multiply => (Checked::Multiply { shift: FIXNUM_SHIFT }, None),
        Divide => return Value::Object(code.slow_call(slow, vec![left, right])),
        _ => return Value::Object(on_integers(code, primitive, operands, [left, right], slow)),
    };
    let cannot_overflow = code.tree[node].types.within(Types::FIXNUM);
    if let Some(operator) = unchecked
        && cannot_overflow
        && operands.into_iter().all(is_fixnum)
    {
        return Value::Object(code.builder.binary(Kind::Object, operator, left, right));
    }
    let Some(guard) = guard(code, operands, slow) else {
        return Value::Object(code.slow_call(slow, vec![left, right]));
    };
    let checked = |to| Operation::Checked { to, operator, left, right, guard };
    Value::Object(code.builder.define(Kind::Object, checked))
}

/// An operation on a flonum and an exact number, which is in line for most fixnums.
fn operate_on_mixed(
    code: &mut Writer,
    primitive: Primitive,
    operands: [Typed; 2],
    slow: Helper,
) -> Value {
    let general = code.join(None);
    let done = code.join(Some(Shape::Float));
    let floats = mixed_floats(code, primitive, operands, general);
    let result = on_floats(code, primitive, floats);
    code.arrive(done, [Value::Float(result)]);

    code.resume_cold(general);
    let objects = code.all_objects(&operands);
    let result = code.slow_call(slow, objects);
    code.arrive(done, [Value::Object(result)]);
    code.resume(done).expect("both ways lead here")[0]
}

/// A division, an extremum or an operation on bits, which is in line for most fixnums.
fn on_integers(
    code: &mut Writer,
    primitive: Primitive,
    operands: [Typed; 2],
    [left, right]: [Operand; 2],
    slow: Helper,
) -> Operand {
    let general = code.join(None);
    let done = code.join(Some(Shape::Object));
    if demand_fixnums(code, operands, general).is_some()
        && let Some(result) = on_fixnums(code, primitive, [left, right], [done, general])
    {
        code.arrive(done, [Value::Object(result)]);
    }
    if code.resume_cold(general).is_some() {
        let result = code.slow_call(slow, vec![left, right]);
        code.arrive(done, [Value::Object(result)]);
    }
    code.only_object(done)
}

fn on_fixnums(
    code: &mut Writer,
    primitive: Primitive,
    [left, right]: [Operand; 2],
    [done, general]: [JoinId; 2],
) -> Reached<Operand> {
    if let Some(operator) = logical_operator(primitive) {
        return Some(code.builder.binary(Kind::Object, operator, left, right));
    }
    if matches!(primitive, Minimum | Maximum) {
        let [lower, higher] = order_if_left_wins(primitive, left, right);
        let test = Test::new(Comparison::Less, lower, higher);
        return Some(code.select(Kind::Object, test, left, right));
    }
    if primitive == Shift {
        return bits::shift_fixnum(code, [left, right], [done, general]);
    }
    // A division by a positive fixnum can neither trap nor overflow.
    if !matches!(right, Operand::Integer(1..)) {
        code.go_on_if(Test::new(Comparison::Less, ZERO, right), general);
    }
    Some(divide_fixnums(code, primitive, left, right))
}

fn divide_fixnums(
    code: &mut Writer,
    primitive: Primitive,
    left: Operand,
    right: Operand,
) -> Operand {
    if primitive == Quotient {
        let quotient = code.builder.binary(Kind::Word, Binary::Quotient, left, right);
        return code.tag(quotient);
    }
    if primitive == Modulo
        && let Operand::Integer(divisor) = right
        && divisor.count_ones() == 1
    {
        let mask = Operand::Integer(divisor - 1);
        return code.builder.binary(Kind::Object, Binary::And, left, mask);
    }
    let remainder = code.builder.binary(Kind::Object, Binary::Remainder, left, right);
    if primitive == Remainder {
        return remainder;
    }
    let raised = code.builder.binary(Kind::Object, Binary::Add, remainder, right);
    let test = Test::new(Comparison::Less, remainder, ZERO);
    code.select(Kind::Object, test, raised, remainder)
}

/// The primitives whose operands the library vouches for.
pub fn trusted(code: &mut Writer, primitive: Primitive, operands: &[Typed]) -> Value {
    if let FlonumToFixnum | FlonumNegate | FlonumAbsolute | FlonumSquareRoot = primitive {
        let float = code.float(operands[0].value);
        let operator = match primitive {
            FlonumNegate => Unary::FloatNegate,
            FlonumAbsolute => Unary::FloatAbsolute,
            FlonumSquareRoot => Unary::FloatSquareRoot,
            _ => {
                let integer = code.unary(Kind::Word, Unary::FloatToInteger, float);
                return Value::Object(code.tag(integer));
            }
        };
        return Value::Float(code.unary(Kind::Float, operator, float));
    }
    if primitive == FlonumCopySign {
        return bits::copy_sign(code, operands);
    }
    if primitive == Complex {
        return complex::rectangular(code, [operands[0].value, operands[1].value]);
    }
    if let ComplexReal | ComplexImaginary = primitive {
        let number = code.object(operands[0].value);
        let part = if primitive == ComplexReal { complex::REAL } else { complex::IMAGINARY };
        return Value::Object(complex::part(code, number, part));
    }
    let fixnums = code.all_objects(operands);
    let (operator, right) = match primitive {
        FixnumAdd => (Binary::Add, fixnums[1]),
        FixnumSubtract => (Binary::Subtract, fixnums[1]),
        FixnumAnd => (Binary::And, fixnums[1]),
        FixnumMultiply => (Binary::Multiply, code.untag(fixnums[1])),
        FixnumBitCount => return Value::Object(bits::bit_count(code, fixnums[0])),
        FixnumLength => return Value::Object(bits::integer_length(code, fixnums[0])),
        _ => return Value::Float(fixnum_to_float(code, fixnums[0])),
    };
    Value::Object(code.builder.binary(Kind::Object, operator, fixnums[0], right))
}

/// Goes on if both operands are fixnums.
pub fn demand_fixnums(
    code: &mut Writer,
    operands: [Typed; 2],
    otherwise: JoinId,
) -> Reached<[Operand; 2]> {
    for operand in operands {
        checks::demand_type(code, operand, Types::FIXNUM, Otherwise::Go(otherwise))?;
    }
    Some(operands.map(|it| code.object(it.value)))
}
