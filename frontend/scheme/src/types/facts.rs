//! The inputs of the rules about types, and what their values stand for.

use framewright_analyses::scheme::Value;
use framewright_ir::IdVec;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::tree::{ConstantId, NodeId, VariableId};
use crate::type_set::Types;

#[derive(Debug, Default)]
pub(super) struct Facts {
    /// The procedure that each value is in.
    pub owners: IdVec<Value, Option<VariableId>>,
    pub nodes: Vec<(NodeId, Value)>,
    /// The value of a variable; for a known procedure, that of its calls.
    pub variables: IdVec<VariableId, Option<Value>>,

    // The inputs of `types.dl`.
    pub is: Vec<(Value, u64)>,
    pub flows: Vec<(Value, Value, u64)>,
    pub gives: Vec<(Value, u64, Value, u64)>,
    pub gives_exactly: Vec<(Value, u64, Value, u64)>,
    pub operand: Vec<(Value, Value, u64, u64)>,
    pub flonum_source: Vec<(Value, u64)>,

    pub heap: HeapFacts,
    pub signs: SignFacts,
    pub several: SeveralFacts,

    // Those of `flonums.dl` and `complex.dl`.
    pub quoted_flonums: usize,
    pub integer: Vec<Value>,
    pub counts: Vec<Value>,
    pub combined: Vec<(Value, Value)>,
    pub stored: Vec<(Value, u8)>,
    pub loaded: Vec<(Value, u8)>,
    pub holds: Vec<(Value, Value)>,
    pub yields: Vec<(Value, Value)>,
    /// The values whose real or imaginary part is taken.
    pub taken_apart: Vec<Value>,
}

/// A field, by its record's descriptor if that is static, and by its index.
pub(super) type Field = (Option<ConstantId>, usize);

/// The inputs of `vectors.dl` and `unboxing.dl`.
#[derive(Debug, Default)]
pub(super) struct HeapFacts {
    pub makes: Vec<(Value, Value)>,
    pub reads: Vec<(Value, Value)>,
    pub writes: Vec<(Value, Value)>,
    pub leaves: Vec<Value>,
    /// Each node that makes a vector or looks into one, with that vector.
    pub accesses: Vec<(NodeId, Value)>,
    /// The values that an error may name, and whether the program can get them out of one.
    pub irritants: Vec<Value>,
    pub reads_irritants: bool,
    pub fields: FxHashMap<Field, Value>,
    pub changed_fields: FxHashSet<Field>,
    /// The indices of the fields that are used without a static descriptor.
    pub dynamic_fields: FxHashSet<usize>,
}

/// The inputs of `signs.dl`.
#[derive(Debug, Default)]
pub(super) struct SignFacts {
    pub roots: Vec<(Value, Value)>,
    /// The operands of sums and products, with their results.
    pub combines: Vec<(Value, Value)>,
    pub squares: Vec<(Value, Value)>,
    pub not_negative: Vec<Value>,
}

/// The inputs of `values.dl`.
#[derive(Debug, Default)]
pub(super) struct SeveralFacts {
    pub bundles: Vec<(Value, u32, Value)>,
    pub receives: Vec<(Value, u32, Value)>,
    /// The value of every expression that does not return.
    pub never: Option<Value>,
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
