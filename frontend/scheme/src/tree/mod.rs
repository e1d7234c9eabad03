//! The language that the passes between core Scheme and the graph work on.
//!
//! Nodes live in an arena and have one shape, a form and its parts, so a pass spells out only the
//! forms that it cares about. Each variable is bound once, and each node is a part of one other.
//! Every procedure has a variable, which a [`Form::Fix`] binds.

mod build;
mod copy;
mod query;
mod weight;

use std::ops::{Index, IndexMut};
use std::sync::Arc;

pub(super) use framewright_expander::ast::{Constant, ConstantId, VariableId};
use framewright_expander::fault::Fault;
use framewright_expander::primitive::Primitive;
use framewright_ir::{IdVec, Span, id};
use framewright_runtime::services::Service;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::type_set::Types;
pub(super) use build::Binding;
pub(super) use copy::copy_with_parameters;

id! {
    /// A node of a [`Tree`].
    pub(super) struct NodeId;
}
id! {
    /// The parameters of a clause.
    pub(super) struct FormalsId;
}

pub(super) type Parts = SmallVec<[NodeId; 4]>;

/// What a node does. Its parts are listed in brackets, and are evaluated from left to right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    Constant(ConstantId),
    /// The value of a variable that is never assigned.
    Reference(VariableId),
    /// The contents of an assigned variable.
    Read(VariableId),
    /// `[value]`.
    Write(VariableId),
    /// `[test, yes, no]`.
    If,
    /// `[value, body]`. Only this form binds assigned variables.
    Let(VariableId),
    /// `[first, then]`.
    Sequence,
    /// `[values, clause]`, where the clause has no rest parameter.
    Receive,
    /// `[body, lambda ...]`: procedures that may refer to each other.
    Fix,
    /// `[body, lambda ...]`: pieces of the present procedure, whose value is that of this node.
    Labels,
    /// `[clause ...]`.
    Lambda(VariableId),
    /// `[body]`.
    Clause(FormalsId),
    /// `[argument ...]`: goes to a label, and abandons whatever was being evaluated.
    Jump(VariableId),
    /// `[procedure, argument ...]`.
    Call,
    Primitive(Primitive),
    Service(Service),
    /// `[values]`: a list of however many there are.
    ValuesToList,
    /// `[operand ...]`: raises an error. The operands are the fault's, without a table of tail
    /// calls.
    Fail(Fault),
    /// `[procedure]`: never evaluated, but keeps a procedure that slow paths call.
    Export(Routine),
}

/// A procedure of the library that compiled code calls, though the source has no such call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Routine {
    Fail(Fault),
    SlowPath(Primitive),
}

#[derive(Clone, Debug)]
pub(super) struct Node {
    pub form: Form,
    pub parts: Parts,
    pub span: Span,
    /// The symbol that a primitive's errors name, if not its own.
    pub blame: Option<ConstantId>,
    /// What it may evaluate to.
    pub types: Types,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Formals {
    pub required: SmallVec<[VariableId; 4]>,
    pub rest: Option<VariableId>,
}

impl Formals {
    pub fn accepts(&self, count: usize) -> bool {
        count == self.required.len() || (self.rest.is_some() && count > self.required.len())
    }

    pub fn all(&self) -> impl Iterator<Item = VariableId> + '_ {
        self.required.iter().copied().chain(self.rest)
    }
}

/// Where a variable was defined.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Origin {
    #[default]
    Local,
    TopLevel,
    Library,
}

/// What a procedure or a label is for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Role {
    #[default]
    Plain,
    /// It passes unknown calls on to a known procedure.
    Entry,
    /// It deals with the cases that a fast path leaves out.
    Fallback,
    /// It builds a part of a large table, and must stay a procedure.
    Part,
}

/// How a variable is mentioned, as `census` last counted.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Uses {
    pub all: u32,
    pub calls: u32,
    /// Mentions that look into a list without keeping or changing any of its pairs.
    pub inspections: u32,
    /// Whether it is a procedure whose body the census has yet to visit.
    pub waiting: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Variable {
    pub name: Option<Arc<str>>,
    pub assigned: bool,
    pub origin: Origin,
    pub role: Role,
    /// Whether it was written in the standard library, at its top level or not.
    pub is_from_library: bool,
    /// Whether it is a procedure that is written where it receives an expression's values.
    pub is_consumer: bool,
    /// Whether it lives in static data.
    pub global: bool,
    /// The lambda that it names, if a `Fix` or `Labels` binds it.
    pub lambda: Option<NodeId>,
    pub uses: Uses,
    /// What it may hold; for a procedure, what a call may return.
    pub types: Types,
}

/// A whole program.
#[derive(Debug)]
pub(super) struct Tree {
    pub nodes: IdVec<NodeId, Node>,
    pub variables: IdVec<VariableId, Variable>,
    pub formals: IdVec<FormalsId, Formals>,
    pub constants: IdVec<ConstantId, Constant>,
    /// The constants that describe types of record, in order.
    pub descriptors: Vec<ConstantId>,
    pub root: NodeId,
    /// Whether the program can capture a continuation, and so run a piece of code again.
    pub captures: bool,
    pub unboxed: Unboxed,
    /// The arithmetic that is likely to be on complex flonums, as `types` last guessed.
    pub likely_complex: FxHashSet<NodeId>,
}

/// Where flonums are stored without a new box, as `types` last found.
#[derive(Debug, Default)]
pub(super) struct Unboxed {
    /// The nodes that make a vector of flonums' bits, or look into one.
    pub accesses: FxHashSet<NodeId>,
    /// The fields that keep their boxes, by descriptor and index.
    pub fields: FxHashSet<(ConstantId, usize)>,
}

impl Form {
    /// The variable that it mentions without binding it.
    pub fn mention(self) -> Option<VariableId> {
        match self {
            Form::Reference(it) | Form::Read(it) | Form::Write(it) | Form::Jump(it) => Some(it),
            _ => None,
        }
    }
}

macro_rules! index_by {
    ($id:ty, $item:ty, $field:ident) => {
        impl Index<$id> for Tree {
            type Output = $item;
            fn index(&self, id: $id) -> &$item {
                &self.$field[id]
            }
        }

        impl IndexMut<$id> for Tree {
            fn index_mut(&mut self, id: $id) -> &mut $item {
                &mut self.$field[id]
            }
        }
    };
}
index_by!(NodeId, Node, nodes);
index_by!(VariableId, Variable, variables);
