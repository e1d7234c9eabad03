//! Final code: machine instructions in which every operand is concrete.
//!
//! A slow path is not a block. Its code is a [`Stub`], which stands among the instructions of the
//! block that may take it, and is emitted behind the procedure.

use framewright_analyses::Point;
use framewright_ir::{Span, id};

use super::{Condition, Opcode, Operand, Operands, Register, RegisterSet, Traffic};

id! {
    /// A place in one block or in its stubs. Each block numbers its own from 0.
    pub struct Label;
}
id! {
    /// A word that an instrumented program counts in.
    pub struct Counter;
}

/// An action, and what it stands for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Instruction {
    pub action: Action,
    pub span: Span,
    /// The point that it helps to carry out. None for a save, a reload or a shuffle.
    pub point: Option<Point>,
    /// The number of the step that it came from.
    pub step: u32,
}

/// What an instruction of final code does.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Action {
    /// An opcode with a destination of its own has that as its first operand. One with a fixed
    /// destination leaves out its first source, which is rax.
    Machine(Opcode, Operands),
    /// Moves the stack register to this depth. It may change the flags.
    SetDepth(i32),
    Push(Register, Traffic),
    Pop(Register, Traffic),
    Call(Box<Call>),
    /// Makes the label stand for the next instruction.
    Bind(Label),
    /// Declares code that lies out of line. It starts at the present depth.
    Stub(Box<Stub>),
    JumpIf(Condition, Jump),
    Mark(Mark),
    /// Updates counters, and changes no register or flag.
    Count(Vec<Count>),

    // Each of the rest ends a block or a stub.
    Jump(Jump),
    /// Goes to the first successor if the condition holds, and else to the second.
    Branch(Condition),
    Exit(Exit),
    /// Follows a call that never returns. It emits nothing.
    Unreachable,
}

/// Where a jump goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Jump {
    Label(Label),
    /// The block's successor with this number.
    Successor(usize),
}

/// A call, and the frame that it leaves behind for the collector.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Call {
    pub callee: Operand,
    /// The registers that carry arguments.
    pub arguments: RegisterSet,
    /// The registers that it may change.
    pub clobbers: RegisterSet,
    /// The depth without the callee's stack parameters.
    pub site_depth: i32,
    /// The depth once it has returned.
    pub depth_after: i32,
    /// The positions that hold live objects.
    pub roots: Vec<i32>,
    /// Whether it is a slow path, which no count takes for a call.
    pub is_slow_path: bool,
}

/// A return or a tail call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Exit {
    /// Where it jumps; none for `ret`.
    pub target: Option<Operand>,
    /// The registers that it passes on.
    pub passed: RegisterSet,
    /// How many words `ret` pops besides the return address.
    pub popped: u32,
}

/// Code that lies out of line.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Stub {
    pub label: Label,
    pub code: Vec<Instruction>,
}

/// Something that `compare` counts. It emits nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mark {
    Enter,
    Open,
    /// A point that needs the open frame.
    Need,
    Close,
}

/// What an instrumented program does to a counter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Count {
    Add(Counter, i32),
    Set(Counter, i32),
    /// Adds one counter to another.
    Accumulate {
        to: Counter,
        from: Counter,
    },
}

impl Action {
    /// Whether it is there only for `compare`.
    pub(crate) fn only_observes(&self) -> bool {
        matches!(self, Action::Mark(_) | Action::Count(_))
    }

    /// The depth after it, given the depth before.
    pub(crate) fn depth_after(&self, before: i32) -> i32 {
        match self {
            Action::SetDepth(depth) => *depth,
            Action::Push(..) => before + 1,
            Action::Pop(..) => before - 1,
            Action::Call(call) => call.depth_after,
            _ => before,
        }
    }
}
