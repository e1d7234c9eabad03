//! Tests, which leave their answer in the flags, and choices made without a branch.

use framewright_ir::{Comparison, Test};
use iced_x86::Code::*;

use super::{FLOAT_SCRATCH, Lowering, SCRATCH};
use crate::emit::instruction::Part::{Low8, Low32, Whole};
use crate::emit::routine::Arithmetic;
use crate::emit::value::{Condition, Location, Value};
use crate::machine::Place;

impl Lowering<'_> {
    /// Sets the flags, and gives the condition that they meet just when the test holds.
    pub(super) fn compare(&mut self, test: Test<Place>) -> Condition {
        let (left, right) = (self.value(test.left), self.value(test.right));
        let holds = match test.comparison {
            Comparison::Equal => self.compare_words(Condition::Equal, left, right),
            Comparison::Less => self.compare_words(Condition::Less, left, right),
            Comparison::LessOrEqual => self.compare_words(Condition::LessOrEqual, left, right),
            Comparison::Below => self.compare_words(Condition::Below, left, right),
            Comparison::BelowOrEqual => self.compare_words(Condition::BelowOrEqual, left, right),
            Comparison::Masked(mask) => self.compare_masked(left, mask, right),
            Comparison::FloatEqual => self.floats_equal(left, right),
            // A NaN sets the carry flag, so only "above" is false for it.
            Comparison::FloatLess => self.compare_floats(Condition::Above, right, left),
            Comparison::FloatLessOrEqual => {
                self.compare_floats(Condition::AboveOrEqual, right, left)
            }
        };
        if test.negated { holds.opposite() } else { holds }
    }

    fn compare_words(&mut self, condition: Condition, left: Value, right: Value) -> Condition {
        if left.is_constant() && !right.is_constant() {
            return self.compare_words(condition.swapped(), right, left);
        }
        if condition == Condition::Equal
            && right == Value::Integer(0)
            && self.routine.has_tested(left)
        {
            return condition;
        }
        let left = self.unless_constant(left);
        let right = if left.is_memory() { self.beside_memory(right) } else { right };
        let right = right.narrowed();
        self.routine.arithmetic(Arithmetic::Compare, left, right);
        if !left.is_memory() && !right.is_memory() {
            self.routine.drop_repeated_comparison();
        }
        condition
    }

    fn compare_masked(&mut self, left: Value, mask: i32, right: Value) -> Condition {
        let left = self.unless_constant(left);
        let low_bits = mask > 0 && mask & mask.wrapping_add(1) == 0;
        match (left, right.small_integer()) {
            (_, Some(0)) => self.test_bits(left, mask),
            (_, Some(bit)) if bit == mask && is_one_bit(mask) => {
                self.test_bits(left, mask);
                return Condition::NotEqual;
            }
            (_, Some(_)) if mask == 0xff => {
                self.routine.instruction(Cmp_rm8_imm8, &[Low8(left), Whole(right)]);
            }
            (Value::Register(tagged), Some(tag)) if low_bits => {
                let untagged = Location::at(tagged, tag.wrapping_neg()).into();
                self.routine.instruction(Lea_r32_m, &[Low32(SCRATCH), Whole(untagged)]);
                self.test_bits(SCRATCH, mask);
            }
            _ => {
                let masked = self.fetch(left);
                self.routine.arithmetic(Arithmetic::And, masked, Value::Integer(mask.into()));
                self.routine.arithmetic(Arithmetic::Compare, masked, right);
            }
        }
        Condition::Equal
    }

    /// Sets the zero flag if a register or a word of memory has none of the mask's bits.
    pub(super) fn test_bits(&mut self, value: Value, mask: i32) {
        let (code, part) = match mask {
            0..=0xff => (Test_rm8_imm8, Low8(value)),
            0x100.. => (Test_rm32_imm32, Low32(value)),
            _ => (Test_rm64_imm32, Whole(value)),
        };
        self.routine.instruction(code, &[part, Whole(Value::Integer(mask.into()))]);
    }

    fn compare_floats(&mut self, condition: Condition, left: Value, right: Value) -> Condition {
        let register = if left.register().is_some() { left } else { FLOAT_SCRATCH };
        self.routine.copy(register, left);
        self.routine.two(Ucomisd_xmm_xmmm64, register, right.pooled());
        condition
    }

    /// After `ucomisd` equality takes two conditions, one of them for NaN; this way takes one.
    fn floats_equal(&mut self, left: Value, right: Value) -> Condition {
        let equal = Whole(Value::Integer(0));
        self.routine.copy(FLOAT_SCRATCH, left);
        let operands = [Whole(FLOAT_SCRATCH), Whole(right.pooled()), equal];
        self.routine.instruction(Cmpsd_xmm_xmmm64_imm8, &operands);
        self.routine.copy(SCRATCH, FLOAT_SCRATCH);
        self.compare_words(Condition::NotEqual, SCRATCH, Value::Integer(0))
    }

    pub(super) fn select(&mut self, to: Value, test: Test<Place>, yes: Value, no: Value) {
        let condition = self.compare(test);
        // `start` is copied, and `other` replaces it if `replace` holds.
        let start_with_yes = to == yes || (to != no && yes.is_constant() && !no.is_constant());
        let (start, replace, other) =
            if start_with_yes { (yes, condition.opposite(), no) } else { (no, condition, yes) };
        if let (Value::Integer(0), Value::Integer(1)) | (Value::Integer(1), Value::Integer(0)) =
            (start, other)
        {
            let one = if other == Value::Integer(1) { replace } else { replace.opposite() };
            return self.through(to, SCRATCH, |this, work| {
                this.routine.instruction(one.codes().set, &[Low8(work)]);
                this.routine.instruction(Movzx_r32_rm8, &[Low32(work), Low8(work)]);
            });
        }
        if to.is_memory() && other.is_constant() {
            // r11 is needed for the constant, so `to` itself holds the other value.
            if start != to {
                let start = self.beside_memory(start);
                self.routine.copy(to, start);
            }
            self.fetch(other);
            self.routine.two(replace.opposite().codes().copy, SCRATCH, to);
            return self.routine.copy(to, SCRATCH);
        }
        self.through(to, SCRATCH, |this, work| {
            this.routine.copy(work, start);
            let other = this.unless_constant(other);
            this.routine.two(replace.codes().copy, work, other);
        });
    }
}

/// Whether the mask, extended to 64 bits, has exactly one bit.
fn is_one_bit(mask: i32) -> bool {
    mask > 0 && mask.count_ones() == 1
}
