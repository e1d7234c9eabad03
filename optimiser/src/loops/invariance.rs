//! Tells which operands are loop-invariant: the same on every trip round a loop.

use framewright_ir::{BlockId, IdVec, Operand, Operation, Procedure, Variable};

use crate::graph::{Dominance, defining_blocks};

pub struct Invariance<'a> {
    pub dominance: &'a Dominance,
    defining_blocks: IdVec<Variable, BlockId>,
}

impl<'a> Invariance<'a> {
    pub fn new(procedure: &Procedure, dominance: &'a Dominance) -> Self {
        Self { dominance, defining_blocks: defining_blocks(procedure) }
    }

    /// Whether an operand that is used in the loop of `header` is a constant or is defined before
    /// it.
    pub fn is_invariant(&self, operand: Operand, header: BlockId) -> bool {
        let Some(variable) = operand.place() else { return true };
        !self.dominance.dominates(header, self.defining_blocks[variable])
    }

    pub fn has_invariant_operands(&self, operation: &Operation, header: BlockId) -> bool {
        let mut all = true;
        operation.each_operand(|&operand| all &= self.is_invariant(operand, header));
        all
    }

    /// Notes that a variable's definition has moved to another block.
    pub fn move_definition(&mut self, variable: Variable, to: BlockId) {
        self.defining_blocks[variable] = to;
    }
}
