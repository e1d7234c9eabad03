//! Operators on words and floats.

use framewright_ir::{Binary, Unary};
use iced_x86::Code::{self, *};

use super::{FLOAT_SCRATCH, Lowering, SCRATCH};
use crate::emit::instruction::Part::{Low8, Low16, Low32, Whole};
use crate::emit::routine::Arithmetic;
use crate::emit::value::{Location, Value};
use crate::machine::Register;

const RAX: Value = Value::Register(Register::Rax);
const RDX: Value = Value::Register(Register::Rdx);

impl Lowering<'_> {
    pub(super) fn unary(&mut self, operator: Unary, to: Value, operand: Value) {
        let sign = |bits: i64| Value::Integer(bits).pooled();
        match operator {
            Unary::AddressOf | Unary::FloatToBits | Unary::BitsToFloat => self.assign(to, operand),
            Unary::Negate => {
                self.in_place(to, operand, |this, work| this.routine.one(Neg_rm64, work))
            }
            Unary::FloatNegate => self.float(Xorps_xmm_xmmm128, to, operand, sign(i64::MIN)),
            Unary::FloatAbsolute => self.float(Andps_xmm_xmmm128, to, operand, sign(i64::MAX)),
            // These two keep their target's upper half, so would wait for its last writer.
            Unary::FloatSquareRoot => self.through(to, FLOAT_SCRATCH, |this, work| {
                this.routine.copy(work, operand);
                this.routine.two(Sqrtsd_xmm_xmmm64, work, work);
            }),
            Unary::IntegerToFloat => self.through(to, FLOAT_SCRATCH, |this, work| {
                let operand = this.unless_constant(operand);
                this.routine.two(Xorps_xmm_xmmm128, work, work);
                this.routine.two(Cvtsi2sd_xmm_rm64, work, operand);
            }),
            Unary::FloatToInteger => self.through(to, SCRATCH, |this, work| {
                this.routine.two(Cvttsd2si_r64_xmmm64, work, operand.pooled());
            }),
        }
    }

    pub(super) fn binary(&mut self, operator: Binary, to: Value, left: Value, right: Value) {
        let swap = operator.commutes() && to != left && (to == right || left.is_constant());
        let (left, right) = if swap { (right, left) } else { (left, right) };
        match operator {
            Binary::Add => self.add(to, left, right),
            Binary::Subtract => self.subtract(to, left, right),
            Binary::Multiply => self.product(to, left, right),
            Binary::MultiplyHigh => self.product_high(to, left, right),
            Binary::Quotient => self.divide(to, left, right, RAX),
            Binary::Remainder => self.divide(to, left, right, RDX),
            Binary::And => self.and(to, left, right),
            Binary::Or => self.two_address(Arithmetic::Or, to, left, right),
            Binary::Xor if right == Value::Integer(-1) => {
                self.in_place(to, left, |this, work| this.routine.one(Not_rm64, work));
            }
            Binary::Xor => self.two_address(Arithmetic::Xor, to, left, right),
            Binary::ShiftLeft if right == Value::Integer(1) && !left.is_memory() => {
                self.add(to, left, left);
            }
            Binary::ShiftLeft => self.shift(Shl_rm64_imm8, to, left, right),
            Binary::ShiftRightSigned => self.shift(Sar_rm64_imm8, to, left, right),
            Binary::ShiftRightUnsigned => self.shift(Shr_rm64_imm8, to, left, right),
            Binary::RotateLeft => self.shift(Rol_rm64_imm8, to, left, right),
            Binary::FloatAdd => self.float(Addsd_xmm_xmmm64, to, left, right),
            Binary::FloatSubtract => self.float(Subsd_xmm_xmmm64, to, left, right),
            Binary::FloatMultiply => self.float(Mulsd_xmm_xmmm64, to, left, right),
            Binary::FloatDivide => self.float(Divsd_xmm_xmmm64, to, left, right),
        }
    }

    fn add(&mut self, to: Value, left: Value, right: Value) {
        let sum = match (left, right, right.small_integer()) {
            _ if to == left => None,
            (Value::Register(base), Value::Register(index), _) => {
                Some(Location { index: Some((index, 1)), ..Location::at(base, 0) })
            }
            (Value::Register(base), _, Some(offset)) => Some(Location::at(base, offset)),
            _ => None,
        };
        match sum {
            Some(sum) => self.address_of(to, sum),
            None => self.two_address(Arithmetic::Add, to, left, right),
        }
    }

    fn subtract(&mut self, to: Value, left: Value, right: Value) {
        match right {
            Value::Integer(amount) if to != left => {
                self.add(to, left, amount.wrapping_neg().into())
            }
            Value::Register(_) if to == right && to != left => {
                self.routine.one(Neg_rm64, to);
                if left != Value::Integer(0) {
                    self.routine.arithmetic(Arithmetic::Add, to, left);
                }
            }
            _ => self.two_address(Arithmetic::Subtract, to, left, right),
        }
    }

    fn and(&mut self, to: Value, left: Value, right: Value) {
        let (code, part) = match right {
            _ if left.is_constant() => return self.two_address(Arithmetic::And, to, left, right),
            Value::Integer(0xff) => (Movzx_r32_rm8, Low8(left)),
            Value::Integer(0xffff) => (Movzx_r32_rm16, Low16(left)),
            Value::Integer(0xffff_ffff) => (Mov_r32_rm32, Low32(left)),
            // Writing 32 bits clears the rest, and needs no prefix.
            Value::Integer(mask @ 0..=0xffff_ffff) if !to.is_memory() => {
                let code = if mask < 128 { And_rm32_imm8 } else { And_rm32_imm32 };
                self.routine.copy(to, left);
                return self.routine.instruction(code, &[Low32(to), Whole(right)]);
            }
            _ => return self.two_address(Arithmetic::And, to, left, right),
        };
        self.through(to, SCRATCH, |this, work| {
            this.routine.instruction(code, &[Low32(work), part])
        });
    }

    /// `to = left * right`, with the overflow flag set to match. `to` is `right` only if it is
    /// `left` too.
    pub(super) fn product(&mut self, to: Value, left: Value, right: Value) {
        self.through(to, SCRATCH, |this, work| {
            if right.is_immediate() {
                let left = this.unless_constant(left);
                this.routine.multiply(work, left, right);
            } else {
                this.routine.copy(work, left);
                this.routine.arithmetic(Arithmetic::Multiply, work, right);
            }
        });
    }

    fn product_high(&mut self, to: Value, left: Value, right: Value) {
        let in_rax_first = right == RAX || (right.is_constant() && left != RAX);
        let (first, second) = if in_rax_first { (right, left) } else { (left, right) };
        let second = self.unless_constant(second);
        self.routine.copy(RAX, first);
        self.routine.one(Imul_rm64, second);
        self.routine.copy(to, RDX);
    }

    fn divide(&mut self, to: Value, dividend: Value, divisor: Value, answer: Value) {
        let in_the_way = divisor == RAX || divisor == RDX || divisor.is_constant();
        let divisor = if in_the_way { self.fetch(divisor) } else { divisor };
        self.routine.copy(RAX, dividend);
        self.routine.instruction(Cqo, &[]);
        self.routine.one(Idiv_rm64, divisor);
        self.routine.copy(to, answer);
    }

    fn shift(&mut self, code: Code, to: Value, left: Value, count: Value) {
        self.in_place(to, left, |this, work| this.routine.two(code, work, count));
    }

    /// Lets `update` turn a copy of `operand` into the result. The copy may be in memory.
    fn in_place(&mut self, to: Value, operand: Value, update: impl FnOnce(&mut Self, Value)) {
        if to == operand {
            return update(self, to);
        }
        self.through(to, SCRATCH, |this, work| {
            this.assign(work, operand);
            update(this, work);
        });
    }

    fn two_address(&mut self, operator: Arithmetic, to: Value, left: Value, right: Value) {
        if to == left {
            let right = if to.is_memory() { self.beside_memory(right) } else { right };
            return self.routine.arithmetic(operator, to, right);
        }
        let work = if to.is_memory() || to == right { SCRATCH } else { to };
        self.assign(work, left);
        self.routine.arithmetic(operator, work, right);
        self.routine.copy(to, work);
    }

    fn float(&mut self, code: Code, to: Value, left: Value, right: Value) {
        let work = if to.is_memory() || (to == right && to != left) { FLOAT_SCRATCH } else { to };
        self.routine.copy(work, left);
        self.routine.two(code, work, right.pooled());
        self.routine.copy(to, work);
    }
}
