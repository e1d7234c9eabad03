//! Where variables live: in the graph, in closures, in cells, or in static data.

use framewright_ir::{Address, BlockId, IdVec, Kind, Operand, Width};
use framewright_runtime::layout::{Tag, fixnum};

use super::jobs::Job;
use super::value::{Typed, Value};
use super::writer::{Class, Writer};
use crate::tree::{NodeId, Tree, VariableId};
use crate::type_set::Types;

/// Where the present procedure finds a variable that is not global.
#[derive(Clone, Copy, Debug)]
enum Home {
    Value(Value),
    Closure(Address),
}

/// The homes of local variables. One table serves all procedures, since each binds what it uses.
pub struct Variables {
    homes: IdVec<VariableId, Option<Home>>,
}

/// Whether a variable's contents are an unboxed flonum.
fn holds_float(tree: &Tree, variable: VariableId) -> bool {
    tree[variable].types == Types::FLONUM && tree[variable].lambda.is_none()
}

/// How a variable travels as a parameter. An assigned one travels as its cell.
pub fn parameter_kind(tree: &Tree, variable: VariableId) -> Kind {
    if holds_float(tree, variable) && !tree[variable].assigned { Kind::Float } else { Kind::Object }
}

/// The value of a global, or of a procedure that captures nothing. Neither needs a home.
pub fn static_value(code: &mut Writer, variable: VariableId) -> Option<Value> {
    let captures = code.unit.closures.captured.contains_key(&variable);
    if code.tree[variable].lambda.is_some() && !captures {
        let entry = code.unit.request(Job::Procedure(variable));
        return Some(Value::Object(code.unit.statics.closure(variable, entry)));
    }
    if code.tree[variable].global {
        return Some(read_global(code, variable));
    }
    None
}

pub fn read_global(code: &mut Writer, variable: VariableId) -> Value {
    let address = global_address(code, variable);
    load_contents(code, variable, address, Class::Global(variable))
}

fn global_address(code: &mut Writer, variable: VariableId) -> Address {
    let is_immediate = code.tree[variable].types.within(Types::IMMEDIATE);
    let is_root = !is_immediate && !holds_float(code.tree, variable);
    Address::at(code.unit.statics.global(variable, is_root), 0)
}

fn load_contents(code: &mut Writer, variable: VariableId, at: Address, class: Class) -> Value {
    let kind = if holds_float(code.tree, variable) { Kind::Float } else { Kind::Object };
    Value::of_kind(code.load_as(kind, at, Width::Bits64, class.into()), kind)
}

/// Gives the graph's variable for a value the name of the source's, unless it has one.
fn name_after(code: &mut Writer, value: Value, variable: VariableId) {
    if let Value::Object(Operand::Place(place)) | Value::Float(Operand::Place(place)) = value {
        let name = &mut code.builder.procedure().variables[place].name;
        if name.is_none() {
            name.clone_from(&code.tree[variable].name);
        }
    }
}

fn new_cell(code: &mut Writer, variable: VariableId, value: Value) -> Operand {
    if holds_float(code.tree, variable) {
        let float = code.float(value);
        return code.allocate(Tag::Flonum, &[float], Class::Cell);
    }
    let words = [Operand::Integer(fixnum(1)), code.object(value)];
    code.allocate(Tag::Vector, &words, Class::Cell)
}

fn closure_tag(tree: &Tree, owner: VariableId) -> Tag {
    if tree.is_known(owner) { Tag::Vector } else { Tag::Procedure }
}

fn allocate_closure(code: &mut Writer, owner: VariableId, mut words: Vec<Operand>) -> Operand {
    let count = words.len() as i64;
    if closure_tag(code.tree, owner) == Tag::Vector {
        words.insert(0, Operand::Integer(fixnum(count)));
        return code.allocate(Tag::Vector, &words, Class::Closure);
    }
    let closure = code.reserve(Tag::Procedure, 1 + words.len());
    let entry = Operand::Address(code.unit.request(Job::Procedure(owner)), 0);
    let first_word = Tag::Procedure.offset(0);
    code.initialise_half(Address::at(closure, first_word), entry);
    code.initialise_half(Address::at(closure, first_word + 4), Operand::Integer(count));
    for (word, value) in (1..).zip(words) {
        code.store(Address::at(closure, Tag::Procedure.offset(word)), value, Class::Closure);
    }
    closure
}

impl Variables {
    pub fn new(tree: &Tree) -> Self {
        Self { homes: IdVec::filled(None, tree.variables.len()) }
    }

    pub fn receive_parameters(
        &mut self,
        code: &mut Writer,
        block: BlockId,
        parameters: &[VariableId],
    ) {
        for &variable in parameters {
            let kind = parameter_kind(code.tree, variable);
            let name = code.tree[variable].name.as_deref();
            let parameter = code.builder.parameter(block, name, kind);
            self.homes[variable] = Some(Home::Value(Value::of_kind(parameter.into(), kind)));
        }
    }

    pub fn bind(&mut self, code: &mut Writer, variable: VariableId, mut value: Value) {
        if code.tree[variable].global {
            return self.assign(code, variable, Typed { value, types: Types::ANY });
        }
        if code.tree[variable].assigned {
            value = Value::Object(new_cell(code, variable, value));
        }
        name_after(code, value, variable);
        self.homes[variable] = Some(Home::Value(value));
    }

    /// The value of a variable, or the cell of an assigned one that is not global.
    pub fn value(&self, code: &mut Writer, variable: VariableId) -> Value {
        if let Some(value) = static_value(code, variable) {
            return value;
        }
        match self.homes[variable].expect("a variable is bound before it is mentioned") {
            Home::Value(value) => value,
            Home::Closure(address) => {
                let value = Value::Object(code.load(address, Class::Closure));
                name_after(code, value, variable);
                value
            }
        }
    }

    pub fn object(&self, code: &mut Writer, variable: VariableId) -> Operand {
        let value = self.value(code, variable);
        code.object(value)
    }

    /// Where the contents of a global or an assigned variable are.
    fn place(&self, code: &mut Writer, variable: VariableId) -> (Address, Class) {
        if code.tree[variable].global {
            return (global_address(code, variable), Class::Global(variable));
        }
        let is_box = holds_float(code.tree, variable);
        let offset = if is_box { Tag::Flonum.offset(0) } else { Tag::Vector.offset(1) };
        (Address::at(self.object(code, variable), offset), Class::Cell)
    }

    pub fn read(&self, code: &mut Writer, variable: VariableId) -> Value {
        let (address, class) = self.place(code, variable);
        load_contents(code, variable, address, class)
    }

    pub fn assign(&self, code: &mut Writer, variable: VariableId, Typed { value, types }: Typed) {
        let is_float = holds_float(code.tree, variable);
        let operand = if is_float { code.float(value) } else { code.object(value) };
        let (address, class) = self.place(code, variable);
        if is_float || code.tree[variable].global {
            code.store(address, operand, class);
        } else {
            code.store_with_barrier(address, operand, types, class);
        }
    }

    /// Makes the variables in a closure visible, except those that are parameters too.
    pub fn open_closure(
        &mut self,
        code: &Writer,
        owner: VariableId,
        closure: Operand,
        parameters: &[VariableId],
    ) {
        let tag = closure_tag(code.tree, owner);
        let captured = code.unit.closures.captured.get(&owner).into_iter().flatten();
        for (word, &variable) in (1..).zip(captured) {
            if !parameters.contains(&variable) {
                self.homes[variable] = Some(Home::Closure(Address::at(closure, tag.offset(word))));
            }
        }
        if !parameters.contains(&owner) {
            self.homes[owner] = Some(Home::Value(Value::Object(closure)));
        }
    }

    /// Makes the closures of a group in turn. One that holds a later one is completed at the end.
    pub fn make_closures(&mut self, code: &mut Writer, lambdas: &[NodeId]) {
        let tree = code.tree;
        let captured = &code.unit.closures.captured;
        let owners = lambdas.iter().map(|&lambda| tree.named_by(lambda));
        let owners: Vec<VariableId> = owners.filter(|owner| captured.contains_key(owner)).collect();
        let mut unfilled = Vec::new();
        for (index, &owner) in owners.iter().enumerate() {
            let mut words = Vec::new();
            for (word, &variable) in (1..).zip(&captured[&owner]) {
                if tree[variable].lambda.is_some() && owners[index..].contains(&variable) {
                    unfilled.push((owner, word, variable));
                    words.push(Operand::Integer(0));
                } else {
                    words.push(self.object(code, variable));
                }
            }
            let closure = allocate_closure(code, owner, words);
            self.bind(code, owner, Value::Object(closure));
        }
        for (owner, word, variable) in unfilled {
            let closure = self.object(code, owner);
            let value = self.object(code, variable);
            let address = Address::at(closure, closure_tag(tree, owner).offset(word));
            code.store_with_barrier(address, value, Types::PROCEDURE, Class::Closure);
        }
    }
}
