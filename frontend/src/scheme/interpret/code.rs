//! The interpreter's instructions, which work on one stack of values.
//!
//! A frame is a `Return`, the procedure, its arguments, and then its local variables and
//! temporaries. Slots count from the first argument.

use framewright_ir::{IdVec, id};
use framewright_runtime::services::{Call, Service};

use crate::scheme::ast::{ConstantId, ExpressionId, VariableId};
use crate::scheme::compile::primitive::Primitive;
use crate::scheme::fault::Signature;

id! {
    /// An instruction in [`Code::instructions`].
    pub struct Address;
}

id! {
    /// A procedure in [`Code::procedures`].
    pub struct ProcedureId;
}

/// A whole program, which starts at its first instruction.
#[derive(Default)]
pub struct Code<'a> {
    pub instructions: IdVec<Address, Instruction>,
    /// Where each instruction stands in the user's program; none for the library's.
    pub sites: IdVec<Address, Option<Call<'a>>>,
    /// How many slots are in use before each instruction.
    pub heights: IdVec<Address, u32>,
    pub procedures: IdVec<ProcedureId, Procedure<'a>>,
}

pub struct Procedure<'a> {
    pub signature: Signature<'a>,
    pub entries: Vec<Entry>,
}

/// Where one clause of a procedure starts.
pub struct Entry {
    pub parameters: usize,
    pub has_rest: bool,
    pub address: Address,
}

/// Where the present procedure finds a variable, or that variable's cell.
#[derive(Clone, Copy)]
pub enum Place {
    Slot(u32),
    Captured(u32),
    /// A procedure of the same `letrec*`. They share what they capture and do not capture each
    /// other, so they form no cycle.
    Sibling(ProcedureId),
}

/// An operand that one instruction pushes, and that can be used in place.
#[derive(Clone, Copy)]
pub enum Source {
    Slot(u32),
    Constant(ConstantId),
}

/// What is done with a frame once it is filled.
#[derive(Clone, Copy)]
pub enum Transfer {
    /// A procedure and its arguments.
    Call,
    /// A procedure and a list of arguments.
    Apply,
    /// A procedure and what a producer of values returned.
    Receive,
    /// A procedure, which gets the continuation.
    Capture,
    /// A continuation and a value.
    Resume,
    /// A continuation and a list of values.
    ResumeWithValues,
}

#[derive(Clone, Copy)]
pub enum Instruction {
    Constant(ConstantId),
    Load(Place),
    Global(VariableId),
    /// Fails, for the name in this expression.
    Unbound(ExpressionId),
    /// Pops a value into a global variable.
    SetGlobal(VariableId),
    /// Pushes a cell that has no value yet.
    EmptyCell,
    /// Replaces the value in a slot with a cell that holds it.
    MakeCell(u32),
    /// Replaces a cell with its value.
    ReadCell(VariableId),
    /// Pops a cell, and then its new value.
    SetCell,
    Unspecified,
    Pop,
    /// Drops this many values from under the top one.
    Slide(u32),
    /// Pops what `count` consecutive procedures capture, and pushes the procedures.
    Close {
        first: ProcedureId,
        count: u32,
        captured: u32,
    },
    Jump(Address),
    JumpIfFalse(Address),
    /// Starts a frame that returns to this address.
    Frame(Address),
    /// Enters the frame that this many values fill.
    Enter(Transfer, u32),
    /// As `Enter`, but the values take over the present frame.
    TailEnter(Transfer, u32),
    Return,
    /// A primitive, its number of operands, and the symbol to blame if not its own name.
    Primitive(Primitive, u32, Option<ConstantId>),
    /// Tries the `Primitive` that follows without first pushing its one or two operands.
    Shortcut(Primitive, Source, Option<Source>),
    Service(Service),
}
