//! The inputs of the rules about types, and what their values stand for.

use framewright_analyses::scheme::Value;
use framewright_ir::IdVec;

use super::Types;
use super::heap::HeapFacts;
use super::signs::SignFacts;
use crate::tree::{NodeId, VariableId};

#[derive(Debug, Default)]
pub(super) struct Facts {
    /// The procedure that each value is in.
    pub owners: IdVec<Value, Option<VariableId>>,
    pub nodes: Vec<(NodeId, Value)>,
    /// The value of a variable; for a known procedure, that of its calls.
    pub variables: IdVec<VariableId, Option<Value>>,

    pub is: Vec<(Value, u64)>,
    pub flows: Vec<(Value, Value, u64)>,
    pub gives: Vec<(Value, u64, Value, u64)>,
    pub gives_exactly: Vec<(Value, u64, Value, u64)>,
    pub operand: Vec<(Value, Value, u64, u64)>,
    pub flonum_source: Vec<(Value, u64)>,

    pub heap: HeapFacts,
    pub signs: SignFacts,

    pub quoted_flonums: usize,
    pub integer: Vec<Value>,
    pub counts: Vec<Value>,
    pub combined: Vec<(Value, Value)>,
    pub stored: Vec<(Value, u8)>,
    pub loaded: Vec<(Value, u8)>,
}

/// A sort of container, as `flonums.dl` numbers them.
#[derive(Clone, Copy)]
pub(super) enum Container {
    Vector,
    Pair,
}

impl Facts {
    pub fn is(&mut self, value: Value, types: Types) {
        match types {
            Types::NONE => {}
            Types::FLONUM => self.flonum_source.push((value, types.0)),
            _ => self.is.push((value, types.0)),
        }
    }

    pub fn flows(&mut self, from: Value, to: Value, types: Types) {
        self.flows.push((from, to, types.0));
    }

    pub fn gives(&mut self, operand: Value, when: Types, result: Value, types: Types) {
        self.gives.push((operand, when.0, result, types.0));
    }

    pub fn gives_exactly(&mut self, operand: Value, when: Types, result: Value, types: Types) {
        self.gives_exactly.push((operand, when.0, result, types.0));
    }
}
