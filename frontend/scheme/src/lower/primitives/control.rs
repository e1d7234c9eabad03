//! The primitives that call a procedure or deliver several values.

use framewright_expander::primitive::{Primitive, Sort};
use framewright_ir::Callee;
use framewright_runtime::layout::entry;

use crate::lower::checks::{self, Who};
use crate::lower::counts::{self, packed_count};
use crate::lower::jobs::Helper;
use crate::lower::value::{Call, Reached, Typed, Value};
use crate::lower::writer::{Destination, Writer};
use crate::lower::{calls, results};
use crate::tree::NodeId;

pub fn control(
    code: &mut Writer,
    node: NodeId,
    primitive: Primitive,
    operands: &[Typed],
    destination: Destination,
) -> Reached {
    if primitive == Primitive::Values {
        results::give_several(
            code,
            operands.iter().map(|operand| operand.value).collect(),
            destination,
        );
        return Some(());
    }
    if matches!(primitive, Primitive::Apply | Primitive::Capture) {
        checks::require(code, operands[0], Sort::Procedure, Who::Nobody)?;
    }
    let mut arguments = code.all_objects(operands);
    let types = code.tree[node].types;
    match primitive {
        Primitive::ListToValues => {
            let value = Value::Object(code.slow_call(Helper::ListToValues, arguments));
            results::give(code, Typed { value, types }, destination);
        }
        Primitive::Apply => {
            let callee = Callee::Direct(code.unit.helper(Helper::Apply));
            arguments.push(packed_count(0, counts::place_of_call(code, destination)));
            calls::make_call(code, Call::unknown(callee, arguments), destination);
        }
        // The runtime calls the code with the first two and the continuation.
        Primitive::Capture => {
            let receiver = calls::entry_of(code, arguments[0]);
            calls::call_runtime(
                code,
                entry::CAPTURE,
                vec![arguments[0], packed_count(1, 0), receiver],
                types,
                destination,
            );
        }
        Primitive::Resume | Primitive::ResumeWithValues => {
            if primitive == Primitive::ResumeWithValues {
                arguments[1] = code.slow_call(Helper::ListToValues, vec![arguments[1]]);
            }
            calls::call_runtime(code, entry::RESUME, arguments, types, destination);
        }
        _ => unreachable!("translation leaves no {primitive:?}"),
    }
    Some(())
}
