//! Making records, and reading and changing their fields.
//!
//! A field that keeps its box gets one of its own when the record is made. A store writes into that
//! box and a load copies out of it, so no other value ever shares it.

use framewright_expander::fault::Fault;
use framewright_ir::Address;
use framewright_runtime::layout::Tag;

use crate::lower::checks::{self, Otherwise, Who};
use crate::lower::value::{NOTHING, Reached, Typed, Value};
use crate::lower::writer::{Class, Writer};
use crate::tree::NodeId;

fn keeps_box(code: &Writer, descriptor: NodeId, index: usize) -> bool {
    let descriptor = code.tree.constant_id(descriptor);
    descriptor.is_some_and(|it| code.tree.unboxed.fields.contains(&(it, index)))
}

pub fn record(code: &mut Writer, node: NodeId, operands: &[Typed]) -> Value {
    let descriptor = code.tree[node].parts[0];
    let mut words = vec![code.object(operands[0].value)];
    for (index, field) in operands[1..].iter().enumerate() {
        words.push(if keeps_box(code, descriptor, index) {
            let float = code.float(field.value);
            code.allocate(Tag::Flonum, &[float], Class::FieldBox(index as u32))
        } else {
            code.object(field.value)
        });
    }
    Value::Object(code.allocate(Tag::Record, &words, Class::Field(0)))
}

pub fn field(code: &mut Writer, node: NodeId, operands: &[Typed]) -> Reached<Value> {
    let parts = &code.tree[node].parts;
    let constants = code.tree.fixnum(parts[2]).zip(code.tree.constant_id(parts[3]));
    let (index, who) = constants.expect("the table makes them constants");
    let [record, descriptor] = [operands[0], operands[1]].map(|it| code.object(it.value));
    let otherwise = Otherwise::Raise(Fault::Record, Who::Symbol(who), [record, descriptor]);
    checks::demand_record(code, operands[0], operands[1], parts[1], otherwise)?;

    let address = Address::at(record, Tag::Record.offset(1 + index as i32));
    let class = Class::Field(index as u32);
    if keeps_box(code, parts[1], index as usize) {
        let contents = Address::at(code.load(address, class), Tag::Flonum.offset(0));
        let stored = operands.get(4).map(|operand| operand.value);
        return Some(code.access_float(contents, Class::FieldBox(index as u32), stored));
    }
    let Some(&Typed { value, types }) = operands.get(4) else {
        return Some(Value::Object(code.load(address, class)));
    };
    let value = code.object(value);
    code.store_with_barrier(address, value, types, class);
    Some(NOTHING)
}
