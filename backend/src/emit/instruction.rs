//! One machine instruction in iced's terms, with the addresses that it still lacks.

use iced_x86::{Code, MemoryOperand, Register as Iced};

use super::value::{LinkTarget, Location, Value};
use crate::x64::{Condition, Register};

/// A value, and how much of it is meant if it is a general register.
#[derive(Clone, Copy)]
pub(super) enum Part {
    Whole(Value),
    Low32(Value),
    Low16(Value),
    Low8(Value),
}

impl Part {
    pub fn value(self) -> Value {
        let (Part::Whole(value) | Part::Low32(value) | Part::Low16(value) | Part::Low8(value)) =
            self;
        value
    }
}

/// An instruction in which each target's address is taken to be 0.
#[derive(Clone, Copy, Debug)]
pub(super) struct Unlinked {
    pub instruction: iced_x86::Instruction,
    /// What is to be added to its displacement, and to its immediate.
    pub displacement: Option<(LinkTarget, i32)>,
    pub immediate: Option<(LinkTarget, i32)>,
}

#[derive(Clone, Copy)]
enum Operand {
    Register(Iced),
    Memory(MemoryOperand),
    Immediate(i64),
}

impl Unlinked {
    /// The instruction `code` with these operands, which must be ones that it takes.
    pub fn new(code: Code, parts: &[Part]) -> Self {
        use Operand::*;
        use iced_x86::Instruction;
        let (mut displacement, mut immediate) = (None, None);
        let mut operands = [Immediate(0); 3];
        for (operand, &part) in operands.iter_mut().zip(parts) {
            *operand = match part.value() {
                Value::Register(register) => Register(part_of(register, part)),
                Value::Memory(location) => {
                    displacement = location.target.map(|target| (target, location.offset));
                    Memory(memory(location))
                }
                Value::Integer(integer) => Immediate(integer),
                Value::Address(target, offset) => {
                    immediate = Some((target, offset));
                    Immediate(0)
                }
            };
        }
        let made = match operands[..parts.len()] {
            [] => Ok(Instruction::with(code)),
            [Register(a)] => Instruction::with1(code, a),
            [Memory(a)] => Instruction::with1(code, a),
            [Immediate(a)] => Instruction::with1(code, a as i32),
            [Register(a), Register(b)] => Instruction::with2(code, a, b),
            [Register(a), Memory(b)] => Instruction::with2(code, a, b),
            [Register(a), Immediate(b)] => Instruction::with2(code, a, b),
            [Memory(a), Register(b)] => Instruction::with2(code, a, b),
            [Memory(a), Immediate(b)] => Instruction::with2(code, a, b as i32),
            [Register(a), Register(b), Immediate(c)] => Instruction::with3(code, a, b, c as i32),
            [Register(a), Memory(b), Immediate(c)] => Instruction::with3(code, a, b, c as i32),
            _ => unreachable!("no form of {code:?} takes these operands"),
        };
        let instruction = made.expect("an immediate is checked before its form is chosen");
        Self { instruction, displacement, immediate }
    }
}

fn part_of(register: Register, part: Part) -> Iced {
    let number = register as u32;
    match part {
        _ if register.is_float() => Iced::XMM0 + (number - Register::Xmm0 as u32),
        Part::Whole(_) => Iced::RAX + number,
        Part::Low32(_) => Iced::EAX + number,
        Part::Low16(_) => Iced::AX + number,
        // iced lists ah, ch, dh and bh between bl and spl.
        Part::Low8(_) if register >= Register::Rsp => Iced::AL + number + 4u32,
        Part::Low8(_) => Iced::AL + number,
    }
}

fn memory(Location { target, base, index, offset }: Location) -> MemoryOperand {
    let whole = |register: Register| Iced::RAX + register as u32;
    let base = match (base, index) {
        (Some(base), _) => whole(base),
        (None, None) if target.is_some() => Iced::RIP,
        _ => Iced::None,
    };
    let (index, scale) = index.map_or((Iced::None, 1), |(index, scale)| (whole(index), scale));
    // To iced, a size of 8 asks for 32 bits, and a size of 1 for as few as will do.
    let (offset, size) = match target {
        Some(_) => (0, 8),
        None if base == Iced::None => (offset, 8),
        None => (offset, u32::from(offset != 0)),
    };
    MemoryOperand::with_base_index_scale_displ_size(base, index, scale.into(), offset.into(), size)
}

/// The instructions that depend on one condition.
pub(super) struct Conditional {
    pub short_jump: Code,
    pub near_jump: Code,
    pub copy: Code,
    pub set: Code,
}

impl Condition {
    pub(super) fn codes(self) -> Conditional {
        use Code::*;
        let (short_jump, near_jump, copy, set) = match self {
            Self::Overflow => (Jo_rel8_64, Jo_rel32_64, Cmovo_r64_rm64, Seto_rm8),
            Self::NoOverflow => (Jno_rel8_64, Jno_rel32_64, Cmovno_r64_rm64, Setno_rm8),
            Self::Below => (Jb_rel8_64, Jb_rel32_64, Cmovb_r64_rm64, Setb_rm8),
            Self::AboveOrEqual => (Jae_rel8_64, Jae_rel32_64, Cmovae_r64_rm64, Setae_rm8),
            Self::Equal => (Je_rel8_64, Je_rel32_64, Cmove_r64_rm64, Sete_rm8),
            Self::NotEqual => (Jne_rel8_64, Jne_rel32_64, Cmovne_r64_rm64, Setne_rm8),
            Self::BelowOrEqual => (Jbe_rel8_64, Jbe_rel32_64, Cmovbe_r64_rm64, Setbe_rm8),
            Self::Above => (Ja_rel8_64, Ja_rel32_64, Cmova_r64_rm64, Seta_rm8),
            Self::Less => (Jl_rel8_64, Jl_rel32_64, Cmovl_r64_rm64, Setl_rm8),
            Self::GreaterOrEqual => (Jge_rel8_64, Jge_rel32_64, Cmovge_r64_rm64, Setge_rm8),
            Self::LessOrEqual => (Jle_rel8_64, Jle_rel32_64, Cmovle_r64_rm64, Setle_rm8),
            Self::Greater => (Jg_rel8_64, Jg_rel32_64, Cmovg_r64_rm64, Setg_rm8),
            Self::Sign => (Js_rel8_64, Js_rel32_64, Cmovs_r64_rm64, Sets_rm8),
            Self::NoSign => (Jns_rel8_64, Jns_rel32_64, Cmovns_r64_rm64, Setns_rm8),
        };
        Conditional { short_jump, near_jump, copy, set }
    }
}

/// An instruction that takes a target as its one operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ControlTransfer {
    Call,
    Jump,
    JumpIf(Condition),
}

impl ControlTransfer {
    /// The form with an 8-bit distance, if there is one.
    pub fn short(self) -> Option<Code> {
        match self {
            ControlTransfer::Call => None,
            ControlTransfer::Jump => Some(Code::Jmp_rel8_64),
            ControlTransfer::JumpIf(condition) => Some(condition.codes().short_jump),
        }
    }

    /// The form with a 32-bit distance, and its length.
    pub fn near(self) -> (Code, u32) {
        match self {
            ControlTransfer::Call => (Code::Call_rel32_64, 5),
            ControlTransfer::Jump => (Code::Jmp_rel32_64, 5),
            ControlTransfer::JumpIf(condition) => (condition.codes().near_jump, 6),
        }
    }
}
