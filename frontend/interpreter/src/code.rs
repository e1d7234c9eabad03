//! The interpreter's instructions, which work on one stack of values.
//!
//! A frame is a `Return`, the procedure, its arguments, and then its local variables and
//! temporaries. Slots count from the first argument.

use std::collections::BTreeMap;
use std::rc::Rc;

use framewright_expander::ast::VariableId;
use framewright_expander::fault::{Arity, Signature};
use framewright_expander::primitive::Primitive;
use framewright_ir::{IdVec, Span, id};
use framewright_runtime::services::Service;

use super::address::Address;
use super::value::{Lease, Value};

id! {
    /// A procedure in [`Code::procedures`].
    pub struct ProcedureId;
}

id! {
    /// A value in [`Code::literals`].
    pub struct Literal;
}

/// All the code that is loaded.
pub struct Code {
    pub instructions: IdVec<Address, Instruction>,
    /// Where each instruction stands in the user's program; none for the library's.
    pub sites: IdVec<Address, Option<Rc<Site>>>,
    /// How many slots are in use before each instruction.
    pub heights: IdVec<Address, u32>,
    pub procedures: IdVec<ProcedureId, Procedure>,
    pub literals: IdVec<Literal, Value>,
    /// For each variable that holds a primitive's procedure but may be redefined, the instructions
    /// that run the primitive in the place of a call.
    pub assumptions: BTreeMap<VariableId, Vec<Address>>,
    segments: Vec<Segment>,
}

/// Where the code of one top level starts.
struct Segment {
    lease: Lease,
    instructions: usize,
    procedures: usize,
    literals: usize,
}

impl Code {
    pub fn new() -> Self {
        Self {
            instructions: IdVec::filled(Instruction::Halt, 2),
            sites: IdVec::filled(None, 2),
            heights: IdVec::filled(1, 2),
            procedures: IdVec::default(),
            literals: IdVec::default(),
            assumptions: BTreeMap::new(),
            segments: Vec::new(),
        }
    }

    /// Starts a segment for the code that is added next, and gives its lease.
    pub fn start_segment(&mut self) -> Lease {
        let lease = Lease::default();
        self.segments.push(Segment {
            lease: lease.clone(),
            instructions: self.instructions.len(),
            procedures: self.procedures.len(),
            literals: self.literals.len(),
        });
        lease
    }

    /// Drops segments from the end, until one is still leased by a procedure.
    pub fn drop_unused(&mut self) {
        while let Some(segment) = self.segments.pop_if(|it| Rc::strong_count(&it.lease) == 1) {
            self.instructions.truncate(segment.instructions);
            self.sites.truncate(segment.instructions);
            self.heights.truncate(segment.instructions);
            self.procedures.truncate(segment.procedures);
            self.literals.truncate(segment.literals);
            for addresses in self.assumptions.values_mut() {
                let kept = addresses.partition_point(|it| (it.0 as usize) < segment.instructions);
                addresses.truncate(kept);
            }
        }
    }

    /// The site of an instruction, which may have been dropped since it ran.
    pub fn site(&self, address: Address) -> Option<&Rc<Site>> {
        self.sites.get(address.0 as usize)?.as_ref()
    }
}

/// A line of the user's program, and the procedure that it is in.
pub struct Site {
    pub file: String,
    pub line: u32,
    pub procedure: String,
}

pub struct Procedure {
    pub name: Option<String>,
    pub span: Span,
    pub is_consumer: bool,
    pub entries: Vec<Entry>,
}

impl Procedure {
    pub fn signature(&self) -> Signature<'_> {
        Signature {
            name: self.name.as_deref(),
            span: self.span,
            is_consumer: self.is_consumer,
            arities: self.entries.iter().map(|entry| entry.arity).collect(),
        }
    }
}

/// Where one clause of a procedure starts.
#[derive(Clone, Copy)]
pub struct Entry {
    pub arity: Arity,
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

/// An operand that a primitive can read where it is, without its being pushed.
#[derive(Clone, Copy)]
pub enum DirectOperand {
    Slot(u32),
    Constant(Literal),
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

// `repr(u8)` keeps the tag out of the payload, which saves arithmetic at each step.
#[derive(Clone, Copy)]
#[repr(u8)]
pub enum Instruction {
    Constant(Literal),
    Load(Place),
    /// The commonest case of `Load`.
    Local(u32),
    Global(VariableId),
    /// Raises the error for an unbound variable of this name.
    Unbound(Literal),
    /// Pops a value into a global variable.
    SetGlobal(VariableId),
    /// Pushes a cell that has no value yet.
    EmptyCell,
    /// Replaces the value in a slot with a cell that holds it.
    MakeCell(u32),
    /// Replaces the cell on top of the stack with its value. The variable's name is for an error.
    ReadCell(Literal),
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
    /// `Frame`, together with the `Global` that follows it.
    FrameFor(Address, VariableId),
    /// Enters the frame that this many values fill.
    Enter(Transfer, u32),
    /// As `Enter`, but the values take over the present frame.
    TailEnter(Transfer, u32),
    Return,
    /// A primitive, its number of operands, and the symbol to blame if not its own name.
    Primitive(Primitive, u32, Option<Literal>),
    /// Tries the `Primitive` that follows without first pushing its operand.
    UnaryShortcut(Primitive, DirectOperand),
    BinaryShortcut(Primitive, DirectOperand, DirectOperand),
    /// Calls the value of a variable in a primitive's place, with this many operands.
    CallGlobal(VariableId, u32),
    Service(Service),
    /// Ends the run, with the value on top of the stack.
    Halt,
}
