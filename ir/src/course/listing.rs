//! Statements over registers and addresses: Para-asm, but with any value as any operand.

use std::collections::HashMap;

use super::{Binop, Register, Relop};
use crate::{IdVec, ProcedureId, Span, id};

id! {
    /// A place in a [`Listing`].
    pub struct Label;
}

impl Label {
    /// Where a program ends. No listing defines it.
    pub const DONE: Label = Label(0);
}

/// The names of a program's labels, no two alike.
#[derive(Clone, Debug)]
pub struct Labels {
    names: IdVec<Label, String>,
    by_name: HashMap<String, Label>,
}

impl Default for Labels {
    fn default() -> Self {
        let mut labels = Self { names: IdVec::default(), by_name: HashMap::new() };
        labels.named("done");
        labels
    }
}

impl Labels {
    /// The label with this name, which is added if it is new.
    pub fn named(&mut self, name: &str) -> Label {
        if let Some(&label) = self.by_name.get(name) {
            return label;
        }
        let label = self.names.push(name.into());
        self.by_name.insert(name.into(), label);
        label
    }

    /// A new label, `L.stem.number`.
    pub fn fresh(&mut self, stem: &str) -> Label {
        let mut names = (self.names.len()..).map(|number| format!("L.{stem}.{number}"));
        let name = names.find(|name| !self.by_name.contains_key(name)).unwrap_or_default();
        self.named(&name)
    }

    /// A label's name.
    pub fn name(&self, label: Label) -> &str {
        &self.names[label]
    }

    /// A table with `item` for each label.
    pub fn table<T: Clone>(&self, item: T) -> IdVec<Label, T> {
        IdVec::filled(item, self.names.len())
    }

    /// A statement as the course writes it. A label is only its name.
    pub fn statement(&self, statement: Statement) -> String {
        let text = |value| self.value(value);
        match statement {
            Statement::Label(label) => text(Value::Label(label)),
            Statement::Set(to, from) => format!("(set! {} {})", text(to.into()), text(from)),
            Statement::Compute(to, binop, left, right) => {
                let (to, binop) = (text(to.into()), binop.name());
                format!("(set! {to} ({binop} {} {}))", text(left), text(right))
            }
            Statement::Load(to, base, index) => {
                format!("(set! {} (mref {} {}))", text(to.into()), text(base), text(index))
            }
            Statement::Store(base, index, value) => {
                format!("(mset! {} {} {})", text(base), text(index), text(value))
            }
            Statement::Compare(left, right) => format!("(compare {} {})", text(left), text(right)),
            Statement::Jump(target) => format!("(jump {})", text(target)),
            Statement::JumpIf(relop, target) => {
                format!("(jump-if {} {})", relop.name(), text(target))
            }
        }
    }

    /// A value as the course writes it.
    pub fn value(&self, value: Value) -> String {
        match value {
            Value::Location(Location::Register(register)) => register.name().into(),
            Value::Location(Location::Address(bytes)) => {
                format!("({} - {bytes})", Register::FRAME_BASE.name())
            }
            Value::Location(Location::Indexed(base, offset)) => {
                format!("({} + {})", base.name(), self.value(offset.into()))
            }
            Value::Integer(integer) => integer.to_string(),
            Value::Label(label) => super::symbol(self.name(label)),
        }
    }
}

/// Something that a statement can set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Location {
    Register(Register),
    /// The word this many bytes below the frame base.
    Address(i32),
    /// The word at the sum of a register and an offset. Only Paren-x64 has it.
    Indexed(Register, Offset),
}

/// What an address adds to its register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Offset {
    Bytes(i32),
    Register(Register),
}

impl Offset {
    /// The value as an offset, if it can be one.
    pub fn of(value: Value) -> Option<Offset> {
        match value {
            Value::Integer(bytes) => i32::try_from(bytes).ok().map(Offset::Bytes),
            _ => value.register().map(Offset::Register),
        }
    }
}

impl From<Offset> for Value {
    fn from(offset: Offset) -> Self {
        match offset {
            Offset::Bytes(bytes) => Value::Integer(bytes.into()),
            Offset::Register(register) => Location::Register(register).into(),
        }
    }
}

/// Something that a statement can read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value {
    Location(Location),
    Integer(i64),
    Label(Label),
}

impl Value {
    /// The register that it is.
    pub fn register(self) -> Option<Register> {
        match self {
            Value::Location(Location::Register(register)) => Some(register),
            _ => None,
        }
    }

    /// Whether it is a register.
    pub fn is_register(self) -> bool {
        self.register().is_some()
    }

    /// Whether it is in memory.
    pub fn is_address(self) -> bool {
        matches!(self, Value::Location(Location::Address(_) | Location::Indexed(..)))
    }

    /// Whether it is an integer that does not fit in 32 bits.
    pub fn is_wide(self) -> bool {
        matches!(self, Value::Integer(integer) if i32::try_from(integer).is_err())
    }
}

impl From<Location> for Value {
    fn from(location: Location) -> Self {
        Value::Location(location)
    }
}

/// One step of a listing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Statement {
    /// Names the statement that follows.
    Label(Label),
    Set(Location, Value),
    Compute(Location, Binop, Value, Value),
    /// Reads the word at the sum of a base and an index.
    Load(Location, Value, Value),
    /// Writes the third value at the sum of the first two.
    Store(Value, Value, Value),
    Compare(Value, Value),
    Jump(Value),
    /// Jumps if the last comparison came out so.
    JumpIf(Relop, Value),
}

impl Statement {
    /// Everything that it names, except a label that it defines.
    pub fn values(self) -> impl Iterator<Item = Value> {
        let values = match self {
            Statement::Label(_) => [None; 3],
            Statement::Set(to, from) => [Some(to.into()), Some(from), None],
            Statement::Compute(to, _, left, right) | Statement::Load(to, left, right) => {
                [to.into(), left, right].map(Some)
            }
            Statement::Store(base, index, value) => [base, index, value].map(Some),
            Statement::Compare(left, right) => [Some(left), Some(right), None],
            Statement::Jump(target) | Statement::JumpIf(_, target) => [Some(target), None, None],
        };
        values.into_iter().flatten()
    }
}

/// A procedure's statements. Control never runs off their end.
#[derive(Clone, Debug)]
pub struct Section<S = Statement> {
    pub name: String,
    pub span: Span,
    /// Names the first statement. Other sections mention no other label of this one.
    pub label: Label,
    pub statements: Vec<(S, Span)>,
}

/// A whole program.
#[derive(Clone, Debug)]
pub struct Listing<S = Statement> {
    pub labels: Labels,
    /// None for a procedure that nothing reaches.
    pub sections: IdVec<ProcedureId, Option<Section<S>>>,
    pub entry: ProcedureId,
    /// Whether it is Paren-x64 already, and so may keep values in the auxiliary registers.
    pub patched: bool,
}

impl<S> Listing<S> {
    /// The sections, the entry first.
    pub fn in_order(&self) -> impl Iterator<Item = &Section<S>> {
        let others = self.sections.entries().filter(|(id, _)| *id != self.entry);
        self.sections[self.entry].iter().chain(others.filter_map(|(_, section)| section.as_ref()))
    }
}
