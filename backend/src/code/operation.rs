//! What a selected instruction does: one opcode in three-address form, or a transfer of control.
//!
//! Everything here is generic in the place `P` that holds a value: a variable at first, and later a
//! register or a word of the stack. A comparison is part of the instruction that reads its flags,
//! so that a save, a reload or a frame can go between any two instructions.

use framewright_ir::{Callee, Kind, Operand, Symbol};
use smallvec::SmallVec;

use crate::x64::{Address, Condition, Opcode, Register, RegisterSet, Signature};

/// What an opcode reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Source<P> {
    Value(Operand<P>),
    Memory(Address<P>),
}

/// An opcode and its sources. A source in a form that the opcode does not take goes through a
/// scratch register.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Machine<P> {
    pub opcode: Opcode,
    pub sources: SmallVec<[Source<P>; 2]>,
}

/// An opcode that sets the flags, and the condition that they meet just when the test holds.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Test<P> {
    pub compare: Machine<P>,
    pub condition: Condition,
}

/// A call made out of line, which saves the live registers itself.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SlowPath<P> {
    pub callee: Symbol,
    /// Each argument, with the register that the stub moves it to.
    pub arguments: Vec<(Register, Operand<P>)>,
    /// Where the callee leaves its result.
    pub result: Register,
}

/// What a branch does for operands that its own test cannot compare.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Guard<P> {
    /// Holds when the branch's own test will do.
    pub test: Test<P>,
    /// Otherwise this decides, by returning 0 or not.
    pub slow: SlowPath<P>,
    /// Whether 0 leads to the first successor.
    pub negated: bool,
}

/// One instruction's work. Those from `Jump` on end a block, and only they do.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Operation<P> {
    /// Defines the parameters.
    Enter {
        parameters: Vec<P>,
    },
    /// Both sides are floats, or neither is.
    Copy {
        to: P,
        from: Operand<P>,
    },
    Compute {
        to: P,
        machine: Machine<P>,
    },
    /// An opcode whose destination is memory. If that is also its first source, as in
    /// `add [p], 1`, it is not listed among the sources.
    Write {
        address: Address<P>,
        machine: Machine<P>,
    },
    /// `cmov`.
    Choose {
        to: P,
        test: Test<P>,
        yes: Operand<P>,
        no: Operand<P>,
    },
    /// `setcc`: 1 if the test holds, and else 0.
    SetIf {
        to: P,
        test: Test<P>,
    },
    /// Arithmetic whose slow path gives the result if the guard fails or the opcode overflows.
    Checked {
        to: P,
        machine: Machine<P>,
        guard: Option<Box<Test<P>>>,
        slow: SlowPath<P>,
    },
    /// Takes `bytes` from the heap, and gives their address plus `tag`.
    Allocate {
        to: P,
        bytes: u32,
        tag: u8,
    },
    /// Goes on if the test holds. The slow path never returns.
    Check {
        test: Test<P>,
        failure: SlowPath<P>,
    },
    /// A slow path that is always taken, with at most one result.
    SlowCall {
        results: Vec<P>,
        slow: SlowPath<P>,
    },
    Call {
        results: Vec<P>,
        callee: Callee<P>,
        arguments: Vec<Operand<P>>,
    },

    Jump,
    /// Goes to the first successor if the test holds, and else to the second.
    Branch {
        test: Test<P>,
        guard: Option<Box<Guard<P>>>,
    },
    Return {
        values: Vec<Operand<P>>,
    },
    TailCall {
        callee: Callee<P>,
        arguments: Vec<Operand<P>>,
    },
    /// A slow path that never returns.
    Fail {
        failure: SlowPath<P>,
    },
}

impl<P: Copy> Source<P> {
    /// The place that it is, unless it is memory or a constant.
    pub fn place(self) -> Option<P> {
        match self {
            Source::Value(operand) => operand.place(),
            Source::Memory(_) => None,
        }
    }

    /// Visits the places that it reads.
    fn each_place(self, visit: impl FnMut(P)) {
        match self {
            Source::Value(operand) => operand.place().into_iter().for_each(visit),
            Source::Memory(address) => address.places().for_each(visit),
        }
    }
}

impl<P: Copy> Machine<P> {
    pub fn new(opcode: Opcode, sources: impl IntoIterator<Item = Source<P>>) -> Self {
        Machine { opcode, sources: sources.into_iter().collect() }
    }

    fn each_place(&self, visit: &mut impl FnMut(P)) {
        for source in &self.sources {
            source.each_place(&mut *visit);
        }
    }

    fn map<Q: Copy>(&self, convert: &impl Fn(P) -> Q) -> Machine<Q> {
        let sources = self.sources.iter().map(|source| match *source {
            Source::Value(operand) => Source::Value(operand.map(convert)),
            Source::Memory(address) => Source::Memory(address.map(convert)),
        });
        Machine::new(self.opcode, sources)
    }
}

impl<P: Copy> Test<P> {
    fn map<Q: Copy>(&self, convert: &impl Fn(P) -> Q) -> Test<Q> {
        Test { compare: self.compare.map(convert), condition: self.condition }
    }
}

impl<P: Copy> SlowPath<P> {
    /// Gives each argument the next register of its kind. `result` is the kind of the result.
    pub fn new(
        callee: Symbol,
        arguments: impl IntoIterator<Item = (Operand<P>, Kind)>,
        result: Kind,
    ) -> Self {
        let mut words = Signature::FIXED_WORDS.into_iter();
        let mut floats = Signature::FLOATS.into_iter();
        let mut passed = Vec::new();
        for (argument, kind) in arguments {
            let register = if kind == Kind::Float { floats.next() } else { words.next() };
            passed.push((register.expect("a slow path's arguments fit in registers"), argument));
        }
        let result = if result == Kind::Float { Register::Xmm0 } else { Register::Rax };
        SlowPath { callee, arguments: passed, result }
    }

    /// The registers that carry its arguments.
    pub fn registers(&self) -> RegisterSet {
        self.arguments.iter().map(|&(register, _)| register).collect()
    }

    fn map<Q: Copy>(&self, convert: &impl Fn(P) -> Q) -> SlowPath<Q> {
        let arguments = self.arguments.iter().map(|&(to, from)| (to, from.map(convert))).collect();
        SlowPath { callee: self.callee, arguments, result: self.result }
    }
}

impl<P: Copy> Operation<P> {
    /// The places that it defines.
    pub fn results(&self) -> &[P] {
        use Operation::*;
        match self {
            Copy { to, .. }
            | Compute { to, .. }
            | Choose { to, .. }
            | SetIf { to, .. }
            | Checked { to, .. }
            | Allocate { to, .. } => std::slice::from_ref(to),
            Enter { parameters: results } | SlowCall { results, .. } | Call { results, .. } => {
                results
            }
            _ => &[],
        }
    }

    /// Visits the places that it reads, always in the same order.
    pub fn each_use(&self, mut visit: impl FnMut(P)) {
        self.each_machine_use(&mut visit);
        self.each_passed(|operand| operand.place().into_iter().for_each(&mut visit));
    }

    /// Visits the places that its opcodes read.
    pub(crate) fn each_machine_use(&self, mut visit: impl FnMut(P)) {
        use Operation::*;
        let visit = &mut visit;
        match self {
            Compute { machine, .. } => machine.each_place(visit),
            Write { address, machine } => {
                address.places().for_each(&mut *visit);
                machine.each_place(visit);
            }
            Choose { test, yes, no, .. } => {
                test.compare.each_place(visit);
                yes.place().into_iter().chain(no.place()).for_each(visit);
            }
            SetIf { test, .. } | Check { test, .. } => test.compare.each_place(visit),
            Checked { machine, guard, .. } => {
                if let Some(guard) = guard {
                    guard.compare.each_place(visit);
                }
                machine.each_place(visit);
            }
            Branch { test, guard } => {
                if let Some(guard) = guard {
                    guard.test.compare.each_place(visit);
                }
                test.compare.each_place(visit);
            }
            _ => {}
        }
    }

    /// Visits the operands that it only copies somewhere, and so can take from anywhere.
    pub(crate) fn each_passed(&self, mut visit: impl FnMut(Operand<P>)) {
        use Operation::*;
        match self {
            Copy { from, .. } => visit(*from),
            Call { callee, arguments, .. } | TailCall { callee, arguments } => {
                if let Callee::Indirect(code, _) = callee {
                    visit(*code);
                }
                arguments.iter().copied().for_each(visit);
            }
            Return { values } => values.iter().copied().for_each(visit),
            _ => {
                if let Some(slow) = self.slow_path() {
                    slow.arguments.iter().for_each(|&(_, argument)| visit(argument));
                }
            }
        }
    }

    /// Its slow path. That of an allocation calls the host's collector, and is not listed.
    pub fn slow_path(&self) -> Option<&SlowPath<P>> {
        use Operation::*;
        match self {
            Checked { slow, .. } | SlowCall { slow, .. } => Some(slow),
            Check { failure, .. } | Fail { failure } => Some(failure),
            Branch { guard: Some(guard), .. } => Some(&guard.slow),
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

    /// The registers that it overwrites besides its result. No value that is live after it is in
    /// one, though its operands and its result may be.
    pub(crate) fn implicit_clobbers(&self) -> RegisterSet {
        match self {
            Operation::Compute { machine, .. } => machine.opcode.implicit_clobbers(),
            _ => RegisterSet::EMPTY,
        }
    }

    /// Whether it is a non-tail call.
    pub fn is_call(&self) -> bool {
        matches!(self, Operation::Call { .. })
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
            Jump => Some(1),
            Branch { .. } => Some(2),
            _ => None,
        }
    }

    /// The same operation over another sort of place.
    pub fn map<Q: Copy>(&self, convert: impl Fn(P) -> Q) -> Operation<Q> {
        self.map_apart(&convert, &convert)
    }

    /// The same, with one conversion for what it reads and another for what it defines.
    pub(crate) fn map_apart<Q: Copy>(
        &self,
        read: &impl Fn(P) -> Q,
        define: &impl Fn(P) -> Q,
    ) -> Operation<Q> {
        use Operation::*;
        let operands = |operands: &[Operand<P>]| operands.iter().map(|it| it.map(read)).collect();
        let places = |places: &[P]| places.iter().copied().map(define).collect();
        match self {
            Enter { parameters } => Enter { parameters: places(parameters) },
            Copy { to, from } => Copy { to: define(*to), from: from.map(read) },
            Compute { to, machine } => Compute { to: define(*to), machine: machine.map(read) },
            Write { address, machine } => {
                Write { address: address.map(read), machine: machine.map(read) }
            }
            Choose { to, test, yes, no } => Choose {
                to: define(*to),
                test: test.map(read),
                yes: yes.map(read),
                no: no.map(read),
            },
            SetIf { to, test } => SetIf { to: define(*to), test: test.map(read) },
            Checked { to, machine, guard, slow } => Checked {
                to: define(*to),
                machine: machine.map(read),
                guard: guard.as_ref().map(|test| Box::new(test.map(read))),
                slow: slow.map(read),
            },
            Allocate { to, bytes, tag } => Allocate { to: define(*to), bytes: *bytes, tag: *tag },
            Check { test, failure } => Check { test: test.map(read), failure: failure.map(read) },
            SlowCall { results, slow } => {
                SlowCall { results: places(results), slow: slow.map(read) }
            }
            Call { results, callee, arguments } => Call {
                results: places(results),
                callee: callee.map(read),
                arguments: operands(arguments),
            },
            Jump => Jump,
            Branch { test, guard } => {
                let guard = guard.as_deref().map(|Guard { test, slow, negated }| {
                    Box::new(Guard {
                        test: test.map(read),
                        slow: slow.map(read),
                        negated: *negated,
                    })
                });
                Branch { test: test.map(read), guard }
            }
            Return { values } => Return { values: operands(values) },
            TailCall { callee, arguments } => {
                TailCall { callee: callee.map(read), arguments: operands(arguments) }
            }
            Fail { failure } => Fail { failure: failure.map(read) },
        }
    }
}
