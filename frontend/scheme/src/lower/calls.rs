//! Makes calls: of closures, of the library's routines, and of the runtime.

use framewright_ir::{Address, Callee, Kind, Linkage, Memory, Operand, Operation, Symbol, Width};
use framewright_runtime::layout::{NULL, Tag};

use super::counts::{BEFORE_LIST, REGISTER_ARGUMENTS, packed_count};
use super::value::{Call, Shape, Typed, Value, Values};
use super::writer::{Destination, Writer};
use super::{checks, results, variables};
use crate::tree::{Form, Routine};
use crate::type_set::Types;

/// The address of a closure's code.
pub fn entry_of(code: &mut Writer, closure: Operand) -> Operand {
    let address = Address::at(closure, Tag::Procedure.offset(0));
    code.load_as(Kind::Word, address, Width::Bits32, Memory::Constant)
}

/// The call of a value that is sure to be a procedure. The count is packed.
pub fn unknown_call(
    code: &mut Writer,
    closure: Operand,
    count: Operand,
    mut arguments: Vec<Operand>,
) -> Call {
    if arguments.len() > REGISTER_ARGUMENTS {
        let list = code.list(&arguments.split_off(BEFORE_LIST), Operand::Integer(NULL));
        arguments.push(list);
    }
    let callee = match code.unit.statics.code_of(closure) {
        Some(entry) => Callee::Direct(entry),
        None => Callee::Indirect(entry_of(code, closure), Linkage::Fixed),
    };
    Call::unknown(callee, [vec![closure, count], arguments].concat())
}

pub fn library_call(code: &mut Writer, routine: Routine, arguments: Vec<Operand>) -> Call {
    let procedure = match code.tree[code.unit.exports[&routine]].form {
        Form::Read(variable) => variables::read_global(code, variable),
        Form::Reference(variable) => {
            variables::static_value(code, variable).expect("an export captures nothing")
        }
        _ => unreachable!("an export is a variable"),
    };
    let closure = code.object(procedure);
    unknown_call(code, closure, packed_count(arguments.len(), 0), arguments)
}

pub fn call_runtime(
    code: &mut Writer,
    name: &str,
    arguments: Vec<Operand>,
    types: Types,
    destination: Destination,
) {
    let callee = Callee::Direct(Symbol::External(code.unit.external(name)));
    make_call(code, Call { types, ..Call::unknown(callee, arguments) }, destination);
}

/// A call in tail position that returns in another shape comes back to be converted. That adds
/// only one frame, since the callee's own tail calls cannot lead to a wider shape.
pub fn make_call(code: &mut Writer, call: Call, destination: Destination) {
    if matches!(destination, Destination::Return) && call.shape == code.shape {
        code.builder.push(Operation::TailCall { callee: call.callee, arguments: call.arguments });
    } else {
        call_and_return(code, call, destination);
    }
}

pub fn call_and_return(
    code: &mut Writer,
    Call { callee, arguments, shape, types }: Call,
    destination: Destination,
) {
    let kinds = shape.kinds();
    let results: Vec<_> = kinds.iter().map(|&kind| code.builder.variable(None, kind)).collect();
    let held = results.iter().zip(kinds);
    let values: Values = held.map(|(&it, kind)| Value::of_kind(it.into(), kind)).collect();
    code.builder.push(Operation::Call { results, callee, arguments });
    match shape {
        _ if types == Types::NONE => checks::unreachable(code),
        Shape::Several(_) => results::give_several(code, values, destination),
        _ => results::give(code, Typed { value: values[0], types }, destination),
    }
}

/// Makes a call that returns one object, and goes on after it.
pub fn call_for_object(code: &mut Writer, call: Call) -> Operand {
    let done = code.join(Some(Shape::Object));
    make_call(code, call, Destination::Join(done));
    code.only_object(done)
}
