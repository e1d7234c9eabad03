//! Placed code: operations over registers and the stack, with frames, saves, reloads and shuffles.

use framewright_ir::{IdVec, Kind, Operand, Span, Variable, id};

use super::{Code, Operation, Point};
use crate::x64::{Convention, Register, RegisterSet, Traffic};

id! {
    /// Variables that share a home, because copies join them.
    pub struct Group;
}
id! {
    /// A word of the frame that has no position yet.
    pub struct Slot;
}
id! {
    /// The words through which one call passes stack arguments and gets stack results.
    pub struct Area;
}

/// Where a value is, while the stack is symbolic.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Place {
    Register(Register),
    Slot(Slot),
    /// A word of an area, counted from its old end.
    Area(Area, u32),
    /// A position that the convention fixes.
    Position(i32),
}

impl Place {
    pub fn is_on_stack(self) -> bool {
        !matches!(self, Place::Register(_))
    }
}

/// Where a value is, once the stack is laid out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Concrete {
    Register(Register),
    Position(i32),
}

impl Concrete {
    /// The register, if it is one.
    pub fn register(self) -> Option<Register> {
        match self {
            Concrete::Register(register) => Some(register),
            Concrete::Position(_) => None,
        }
    }

    pub fn is_on_stack(self) -> bool {
        self.register().is_none()
    }
}

/// A depth, while the stack is symbolic.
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

/// One step's work, over places `P` and depths `D`.
#[derive(Clone, Debug, PartialEq)]
pub enum Action<P, D> {
    /// The arguments and results of a call or an exit stand where the signature puts them. Those of
    /// a slow path stand anywhere, and its stub moves them.
    Do(Operation<P>),
    /// Stands for a point that is a copy, and emits nothing: from here on the copy's target is
    /// wherever its source is. Any instruction that the copy needs comes just before.
    Rename,
    /// The frame opens. It emits nothing: a `SetDepth` follows where one is needed.
    Open,
    /// Marks the first point of its block that needs the open frame. Only the counters use it.
    Need,
    /// The frame closes. It emits nothing either.
    Close,
    /// Moves the stack register.
    SetDepth(D),
}

/// What survives a call, or a slow path that resumes.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Survivors {
    /// The registers that a slow path's stub must save. None for a call.
    pub saved: Vec<(Register, Kind)>,
    /// The positions that hold live objects, once the stack is laid out.
    pub roots: Vec<i32>,
    /// The registers that the callee may change. A callee that may collect changes all.
    pub clobbered: RegisterSet,
}

/// An action, and where it came from.
#[derive(Clone, Debug, PartialEq)]
pub struct Step<P = Place, D = Depth> {
    pub action: Action<P, D>,
    pub span: Span,
    /// The point that it carries out. Each copy of a block has one step for each point.
    pub point: Option<Point>,
    /// Its index in its block of the placed code. Later stages keep it.
    pub number: u32,
    /// Why it reads the stack, and why it writes it, if it does.
    pub reads: Traffic,
    pub writes: Traffic,
    /// Present on every call and every slow path that resumes.
    pub survivors: Option<Box<Survivors>>,
}

impl<P: Copy, D> Step<P, D> {
    /// A step that stands for no point.
    pub fn new(action: Action<P, D>, span: Span) -> Self {
        let (reads, writes) = (Traffic::Saved, Traffic::Saved);
        Self { action, span, point: None, number: 0, reads, writes, survivors: None }
    }

    /// A copy that stands for no point.
    pub fn copy(to: P, from: Operand<P>, span: Span) -> Self {
        Self::new(Action::Do(Operation::Copy { to, from }), span)
    }

    /// Its operation, if it has one.
    pub fn operation(&self) -> Option<&Operation<P>> {
        match &self.action {
            Action::Do(operation) => Some(operation),
            _ => None,
        }
    }

    /// The target and the source, if it is a copy.
    pub fn copied(&self) -> Option<(P, Operand<P>)> {
        match self.action {
            Action::Do(Operation::Copy { to, from }) => Some((to, from)),
            _ => None,
        }
    }

    /// The places that it defines.
    pub fn results(&self) -> &[P] {
        self.operation().map_or(&[], Operation::results)
    }

    /// Visits the places that it reads.
    pub fn each_use(&self, visit: impl FnMut(P)) {
        if let Some(operation) = self.operation() {
            operation.each_use(visit);
        }
    }

    /// The same step over other places and depths.
    pub fn map<Q: Copy, E>(&self, place: impl Fn(P) -> Q, depth: impl Fn(&D) -> E) -> Step<Q, E> {
        let action = match &self.action {
            Action::Do(operation) => Action::Do(operation.map(place)),
            Action::Rename => Action::Rename,
            Action::Open => Action::Open,
            Action::Need => Action::Need,
            Action::Close => Action::Close,
            Action::SetDepth(symbolic) => Action::SetDepth(depth(symbolic)),
        };
        let Step { span, point, number, reads, writes, .. } = *self;
        Step { action, span, point, number, reads, writes, survivors: self.survivors.clone() }
    }
}

/// A step whose places and depths are all known.
pub type LaidOutStep = Step<Concrete, i32>;

impl LaidOutStep {
    /// The depth after this step, given the depth before it.
    pub(crate) fn depth_after(&self, before: i32, convention: Convention) -> i32 {
        match &self.action {
            Action::SetDepth(depth) => *depth,
            Action::Do(Operation::Call { results, arguments, .. })
                if convention == Convention::Native =>
            {
                let passed = arguments.iter().filter_map(|each| each.place());
                let popped = passed.filter(|place| place.is_on_stack()).count();
                let left = results.iter().filter(|place| place.is_on_stack()).count();
                before - popped as i32 + left as i32
            }
            _ => before,
        }
    }
}

/// How many words a call passes in its area, and how many it gets back there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AreaSize {
    pub outgoing: u32,
    pub incoming: u32,
}

impl AreaSize {
    /// How many words the area has.
    pub fn words(self) -> u32 {
        self.outgoing.max(self.incoming)
    }
}

/// Why a value is stored or reloaded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// The save policy or the restore policy asks for it.
    Rule,
    /// The point is about to destroy it.
    Call,
    /// The point computes with it.
    Use,
    /// The point leads to a join that has it in its register.
    Join,
    /// The frame closes.
    Release,
}

/// A store or a reload that is in the code, just before a point of the doubled code.
#[derive(Clone, Copy, Debug)]
pub struct Transfer {
    pub point: Point,
    pub group: Group,
    pub cause: Cause,
}

/// A procedure whose frames, saves, reloads and shuffles are placed, on a symbolic stack.
#[derive(Clone, Debug)]
pub struct Placed {
    pub code: Code<Step>,
    /// Whose value each slot holds. A saved value has a slot for each of its live ranges.
    pub slots: IdVec<Slot, (Group, Kind)>,
    pub areas: IdVec<Area, AreaSize>,
    /// Where each variable's definition leaves it.
    pub assignment: IdVec<Variable, Option<Place>>,
    pub stores: Vec<Transfer>,
    pub reloads: Vec<Transfer>,
}

/// Placed code in which slots and areas have become positions, and every depth is known.
pub type LaidOut = Code<LaidOutStep>;
