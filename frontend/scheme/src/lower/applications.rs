//! The calls that the program writes, once their operands have values.

use framewright_expander::primitive::{Primitive, Selection, Sort};
use framewright_ir::{Callee, Linkage, Operand};

use super::checks::{self, Who};
use super::jobs::Job;
use super::value::{Call, Reached, Shape, Typed};
use super::writer::{Destination, Writer};
use super::{calls, counts, relays};
use crate::census::has_no_effect;
use crate::tree::{Form, NodeId, Origin, Tree, VariableId};
use crate::type_set::Types;

/// It returns what a handler does, but does not tail-call that.
const RAISE_CONTINUABLE: &str = "raise-continuable";

/// The first operand is the procedure.
pub fn call_unknown(
    code: &mut Writer,
    node: NodeId,
    operands: &[Typed],
    destination: Destination,
) -> Reached {
    let tree = code.tree;
    let closure = checks::require(code, operands[0], Sort::Procedure, Who::Nobody)?;
    let arguments = code.all_objects(&operands[1..]);
    let place = counts::place_of_call(code, destination);
    let count = counts::packed_count(arguments.len(), place);
    let mut call = calls::unknown_call(code, closure, count, arguments);
    match tree[tree[node].parts[0]].form {
        Form::Read(variable) if stands_for_operation(tree, variable) => {
            call.types = Types::ANY;
            call_library(code, node, variable, call, destination);
        }
        _ => calls::make_call(code, call, destination),
    }
    Some(())
}

/// Whether a variable holds the library's procedure for a primitive that calls nothing.
fn stands_for_operation(tree: &Tree, variable: VariableId) -> bool {
    let primitive = || Primitive::named(&format!("%{}", tree.procedure_name(variable)));
    tree[variable].origin == Origin::Library
        && primitive().is_some_and(|it| it.row().selection != Selection::Control)
}

pub fn call_known(
    code: &mut Writer,
    node: NodeId,
    procedure: VariableId,
    arguments: Vec<Operand>,
    destination: Destination,
) {
    let tree = code.tree;
    let as_written = code.unit.as_written;
    let types = tree[procedure].types;
    let only_raises = tree[procedure].origin == Origin::Library && types == Types::NONE;
    if only_raises && arguments.len() <= Linkage::FIXED_PARAMETERS && !as_written {
        let failure = code.unit.request(Job::Raise(procedure));
        return checks::end_by_failing(code, failure, arguments);
    }
    let callee = Callee::Direct(code.unit.request(Job::Procedure(procedure)));
    let call = Call { callee, arguments, shape: Shape::of(types), types };
    let (_, body) = tree.definition(procedure);
    if code.sources.is_users(tree[body].span) || (as_written && has_no_effect(tree, body)) {
        calls::make_call(code, call, destination);
    } else {
        call_library(code, node, procedure, call, destination);
    }
}

/// The library's errors find the user's line on the stack. Keeping it there is no leak unless
/// the callee tail-calls a procedure that it was given.
fn call_library(
    code: &mut Writer,
    node: NodeId,
    callee: VariableId,
    call: Call,
    destination: Destination,
) {
    let name = code.tree.procedure_name(callee);
    let may_tail_call = call.types.meets(Types::FOREIGN) && name != RAISE_CONTINUABLE;
    if !code.sources.is_users(code.tree[node].span) || may_tail_call {
        calls::make_call(code, call, destination);
    } else if code.unit.as_written && matches!(destination, Destination::Return) {
        relays::call_through_relay(code, name, call);
    } else {
        calls::call_and_return(code, call, destination);
    }
}
