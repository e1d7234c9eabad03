//! The slow paths of arithmetic, which try flonums before they turn to the library.

use framewright_expander::primitive::Primitive;
use framewright_expander::primitive::Primitive::*;
use framewright_ir::{Comparison, Kind, Operand, Operation, Test};
use framewright_runtime::layout::{FALSE, Tag};

use super::arithmetic::{self, comparison, float_test};
use crate::lower::value::{Reached, Shape, Typed, Value};
use crate::lower::writer::{Destination, JoinId, Writer, matches};
use crate::lower::{calls, results};
use crate::tree::Routine;
use crate::type_set::Types;

/// The body of a slow path. A comparison gets its operands in the order of the graph's test.
pub fn general_arithmetic(code: &mut Writer, primitive: Primitive, who: Operand) {
    let mut operands = [Kind::Object; 2].map(|kind| code.parameter(kind));
    let general = code.join(None);
    let (comparison, swapped) = comparison(primitive);
    if matches!(
        primitive,
        Quotient | Remainder | Modulo | BitwiseAnd | BitwiseOr | BitwiseXor | Shift
    ) {
        code.arrive(general, []);
    } else if let Some(floats) = inexact_operands(code, primitive, operands, general) {
        if arithmetic::has_float_form(primitive) {
            let value = Value::Float(arithmetic::on_floats(code, primitive, floats));
            results::give(code, Typed { value, types: Types::FLONUM }, Destination::Return);
        } else {
            return_truth(code, float_test(comparison, floats));
        }
    }
    code.resume_cold(general);
    operands.rotate_left(swapped.into());
    finish_in_library(code, primitive, vec![operands[0], operands[1], who]);
}

pub fn finish_in_library(code: &mut Writer, primitive: Primitive, arguments: Vec<Operand>) {
    let call = calls::library_call(code, Routine::SlowPath(primitive), arguments);
    if code.shape == Shape::Object {
        return calls::make_call(code, call, Destination::Return);
    }
    let answer = calls::call_for_object(code, call);
    return_truth(code, Test::new(Comparison::Equal, answer, Operand::Integer(FALSE)).negate());
}

fn return_truth(code: &mut Writer, test: Test) {
    let no = code.join(None);
    code.go_on_if(test, no);
    code.builder.push(Operation::Return { values: vec![Operand::Integer(1)] });
    code.resume(no);
    code.builder.push(Operation::Return { values: vec![Operand::Integer(0)] });
}

/// Goes on with two floats if one operand is a flonum, and the other is one or converts exactly.
fn inexact_operands(
    code: &mut Writer,
    primitive: Primitive,
    operands: [Operand; 2],
    general: JoinId,
) -> Reached<[Operand; 2]> {
    let is_flonum = |operand| matches(operand, Tag::Flonum.pattern());
    let either = code.join(None);
    code.go_on_if(is_flonum(operands[0]).negate(), either);
    code.go_on_if(is_flonum(operands[1]), general);
    code.arrive(either, []);
    code.resume(either);
    let mut floats = operands;
    for (side, float) in floats.iter_mut().enumerate() {
        let object = *float;
        let exact = code.join(None);
        let done = code.join(Some(Shape::Float));
        code.go_on_if(is_flonum(object), exact);
        code.arrive(done, [Value::Object(object)]);
        code.resume(exact);
        let is_divisor = primitive == Divide && side == 1;
        let converted = arithmetic::exact_float(code, object, is_divisor, general);
        code.arrive(done, [Value::Float(converted)]);
        let value = code.resume(done)?[0];
        *float = code.float(value);
    }
    Some(floats)
}
