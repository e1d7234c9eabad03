//! A procedure inside the back end: the graph's operations over machine places.
//!
//! The same types serve from selection to emission. In a *selected* graph every place is a
//! variable, which may be defined more than once, and every instruction is a numbered point. In
//! *placed* code every place is a register, a slot, a word of a call area or a stack position. In
//! *final* code slots and areas have become positions too.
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
//! position of the callee's first frame variable. The return address is a value like any other:
//! the last parameter of `Enter` and the last operand of `Return` and `TailCall`, passed in r15.
//! A `Call` sets r15 itself.
//!
//! # Scratch registers
//!
//! No variable lives in r11, xmm14 or xmm15, nor in r10 if the program has a host or follows the
//! course's convention. Final code may give any operand as a position or as a constant of any
//! width, and the emitter patches it up with r11, xmm15 and, where it is free, r10. A parallel
//! assignment keeps its temporary in r10, r11 or xmm14, so a copy may use only r11, and only when
//! neither of its sides is a register. The flags never outlive an instruction.

mod register;
mod signature;

use framewright_ir::{BlockId, Cfg, Kind, Operand, Operation, Span, Variable, id};

pub use framewright_analyses::Point;
pub use register::{Register, RegisterSet};
pub(crate) use signature::stack_words;
pub use signature::{Passing, Signature};

id! {
    /// A word of the frame that has no position yet.
    pub struct Slot;
}
id! {
    /// The words through which one call passes stack arguments and gets stack results.
    pub struct Area;
}
id! {
    /// A word that an instrumented program counts in.
    pub struct Counter;
}

/// Where a value is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Place {
    Variable(Variable),
    Register(Register),
    Slot(Slot),
    /// A word of an area, counted from its old end.
    Area(Area, u32),
    Position(i32),
}

impl Place {
    /// The variable that a place of a selected graph is.
    pub fn variable(self) -> Variable {
        match self {
            Place::Variable(variable) => variable,
            _ => unreachable!("a selected graph has only variables"),
        }
    }

    /// The register, if it is one.
    pub fn register(self) -> Option<Register> {
        match self {
            Place::Register(register) => Some(register),
            _ => None,
        }
    }

    /// Whether it is in memory.
    pub fn is_on_stack(self) -> bool {
        matches!(self, Place::Slot(_) | Place::Area(..) | Place::Position(_))
    }
}

/// A depth. Final code has only `Position`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    /// The young end of the frame.
    Frame,
    /// The young end of the frame, or this position if it is younger.
    FrameOr(i32),
    /// Where a call wants it that passes this many words in the area.
    Area(Area, u32),
    Position(i32),
}

/// What an instrumented program does to a counter. It may change the flags and r11.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Count {
    Add(Counter, i32),
    Set(Counter, i32),
    /// Adds one counter to another.
    Accumulate {
        to: Counter,
        from: Counter,
    },
}

/// One instruction's work.
#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    /// A jump has no arguments here. In placed code the arguments and results of a call, tail call
    /// or return stand where the signature puts them; a slow path's stand anywhere, and its stub
    /// moves them. A copy without a point is one that the back end made.
    Do(Operation<Place>),
    /// The entry point, which defines the parameters. It emits nothing.
    Enter {
        parameters: Vec<Place>,
    },
    /// Stands for a point that is a copy, and emits nothing: from here on the copy's target is
    /// wherever its source is. Any instruction that the copy needs comes just before.
    Rename,
    /// The frame opens. It emits nothing: a `SetDepth` follows where one is needed.
    Open,
    /// The frame closes. It emits nothing either.
    Close,
    /// Moves the stack register. It may change the flags.
    SetDepth(Depth),
    Count(Count),
}

/// Why a copy touches the stack. Only saves, spills and restores count as memory traffic.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Role {
    #[default]
    Work,
    /// It writes an argument or a result where the signature wants it.
    Pass,
    /// It reads a parameter or a result from where it arrived.
    Fetch,
    /// It does both: passes on a parameter from where that arrived.
    Forward,
    /// It moves the return address.
    Relocate,
}

/// What survives a call, or a slow path that resumes.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Survivors {
    /// The registers that a slow path's stub must push and pop. None for a call.
    pub saved: Vec<(Register, Kind)>,
    /// The stack places that hold live objects.
    pub roots: Vec<Place>,
    /// The registers that the callee may change. A callee that may collect changes all.
    pub clobbered: RegisterSet,
}

/// An action and where it came from.
#[derive(Clone, Debug, PartialEq)]
pub struct Instruction {
    pub action: Action,
    pub span: Span,
    /// The point that it carries out. Each copy of a block has one instruction for each point.
    pub point: Option<Point>,
    pub role: Role,
    /// Present in placed code on every call and every slow path that resumes.
    pub survivors: Option<Box<Survivors>>,
    /// The kinds of a slow path's arguments and then of its result, in placed code, if any of them
    /// is a float. A position does not say which it holds.
    pub slow_kinds: Box<[Kind]>,
}

impl Instruction {
    /// An instruction that stands for no point.
    pub fn new(action: Action, span: Span) -> Self {
        Self {
            action,
            span,
            point: None,
            role: Role::Work,
            survivors: None,
            slow_kinds: Box::default(),
        }
    }

    /// A copy that stands for no point.
    pub fn copy(to: Place, from: Operand<Place>, span: Span) -> Self {
        Self::new(Action::Do(Operation::Copy { to, from }), span)
    }

    /// The point of an instruction of a selected graph.
    pub fn selected_point(&self) -> Point {
        self.point.expect("every selected instruction is a point")
    }

    /// Its operation, if it has one.
    pub fn operation(&self) -> Option<&Operation<Place>> {
        match &self.action {
            Action::Do(operation) => Some(operation),
            _ => None,
        }
    }

    /// The places that it defines.
    pub fn results(&self) -> &[Place] {
        match &self.action {
            Action::Do(operation) => operation.results(),
            Action::Enter { parameters } => parameters,
            _ => &[],
        }
    }

    /// Visits the places that it reads.
    pub fn each_use(&self, visit: impl FnMut(Place)) {
        if let Action::Do(operation) = &self.action {
            operation.each_use(visit);
        }
    }

    /// Replaces each place that it reads or defines.
    pub fn replace_places(&mut self, replace: impl Fn(Place) -> Place) {
        let results = match &mut self.action {
            Action::Do(operation) => {
                operation.each_operand_mut(|operand| *operand = operand.map(&replace));
                operation.results_mut()
            }
            Action::Enter { parameters } => parameters,
            _ => return,
        };
        results.iter_mut().for_each(|place| *place = replace(*place));
    }

    /// The registers that the machine instruction overwrites besides its result. No value that is
    /// live after it is in one, though its operands and its result may be.
    pub fn spoils(&self) -> RegisterSet {
        use framewright_ir::Binary::{MultiplyHigh, Quotient, Remainder};
        match self.operation() {
            Some(Operation::Binary { operator: MultiplyHigh | Quotient | Remainder, .. }) => {
                [Register::Rax, Register::Rdx].into_iter().collect()
            }
            _ => RegisterSet::EMPTY,
        }
    }

    /// The depth after this instruction of final code, given the depth before it.
    pub fn depth_after(&self, before: i32, convention: crate::Convention) -> i32 {
        match &self.action {
            Action::SetDepth(Depth::Position(depth)) => *depth,
            Action::Do(Operation::Call { results, arguments, .. })
                if convention == crate::Convention::Native =>
            {
                let popped = arguments.iter().filter_map(|each| each.place());
                let popped = popped.filter(|place| place.is_on_stack()).count();
                let left = results.iter().filter(|place| place.is_on_stack()).count();
                before - popped as i32 + left as i32
            }
            _ => before,
        }
    }
}

/// Instructions that run in order. The last one is an operation that ends a block.
#[derive(Clone, Debug)]
pub struct Block {
    pub instructions: Vec<Instruction>,
    /// The block of the selected graph that it is, or is a copy of.
    pub origin: BlockId,
    /// The depth on entry, in final code.
    pub depth: i32,
    /// Whether it starts an arm of a conditional in tail position.
    pub tail_arm: bool,
    /// Whether it is expected to run seldom.
    pub cold: bool,
    /// How often it is expected to run for each activation.
    pub frequency: f32,
}

impl Block {
    /// The instruction that ends it.
    pub fn last(&self) -> &Instruction {
        &self.instructions[self.instructions.len() - 1]
    }
}

/// A procedure's blocks.
pub type Graph = Cfg<Block>;

/// The order in which final code is emitted.
///
/// A block that emits nothing but its jump may be left out. An edge into it then leads to the first
/// block along its jumps that is listed, which [`Arrangement::destination`] finds.
#[derive(Clone, Debug, Default)]
pub struct Arrangement {
    /// The entry comes first.
    pub order: Vec<BlockId>,
    /// For each block, the listed block that control reaches by entering it.
    pub destination: framewright_ir::IdVec<BlockId, BlockId>,
    /// The listed blocks that head a hot loop, and so deserve alignment.
    pub aligned: Vec<BlockId>,
}
