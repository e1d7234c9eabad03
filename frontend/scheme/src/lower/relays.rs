//! Tail calls of the library under `--as-written`.
//!
//! An error in the library finds the user's line on the stack, so such a call usually keeps its
//! caller's frame. As written, a tail call must not need one. It goes to a *relay*, which makes the
//! call in a frame of its own and bears the user's line.

use framewright_ir::{Callee, Linkage, Operand, Procedure, Span};

use super::calls;
use super::jobs::{Job, Relay, RelayId};
use super::unit::Unit;
use super::value::Call;
use super::writer::{Destination, Writer};

impl Call {
    /// Visits the operands that are variables, always in the same order.
    fn each_variable(&mut self, visit: impl FnMut(&mut Operand)) {
        let code = match &mut self.callee {
            Callee::Indirect(code, _) => Some(code),
            Callee::Direct(_) => None,
        };
        let operands = code.into_iter().chain(&mut self.arguments);
        operands.filter(|operand| operand.place().is_some()).for_each(visit);
    }
}

/// Ends the present block with a tail call of a relay for `call`, whose callee has this name.
pub fn call_through_relay(code: &mut Writer, callee: &str, mut call: Call) {
    let mut arguments = Vec::new();
    call.each_variable(|operand| arguments.push(*operand));
    let caller = code.builder.procedure();
    let variables = arguments.iter().filter_map(|argument| argument.place());
    let parameters = variables.map(|variable| caller.variables[variable].kind).collect();

    // To a backtrace, the relay is a piece of its caller that something has tail-called.
    let caller = caller.name.clone();
    let place = code.builder.span;
    let span = code.sources.chains.nest(place, code.sources.chains.stand_in(&caller));
    let name = format!("{callee} (relay)");
    let shape = code.shape;
    let types = call.types;
    let relay = code.unit.relays.push(Relay { name, call, parameters, shape, span });
    let callee = Callee::Direct(code.unit.request(Job::Relay(relay)));
    calls::make_call(code, Call { callee, arguments, shape, types }, Destination::Return);
}

pub fn write_relay(unit: &mut Unit, relay: RelayId) -> Procedure {
    let Relay { name, mut call, parameters, shape, span } = unit.relays[relay].clone();
    let mut code = Writer::new(unit, name, Span::NONE, Linkage::Known, shape);
    let mut kinds = parameters.into_iter();
    call.each_variable(|operand| {
        *operand = code.parameter(kinds.next().expect("each variable has a kind"));
    });
    code.builder.span = span;
    calls::call_and_return(&mut code, call, Destination::Return);
    code.finish()
}
