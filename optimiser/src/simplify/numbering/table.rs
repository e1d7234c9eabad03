//! The table of the values that have been computed, by the expressions that give them.

use framewright_analyses::calls::Effect;
use framewright_ir::{BlockId, Kind, Operand, Operation, Procedure, Unary, Variable};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use crate::ProgramContext;
use crate::graph::Dominance;
use crate::simplify::memory::Versions;

/// An operation in canonical form. Two that are equal give the same values.
#[derive(PartialEq, Eq, Hash)]
pub struct Expression {
    /// Its result, if it has one, is [`NO_RESULT`].
    operation: Operation,
    kind: Kind,
    /// The version of the memory that it reads, or 0.
    version: u32,
}

/// Stands for the result of every expression, so that results do not tell them apart.
pub const NO_RESULT: Variable = Variable(0);

impl Expression {
    /// `None` if running the operation again might give other values.
    pub fn of(
        operation: &Operation,
        procedure: &Procedure,
        versions: &Versions,
        context: &ProgramContext,
    ) -> Option<Self> {
        match operation {
            Operation::Unary { operator: Unary::AddressOf, .. } => None,
            Operation::Call { callee, arguments, .. }
            | Operation::TailCall { callee, arguments } => {
                if context.effect(operation) == Effect::Anything {
                    return None;
                }
                // A tail call has no results, so it serves as the form of both sorts of call.
                let operation =
                    Operation::TailCall { callee: *callee, arguments: arguments.clone() };
                Some(Self { operation, kind: Kind::Word, version: 0 })
            }
            Operation::Unary { .. }
            | Operation::Binary { .. }
            | Operation::Sum { .. }
            | Operation::Select { .. }
            | Operation::Checked { .. }
            | Operation::Load { .. } => {
                let kind = procedure.variables[operation.results()[0]].kind;
                Some(Self::canonical(operation.clone(), kind, versions))
            }
            _ => None,
        }
    }

    /// The expression of an operation that is no call, and whose result has this kind.
    pub fn canonical(mut operation: Operation, kind: Kind, versions: &Versions) -> Self {
        operation.results_mut()[0] = NO_RESULT;
        let mut version = 0;
        match &mut operation {
            Operation::Binary { operator, left, right, .. }
                if operator.commutes() && *right < *left =>
            {
                std::mem::swap(left, right);
            }
            Operation::Checked { guard, .. } => {
                guard.left_mask = 0;
                guard.right_mask = 0;
            }
            Operation::Load { memory, .. } => version = versions.read_by(*memory, kind),
            _ => {}
        }
        Self { operation, kind, version }
    }
}

type Values = SmallVec<[Operand; 1]>;

/// Where each expression was last computed, and its values there.
pub struct ValueTable(FxHashMap<Expression, (BlockId, Values)>);

impl ValueTable {
    /// Makes room for a procedure with this many variables, about half of which get an entry.
    pub fn new(variables: usize) -> Self {
        Self(FxHashMap::with_capacity_and_hasher(variables / 2, FxBuildHasher))
    }

    pub fn insert(&mut self, expression: Expression, block: BlockId, values: Values) {
        self.0.insert(expression, (block, values));
    }

    /// An expression's values, if it was computed in a block that dominates `block`.
    pub fn get(
        &self,
        expression: &Expression,
        block: BlockId,
        dominance: &Dominance,
    ) -> Option<&[Operand]> {
        let (computed_in, values) = self.0.get(expression)?;
        dominance.dominates(*computed_in, block).then_some(values)
    }
}
