//! What goes into vectors, pairs and records, and what comes out.

use framewright_analyses::scheme::Value;
use framewright_expander::primitive::Primitive::{self, *};

use super::facts::Container;
use super::walker::Walker;
use crate::tree::{Constant, ConstantId, Form, NodeId};
use crate::type_set::Types;

impl Walker<'_> {
    /// The result of a primitive that makes a vector or looks into one.
    pub fn vector(&mut self, node: NodeId, primitive: Primitive, values: &[Value]) -> Value {
        let result = match primitive {
            Vector => self.new_vector(values),
            MakeVector => self.new_vector(&values[1..]),
            BlankVector => self.new_vector(&[]),
            VectorRef => {
                let result = self.fresh();
                self.facts.heap.reads.push((values[0], result));
                result
            }
            VectorSet => {
                self.facts.heap.writes.push((values[0], values[2]));
                self.shared_with(Types::MARKER)
            }
            _ => self.shared_with(Types::SMALL),
        };
        let is_new = matches!(primitive, Vector | MakeVector | BlankVector);
        let vector = if is_new { result } else { values[0] };
        self.facts.heap.accesses.push((node, vector));
        self.containers(primitive, &self.tree[node].parts, values, result);
        result
    }

    fn new_vector(&mut self, items: &[Value]) -> Value {
        let vector = self.fresh_with(Types::VECTOR);
        let elements = self.fresh();
        self.facts.heap.makes.push((vector, elements));
        self.facts.heap.writes.extend(items.iter().map(|&item| (vector, item)));
        vector
    }

    /// Notes, for the guesses, what goes into pairs and vectors and what comes out.
    pub fn containers(
        &mut self,
        primitive: Primitive,
        operands: &[NodeId],
        values: &[Value],
        result: Value,
    ) {
        let sort = match primitive {
            Vector | MakeVector | VectorSet | VectorRef => Container::Vector,
            Cons | SetCar | SetCdr | Car | Cdr => Container::Pair,
            _ => return,
        };
        if matches!(primitive, VectorRef | Car | Cdr) {
            self.facts.loaded.push((result, sort as u8));
            self.facts.yields.push((values[0], result));
            return;
        }
        let is_new = matches!(primitive, Vector | MakeVector | Cons);
        let container = if is_new { result } else { values[0] };
        for (&operand, &value) in operands.iter().zip(values) {
            self.facts.holds.push((container, value));
            // Any procedure with a rest parameter conses what it is given, so only a fresh result
            // of arithmetic says something of all pairs.
            let form = self.tree[operand].form;
            let is_computed = matches!(form, Form::Primitive(Add | Subtract | Multiply | Divide));
            if matches!(sort, Container::Vector) || is_computed {
                self.facts.stored.push((value, sort as u8));
            }
        }
    }

    /// Notes the flonums in the program's quoted data.
    pub fn literal_containers(&mut self) {
        let constants = &self.tree.constants;
        let is_flonum = |id: &ConstantId| matches!(constants[*id], Constant::Flonum(_));
        let flonum = self.shared_with(Types::FLONUM);
        for constant in constants.iter() {
            let (container, items) = match constant {
                Constant::Vector(items) => (Container::Vector, &items[..]),
                Constant::Pair(car, _) => (Container::Pair, std::slice::from_ref(car)),
                _ => continue,
            };
            let count = items.iter().filter(|item| is_flonum(item)).count();
            self.facts.quoted_flonums += count;
            if count > 0 {
                self.facts.stored.push((flonum, container as u8));
            }
        }
    }

    /// A field of a static type also holds whatever is stored by way of an unknown descriptor.
    fn field(&mut self, descriptor: Option<ConstantId>, index: usize) -> Value {
        if let Some(&value) = self.facts.heap.fields.get(&(descriptor, index)) {
            return value;
        }
        let value = self.fresh();
        self.facts.heap.fields.insert((descriptor, index), value);
        if descriptor.is_some() {
            let unknown = self.field(None, index);
            self.facts.flows(unknown, value, Types::ANY);
        }
        value
    }

    /// The result of `Record`, whose operands are a descriptor and the fields.
    pub fn new_record(&mut self, operands: &[NodeId], values: &[Value]) -> Value {
        let descriptor = self.tree.constant_id(operands[0]);
        for (index, &value) in values[1..].iter().enumerate() {
            let field = self.used_field(descriptor, index);
            self.facts.flows(value, field, Types::ANY);
        }
        let instances = self.tree.instances(operands[0]);
        self.shared_with(instances.unwrap_or(Types::RECORD))
    }

    /// The result of `RecordRef` or `RecordSet`. Their operands start with the record, its
    /// descriptor and the field's index, and the fifth of `RecordSet` is the value to store.
    pub fn record_access(&mut self, operands: &[NodeId], values: &[Value]) -> Value {
        let descriptor = self.tree.constant_id(operands[1]);
        if let Some(types) = self.tree.instances(operands[1]) {
            self.narrow_operand(operands[0], types);
        }
        let index = self.tree.fixnum(operands[2]).expect("the table makes it a constant") as usize;
        let field = self.used_field(descriptor, index);
        match values.get(4) {
            Some(&value) => {
                self.facts.heap.changed_fields.insert((descriptor, index));
                self.facts.flows(value, field, Types::ANY);
                self.shared_with(Types::MARKER)
            }
            None if descriptor.is_some() => field,
            None => self.shared_with(Types::ANY),
        }
    }

    /// The value of a field that the program uses. Notes a use without a static descriptor.
    fn used_field(&mut self, descriptor: Option<ConstantId>, index: usize) -> Value {
        if descriptor.is_none() {
            self.facts.heap.dynamic_fields.insert(index);
        }
        self.field(descriptor, index)
    }
}
