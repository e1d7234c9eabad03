//! Folds one operation, given the facts at it and the definitions of its operands.
//!
//! This is only what other passes depend on: constants, the form `variable + constant`, and tags
//! that are removed and put back. Choosing cheap instructions is left to selection.

use framewright_ir::Operand::{Float, Integer, Place};
use framewright_ir::{
    Address, Binary, Callee, Checked, Comparison, Data, DataId, Guard, IdVec, Memory, Operand,
    Operation, Symbol, Test, Unary, Variable, Width, Word,
};

use super::bounds::Bounds;
use super::facts::Facts;

pub struct Folder<'a> {
    pub facts: &'a Facts,
    /// The operations that define variables by arithmetic or selection.
    pub definitions: &'a IdVec<Variable, Option<Operation>>,
    pub data: &'a IdVec<DataId, Data>,
}

impl Folder<'_> {
    /// Replaces an operation by an equal one, which is a copy if its value already exists.
    pub fn fold(&self, operation: &mut Operation) {
        let copy = |to, from| Operation::Copy { to, from };
        let folded = match operation {
            &mut Operation::Unary { to, operator, operand } => {
                unary(operator, operand).map(|from| copy(to, from))
            }
            &mut Operation::Binary { to, operator, left, right } => {
                Some(self.binary(to, operator, left, right))
            }
            Operation::Checked { to, operator, left, right, guard } => {
                let unguarded = self.relax(guard, *left, *right);
                unguarded.then(|| self.unchecked(*to, *operator, *left, *right)).flatten()
            }
            Operation::Select { to, test, yes, no } => {
                self.see_through_select(test);
                let holds = if yes == no { Some(true) } else { self.facts.decide(*test, None) };
                holds.map(|holds| copy(*to, if holds { *yes } else { *no }))
            }
            Operation::Load { to, address, width, memory } => {
                absorb_constant_index(address);
                let known = (*memory == Memory::Constant).then(|| self.read(address, *width));
                known.flatten().map(|from| copy(*to, from))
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

    fn fold_in_place(&self, operation: &mut Operation) {
        match operation {
            Operation::Store { address, .. } => absorb_constant_index(address),
            Operation::Check { test, .. } | Operation::Branch { test, guard: None } => {
                self.see_through_select(test);
            }
            Operation::Branch { test, guard } => {
                guard.take_if(|guard| self.relax(guard, test.left, test.right));
            }
            Operation::Call { callee, .. } | Operation::TailCall { callee, .. } => {
                if let Callee::Indirect(Operand::Address(code @ Symbol::Procedure(_), 0), _) =
                    *callee
                {
                    *callee = Callee::Direct(code);
                }
            }
            _ => {}
        }
    }

    fn definition(&self, operand: Operand) -> Option<&Operation> {
        self.definitions[operand.place()?].as_ref()
    }

    /// The operator and the operands that define an operand, if the right one is a constant.
    fn with_constant(&self, operand: Operand) -> Option<(Binary, Operand, i64)> {
        match *self.definition(operand)? {
            Operation::Binary { operator, left, right: Integer(constant), .. } => {
                Some((operator, left, constant))
            }
            _ => None,
        }
    }

    fn binary(&self, to: Variable, operator: Binary, left: Operand, right: Operand) -> Operation {
        use Binary::*;
        let is = |from| Operation::Copy { to, from };
        let again = |operator, left, right| self.binary(to, operator, left, Integer(right));
        if let (Integer(left), Integer(right)) = (left, right)
            && let Some(value) = operator.apply(left, right)
        {
            return is(Integer(value));
        }
        match (operator, left, right) {
            (_, Integer(_), Place(_)) if operator.commutes() => {
                self.binary(to, operator, right, left)
            }
            (Subtract, _, Integer(constant)) => again(Add, left, constant.wrapping_neg()),
            (Subtract | Xor, _, _) if left == right => is(Integer(0)),
            (Multiply | And, _, Integer(0)) => is(right),
            (Add | Or | Xor | ShiftLeft | ShiftRightSigned | ShiftRightUnsigned, _, Integer(0))
            | (Multiply | Quotient, _, Integer(1))
            | (And, _, Integer(-1)) => is(left),
            (_, _, Integer(outer)) => match (operator, self.with_constant(left)) {
                (Add, Some((Add, base, inner))) => again(Add, base, inner.wrapping_add(outer)),
                (_, Some((undone, base, count)))
                    if count == outer && self.undoes(operator, undone, base, count) =>
                {
                    is(base)
                }
                _ => Operation::Binary { to, operator, left, right },
            },
            _ => Operation::Binary { to, operator, left, right },
        }
    }

    /// Whether shifting `base` by `first` and then by `second` loses no bit.
    fn undoes(&self, second: Binary, first: Binary, base: Operand, count: i64) -> bool {
        use Binary::*;
        let bounds = self.facts.bounds(base);
        match (first, second) {
            (ShiftRightSigned | ShiftRightUnsigned, ShiftLeft) => {
                i64::from(bounds.zeros()) >= count
            }
            (ShiftLeft, ShiftRightSigned) if count < 63 => {
                bounds.without_overflow(Multiply, Bounds::exactly(1 << count)).is_some()
            }
            _ => false,
        }
    }

    /// Clears the masks that surely pass, and says whether both have.
    fn relax(&self, guard: &mut Guard, left: Operand, right: Operand) -> bool {
        for (mask, operand) in [(&mut guard.left_mask, left), (&mut guard.right_mask, right)] {
            if self.facts.bounds(operand).matches((*mask).into(), 0) == Some(true) {
                *mask = 0;
            }
        }
        guard.left_mask == 0 && guard.right_mask == 0
    }

    /// Plain arithmetic for a checked operation that cannot overflow.
    fn unchecked(
        &self,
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
        Some(self.binary(to, operator, left, right))
    }

    /// Turns a test of a value that a `Select` chose between constants into the `Select`'s own.
    fn see_through_select(&self, test: &mut Test) {
        if let Some(&Operation::Select { test: inner, yes: Integer(yes), no: Integer(no), .. }) =
            self.definition(test.left)
            && let (Comparison::Equal, Integer(sought)) = (test.comparison, test.right)
            && (yes == sought) != (no == sought)
        {
            *test = if (yes == sought) == test.negated { inner.negate() } else { inner };
        }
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

fn unary(operator: Unary, operand: Operand) -> Option<Operand> {
    match (operator, operand) {
        (Unary::Negate, Integer(value)) => Some(Integer(value.wrapping_neg())),
        (Unary::IntegerToFloat, Integer(value)) => Some(Float((value as f64).to_bits())),
        (Unary::BitsToFloat, Integer(bits)) => Some(Float(bits as u64)),
        (Unary::FloatToBits, Float(bits)) => Some(Integer(bits as i64)),
        _ => None,
    }
}

fn absorb_constant_index(address: &mut Address) {
    if let Integer(index) = address.index
        && let Ok(offset) =
            (i128::from(index) * i128::from(address.scale) + i128::from(address.offset)).try_into()
    {
        *address = Address::at(address.base, offset);
    }
}
