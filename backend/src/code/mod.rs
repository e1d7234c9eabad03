//! A procedure inside the back end: one structure of blocks, over each stage's own instructions.
//!
//! | Stage's result | Instruction | Operands |
//! |---|---|---|
//! | [`Selected`] | [`Instruction`], a numbered *point* | variables, which may be defined more than once |
//! | [`Placed`] | [`Step`] | registers, slots, words of call areas and positions |
//! | [`LaidOut`] | [`Step`] | registers and positions |
//! | [`Final`] | [`x64::Instruction`] | those that its opcode takes |
//!
//! # Positions and depth
//!
//! A position counts words towards the young end of the stack. The depth is the position that the
//! stack register points at, so position `p` is at `[stack register + (depth - p) * 8]`. The depth
//! is 0 on entry and known at every instruction.
//!
//! Under the native convention the stack register is rsp. Position 0 holds the return address, and
//! a procedure with `n` stack parameters finds them at `-n..=-1`, the first one oldest. A callee
//! pops its stack parameters and leaves its stack results where they began. An exit that passes
//! `m` words on the stack puts them at `-n..m - n`; a tail call has the return address at `m - n`,
//! a return has it at `max(m - n, 0)`, and the depth is then that position.
//!
//! Under the course's convention the stack register is rbp and position `p` is frame variable `p`.
//! Stack parameters start at position 0. The depth is 0 except around a call, when it is the
//! position of the callee's first frame variable. A `Call` puts its return address in r15 itself.
//!
//! # Carried values
//!
//! What each callee-save register held on entry, and then the course's return address, are values
//! like any other: the last parameters of `Enter`, and the last operands of each exit.
//!
//! # Scratch registers
//!
//! No variable lives in r11, xmm14 or xmm15, nor in r10 if the program has a host or follows the
//! course's convention. Until it is expanded, code may give any operand as a position or as a
//! constant of any width, and the flags never outlive an instruction. A shuffle keeps its
//! temporary in r10, r11 or xmm14, so a copy may use only r11, and only when neither of its sides
//! is a register.

mod instruction_id;
mod number;
mod operation;
mod selected;
pub(crate) mod shuffle;
mod step;

use framewright_ir::{BlockId, Cfg};

pub use framewright_analyses::Point;
pub use instruction_id::InstructionId;
pub(crate) use number::{Unnumbered, number_points};
pub use operation::{Guard, Machine, Operation, SlowPath, Source, Test};
pub(crate) use selected::Edge;
pub use selected::{Instruction, Selected};
pub use step::{
    Action, Area, AreaSize, Cause, Concrete, Depth, Group, LaidOut, LaidOutStep, Place, Placed,
    Slot, Step, Survivors, Transfer,
};

use crate::x64::{self, RegisterSet};

/// Instructions that run in order. The last one ends the block.
#[derive(Clone, Debug)]
pub struct Block<I> {
    pub instructions: Vec<I>,
    /// The block of the selected code that it is, is a copy of, or leads into.
    pub origin: BlockId,
    /// Whether it only lies on an edge into its origin, and has none of that block's points.
    pub on_edge: bool,
    /// Whether it starts an arm of a conditional in tail position.
    pub tail_arm: bool,
    /// Whether it is expected to run seldom.
    pub cold: bool,
    /// How often it is expected to run for each activation.
    pub frequency: f32,
    /// The registers that hold live values at its end, once the code is placed.
    pub live_out: RegisterSet,
    /// The depth on entry, once the code is laid out.
    pub depth: i32,
}

impl<I> Block<I> {
    /// A block that is its own origin, and runs once.
    pub fn new(origin: BlockId, instructions: Vec<I>) -> Self {
        Block {
            instructions,
            origin,
            on_edge: false,
            tail_arm: false,
            cold: false,
            frequency: 1.0,
            live_out: RegisterSet::EMPTY,
            depth: 0,
        }
    }

    /// The same block with other instructions.
    pub fn with<J>(&self, instructions: Vec<J>) -> Block<J> {
        let Block { origin, on_edge, tail_arm, cold, frequency, live_out, depth, .. } = *self;
        Block { instructions, origin, on_edge, tail_arm, cold, frequency, live_out, depth }
    }

    /// The instruction that ends it.
    pub fn last(&self) -> &I {
        &self.instructions[self.instructions.len() - 1]
    }
}

/// A procedure's blocks. No edge enters the entry, and none leads from a fork straight to a join.
pub type Code<I> = Cfg<Block<I>>;

/// A procedure in machine instructions.
pub type Final = Code<x64::Instruction>;
