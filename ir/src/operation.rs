//! What an instruction does.
//!
//! Everything here is generic in the place `P` that holds a value: a variable in this crate, a
//! register or a stack location once the back end has chosen one.
//!
//! A *slow path* is a call made out of line, to a [`Linkage::Fixed`] procedure or an external.
//! It saves the live registers itself, so it needs no frame and is not an exit. It may collect.

use crate::{
    Binary, Checked, Comparison, IdVec, Kind, Linkage, Symbol, Unary, Variable, VariableInfo,
};

/// A value that an operation reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Operand<P = Variable> {
    Place(P),
    Integer(i64),
    /// A double, by its bits.
    Float(u64),
    /// A symbol's address plus a number of bytes. Every symbol lies in the first 2 GiB.
    Address(Symbol, i32),
}

impl<P> From<P> for Operand<P> {
    fn from(place: P) -> Self {
        Operand::Place(place)
    }
}

impl<P: Copy> Operand<P> {
    /// The place read, unless this is a constant.
    pub fn place(self) -> Option<P> {
        match self {
            Operand::Place(place) => Some(place),
            _ => None,
        }
    }

    /// The same operand over another sort of place.
    pub fn map<Q>(self, convert: impl FnOnce(P) -> Q) -> Operand<Q> {
        match self {
            Operand::Place(place) => Operand::Place(convert(place)),
            Operand::Integer(value) => Operand::Integer(value),
            Operand::Float(bits) => Operand::Float(bits),
            Operand::Address(symbol, offset) => Operand::Address(symbol, offset),
        }
    }
}

impl Operand {
    /// What sort of bits it has, given its procedure's variables.
    pub fn kind(self, variables: &IdVec<Variable, VariableInfo>) -> Kind {
        match self {
            Operand::Place(variable) => variables[variable].kind,
            Operand::Float(_) => Kind::Float,
            Operand::Integer(_) | Operand::Address(..) => Kind::Word,
        }
    }
}

/// `base + index * scale + offset`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Address<P = Variable> {
    pub base: Operand<P>,
    /// `Integer(0)` for none.
    pub index: Operand<P>,
    /// 1, 2, 4 or 8.
    pub scale: u8,
    pub offset: i32,
}

impl<P> Address<P> {
    /// `base + offset`.
    pub fn at(base: Operand<P>, offset: i32) -> Self {
        Self { base, index: Operand::Integer(0), scale: 1, offset }
    }
}

impl<P: Copy> Address<P> {
    fn map<Q>(self, convert: &impl Fn(P) -> Q) -> Address<Q> {
        let Address { base, index, scale, offset } = self;
        Address { base: base.map(convert), index: index.map(convert), scale, offset }
    }
}

/// How much a load or a store moves. Narrow loads extend with zeros.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Width {
    Bits8,
    Bits32,
    Bits64,
}

/// What may change the memory that a load reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Memory {
    /// Nothing, once the stores that initialise it are done.
    Constant,
    /// A store of the same class, or any call or slow path that resumes.
    Class(u32),
}

/// A condition: `left comparison right`, or its opposite.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Test<P = Variable> {
    pub comparison: Comparison,
    pub negated: bool,
    pub left: Operand<P>,
    pub right: Operand<P>,
}

impl<P> Test<P> {
    /// `left comparison right`.
    pub fn new(comparison: Comparison, left: Operand<P>, right: Operand<P>) -> Self {
        Self { comparison, negated: false, left, right }
    }

    /// The test that holds when this one does not.
    pub fn negate(self) -> Self {
        Self { negated: !self.negated, ..self }
    }
}

impl<P: Copy> Test<P> {
    fn map<Q>(self, convert: &impl Fn(P) -> Q) -> Test<Q> {
        let Test { comparison, negated, left, right } = self;
        Test { comparison, negated, left: left.map(convert), right: right.map(convert) }
    }
}

/// When an operation leaves its fast path: if an operand has one of its mask's bits set, the
/// slow path `slow(left, right)` gives the answer instead.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Guard {
    pub left_mask: u8,
    pub right_mask: u8,
    pub slow: Symbol,
}

/// What a call calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Callee<P = Variable> {
    /// A procedure, or an external, which has [`Linkage::Fixed`].
    Direct(Symbol),
    /// The code at an address, which has this linkage.
    Indirect(Operand<P>, Linkage),
}

impl<P: Copy> Callee<P> {
    /// The same callee over another sort of place.
    pub fn map<Q>(self, convert: impl FnOnce(P) -> Q) -> Callee<Q> {
        match self {
            Callee::Direct(symbol) => Callee::Direct(symbol),
            Callee::Indirect(code, linkage) => Callee::Indirect(code.map(convert), linkage),
        }
    }
}

/// One instruction's work. Those from `Jump` on end a block, and only they do.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Operation<P = Variable> {
    /// Both sides are floats, or neither is.
    Copy {
        to: P,
        from: Operand<P>,
    },
    Unary {
        to: P,
        operator: Unary,
        operand: Operand<P>,
    },
    Binary {
        to: P,
        operator: Binary,
        left: Operand<P>,
        right: Operand<P>,
    },
    /// An address as a number, without touching memory.
    Sum {
        to: P,
        address: Address<P>,
    },
    /// `yes` or `no`, without a branch. They are not floats.
    Select {
        to: P,
        test: Test<P>,
        yes: Operand<P>,
        no: Operand<P>,
    },
    /// Arithmetic that also takes its guard's slow path on overflow.
    Checked {
        to: P,
        operator: Checked,
        left: Operand<P>,
        right: Operand<P>,
        guard: Guard,
    },
    Load {
        to: P,
        address: Address<P>,
        width: Width,
        memory: Memory,
    },
    Store {
        address: Address<P>,
        value: Operand<P>,
        width: Width,
        memory: Memory,
    },
    /// Takes `bytes` from the heap and gives their address plus `tag`; a slow path collects when
    /// they are not there. Stores must fill them before the next call or slow path that resumes.
    Allocate {
        to: P,
        bytes: u32,
        tag: u8,
    },
    /// Goes on if the test holds. Otherwise takes the slow path `failure(arguments)`, which never
    /// returns.
    Check {
        test: Test<P>,
        failure: Symbol,
        arguments: Vec<Operand<P>>,
    },
    /// A slow path that is always taken, with at most one result. It belongs in a cold block, or
    /// calls something too small to deserve a frame.
    SlowCall {
        results: Vec<P>,
        callee: Symbol,
        arguments: Vec<Operand<P>>,
    },
    /// Has exactly as many results as the callee returns.
    Call {
        results: Vec<P>,
        callee: Callee<P>,
        arguments: Vec<Operand<P>>,
    },

    /// Goes to the block's one successor, whose parameters take the arguments all at once.
    Jump {
        arguments: Vec<Operand<P>>,
    },
    /// Goes to the first successor if the test holds, else to the second. Neither has parameters.
    /// A guard's slow path stands for the comparison before negation, and returns 0 for false.
    Branch {
        test: Test<P>,
        guard: Option<Guard>,
    },
    Return {
        values: Vec<Operand<P>>,
    },
    /// The callee has the same kinds of result as this procedure.
    TailCall {
        callee: Callee<P>,
        arguments: Vec<Operand<P>>,
    },
    /// A slow path that never returns.
    Fail {
        failure: Symbol,
        arguments: Vec<Operand<P>>,
    },
}

/// Calls `$visit` on each operand of `$operation`, borrowed by `$borrow`.
macro_rules! visit_operands {
    ($operation:expr, $visit:ident, $($borrow:tt)+) => {{
        use Operation::*;
        match $operation {
            Allocate { .. } => {}
            Copy { from: operand, .. } | Unary { operand, .. } => $visit(operand),
            Binary { left, right, .. }
            | Checked { left, right, .. }
            | Branch { test: Test { left, right, .. }, .. }
            | Sum { address: Address { base: left, index: right, .. }, .. }
            | Load { address: Address { base: left, index: right, .. }, .. } => {
                [left, right].into_iter().for_each($visit)
            }
            Select { test: Test { left, right, .. }, yes, no, .. } => {
                [left, right, yes, no].into_iter().for_each($visit)
            }
            Store { address: Address { base, index, .. }, value, .. } => {
                [base, index, value].into_iter().for_each($visit)
            }
            Check { test: Test { left, right, .. }, arguments, .. } => {
                [left, right].into_iter().chain(arguments).for_each($visit)
            }
            Call { callee, arguments, .. } | TailCall { callee, arguments } => {
                if let Callee::Indirect(code, _) = $($borrow)+ *callee {
                    $visit(code);
                }
                arguments.into_iter().for_each($visit)
            }
            SlowCall { arguments, .. }
            | Jump { arguments }
            | Return { values: arguments }
            | Fail { arguments, .. } => arguments.into_iter().for_each($visit),
        }
    }};
}

/// The results of `$operation` as a slice, made by `$one` where there is exactly one.
macro_rules! results {
    ($operation:expr, $one:path, $none:expr) => {{
        use Operation::*;
        match $operation {
            Copy { to, .. }
            | Unary { to, .. }
            | Binary { to, .. }
            | Sum { to, .. }
            | Select { to, .. }
            | Checked { to, .. }
            | Load { to, .. }
            | Allocate { to, .. } => $one(to),
            SlowCall { results, .. } | Call { results, .. } => results,
            _ => $none,
        }
    }};
}

impl<P: Copy> Operation<P> {
    /// The places that it defines.
    pub fn results(&self) -> &[P] {
        results!(self, std::slice::from_ref, &[])
    }

    /// The places that it defines.
    pub fn results_mut(&mut self) -> &mut [P] {
        results!(self, std::slice::from_mut, &mut [])
    }

    /// Visits what it reads, always in the same order.
    pub fn each_operand(&self, mut visit: impl FnMut(&Operand<P>)) {
        visit_operands!(self, visit, &)
    }

    /// Visits what it reads, in the order of [`Operation::each_operand`].
    pub fn each_operand_mut(&mut self, mut visit: impl FnMut(&mut Operand<P>)) {
        visit_operands!(self, visit, &mut)
    }

    /// Visits the places that it reads.
    pub fn each_use(&self, mut visit: impl FnMut(P)) {
        self.each_operand(|operand| operand.place().into_iter().for_each(&mut visit));
    }

    /// The symbol that it calls directly, on its fast path or its slow one. An allocation calls
    /// the host's collector, which it does not name.
    pub fn callee(&self) -> Option<Symbol> {
        use Operation::*;
        match *self {
            Checked { guard, .. } | Branch { guard: Some(guard), .. } => Some(guard.slow),
            Check { failure, .. } | Fail { failure, .. } => Some(failure),
            SlowCall { callee, .. }
            | Call { callee: Callee::Direct(callee), .. }
            | TailCall { callee: Callee::Direct(callee), .. } => Some(callee),
            _ => None,
        }
    }

    /// Whether it has a slow path that comes back.
    pub fn resumes_from_slow_path(&self) -> bool {
        use Operation::*;
        matches!(
            self,
            Checked { .. } | Allocate { .. } | SlowCall { .. } | Branch { guard: Some(_), .. }
        )
    }

    /// Whether it is a return or a tail call.
    pub fn is_exit(&self) -> bool {
        matches!(self, Operation::Return { .. } | Operation::TailCall { .. })
    }

    /// How many successors its block has, if it ends a block.
    pub fn successor_count(&self) -> Option<usize> {
        use Operation::*;
        match self {
            Return { .. } | TailCall { .. } | Fail { .. } => Some(0),
            Jump { .. } => Some(1),
            Branch { .. } => Some(2),
            _ => None,
        }
    }

    /// The same operation over another sort of place.
    pub fn map<Q: Copy>(&self, convert: impl Fn(P) -> Q) -> Operation<Q> {
        use Operation::*;
        let operand = |operand: Operand<P>| operand.map(&convert);
        let operands = |operands: &[Operand<P>]| operands.iter().copied().map(operand).collect();
        let places = |places: &[P]| places.iter().copied().map(&convert).collect();
        match *self {
            Copy { to, from } => Copy { to: convert(to), from: operand(from) },
            Unary { to, operator, operand } => {
                Unary { to: convert(to), operator, operand: operand.map(&convert) }
            }
            Binary { to, operator, left, right } => {
                Binary { to: convert(to), operator, left: operand(left), right: operand(right) }
            }
            Sum { to, address } => Sum { to: convert(to), address: address.map(&convert) },
            Select { to, test, yes, no } => Select {
                to: convert(to),
                test: test.map(&convert),
                yes: operand(yes),
                no: operand(no),
            },
            Checked { to, operator, left, right, guard } => Checked {
                to: convert(to),
                operator,
                left: operand(left),
                right: operand(right),
                guard,
            },
            Load { to, address, width, memory } => {
                Load { to: convert(to), address: address.map(&convert), width, memory }
            }
            Store { address, value, width, memory } => {
                Store { address: address.map(&convert), value: operand(value), width, memory }
            }
            Allocate { to, bytes, tag } => Allocate { to: convert(to), bytes, tag },
            Check { test, failure, ref arguments } => {
                Check { test: test.map(&convert), failure, arguments: operands(arguments) }
            }
            SlowCall { ref results, callee, ref arguments } => {
                SlowCall { results: places(results), callee, arguments: operands(arguments) }
            }
            Call { ref results, callee, ref arguments } => Call {
                results: places(results),
                callee: callee.map(&convert),
                arguments: operands(arguments),
            },
            Jump { ref arguments } => Jump { arguments: operands(arguments) },
            Branch { test, guard } => Branch { test: test.map(&convert), guard },
            Return { ref values } => Return { values: operands(values) },
            TailCall { callee, ref arguments } => {
                TailCall { callee: callee.map(&convert), arguments: operands(arguments) }
            }
            Fail { failure, ref arguments } => Fail { failure, arguments: operands(arguments) },
        }
    }
}
