//! Helpers that work below the level of Scheme: on argument registers and on buffers of values.

use framewright_expander::fault::{Fault, Signature};
use framewright_expander::primitive::Primitive;
use framewright_ir::{
    Address, Binary, Callee, Comparison, Kind, Linkage, Operand, Operation, Procedure, Span, Test,
};
use framewright_runtime::layout::{self, NULL, Tag};

use super::calls;
use super::checks::{self, Otherwise, Who};
use super::counts::{self, BEFORE_LIST, REGISTER_ARGUMENTS, count_operand};
use super::jobs::Helper;
use super::primitives::slow_arithmetic;
use super::results::{self, LISTED};
use super::unit::Unit;
use super::value::Call;
use super::writer::{Class, Destination, JoinId, Writer, matches};
use crate::tree::Routine;

const EMPTY: Operand = Operand::Integer(NULL);

pub fn write_helper(unit: &mut Unit, helper: Helper) -> Procedure {
    let name = format!("{} (helper)", helper.name());
    let linkage = if helper == Helper::CopyArguments { Linkage::Known } else { Linkage::Fixed };
    let mut code = Writer::new(unit, name, Span::NONE, linkage, helper.shape());
    write_body(&mut code, helper);
    code.finish()
}

fn write_body(code: &mut Writer, helper: Helper) {
    match helper {
        Helper::Fail(fault) => raise(code, fault),
        Helper::Unreachable => {
            let nobody = code.unit.statics.who(None);
            checks::give_up::<()>(
                code,
                Otherwise::Fail(Who::Nobody, "a procedure returned that cannot", nobody),
            );
        }
        Helper::Arithmetic(primitive, who) => {
            slow_arithmetic::general_arithmetic(code, primitive, who)
        }
        Helper::Eqv => {
            let arguments = object_parameters(code, 2);
            slow_arithmetic::finish_in_library(code, Primitive::Eqv, arguments);
        }
        Helper::Apply => apply(code),
        Helper::CopyArguments => copy_arguments(code),
        Helper::RestList(skipped) => cons_registers(code, skipped),
        Helper::ListToValues => list_to_values(code),
        Helper::ValuesToList => values_to_list(code),
        Helper::Spread(count) => spread(code, count),
    }
}

fn object_parameters(code: &mut Writer, count: usize) -> Vec<Operand> {
    (0..count).map(|_| code.parameter(Kind::Object)).collect()
}

fn raise(code: &mut Writer, fault: Fault) {
    let (operands, table) = match fault {
        Fault::Plain | Fault::Index | Fault::Record => (3, None),
        Fault::Count => (4, Some(code.unit.statics.tail_calls())),
        Fault::Apply => (2, Some(code.unit.statics.tail_calls())),
    };
    let mut arguments = object_parameters(code, operands);
    arguments.extend(table);
    let call = calls::library_call(code, Routine::Fail(fault), arguments);
    calls::make_call(code, call, Destination::Return);
}

fn finish_with(code: &mut Writer, value: Operand) {
    code.builder.push(Operation::Return { values: vec![value] });
}

/// Goes on if two operands are equal, and returns where control goes if not.
fn if_equal(code: &mut Writer, left: Operand, right: Operand) -> JoinId {
    let otherwise = code.join(None);
    code.go_on_if(Test::new(Comparison::Equal, left, right), otherwise);
    otherwise
}

fn fields(code: &mut Writer, pair: Operand, otherwise: Otherwise) -> [Operand; 2] {
    checks::demand(code, matches(pair, Tag::Pair.pattern()), otherwise);
    [(0, Class::Car), (1, Class::Cdr)]
        .map(|(word, class)| code.load(Address::at(pair, Tag::Pair.offset(word)), class))
}

fn apply(code: &mut Writer) {
    let [closure, list, place] = [Kind::Object; 3].map(|kind| code.parameter(kind));
    let mut tails = vec![list];
    let mut arguments = Vec::new();
    for count in 0..=REGISTER_ARGUMENTS {
        let longer = if_equal(code, tails[count], EMPTY);
        let packed = code.builder.binary(Kind::Word, Binary::Or, place, count_operand(count));
        let call = calls::unknown_call(code, closure, packed, arguments.clone());
        calls::make_call(code, call, Destination::Return);
        code.resume(longer);
        if count < REGISTER_ARGUMENTS {
            let [item, tail] = fields(code, tails[count], Otherwise::NotApplicable { list, place });
            arguments.push(item);
            tails.push(tail);
        }
    }
    let [copy, length] = call_copy_arguments(code, tails[BEFORE_LIST], list, place);
    let count = code.builder.binary(Kind::Object, Binary::Add, length, count_operand(BEFORE_LIST));
    let packed = counts::pack_count(code, count);
    let packed = code.builder.binary(Kind::Word, Binary::Or, packed, place);
    let callee = Callee::Indirect(calls::entry_of(code, closure), Linkage::Fixed);
    let arguments = [&[closure, packed], &arguments[..BEFORE_LIST], &[copy]].concat();
    calls::make_call(code, Call::unknown(callee, arguments), Destination::Return);
}

fn call_copy_arguments(
    code: &mut Writer,
    tail: Operand,
    list: Operand,
    place: Operand,
) -> [Operand; 2] {
    let results = [Kind::Object; 2].map(|kind| code.builder.variable(None, kind));
    let callee = Callee::Direct(code.unit.helper(Helper::CopyArguments));
    code.builder.push(Operation::Call {
        results: results.to_vec(),
        callee,
        arguments: vec![tail, list, place],
    });
    results.map(Operand::Place)
}

fn copy_arguments(code: &mut Writer) {
    let [tail, list, place] = [Kind::Object; 3].map(|kind| code.parameter(kind));
    let longer = if_equal(code, tail, EMPTY);
    code.builder.push(Operation::Return { values: vec![EMPTY, count_operand(0)] });
    code.resume(longer);
    let [item, tail] = fields(code, tail, Otherwise::NotApplicable { list, place });
    let [copy, length] = call_copy_arguments(code, tail, list, place);
    let values = vec![
        code.list(&[item], copy),
        code.builder.binary(Kind::Object, Binary::Add, length, count_operand(1)),
    ];
    code.builder.push(Operation::Return { values });
}

fn cons_registers(code: &mut Writer, skipped: usize) {
    let count = code.parameter(Kind::Word);
    let registers = object_parameters(code, REGISTER_ARGUMENTS - skipped);
    for present in 1..=registers.len() {
        let more = if_equal(code, count, count_operand(skipped + present));
        let list = code.list(&registers[..present], EMPTY);
        finish_with(code, list);
        code.resume(more);
    }
    let list = code.list(&registers[..BEFORE_LIST - skipped], registers[BEFORE_LIST - skipped]);
    finish_with(code, list);
}

fn list_to_values(code: &mut Writer) {
    let list = code.parameter(Kind::Object);
    let several = code.join(None);
    let [item, tail] = fields(code, list, Otherwise::Go(several));
    code.go_on_if(Test::new(Comparison::Equal, tail, EMPTY), several);
    finish_with(code, item);
    code.resume(several);
    let buffer = results::pack(code, &[list]);
    finish_with(code, buffer);
}

fn values_to_list(code: &mut Writer) {
    let values = code.parameter(Kind::Object);
    let single = code.join(None);
    checks::go_on_if_headed(code, values, layout::Kind::Values, single);
    let listed = code.unit.statics.buffer(LISTED);
    let counted = if_equal(code, values, listed);
    let address = Address::at(listed, Tag::Headed.offset(1));
    let list = code.load(address, Class::Buffer);
    code.store(address, EMPTY, Class::Buffer);
    finish_with(code, list);

    code.resume(counted);
    let header = code.header(values);
    let next = code.builder.block();
    let length = code.payload(header);
    code.builder.jump(next, vec![length, EMPTY]);
    let [index, list] =
        [Kind::Word, Kind::Object].map(|kind| code.builder.parameter(next, None, kind).into());
    code.builder.switch_to(next);
    let more = if_equal(code, index, Operand::Integer(0));
    finish_with(code, list);
    code.resume(more);
    let item = results::take(
        code,
        Address { base: values, index, scale: 8, offset: Tag::Headed.offset(0) },
    );
    let arguments = vec![
        code.builder.binary(Kind::Word, Binary::Subtract, index, Operand::Integer(1)),
        code.list(&[item], list),
    ];
    code.builder.jump(next, arguments);

    code.resume(single);
    let list = code.list(&[values], EMPTY);
    finish_with(code, list);
}

fn spread(code: &mut Writer, count: usize) {
    let values = code.parameter(Kind::Object);
    let list = code.slow_call(Helper::ValuesToList, vec![values]);
    let wrong = code.join(None);
    let mut tail = list;
    let mut items = Vec::new();
    for _ in 0..count {
        let [item, rest] = fields(code, tail, Otherwise::Go(wrong));
        items.push(item);
        tail = rest;
    }
    code.go_on_if(Test::new(Comparison::Equal, tail, EMPTY), wrong);
    let values = if let [only] = items[..] { only } else { results::pack(code, &items) };
    finish_with(code, values);
    code.resume(wrong);
    let [_, given] = call_copy_arguments(code, list, list, count_operand(0));
    let packed = counts::pack_count(code, given);
    let complaint = counts::count_complaint(code, &Signature::of_consumer(count), packed);
    checks::fail(code, Fault::Count, complaint);
}
