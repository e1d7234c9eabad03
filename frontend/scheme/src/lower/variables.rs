//! Where variables live: in the graph, in closures, in cells, or in static data.

use framewright_ir::{Address, BlockId, Kind, Memory, Operand, Operation, Width};
use framewright_runtime::layout::{Tag, fixnum};

use super::objects::Class;
use super::{Job, Lowering, Typed, Value};
use crate::tree::{NodeId, VariableId};
use crate::types::Types;

/// Where the present procedure finds a variable that is not global.
#[derive(Clone, Copy, Debug)]
pub(super) enum Home {
    Value(Value),
    Closure(Address),
}

impl Lowering<'_> {
    /// Whether a variable's contents are an unboxed flonum.
    fn holds_float(&self, variable: VariableId) -> bool {
        self.tree[variable].types == Types::FLONUM && self.tree[variable].lambda.is_none()
    }

    /// How a variable travels as a parameter. An assigned one travels as its cell.
    pub(super) fn kind(&self, variable: VariableId) -> Kind {
        if self.holds_float(variable) && !self.tree[variable].assigned {
            Kind::Float
        } else {
            Kind::Object
        }
    }

    pub(super) fn receive_parameters(&mut self, block: BlockId, parameters: &[VariableId]) {
        for &variable in parameters {
            let kind = self.kind(variable);
            let parameter =
                self.builder.parameter(block, self.tree[variable].name.as_deref(), kind);
            self.homes[variable] = Some(Home::Value(Value::of_kind(parameter.into(), kind)));
        }
    }

    pub(super) fn bind(&mut self, variable: VariableId, mut value: Value) {
        if self.tree[variable].global {
            return self.assign(variable, Typed { value, types: Types::ANY });
        }
        if self.tree[variable].assigned && self.holds_float(variable) {
            let float = self.float(value);
            value = Value::Object(self.allocate(Tag::Flonum, &[float], Class::Cell));
        } else if self.tree[variable].assigned {
            let words = [Operand::Integer(fixnum(1)), self.object(value)];
            value = Value::Object(self.allocate(Tag::Vector, &words, Class::Cell));
        }
        self.name(value, variable);
        self.homes[variable] = Some(Home::Value(value));
    }

    fn name(&mut self, value: Value, variable: VariableId) {
        if let Value::Object(Operand::Place(place)) | Value::Float(Operand::Place(place)) = value {
            let name = &mut self.builder.procedure().variables[place].name;
            *name = name.take().or_else(|| self.tree[variable].name.clone());
        }
    }

    /// The value of a variable, or the cell of an assigned one that is not global.
    pub(super) fn variable(&mut self, variable: VariableId) -> Value {
        if self.tree[variable].lambda.is_some() && !self.closures.captured.contains_key(&variable) {
            let code = self.request(Job::Procedure(variable));
            return Value::Object(self.statics.closure(variable, code));
        }
        if self.tree[variable].global {
            return self.read(variable);
        }
        match self.homes[variable].expect("a variable is bound before it is mentioned") {
            Home::Value(value) => value,
            Home::Closure(address) => {
                let value = Value::Object(self.load(address, Class::Closure));
                self.name(value, variable);
                value
            }
        }
    }

    /// Where the contents of a global or an assigned variable are.
    fn place(&mut self, variable: VariableId) -> (Address, Class) {
        if self.tree[variable].global {
            let is_root =
                !self.holds_float(variable) && !self.tree[variable].types.within(Types::IMMEDIATE);
            return (
                Address::at(self.statics.global(variable, is_root), 0),
                Class::Global(variable),
            );
        }
        let offset =
            if self.holds_float(variable) { Tag::Flonum.offset(0) } else { Tag::Vector.offset(1) };
        let cell = self.variable(variable);
        (Address::at(self.object(cell), offset), Class::Cell)
    }

    pub(super) fn read(&mut self, variable: VariableId) -> Value {
        let (address, class) = self.place(variable);
        let kind = if self.holds_float(variable) { Kind::Float } else { Kind::Object };
        Value::of_kind(self.load_as(kind, address, Width::Bits64, class.into()), kind)
    }

    pub(super) fn assign(&mut self, variable: VariableId, Typed { value, types }: Typed) {
        let holds_float = self.holds_float(variable);
        let operand = if holds_float { self.float(value) } else { self.object(value) };
        let (address, class) = self.place(variable);
        if holds_float || self.tree[variable].global {
            self.store(address, operand, class);
        } else {
            self.store_with_barrier(address, operand, types, class);
        }
    }

    fn closure_tag(&self, owner: VariableId) -> Tag {
        if self.tree.is_known(owner) { Tag::Vector } else { Tag::Procedure }
    }

    /// Makes the variables in a closure visible. Those that are parameters too are bound later.
    pub(super) fn open_closure(&mut self, owner: VariableId, closure: Operand) {
        let tag = self.closure_tag(owner);
        for (word, &variable) in (1..).zip(self.closures.captured.get(&owner).into_iter().flatten())
        {
            self.homes[variable] = Some(Home::Closure(Address::at(closure, tag.offset(word))));
        }
        self.homes[owner] = Some(Home::Value(Value::Object(closure)));
    }

    /// Makes the closures of a group in turn. One that holds a later one is completed at the end.
    pub(super) fn make_closures(&mut self, lambdas: &[NodeId]) {
        let captured = &self.closures.captured;
        let owners = lambdas.iter().map(|&lambda| self.tree.named_by(lambda));
        let owners: Vec<VariableId> = owners.filter(|owner| captured.contains_key(owner)).collect();
        let mut unfilled = Vec::new();
        for (index, &owner) in owners.iter().enumerate() {
            let mut words = Vec::new();
            for (word, variable) in (1..).zip(&captured[&owner]) {
                if self.tree[*variable].lambda.is_some() && owners[index..].contains(variable) {
                    unfilled.push((owner, word, *variable));
                    words.push(Operand::Integer(0));
                } else {
                    let value = self.variable(*variable);
                    words.push(self.object(value));
                }
            }
            let closure = self.allocate_closure(owner, words);
            self.bind(owner, Value::Object(closure));
        }
        for (owner, word, variable) in unfilled {
            let [closure, value] = [owner, variable].map(|it| self.variable(it));
            let address = Address::at(self.object(closure), self.closure_tag(owner).offset(word));
            let value = self.object(value);
            self.store_with_barrier(address, value, Types::PROCEDURE, Class::Closure);
        }
    }

    fn allocate_closure(&mut self, owner: VariableId, mut words: Vec<Operand>) -> Operand {
        let count = words.len() as i64;
        if self.closure_tag(owner) == Tag::Vector {
            words.insert(0, Operand::Integer(fixnum(count)));
            return self.allocate(Tag::Vector, &words, Class::Closure);
        }
        let closure = self.reserve(Tag::Procedure, 1 + words.len());
        let code = Operand::Address(self.request(Job::Procedure(owner)), 0);
        for (offset, value) in [(0, code), (4, Operand::Integer(count))] {
            let address = Address::at(closure, Tag::Procedure.offset(0) + offset);
            self.builder.push(Operation::Store {
                address,
                value,
                width: Width::Bits32,
                memory: Memory::Constant,
            });
        }
        for (word, value) in (1..).zip(words) {
            self.store(Address::at(closure, Tag::Procedure.offset(word)), value, Class::Closure);
        }
        closure
    }
}
