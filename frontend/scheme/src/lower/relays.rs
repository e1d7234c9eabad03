//! Tail calls of the library under `--as-written`.
//!
//! An error in the library finds the user's line on the stack, so such a call usually keeps its
//! caller's frame. As written, a tail call must not need one. It goes to a *relay*, which makes the
//! call in a frame of its own and bears the user's line.

use framewright_ir::{Callee, Kind, Linkage, Operand, Span, id};

use super::calls::Call;
use super::results::Shape;
use super::{Destination, Job, Lowering};

id! {
    /// One tail call that goes through a relay.
    pub(super) struct RelayId;
}

#[derive(Clone)]
pub(super) struct Relay {
    name: String,
    /// The call as its caller would make it. Each variable stands for a parameter.
    call: Call,
    parameters: Vec<Kind>,
    /// What the caller returns.
    shape: Shape,
    span: Span,
}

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

impl Lowering<'_> {
    /// Ends the present block with a tail call of a relay for `call`, whose callee has this name.
    pub(super) fn call_through_relay(&mut self, callee: &str, mut call: Call) {
        let mut arguments = Vec::new();
        call.each_variable(|operand| arguments.push(*operand));
        let caller = self.builder.procedure();
        let variables = arguments.iter().filter_map(|argument| argument.place());
        let parameters = variables.map(|variable| caller.variables[variable].kind).collect();

        // To a backtrace, the relay is a piece of its caller that something has tail-called.
        let caller = caller.name.clone();
        let place = self.builder.span;
        let span = self.sources.chains.nest(place, self.sources.chains.stand_in(&caller));
        let (name, shape) = (format!("{callee} (relay)"), self.shape);
        let types = call.types;
        let relay = self.relays.push(Relay { name, call, parameters, shape, span });
        let callee = Callee::Direct(self.request(Job::Relay(relay)));
        self.make_call(Call { callee, arguments, shape, types }, Destination::Return);
    }

    pub(super) fn write_relay(&mut self, relay: RelayId) {
        let Relay { name, mut call, parameters, shape, span } = self.relays[relay].clone();
        self.start(name, Span::NONE, Linkage::Known, shape);
        let mut kinds = parameters.into_iter();
        call.each_variable(|operand| {
            *operand = self.parameter(kinds.next().expect("each variable has a kind"));
        });
        self.builder.span = span;
        self.call_and_return(call, Destination::Return);
    }
}
