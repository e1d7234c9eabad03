//! Making records, and reading and changing their fields.
//!
//! A field that keeps its box gets one of its own when the record is made. A store writes into that
//! box and a load copies out of it, so no other value ever shares it.

use framewright_expander::fault::Fault;
use framewright_ir::{Address, Kind, Width};
use framewright_runtime::layout::Tag;

use super::checks::{Otherwise, Who};
use super::control::NOTHING;
use super::objects::Class;
use super::{Lowering, Reached, Typed, Value};
use crate::tree::NodeId;

impl Lowering<'_> {
    fn keeps_box(&self, descriptor: NodeId, index: usize) -> bool {
        let descriptor = self.tree.constant_id(descriptor);
        descriptor.is_some_and(|it| self.tree.unboxed.fields.contains(&(it, index)))
    }

    pub(super) fn record(&mut self, node: NodeId, operands: &[Typed]) -> Value {
        let descriptor = self.tree[node].parts[0];
        let mut words = vec![self.object(operands[0].value)];
        for (index, field) in operands[1..].iter().enumerate() {
            words.push(if self.keeps_box(descriptor, index) {
                let float = self.float(field.value);
                self.allocate(Tag::Flonum, &[float], Class::FieldBox(index as u32))
            } else {
                self.object(field.value)
            });
        }
        Value::Object(self.allocate(Tag::Record, &words, Class::Field(0)))
    }

    pub(super) fn field(&mut self, node: NodeId, operands: &[Typed]) -> Reached<Value> {
        let parts = &self.tree[node].parts;
        let constants = self.tree.fixnum(parts[2]).zip(self.tree.constant_id(parts[3]));
        let (index, who) = constants.expect("the table makes them constants");
        let [record, descriptor] = [operands[0], operands[1]].map(|it| self.object(it.value));
        let otherwise = Otherwise::Raise(Fault::Record, Who::Symbol(who), [record, descriptor]);
        self.demand_record(operands[0], operands[1], parts[1], otherwise)?;

        let address = Address::at(record, Tag::Record.offset(1 + index as i32));
        let class = Class::Field(index as u32);
        if self.keeps_box(parts[1], index as usize) {
            let contents = Address::at(self.load(address, class), Tag::Flonum.offset(0));
            let stored = operands.get(4).map(|operand| operand.value);
            return Some(self.access_float(contents, Class::FieldBox(index as u32), stored));
        }
        let Some(&Typed { value, types }) = operands.get(4) else {
            return Some(Value::Object(self.load(address, class)));
        };
        let value = self.object(value);
        self.store_with_barrier(address, value, types, class);
        Some(NOTHING)
    }

    /// Stores a flonum's bits if one is given, and else loads them.
    pub(super) fn access_float(
        &mut self,
        at: Address,
        class: Class,
        stored: Option<Value>,
    ) -> Value {
        let Some(stored) = stored else {
            return Value::Float(self.load_as(Kind::Float, at, Width::Bits64, class.into()));
        };
        let float = self.float(stored);
        self.store(at, float, class);
        NOTHING
    }
}
