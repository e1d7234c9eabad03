//! Calls of every sort, and the primitives that transfer control.

use framewright_expander::primitive::{Primitive, Selection, Sort};
use framewright_ir::{Address, Callee, Kind, Linkage, Memory, Operand, Operation, Symbol, Width};
use framewright_runtime::layout::{NULL, Tag, entry};

use super::blocks::{JoinId, Values};
use super::checks::Who;
use super::counts::packed_count;
use super::procedures::{BEFORE_LIST, REGISTER_ARGUMENTS};
use super::results::Shape;
use super::routines::Helper;
use super::{Destination, Job, Lowering, Reached, Typed, Value};
use crate::census::has_no_effect;
use crate::tree::{Form, NodeId, Origin, Routine, VariableId};
use crate::types::Types;

/// It returns what a handler does, but does not tail-call that.
const RAISE_CONTINUABLE: &str = "raise-continuable";

/// A call that is ready to be made.
#[derive(Clone)]
pub(super) struct Call {
    pub callee: Callee,
    pub arguments: Vec<Operand>,
    pub shape: Shape,
    /// What it may return.
    pub types: Types,
}

impl Call {
    pub fn unknown(callee: Callee, arguments: Vec<Operand>) -> Call {
        Call { callee, arguments, shape: Shape::Object, types: Types::UNKNOWN }
    }
}

impl Lowering<'_> {
    pub(super) fn call(&mut self, node: NodeId, destination: Destination) -> Reached {
        if let Some(callee) = self.tree.known_callee(node) {
            return self.call_known(node, callee, destination);
        }
        let operands = self.operands(node)?;
        let closure = self.require(operands[0], Sort::Procedure, Who::Nobody)?;
        let arguments = self.all_objects(&operands[1..]);
        let count = packed_count(arguments.len(), self.place_of_call(destination));
        let mut call = self.unknown_call(closure, count, arguments);
        match self.tree[self.tree[node].parts[0]].form {
            Form::Read(variable) if self.stands_for_operation(variable) => {
                call.types = Types::ANY;
                self.call_library(node, variable, call, destination);
            }
            _ => self.make_call(call, destination),
        }
        Some(())
    }

    /// Whether a variable holds the library's procedure for a primitive that calls nothing.
    fn stands_for_operation(&self, variable: VariableId) -> bool {
        let primitive = || Primitive::named(&format!("%{}", self.tree.procedure_name(variable)));
        self.tree[variable].origin == Origin::Library
            && primitive().is_some_and(|it| it.row().selection != Selection::Control)
    }

    fn call_known(
        &mut self,
        node: NodeId,
        procedure: VariableId,
        destination: Destination,
    ) -> Reached {
        let (tree, layout) = (self.tree, &self.closures.layouts[&procedure]);
        let mut values = vec![None; layout.parameters.len()];
        for (operand, &position) in
            self.evaluate(&tree[node].parts[1..], node)?.iter().zip(&layout.positions)
        {
            values[position] = Some(operand.value);
        }
        let arguments = values.into_iter().zip(&layout.parameters).map(|(value, &parameter)| {
            let value = value.unwrap_or_else(|| self.variable(parameter));
            self.held_as(value, self.kind(parameter))
        });
        let arguments: Vec<Operand> = arguments.collect();

        let (types, in_library) =
            (tree[procedure].types, tree[procedure].origin == Origin::Library);
        if in_library
            && types == Types::NONE
            && arguments.len() <= Linkage::FIXED_PARAMETERS
            && !self.as_written
        {
            let failure = self.request(Job::Raise(procedure));
            self.end_by_failing(failure, arguments);
            return None;
        }
        let callee = Callee::Direct(self.request(Job::Procedure(procedure)));
        let call = Call { callee, arguments, shape: Shape::of(types), types };
        let body = tree.definition(procedure).1;
        if self.sources.is_users(tree[body].span) || (self.as_written && has_no_effect(tree, body))
        {
            self.make_call(call, destination);
        } else {
            self.call_library(node, procedure, call, destination);
        }
        Some(())
    }

    /// The library's errors find the user's line on the stack. Keeping it there is no leak unless
    /// the callee tail-calls a procedure that it was given.
    fn call_library(
        &mut self,
        node: NodeId,
        callee: VariableId,
        call: Call,
        destination: Destination,
    ) {
        let may_tail_call = call.types.meets(Types::FOREIGN)
            && self.tree.procedure_name(callee) != RAISE_CONTINUABLE;
        if !self.sources.is_users(self.tree[node].span) || may_tail_call {
            self.make_call(call, destination);
        } else if self.as_written && matches!(destination, Destination::Return) {
            self.call_through_relay(self.tree.procedure_name(callee), call);
        } else {
            self.call_and_return(call, destination);
        }
    }

    pub(super) fn code(&mut self, closure: Operand) -> Operand {
        let address = Address::at(closure, Tag::Procedure.offset(0));
        self.load_as(Kind::Word, address, Width::Bits32, Memory::Constant)
    }

    /// The call of a value that is sure to be a procedure. The count is packed.
    pub(super) fn unknown_call(
        &mut self,
        closure: Operand,
        count: Operand,
        mut arguments: Vec<Operand>,
    ) -> Call {
        if arguments.len() > REGISTER_ARGUMENTS {
            let list = self.list(&arguments.split_off(BEFORE_LIST), Operand::Integer(NULL));
            arguments.push(list);
        }
        let callee = match self.statics.code_of(closure) {
            Some(code) => Callee::Direct(code),
            None => Callee::Indirect(self.code(closure), Linkage::Fixed),
        };
        Call::unknown(callee, [vec![closure, count], arguments].concat())
    }

    pub(super) fn library_call(&mut self, routine: Routine, arguments: Vec<Operand>) -> Call {
        let procedure = self.value(self.exports[&routine]).expect("an export is a variable");
        let closure = self.object(procedure);
        self.unknown_call(closure, packed_count(arguments.len(), 0), arguments)
    }

    pub(super) fn call_runtime(
        &mut self,
        name: &str,
        arguments: Vec<Operand>,
        types: Types,
        destination: Destination,
    ) {
        let callee = Callee::Direct(Symbol::External(self.external(name)));
        self.make_call(Call { types, ..Call::unknown(callee, arguments) }, destination);
    }

    /// A call in tail position that returns in another shape comes back to be converted. That adds
    /// only one frame, since the callee's own tail calls cannot lead to a wider shape.
    pub(super) fn make_call(&mut self, call: Call, destination: Destination) {
        if matches!(destination, Destination::Return) && call.shape == self.shape {
            self.builder
                .push(Operation::TailCall { callee: call.callee, arguments: call.arguments });
        } else {
            self.call_and_return(call, destination);
        }
    }

    pub(super) fn call_and_return(
        &mut self,
        Call { callee, arguments, shape, types }: Call,
        destination: Destination,
    ) {
        let kinds = shape.kinds();
        let results: Vec<_> = kinds.iter().map(|&kind| self.builder.variable(None, kind)).collect();
        let values: Values =
            results.iter().zip(kinds).map(|(&it, kind)| Value::of_kind(it.into(), kind)).collect();
        self.builder.push(Operation::Call { results, callee, arguments });
        match shape {
            _ if types == Types::NONE => self.unreachable(),
            Shape::Several(_) => self.give_several(values, destination),
            _ => self.give(Typed { value: values[0], types }, destination),
        }
    }

    /// Makes a call that returns one object, and goes on after it.
    pub(super) fn call_for_object(&mut self, call: Call) -> Operand {
        let done = self.join(Some(Shape::Object));
        self.make_call(call, Destination::Join(done));
        self.only_object(done)
    }

    /// Goes on from a join that has been brought one object.
    pub(super) fn only_object(&mut self, join: JoinId) -> Operand {
        let values = self.resume(join).expect("the join has been reached");
        self.object(values[0])
    }

    pub(super) fn slow_call(&mut self, helper: Helper, arguments: Vec<Operand>) -> Operand {
        let (callee, kind) = (self.helper(helper), helper.shape().kinds()[0]);
        self.builder.define(kind, |to| Operation::SlowCall { results: vec![to], callee, arguments })
    }

    pub(super) fn control(
        &mut self,
        node: NodeId,
        primitive: Primitive,
        operands: &[Typed],
        destination: Destination,
    ) -> Reached {
        if primitive == Primitive::Values {
            self.give_several(operands.iter().map(|operand| operand.value).collect(), destination);
            return Some(());
        }
        if matches!(primitive, Primitive::Apply | Primitive::Capture) {
            self.require(operands[0], Sort::Procedure, Who::Nobody)?;
        }
        let (mut arguments, types) = (self.all_objects(operands), self.tree[node].types);
        match primitive {
            Primitive::ListToValues => {
                let value = Value::Object(self.slow_call(Helper::ListToValues, arguments));
                self.give(Typed { value, types }, destination);
            }
            Primitive::Apply => {
                let callee = Callee::Direct(self.helper(Helper::Apply));
                arguments.push(packed_count(0, self.place_of_call(destination)));
                self.make_call(Call::unknown(callee, arguments), destination);
            }
            // The runtime calls the code with the first two and the continuation.
            Primitive::Capture => {
                let code = self.code(arguments[0]);
                self.call_runtime(
                    entry::CAPTURE,
                    vec![arguments[0], packed_count(1, 0), code],
                    types,
                    destination,
                );
            }
            Primitive::Resume | Primitive::ResumeWithValues => {
                if primitive == Primitive::ResumeWithValues {
                    arguments[1] = self.slow_call(Helper::ListToValues, vec![arguments[1]]);
                }
                self.call_runtime(entry::RESUME, arguments, types, destination);
            }
            _ => unreachable!("translation leaves no {primitive:?}"),
        }
        Some(())
    }
}
