//! The state of the walk that gathers the facts, and the values that it makes.
//!
//! A [`Value`] is a node of the flow graph that the rules solve. It stands for all that some
//! expression, variable or field may hold.

use framewright_analyses::scheme::Value;
use framewright_ir::IdVec;
use framewright_runtime::services::Service;
use rustc_hash::FxHashMap;

use super::facts::Facts;
use super::paths::Paths;
use crate::tree::{Form, NodeId, Tree, VariableId};
use crate::type_set::Types;

/// What the walk found of an expression.
pub(super) struct Inferred {
    pub value: Value,
    pub paths: Paths,
}

impl Inferred {
    /// For an expression whose truth shows nothing of any variable.
    pub fn plain(value: Value) -> Self {
        Self { value, paths: Paths::unknown() }
    }

    /// For an expression that never returns.
    pub fn never(value: Value) -> Self {
        Self { value, paths: Paths::NONE }
    }
}

/// A variable's value at the present point, and the types that tests have narrowed it to.
#[derive(Clone, Copy)]
pub(super) struct Narrowing {
    pub value: Value,
    pub types: Types,
}

pub(super) struct Walker<'a> {
    pub tree: &'a Tree,
    pub facts: Facts,
    /// The procedure that is being walked; `None` is the top level.
    pub procedure: Option<VariableId>,
    pub narrowed: IdVec<VariableId, Option<Narrowing>>,
    /// Each variable whose narrowing is in force, with the narrowing that it had before.
    pub trail: Vec<(VariableId, Option<Narrowing>)>,
    /// Values with fixed types, which any number of nodes can share.
    fixed: FxHashMap<Types, Value>,
    /// The value of 0 and of 1, which say little of the numbers that they are mixed with.
    pub neutral: Value,
    /// Whether the program takes a square root, without which no sign matters.
    pub takes_roots: bool,
}

impl<'a> Walker<'a> {
    pub fn new(tree: &'a Tree) -> Self {
        let variables = tree.variables.len();
        let is_root = |node: NodeId| tree[node].form == Form::Service(Service::SquareRoot);
        let mut facts = Facts { variables: IdVec::filled(None, variables), ..Facts::default() };
        let neutral = facts.owners.push(None);
        facts.is(neutral, Types::SMALL);
        facts.signs.not_negative.push(neutral);
        Self {
            tree,
            facts,
            procedure: None,
            narrowed: IdVec::filled(None, variables),
            trail: Vec::new(),
            fixed: FxHashMap::default(),
            neutral,
            takes_roots: tree.descendants(tree.root).any(is_root),
        }
    }

    pub fn fresh(&mut self) -> Value {
        self.facts.owners.push(self.procedure)
    }

    /// A new value with these types.
    pub fn fresh_with(&mut self, types: Types) -> Value {
        let value = self.fresh();
        self.facts.is(value, types);
        value
    }

    /// A value with these types, shared unless it may be a flonum and so needs a guess of its own.
    pub fn shared_with(&mut self, types: Types) -> Value {
        if let Some(&value) = self.fixed.get(&types) {
            return value;
        }
        let value = self.fresh_with(types);
        if !types.meets(Types::FLONUM) {
            self.fixed.insert(types, value);
            if types.meets(Types::FIXNUM) {
                self.facts.integer.push(value);
            }
        }
        value
    }

    /// The value that a variable has where it is bound, before any narrowing.
    pub fn variable(&mut self, variable: VariableId) -> Value {
        if let Some(value) = self.facts.variables[variable] {
            return value;
        }
        let value = self.fresh();
        self.facts.variables[variable] = Some(value);
        value
    }

    pub fn bind(&mut self, variable: VariableId, value: Value) {
        let bound = self.variable(variable);
        self.facts.flows(value, bound, Types::ANY);
    }
}
