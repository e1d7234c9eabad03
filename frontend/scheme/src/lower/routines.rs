//! Helpers that work below the level of Scheme: on argument registers and on buffers of values.

use framewright_expander::fault::{Fault, Signature};
use framewright_expander::primitive::{Primitive, Sort};
use framewright_ir::{
    Address, Binary, Callee, Comparison, Kind, Linkage, Operand, Operation, Span, Test,
};
use framewright_runtime::layout::{self, NULL, Tag};

use super::blocks::JoinId;
use super::calls::Call;
use super::checks::{Otherwise, Who, matches};
use super::counts::count_operand;
use super::objects::Class;
use super::procedures::{BEFORE_LIST, REGISTER_ARGUMENTS};
use super::results::{LISTED, Shape};
use super::{Destination, Lowering};
use crate::tree::Routine;

const EMPTY: Operand = Operand::Integer(NULL);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Helper {
    /// The fault's operands, without the table of tail calls.
    Fail(Fault),
    Unreachable,
    /// `(left, right)`, on behalf of the symbol.
    Arithmetic(Primitive, Operand),
    /// `(left, right)`.
    Eqv,
    /// `(procedure, list, place)`, where the place is packed with a count of 0.
    Apply,
    /// `(tail, list, place)`: a copy of a tail of the list, and its length.
    CopyArguments,
    /// `(count, register ...)`: a list of the arguments after this many, of which there are some.
    RestList(usize),
    /// `(list)`: what stands for its items.
    ListToValues,
    /// `(values)`: a list of them.
    ValuesToList,
    /// `(values)`: what stands for them without a list, provided that there are this many.
    Spread(usize),
}

impl Helper {
    pub fn shape(self) -> Shape {
        match self {
            Helper::Arithmetic(primitive, _) if primitive.row().result == Sort::Boolean => {
                Shape::Truth
            }
            Helper::Eqv => Shape::Truth,
            Helper::CopyArguments => Shape::Several(2),
            _ => Shape::Object,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Helper::Fail(fault) => fault.procedure().trim_start_matches('%'),
            Helper::Unreachable => "unreachable",
            Helper::Arithmetic(primitive, _) => primitive.procedure_name(),
            Helper::Eqv => "eqv?",
            Helper::Apply => "apply",
            Helper::CopyArguments => "copy arguments",
            Helper::RestList(_) => "rest list",
            Helper::ListToValues => "list to values",
            Helper::ValuesToList => "values to list",
            Helper::Spread(_) => "spread values",
        }
    }
}

impl Lowering<'_> {
    pub(super) fn write_helper(&mut self, helper: Helper) {
        let linkage = if helper == Helper::CopyArguments { Linkage::Known } else { Linkage::Fixed };
        self.start(format!("{} (helper)", helper.name()), Span::NONE, linkage, helper.shape());
        match helper {
            Helper::Fail(fault) => self.raise(fault),
            Helper::Unreachable => {
                let nobody = self.statics.who(None);
                self.give_up::<()>(Otherwise::Fail(
                    Who::Nobody,
                    "a procedure returned that cannot",
                    nobody,
                ));
            }
            Helper::Arithmetic(primitive, who) => self.general_arithmetic(primitive, who),
            Helper::Eqv => {
                let arguments = self.object_parameters(2);
                self.finish_in_library(Primitive::Eqv, arguments);
            }
            Helper::Apply => self.apply(),
            Helper::CopyArguments => self.copy_arguments(),
            Helper::RestList(skipped) => self.cons_registers(skipped),
            Helper::ListToValues => self.list_to_values(),
            Helper::ValuesToList => self.values_to_list(),
            Helper::Spread(count) => self.spread(count),
        }
    }

    fn object_parameters(&mut self, count: usize) -> Vec<Operand> {
        (0..count).map(|_| self.parameter(Kind::Object)).collect()
    }

    fn raise(&mut self, fault: Fault) {
        let (operands, table) = match fault {
            Fault::Plain | Fault::Index | Fault::Record => (3, None),
            Fault::Count => (4, Some(self.statics.tail_calls())),
            Fault::Apply => (2, Some(self.statics.tail_calls())),
        };
        let mut arguments = self.object_parameters(operands);
        arguments.extend(table);
        let call = self.library_call(Routine::Fail(fault), arguments);
        self.make_call(call, Destination::Return);
    }

    fn finish_with(&mut self, value: Operand) {
        self.builder.push(Operation::Return { values: vec![value] });
    }

    /// Goes on if two operands are equal, and returns where control goes if not.
    fn if_equal(&mut self, left: Operand, right: Operand) -> JoinId {
        let otherwise = self.join(None);
        self.go_on_if(Test::new(Comparison::Equal, left, right), otherwise);
        otherwise
    }

    fn fields(&mut self, pair: Operand, otherwise: Otherwise) -> [Operand; 2] {
        self.demand(matches(pair, Tag::Pair.pattern()), otherwise);
        [(0, Class::Car), (1, Class::Cdr)]
            .map(|(word, class)| self.load(Address::at(pair, Tag::Pair.offset(word)), class))
    }

    fn apply(&mut self) {
        let [closure, list, place] = [Kind::Object; 3].map(|kind| self.parameter(kind));
        let (mut tails, mut arguments) = (vec![list], Vec::new());
        for count in 0..=REGISTER_ARGUMENTS {
            let longer = self.if_equal(tails[count], EMPTY);
            let packed = self.builder.binary(Kind::Word, Binary::Or, place, count_operand(count));
            let call = self.unknown_call(closure, packed, arguments.clone());
            self.make_call(call, Destination::Return);
            self.resume(longer);
            if count < REGISTER_ARGUMENTS {
                let [item, tail] =
                    self.fields(tails[count], Otherwise::NotApplicable { list, place });
                arguments.push(item);
                tails.push(tail);
            }
        }
        let [copy, length] = self.call_copy_arguments(tails[BEFORE_LIST], list, place);
        let count =
            self.builder.binary(Kind::Object, Binary::Add, length, count_operand(BEFORE_LIST));
        let packed = self.pack_count(count);
        let packed = self.builder.binary(Kind::Word, Binary::Or, packed, place);
        let callee = Callee::Indirect(self.code(closure), Linkage::Fixed);
        let arguments = [&[closure, packed], &arguments[..BEFORE_LIST], &[copy]].concat();
        self.make_call(Call::unknown(callee, arguments), Destination::Return);
    }

    fn call_copy_arguments(
        &mut self,
        tail: Operand,
        list: Operand,
        place: Operand,
    ) -> [Operand; 2] {
        let results = [Kind::Object; 2].map(|kind| self.builder.variable(None, kind));
        let callee = Callee::Direct(self.helper(Helper::CopyArguments));
        self.builder.push(Operation::Call {
            results: results.to_vec(),
            callee,
            arguments: vec![tail, list, place],
        });
        results.map(Operand::Place)
    }

    fn copy_arguments(&mut self) {
        let [tail, list, place] = [Kind::Object; 3].map(|kind| self.parameter(kind));
        let longer = self.if_equal(tail, EMPTY);
        self.builder.push(Operation::Return { values: vec![EMPTY, count_operand(0)] });
        self.resume(longer);
        let [item, tail] = self.fields(tail, Otherwise::NotApplicable { list, place });
        let [copy, length] = self.call_copy_arguments(tail, list, place);
        let values = vec![
            self.list(&[item], copy),
            self.builder.binary(Kind::Object, Binary::Add, length, count_operand(1)),
        ];
        self.builder.push(Operation::Return { values });
    }

    fn cons_registers(&mut self, skipped: usize) {
        let count = self.parameter(Kind::Word);
        let registers = self.object_parameters(REGISTER_ARGUMENTS - skipped);
        for present in 1..=registers.len() {
            let more = self.if_equal(count, count_operand(skipped + present));
            let list = self.list(&registers[..present], EMPTY);
            self.finish_with(list);
            self.resume(more);
        }
        let list = self.list(&registers[..BEFORE_LIST - skipped], registers[BEFORE_LIST - skipped]);
        self.finish_with(list);
    }

    fn list_to_values(&mut self) {
        let (list, several) = (self.parameter(Kind::Object), self.join(None));
        let [item, tail] = self.fields(list, Otherwise::Go(several));
        self.go_on_if(Test::new(Comparison::Equal, tail, EMPTY), several);
        self.finish_with(item);
        self.resume(several);
        let buffer = self.pack(&[list]);
        self.finish_with(buffer);
    }

    fn values_to_list(&mut self) {
        let (values, single) = (self.parameter(Kind::Object), self.join(None));
        self.go_on_if_headed(values, layout::Kind::Values, single);
        let listed = self.statics.buffer(LISTED);
        let counted = self.if_equal(values, listed);
        let address = Address::at(listed, Tag::Headed.offset(1));
        let list = self.load(address, Class::Buffer);
        self.store(address, EMPTY, Class::Buffer);
        self.finish_with(list);

        self.resume(counted);
        let (header, next) = (self.header(values), self.builder.block());
        let length = self.payload(header);
        self.builder.jump(next, vec![length, EMPTY]);
        let [index, list] =
            [Kind::Word, Kind::Object].map(|kind| self.builder.parameter(next, None, kind).into());
        self.builder.switch_to(next);
        let more = self.if_equal(index, Operand::Integer(0));
        self.finish_with(list);
        self.resume(more);
        let item =
            self.take(Address { base: values, index, scale: 8, offset: Tag::Headed.offset(0) });
        let arguments = vec![
            self.builder.binary(Kind::Word, Binary::Subtract, index, Operand::Integer(1)),
            self.list(&[item], list),
        ];
        self.builder.jump(next, arguments);

        self.resume(single);
        let list = self.list(&[values], EMPTY);
        self.finish_with(list);
    }

    fn spread(&mut self, count: usize) {
        let values = self.parameter(Kind::Object);
        let (list, wrong) = (self.slow_call(Helper::ValuesToList, vec![values]), self.join(None));
        let (mut tail, mut items) = (list, Vec::new());
        for _ in 0..count {
            let [item, rest] = self.fields(tail, Otherwise::Go(wrong));
            items.push(item);
            tail = rest;
        }
        self.go_on_if(Test::new(Comparison::Equal, tail, EMPTY), wrong);
        let values = if let [only] = items[..] { only } else { self.pack(&items) };
        self.finish_with(values);
        self.resume(wrong);
        let [_, given] = self.call_copy_arguments(list, list, count_operand(0));
        let packed = self.pack_count(given);
        let complaint = self.count_complaint(&Signature::of_consumer(count), packed);
        self.fail(Fault::Count, complaint);
    }
}
