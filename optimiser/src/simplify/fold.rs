//! Folds one operation, given the facts at it and the definitions of its operands.
//!
//! The algebra is the rewrites'. This adds what the facts decide, and what static data holds.

use framewright_ir::Operand::Integer;
use framewright_ir::{
    Address, Binary, Callee, Checked, Data, DataId, Guard, IdVec, Memory, Operand, Operation,
    ProcedureId, Symbol, Variable, Width, Word,
};

use super::algebra::Algebra;
use super::facts::Facts;
use crate::graph::tests_nothing;

pub struct Folder<'a> {
    pub algebra: Algebra<'a>,
    pub facts: &'a Facts,
    pub data: &'a IdVec<DataId, Data>,
    pub arities: &'a IdVec<ProcedureId, Option<usize>>,
}

impl Folder<'_> {
    /// Replaces an operation by an equal one, which is a copy if its value already exists.
    pub fn fold(&mut self, operation: &mut Operation) {
        let copy = |to, from| Operation::Copy { to, from };
        let folded = match operation {
            &mut Operation::Unary { to, operator, operand } => {
                self.algebra.unary(operator, operand).map(|from| copy(to, from))
            }
            &mut Operation::Binary { to, operator, left, right } => {
                Some(self.algebra.binary(to, operator, left, right))
            }
            Operation::Checked { to, operator, left, right, guard } => {
                self.relax(guard, *left, *right);
                if tests_nothing(guard) {
                    self.unchecked(*to, *operator, *left, *right)
                } else {
                    None
                }
            }
            Operation::Select { to, test, yes, no } => {
                self.algebra.test(test);
                match self.facts.decide(*test, None) {
                    Some(holds) => Some(copy(*to, if holds { *yes } else { *no })),
                    None => self.algebra.choice(*yes, *no).map(|from| copy(*to, from)),
                }
            }
            Operation::Load { to, address, width, memory } => {
                self.algebra.address(address);
                match memory {
                    Memory::Constant => self.read(address, *width).map(|from| copy(*to, from)),
                    _ => None,
                }
            }
            _ => {
                self.fold_in_place(operation);
                None
            }
        };
        if let Some(folded) = folded {
            *operation = folded;
        }
    }

    fn fold_in_place(&mut self, operation: &mut Operation) {
        match operation {
            Operation::Store { address, .. } => self.algebra.address(address),
            Operation::Check { test, .. } | Operation::Branch { test, guard: None } => {
                self.algebra.test(test);
            }
            Operation::Branch { test, guard } => {
                let Some(masks) = guard else { return };
                self.relax(masks, test.left, test.right);
                if tests_nothing(masks) {
                    *guard = None;
                }
            }
            Operation::Call { callee, arguments, .. }
            | Operation::TailCall { callee, arguments } => {
                // A call with the wrong number of arguments may lie behind a test that it never
                // passes.
                if let Callee::Indirect(Operand::Address(code @ Symbol::Procedure(id), 0), _) =
                    *callee
                    && self.arities[id].is_none_or(|arity| arity == arguments.len())
                {
                    *callee = Callee::Direct(code);
                }
            }
            _ => {}
        }
    }

    /// Clears each of a guard's masks whose operand is sure to pass.
    fn relax(&self, guard: &mut Guard, left: Operand, right: Operand) {
        for (mask, operand) in [(&mut guard.left_mask, left), (&mut guard.right_mask, right)] {
            if self.facts.bounds(operand).matches((*mask).into(), 0) == Some(true) {
                *mask = 0;
            }
        }
    }

    /// Plain arithmetic for a checked operation that cannot overflow.
    fn unchecked(
        &mut self,
        to: Variable,
        operator: Checked,
        left: Operand,
        right: Operand,
    ) -> Option<Operation> {
        let (operator, right) = match (operator, right) {
            (Checked::Add, _) => (Binary::Add, right),
            (Checked::Subtract, _) => (Binary::Subtract, right),
            (Checked::Multiply { shift }, Integer(by)) => (Binary::Multiply, Integer(by >> shift)),
            (Checked::Multiply { .. }, _) => return None,
        };
        self.facts.bounds(left).without_overflow(operator, self.facts.bounds(right))?;
        Some(self.algebra.binary(to, operator, left, right))
    }

    /// What static data holds at an address.
    fn read(&self, address: &Address, width: Width) -> Option<Operand> {
        let (Operand::Address(Symbol::Data(id), tag), Integer(0)) = (address.base, address.index)
        else {
            return None;
        };
        let byte = usize::try_from(i64::from(tag) + i64::from(address.offset)).ok()?;
        match (*self.data[id].words.get(byte / 8)?, width, byte % 8) {
            (Word::Bits(bits), Width::Bits64, 0) => Some(Integer(bits as i64)),
            (Word::Address(symbol, offset), Width::Bits64 | Width::Bits32, 0) => {
                Some(Operand::Address(symbol, offset))
            }
            _ => None,
        }
    }
}
