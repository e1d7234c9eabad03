//! Complex numbers whose parts are flonums.

use framewright_expander::primitive::Primitive;
use framewright_ir::{Address, Binary, Comparison, Kind, Memory, Operand, Test, Width};
use framewright_runtime::layout::{self, Tag};

use crate::lower::checks::{self, Otherwise};
use crate::lower::value::{Reached, Typed, Value};
use crate::lower::writer::{JoinId, Writer, matches};
use crate::type_set::Types;

pub const REAL: i32 = 0;
pub const IMAGINARY: i32 = 1;

fn place_of_part(number: Operand, part: i32) -> Address {
    Address::at(number, Tag::Headed.offset(1 + part))
}

pub fn part(code: &mut Writer, number: Operand, part: i32) -> Operand {
    code.load_as(Kind::Object, place_of_part(number, part), Width::Bits64, Memory::Constant)
}

pub fn rectangular(code: &mut Writer, parts: [Value; 2]) -> Value {
    let [real, imaginary] = parts.map(|part| code.object(part));
    let number = code.reserve(Tag::Headed, 3);
    let header = Operand::Integer(layout::Kind::Complex.header(2));
    code.initialise(Address::at(number, Tag::Headed.offset(0)), header);
    code.initialise(place_of_part(number, REAL), real);
    code.initialise(place_of_part(number, IMAGINARY), imaginary);
    Value::Object(number)
}

/// Goes on if a value is such a number. The two parts of a number are both exact or both inexact.
pub fn demand_inexact(code: &mut Writer, value: Typed, otherwise: JoinId) -> Reached<Operand> {
    if !value.types.meets(Types::COMPLEX) {
        return checks::give_up(code, Otherwise::Go(otherwise));
    }
    let number = code.object(value.value);
    if !value.types.within(Types::COMPLEX) {
        checks::go_on_if_headed(code, number, layout::Kind::Complex, otherwise);
    }
    let real = part(code, number, REAL);
    code.go_on_if(matches(real, Tag::Flonum.pattern()), otherwise);
    Some(number)
}

/// A sum, a difference or a product. Other operands go to `general`, as does a product that is not
/// finite, whose terms may have overflowed needlessly.
pub fn arithmetic(
    code: &mut Writer,
    primitive: Primitive,
    operands: [Typed; 2],
    general: JoinId,
) -> Reached<Value> {
    use Binary::{FloatAdd, FloatMultiply, FloatSubtract};
    let left = demand_inexact(code, operands[0], general)?;
    let right = demand_inexact(code, operands[1], general)?;
    let [a, b] = floats(code, left);
    let [c, d] = floats(code, right);
    let mut apply = |operator, x, y| code.builder.binary(Kind::Float, operator, x, y);
    let parts = match primitive {
        Primitive::Add => [apply(FloatAdd, a, c), apply(FloatAdd, b, d)],
        Primitive::Subtract => [apply(FloatSubtract, a, c), apply(FloatSubtract, b, d)],
        _ => {
            let terms = [(a, c), (b, d), (a, d), (b, c)];
            let [ac, bd, ad, bc] = terms.map(|(x, y)| apply(FloatMultiply, x, y));
            let real = apply(FloatSubtract, ac, bd);
            let imaginary = apply(FloatAdd, ad, bc);
            // A flonum less itself is a NaN unless it is finite.
            let sum = apply(FloatAdd, real, imaginary);
            let zero = apply(FloatSubtract, sum, sum);
            code.go_on_if(Test::new(Comparison::FloatEqual, zero, zero), general);
            [real, imaginary]
        }
    };
    Some(rectangular(code, parts.map(Value::Float)))
}

fn floats(code: &mut Writer, number: Operand) -> [Operand; 2] {
    [REAL, IMAGINARY].map(|index| {
        let boxed = part(code, number, index);
        code.float(Value::Object(boxed))
    })
}
