//! The assembler: a procedure's machine instructions in order, with labels and with the notes that
//! debuggers and the collector need. It chooses each instruction's shortest form.

use framewright_ir::{IdVec, Span};
use iced_x86::Code::{self, *};

use super::instruction::Part::{self, Low32, Whole};
use super::instruction::{Transfer, Unlinked};
use super::value::{Condition, Label, Location, Target, Value};
use crate::machine::{Count, Place, Register};

/// How many items are searched for an earlier comparison.
const LOOK_BACK: usize = 16;

/// A two-address operation on words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    And,
    Or,
    Xor,
    /// Subtracts, and keeps only the flags.
    Compare,
}

/// A call, as the collector sees the frame that made it.
#[derive(Clone, Debug)]
pub(super) struct Site {
    /// The depth without the callee's stack parameters.
    pub depth: i32,
    /// The positions that hold objects.
    pub roots: Vec<i32>,
    pub span: Span,
}

/// How a debugger finds the caller's frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Unwind {
    pub depth: i32,
    pub return_address: Place,
}

#[derive(Clone, Debug)]
pub(super) enum Item {
    Instruction(Unlinked),
    Transfer(Transfer, Target),
    Bytes(Vec<u8>),
    Label(Label),
    AlignLoop,
    /// Describes the call just before it.
    Site(Site),
    /// Holds from here on, as does the next.
    Span(Span),
    Unwind(Unwind),
}

/// The code of one procedure.
#[derive(Clone, Debug)]
pub struct Routine {
    pub(super) name: String,
    pub(super) items: Vec<Item>,
    /// Each label's name, if it has one.
    pub(super) labels: IdVec<Label, Option<String>>,
    /// How many words of parameters lie above its return address.
    pub(super) stack_parameters: u32,
    current_span: Span,
}

impl Routine {
    /// A routine without code.
    pub fn new(name: impl std::convert::Into<String>, span: Span) -> Self {
        let (name, items, labels) = (name.into(), vec![Item::Span(span)], IdVec::default());
        Self { name, items, labels, stack_parameters: 0, current_span: span }
    }

    /// Says which source text the next instructions stand for.
    pub fn at(&mut self, span: Span) {
        if span != Span::NONE && std::mem::replace(&mut self.current_span, span) != span {
            self.items.push(Item::Span(span));
        }
    }

    /// A new label, which must be bound once if it is used.
    pub fn label(&mut self, name: Option<&str>) -> Label {
        self.labels.push(name.map(str::to_owned))
    }

    /// Makes the label stand for the next instruction.
    pub fn bind(&mut self, label: Label) {
        self.items.push(Item::Label(label));
    }

    /// Pads, so that the next instruction starts where a loop runs fastest.
    pub fn align_loop(&mut self) {
        self.items.push(Item::AlignLoop);
    }

    /// Copies a word, and leaves the flags alone. Memory takes a register or an immediate.
    pub fn copy(&mut self, to: Value, from: Value) {
        let is_float = |value: Value| value.register().is_some_and(Register::is_float);
        match (is_float(to), is_float(from)) {
            _ if to == from => {}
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

    /// `to = to operator from`. At most one of the two is in memory, a product goes to a register,
    /// and memory takes no constant wider than an immediate.
    pub fn arithmetic(&mut self, operator: Arithmetic, to: Value, from: Value) {
        let from = from.narrowed();
        let [from_register, from_memory, from_byte, from_immediate] = match operator {
            Arithmetic::Multiply if from.is_constant() => return self.multiply(to, to, from),
            Arithmetic::Multiply => return self.two(Imul_r64_rm64, to, from),
            Arithmetic::Compare if from == Value::Integer(0) && !to.is_memory() => {
                return self.two(Test_rm64_r64, to, to);
            }
            Arithmetic::Add => [Add_rm64_r64, Add_r64_rm64, Add_rm64_imm8, Add_rm64_imm32],
            Arithmetic::Subtract => [Sub_rm64_r64, Sub_r64_rm64, Sub_rm64_imm8, Sub_rm64_imm32],
            Arithmetic::And => [And_rm64_r64, And_r64_rm64, And_rm64_imm8, And_rm64_imm32],
            Arithmetic::Or => [Or_rm64_r64, Or_r64_rm64, Or_rm64_imm8, Or_rm64_imm32],
            Arithmetic::Xor => [Xor_rm64_r64, Xor_r64_rm64, Xor_rm64_imm8, Xor_rm64_imm32],
            Arithmetic::Compare => [Cmp_rm64_r64, Cmp_r64_rm64, Cmp_rm64_imm8, Cmp_rm64_imm32],
        };
        let code = match from {
            Value::Register(_) => from_register,
            Value::Memory(_) => from_memory,
            Value::Integer(-128..128) => from_byte,
            _ => from_immediate,
        };
        self.two(code, to, from);
    }

    /// Jumps.
    pub fn jump(&mut self, target: Target) {
        self.items.push(Item::Transfer(Transfer::Jump, target));
    }

    /// Jumps if the flags meet the condition.
    pub fn jump_if(&mut self, condition: Condition, target: Target) {
        self.items.push(Item::Transfer(Transfer::JumpIf(condition), target));
    }

    /// Jumps to the address in a register or in memory.
    pub fn jump_through(&mut self, address: Value) {
        self.one(Jmp_rm64, address);
    }

    /// Updates a counter. This may change the flags and r11.
    pub fn count(&mut self, count: Count) {
        let word = |counter| Value::Memory(Location::of(Target::Counter(counter), 0));
        match count {
            Count::Add(to, amount) => {
                self.arithmetic(Arithmetic::Add, word(to), Value::Integer(amount.into()));
            }
            Count::Set(to, amount) => self.copy(word(to), Value::Integer(amount.into())),
            Count::Accumulate { to, from } => {
                self.copy(Register::R11.into(), word(from));
                self.arithmetic(Arithmetic::Add, word(to), Register::R11.into());
            }
        }
    }

    /// Whether the last instruction computed this register, and so left the zero flag to match.
    pub(super) fn has_tested(&self, value: Value) -> bool {
        let is_note = |item: &&Item| matches!(item, Item::Span(_) | Item::Unwind(_));
        match (self.items.iter().rfind(|item| !is_note(item)), value) {
            (Some(Item::Instruction(last)), Value::Register(register)) => last.tests(register),
            _ => false,
        }
    }

    /// Takes back the comparison just added, of registers and integers, if the flags still hold
    /// the outcome of the same one.
    pub(super) fn drop_repeated_comparison(&mut self) {
        let [earlier @ .., Item::Instruction(comparison)] = &self.items[..] else { return };
        let matters = |item: &&Item| match item {
            Item::Span(_) | Item::Unwind(_) | Item::Transfer(Transfer::JumpIf(_), _) => false,
            Item::Instruction(between) => !between.keeps(comparison),
            _ => true,
        };
        if let Some(Item::Instruction(found)) = earlier.iter().rev().take(LOOK_BACK).find(matters)
            && found.instruction == comparison.instruction
            && found.immediate == comparison.immediate
        {
            self.items.pop();
        }
    }

    pub(super) fn call(&mut self, target: Target) {
        self.items.push(Item::Transfer(Transfer::Call, target));
    }

    /// `to = from * factor`, into a register, by an immediate.
    pub(super) fn multiply(&mut self, to: Value, from: Value, factor: Value) {
        let code = match factor {
            Value::Integer(-128..128) => Imul_r64_rm64_imm8,
            _ => Imul_r64_rm64_imm32,
        };
        self.instruction(code, &[Whole(to), Whole(from), Whole(factor)]);
    }

    pub(super) fn one(&mut self, code: Code, operand: Value) {
        self.instruction(code, &[Whole(operand)]);
    }

    pub(super) fn two(&mut self, code: Code, first: Value, second: Value) {
        self.instruction(code, &[Whole(first), Whole(second)]);
    }

    pub(super) fn instruction(&mut self, code: Code, operands: &[Part]) {
        self.items.push(Item::Instruction(Unlinked::new(code, operands)));
    }
}
