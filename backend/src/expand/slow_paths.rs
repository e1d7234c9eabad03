//! Operations with a slow path, and the stubs that take it.
//!
//! A stub that resumes saves the live registers beyond the frame, so to the collector it is an
//! ordinary frame with a few more slots. One that fails saves nothing.

use framewright_ir::{self as ir, Kind, Symbol};

use super::Expander;
use super::opcodes::Sources;
use super::operands::mentions;
use crate::code::{Concrete, Guard, Machine, SlowPath, Source, Test, shuffle};
use crate::x64::Register::{R11, Xmm14};
use crate::x64::{
    Action, Address, Call, Condition, Jump, Label, Opcode, Operand, Register, RegisterSet, Stub,
    Traffic,
};

const HEAP: Operand = Operand::Register(Register::HEAP_POINTER);

impl Expander<'_> {
    /// Declares the code that `write` emits as a stub.
    fn stub(&mut self, write: impl FnOnce(&mut Self)) -> Jump {
        let label = self.new_label();
        let in_line = std::mem::take(&mut self.output);
        let depth = self.depth;
        write(self);
        let code = std::mem::replace(&mut self.output, in_line);
        self.depth = depth;
        self.emit(Action::Stub(Box::new(Stub { label, code })));
        Jump::Label(label)
    }

    fn unless(&mut self, test: &Test<Concrete>, stub: Jump) {
        self.compare(test);
        self.emit(Action::JumpIf(test.condition.opposite(), stub));
    }

    pub(super) fn check(&mut self, test: &Test<Concrete>, failure: &SlowPath<Concrete>) {
        let stub = self.stub(|this| this.fail(failure));
        self.unless(test, stub);
    }

    pub(super) fn fail(&mut self, failure: &SlowPath<Concrete>) {
        self.call_slow_path(failure, RegisterSet::ALL, Vec::new());
        self.emit(Action::Unreachable);
    }

    pub(super) fn allocate(&mut self, to: Concrete, bytes: u32, tag: u8) {
        let host = self.host.expect("only a program with a host allocates");
        let size = ir::Operand::Integer(bytes.into());
        let collect =
            SlowPath::new(Symbol::External(host.collector), [(size, Kind::Word)], Kind::Word);
        let size = self.read(size);
        let retry = self.new_label();
        let stub = self.stub(|this| {
            this.machine(Opcode::Sub, [HEAP, size]);
            this.slow_call(&collect, None);
            this.emit(Action::Jump(Jump::Label(retry)));
        });
        let limit = Address::of(Symbol::External(host.heap_limit), 0);
        self.emit(Action::Bind(retry));
        self.machine(Opcode::Add, [HEAP, size]);
        self.machine(Opcode::Cmp, [HEAP, Operand::Memory(limit)]);
        self.emit(Action::JumpIf(Condition::Above, stub));
        let object = Address::at(Register::HEAP_POINTER, i32::from(tag) - bytes as i32);
        self.apply(self.written(to), Opcode::Lea, Sources::from_iter([Operand::Memory(object)]));
        self.release_scratch();
    }

    pub(super) fn checked(
        &mut self,
        to: Concrete,
        machine: &Machine<Concrete>,
        guard: Option<&Test<Concrete>>,
        slow: &SlowPath<Concrete>,
    ) {
        let overwrites_argument = slow.arguments.iter().any(|&(_, argument)| argument == to.into());
        let to = self.written(to);
        let undoing = self.undoing(to, machine).filter(|_| overwrites_argument);
        let resume = self.new_label();
        let (overflow, refused) = self.checked_stubs(to, undoing, slow, resume);
        if let Some(guard) = guard {
            self.unless(guard, refused);
        }
        // The slow path needs the operands as they were, so what cannot be undone is computed
        // aside.
        let is_aside = undoing.is_none() && (overwrites_argument || to.is_memory());
        let sources = self.sources(machine);
        let work = if is_aside { self.take_scratch(false).into() } else { to };
        self.apply(work, machine.opcode, sources);
        self.release_scratch();
        self.emit(Action::JumpIf(Condition::Overflow, overflow));
        self.copy(to, work);
        self.emit(Action::Bind(resume));
    }

    /// The opcode and the operand that undo an addition or a subtraction made in place in `to`.
    fn undoing(&self, to: Operand, machine: &Machine<Concrete>) -> Option<(Opcode, Operand)> {
        let value = |index: usize| match *machine.sources.get(index)? {
            Source::Value(operand) => Some(self.read(operand)),
            Source::Memory(_) => None,
        };
        let (opcode, other) = match (machine.opcode, value(0)?, value(1)?) {
            (Opcode::Add, first, other) | (Opcode::Add, other, first) if first == to => {
                (Opcode::Sub, other)
            }
            (Opcode::Sub, first, other) if first == to => (Opcode::Add, other),
            _ => return None,
        };
        (!mentions(other, to.register()?)).then_some((opcode, other))
    }

    /// Where checked arithmetic goes on overflow, and where it goes if its guard fails.
    fn checked_stubs(
        &mut self,
        to: Operand,
        undoing: Option<(Opcode, Operand)>,
        slow: &SlowPath<Concrete>,
        resume: Label,
    ) -> (Jump, Jump) {
        let undone = self.new_label();
        let overflow = self.stub(|this| {
            if let Some((opcode, other)) = undoing {
                this.apply(to, opcode, [to, other].into());
                this.release_scratch();
            }
            this.emit(Action::Bind(undone));
            this.slow_call(slow, Some(to));
            this.emit(Action::Jump(Jump::Label(resume)));
        });
        (overflow, Jump::Label(undone))
    }

    pub(super) fn guard_branch(&mut self, guard: &Guard<Concrete>) {
        let (if_zero, otherwise) = if guard.negated { (0, 1) } else { (1, 0) };
        let stub = self.stub(|this| {
            this.slow_call(&guard.slow, Some(R11.into()));
            this.machine(Opcode::Test, [R11.into(), R11.into()]);
            this.emit(Action::JumpIf(Condition::NotEqual, Jump::Successor(otherwise)));
            this.emit(Action::Jump(Jump::Successor(if_zero)));
        });
        self.unless(&guard.test, stub);
    }

    /// Takes a slow path that resumes, with the surviving registers saved around it.
    pub(super) fn slow_call(&mut self, slow: &SlowPath<Concrete>, result: Option<Operand>) {
        let survivors = self.step.survivors.as_deref().expect("a slow path lists its survivors");
        let mut roots = survivors.roots.clone();
        let saved =
            survivors.saved.iter().filter(|&&(register, _)| result != Some(register.into()));
        let (floats, words): (Vec<_>, Vec<_>) =
            saved.partition(|(register, _)| register.is_float());
        for &(register, kind) in &words {
            self.emit(Action::Push(register, Traffic::Passed));
            if kind == Kind::Object {
                roots.push(self.depth);
            }
        }
        let pushed = self.depth;
        let homes = (pushed + 1..).map(|position| Operand::Stack(position, Traffic::Passed));
        let floats: Vec<(Operand, Operand)> =
            floats.iter().map(|it| it.0.into()).zip(homes).collect();
        if !floats.is_empty() {
            self.emit(Action::SetDepth(pushed + floats.len() as i32));
        }
        for &(register, home) in &floats {
            self.copy(home, register);
        }

        self.call_slow_path(slow, survivors.clobbered, roots);
        if let Some(result) = result {
            self.copy(result, slow.result.into());
        }

        for &(register, home) in &floats {
            self.copy(register, home);
        }
        if !floats.is_empty() {
            self.emit(Action::SetDepth(pushed));
        }
        for &(register, _) in words.iter().rev() {
            self.emit(Action::Pop(register, Traffic::Passed));
        }
    }

    /// Moves the arguments to their registers, and calls. The objects at `roots` survive.
    fn call_slow_path(
        &mut self,
        slow: &SlowPath<Concrete>,
        clobbers: RegisterSet,
        roots: Vec<i32>,
    ) {
        let copies = slow.arguments.iter().map(|&(to, from)| (Concrete::Register(to), from));
        let temporary = |held: Concrete| match held.register().is_some_and(Register::is_float) {
            true => Concrete::Register(Xmm14),
            false => Concrete::Register(R11),
        };
        for (to, from) in shuffle::sequence(copies.collect(), temporary) {
            self.copy(self.written(to), self.read(from));
        }
        self.emit(Action::Call(Box::new(Call {
            callee: Operand::Symbol(slow.callee, 0),
            arguments: slow.registers(),
            clobbers,
            site_depth: self.depth,
            depth_after: self.depth,
            roots,
            is_slow_path: true,
        })));
    }
}
