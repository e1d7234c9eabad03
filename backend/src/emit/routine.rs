//! The assembler: a procedure's machine instructions in order, with labels and with the notes that
//! debuggers and the collector need.

use framewright_ir::{IdVec, Span};
use iced_x86::Code::{self, Jmp_rm64};

use super::instruction::Part::{self, Whole};
use super::instruction::{ControlTransfer, Unlinked};
use super::value::{Label, LinkTarget, Location, Value};
use crate::code::{Concrete, InstructionId};
use crate::x64::Register::{R10, R11};
use crate::x64::{Condition, Count, Opcode};

/// Where, in the start-up code's workspace, r11 and r10 wait while an instrumented program counts.
pub(super) const SPARE_WORDS: [i32; 2] = [8, 16];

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
    pub return_address: Concrete,
}

#[derive(Clone, Debug)]
pub(super) enum Item {
    Instruction(Unlinked),
    ControlTransfer(ControlTransfer, LinkTarget),
    Bytes(Vec<u8>),
    Label(Label),
    AlignLoop,
    /// Describes the call just before it.
    Site(Site),
    /// The source text of the instructions that follow.
    Span(Span),
    /// How to unwind from the instructions that follow.
    Unwind(Unwind),
    /// What follows carries out this instruction of final code. Only listings need to know.
    Origin(InstructionId),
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
    pub fn new(name: impl Into<String>, span: Span) -> Self {
        Self {
            name: name.into(),
            items: vec![Item::Span(span)],
            labels: IdVec::default(),
            stack_parameters: 0,
            current_span: span,
        }
    }

    /// Says which source text the next instructions stand for.
    pub fn at(&mut self, span: Span) {
        if span != Span::NONE && span != self.current_span {
            self.current_span = span;
            self.items.push(Item::Span(span));
        }
    }

    /// Says which instruction of final code the next instructions carry out.
    pub fn origin(&mut self, id: InstructionId) {
        self.items.push(Item::Origin(id));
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
        if to != from {
            self.machine(Opcode::Mov, &[to, from]);
        }
    }

    /// Jumps.
    pub fn jump(&mut self, target: LinkTarget) {
        self.items.push(Item::ControlTransfer(ControlTransfer::Jump, target));
    }

    /// Jumps if the flags meet the condition.
    pub fn jump_if(&mut self, condition: Condition, target: LinkTarget) {
        self.items.push(Item::ControlTransfer(ControlTransfer::JumpIf(condition), target));
    }

    /// Jumps to the address in a register or in memory.
    pub fn jump_through(&mut self, address: Value) {
        self.one(Jmp_rm64, address);
    }

    /// Updates counters, and leaves every register and flag as it was.
    pub fn count(&mut self, counts: &[Count]) {
        let word = |counter| Value::Memory(Location::of(LinkTarget::Counter(counter), 0));
        let [spare, second_spare] =
            SPARE_WORDS.map(|it| Value::from(Location::of(LinkTarget::Workspace, it)));
        let work = Value::from(R11);
        self.copy(spare, work);
        for &count in counts {
            match count {
                Count::Set(to, amount) => self.copy(word(to), Value::Integer(amount.into())),
                Count::Add(to, amount) => {
                    self.copy(work, word(to));
                    self.machine(Opcode::Lea, &[work, Location::at(R11, amount).into()]);
                    self.copy(word(to), work);
                }
                Count::Accumulate { to, from } => {
                    let sum = Location { index: Some((R10, 1)), ..Location::at(R11, 0) };
                    self.copy(second_spare, R10.into());
                    self.copy(R10.into(), word(from));
                    self.copy(work, word(to));
                    self.machine(Opcode::Lea, &[work, sum.into()]);
                    self.copy(word(to), work);
                    self.copy(R10.into(), second_spare);
                }
            }
        }
        self.copy(work, spare);
    }

    pub(super) fn call(&mut self, target: LinkTarget) {
        self.items.push(Item::ControlTransfer(ControlTransfer::Call, target));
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
