//! The shortest encoding of each opcode, for the forms of its operands.

use iced_x86::Code::{self, *};

use super::instruction::Part::{self, Low8, Low16, Low32, Whole};
use super::routine::Routine;
use super::value::Value;
use crate::x64::{Opcode, Register};

/// An opcode's encodings with a second operand that is a register, memory, a byte or 32 bits.
type Encodings = [Code; 4];

fn by_second_operand(second: Value, [register, memory, byte, immediate]: Encodings) -> Code {
    match second {
        Value::Register(_) => register,
        Value::Memory(_) => memory,
        Value::Integer(-128..128) => byte,
        _ => immediate,
    }
}

/// The encoding that is a byte shorter for having rax or a count of 1 built in, if there is one.
fn shortened(code: Code, first: Part, second: Part) -> Code {
    let is_rax = first.value() == Value::Register(Register::Rax);
    let is_one = second.value() == Value::Integer(1);
    match code {
        Add_rm64_imm32 if is_rax => Add_RAX_imm32,
        Sub_rm64_imm32 if is_rax => Sub_RAX_imm32,
        And_rm64_imm32 if is_rax => And_RAX_imm32,
        And_rm32_imm32 if is_rax => And_EAX_imm32,
        Or_rm64_imm32 if is_rax => Or_RAX_imm32,
        Xor_rm64_imm32 if is_rax => Xor_RAX_imm32,
        Cmp_rm64_imm32 if is_rax => Cmp_RAX_imm32,
        Cmp_rm8_imm8 if is_rax => Cmp_AL_imm8,
        Test_rm8_imm8 if is_rax => Test_AL_imm8,
        Shl_rm64_imm8 if is_one => Shl_rm64_1,
        Sar_rm64_imm8 if is_one => Sar_rm64_1,
        Shr_rm64_imm8 if is_one => Shr_rm64_1,
        _ => code,
    }
}

/// The low 32 bits of a constant, as the signed number that an immediate holds.
fn low_half(value: Value) -> Value {
    match value {
        Value::Integer(integer) => Value::Integer((integer as i32).into()),
        _ => value,
    }
}

/// The same for its lowest byte.
fn low_byte(value: Value) -> Value {
    match value {
        Value::Integer(integer) => Value::Integer((integer as i8).into()),
        _ => value,
    }
}

impl Routine {
    /// Adds one instruction. Its operands are as [`Action::Machine`](crate::x64::Action) has them.
    pub fn machine(&mut self, opcode: Opcode, operands: &[Value]) {
        match *operands {
            [] => self.instruction(Cqo, &[]),
            [only] => self.with_one_operand(opcode, only),
            [first, second] => self.with_two_operands(opcode, first, second),
            [to, from, factor] => self.multiply(to, from, factor),
            _ => unreachable!("no instruction has four operands"),
        }
    }

    fn with_one_operand(&mut self, opcode: Opcode, operand: Value) {
        match opcode {
            Opcode::Neg => self.one(Neg_rm64, operand),
            Opcode::Not => self.one(Not_rm64, operand),
            Opcode::ImulHigh => self.one(Imul_rm64, operand),
            Opcode::IdivQuotient | Opcode::IdivRemainder => self.one(Idiv_rm64, operand),
            Opcode::Sqrtsd => self.two(Sqrtsd_xmm_xmmm64, operand, operand),
            Opcode::Set(condition) => self.instruction(condition.codes().set, &[Low8(operand)]),
            _ => unreachable!("{opcode} does not take one operand"),
        }
    }

    fn with_two_operands(&mut self, opcode: Opcode, first: Value, second: Value) {
        let by_kind = |register, constant| if second.is_constant() { constant } else { register };
        let wide = |encodings| (by_second_operand(second, encodings), Whole(first), Whole(second));
        let narrow = |encodings| {
            (by_second_operand(low_half(second), encodings), Low32(first), Low32(low_half(second)))
        };
        let whole = |code| (code, Whole(first), Whole(second));
        let (code, first, second) = match opcode {
            Opcode::Mov => return self.mov(first, second),
            Opcode::Mov32 => (Mov_r32_rm32, Low32(first), Low32(second)),
            Opcode::Movzx16 => (Movzx_r32_rm16, Low32(first), Low16(second)),
            Opcode::Movzx8 => (Movzx_r32_rm8, Low32(first), Low8(second)),
            Opcode::Store32 => {
                (by_kind(Mov_rm32_r32, Mov_rm32_imm32), Whole(first), Low32(low_half(second)))
            }
            Opcode::Store8 => {
                (by_kind(Mov_rm8_r8, Mov_rm8_imm8), Whole(first), Low8(low_byte(second)))
            }
            Opcode::Lea => whole(Lea_r64_m),
            Opcode::Lea32 => (Lea_r32_m, Low32(first), Whole(second)),

            Opcode::Add => wide([Add_rm64_r64, Add_r64_rm64, Add_rm64_imm8, Add_rm64_imm32]),
            Opcode::Sub => wide([Sub_rm64_r64, Sub_r64_rm64, Sub_rm64_imm8, Sub_rm64_imm32]),
            Opcode::Imul if second.is_constant() => return self.multiply(first, first, second),
            Opcode::Imul => whole(Imul_r64_rm64),

            Opcode::And => wide([And_rm64_r64, And_r64_rm64, And_rm64_imm8, And_rm64_imm32]),
            Opcode::Or => wide([Or_rm64_r64, Or_r64_rm64, Or_rm64_imm8, Or_rm64_imm32]),
            Opcode::Xor => wide([Xor_rm64_r64, Xor_r64_rm64, Xor_rm64_imm8, Xor_rm64_imm32]),
            Opcode::And32 => narrow([And_rm32_r32, And_r32_rm32, And_rm32_imm8, And_rm32_imm32]),
            Opcode::Or32 => narrow([Or_rm32_r32, Or_r32_rm32, Or_rm32_imm8, Or_rm32_imm32]),
            Opcode::Xor32 => narrow([Xor_rm32_r32, Xor_r32_rm32, Xor_rm32_imm8, Xor_rm32_imm32]),
            Opcode::Shl => whole(Shl_rm64_imm8),
            Opcode::Sar => whole(Sar_rm64_imm8),
            Opcode::Shr => whole(Shr_rm64_imm8),
            Opcode::Rol => whole(Rol_rm64_imm8),

            Opcode::Cmp => wide([Cmp_rm64_r64, Cmp_r64_rm64, Cmp_rm64_imm8, Cmp_rm64_imm32]),
            Opcode::Cmp8 => (Cmp_rm8_imm8, Low8(first), Whole(low_byte(second))),
            Opcode::Test => whole(by_kind(Test_rm64_r64, Test_rm64_imm32)),
            Opcode::Test32 => (Test_rm32_imm32, Low32(first), Whole(low_half(second))),
            Opcode::Test8 => (Test_rm8_imm8, Low8(first), Whole(low_byte(second))),
            Opcode::Cmov(condition) => whole(condition.codes().copy),

            Opcode::Addsd => whole(Addsd_xmm_xmmm64),
            Opcode::Subsd => whole(Subsd_xmm_xmmm64),
            Opcode::Mulsd => whole(Mulsd_xmm_xmmm64),
            Opcode::Divsd => whole(Divsd_xmm_xmmm64),
            Opcode::Xorps => whole(Xorps_xmm_xmmm128),
            Opcode::Andps => whole(Andps_xmm_xmmm128),
            Opcode::Cmpeqsd => {
                let operands = [Whole(first), Whole(second), Whole(Value::Integer(0))];
                return self.instruction(Cmpsd_xmm_xmmm64_imm8, &operands);
            }
            Opcode::Ucomisd => whole(Ucomisd_xmm_xmmm64),
            Opcode::Cvtsi2sd => whole(Cvtsi2sd_xmm_rm64),
            Opcode::Cvttsd2si => whole(Cvttsd2si_r64_xmmm64),
            _ => unreachable!("{opcode} does not take two operands"),
        };
        self.instruction(shortened(code, first, second), &[first, second]);
    }

    fn mov(&mut self, to: Value, from: Value) {
        let is_float = |value: Value| value.register().is_some_and(Register::is_float);
        match (is_float(to), is_float(from)) {
            (true, true) => self.two(Movaps_xmm_xmmm128, to, from),
            (true, false) => match from {
                Value::Integer(0) => self.two(Xorps_xmm_xmmm128, to, to),
                Value::Register(_) => self.two(Movq_xmm_rm64, to, from),
                _ => self.two(Movsd_xmm_xmmm64, to, from.pooled()),
            },
            (false, true) if to.is_memory() => self.two(Movsd_xmmm64_xmm, to, from),
            (false, true) => self.two(Movq_rm64_xmm, to, from),
            (false, false) => match from {
                Value::Register(_) => self.two(Mov_rm64_r64, to, from),
                Value::Memory(_) => self.two(Mov_r64_rm64, to, from),
                Value::Integer(0..=0xffff_ffff) | Value::Address(_, 0..) if !to.is_memory() => {
                    self.instruction(Mov_r32_imm32, &[Low32(to), Whole(from)]);
                }
                _ if from.is_immediate() => self.two(Mov_rm64_imm32, to, from),
                _ => self.two(Mov_r64_imm64, to, from),
            },
        }
    }

    fn multiply(&mut self, to: Value, from: Value, factor: Value) {
        let code = match factor {
            Value::Integer(-128..128) => Imul_r64_rm64_imm8,
            _ => Imul_r64_rm64_imm32,
        };
        self.instruction(code, &[Whole(to), Whole(from), Whole(factor)]);
    }
}
