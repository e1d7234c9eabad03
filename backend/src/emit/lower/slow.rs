//! Operations with a slow path, and the stubs that take it.
//!
//! A stub that resumes pushes the live registers, so to the collector it is an ordinary frame with
//! a few more slots. One that fails saves nothing.

use framewright_ir::{Checked, Guard, Kind, Operand, Span, Symbol, Test};
use iced_x86::Code::*;
use rustc_hash::FxHashMap;

use super::{Lowering, SCRATCH, WORD, stack_roots};
use crate::emit::instruction::Part::Low32;
use crate::emit::routine::Arithmetic;
use crate::emit::value::{Condition, Label, Location, Target, Value};
use crate::machine::{Instruction, Place, Register, Signature};
use crate::parallel::sequence;

const HEAP: Value = Value::Register(Register::HEAP_POINTER);

/// Code that waits to be placed behind the procedure's blocks.
struct Stub<'a> {
    label: Label,
    depth: i32,
    span: Span,
    write: Box<dyn FnOnce(&mut Lowering<'a>) + 'a>,
}

/// What decides the code of a stub that fails.
type Failure<'a> = (Symbol, &'a [Operand<Place>], &'a [Kind], i32, Span);

#[derive(Default)]
pub(super) struct Stubs<'a> {
    waiting: Vec<Stub<'a>>,
    failures: FxHashMap<Failure<'a>, Label>,
}

impl<'a> Lowering<'a> {
    pub(super) fn stubs(&mut self) {
        for stub in std::mem::take(&mut self.stubs.waiting) {
            self.routine.bind(stub.label);
            self.routine.at(stub.span);
            self.return_address = Place::Position(0);
            self.note_depth(stub.depth);
            (stub.write)(self);
        }
    }

    /// The label of code that `write` will put out of line.
    fn defer(&mut self, span: Span, write: impl FnOnce(&mut Self) + 'a) -> Label {
        let label = self.routine.label(Some("slow"));
        self.stubs.waiting.push(Stub { label, depth: self.depth, span, write: Box::new(write) });
        label
    }

    pub(super) fn check(
        &mut self,
        check: &'a Instruction,
        test: Test<Place>,
        failure: Symbol,
        arguments: &'a [Operand<Place>],
    ) {
        let key = (failure, arguments, &*check.slow_kinds, self.depth, check.span);
        let stub = self.stubs.failures.get(&key).copied().unwrap_or_else(|| {
            self.defer(check.span, move |this| {
                this.call_fixed(check, failure, arguments, Vec::new())
            })
        });
        self.stubs.failures.insert(key, stub);
        let holds = self.compare(test);
        self.routine.jump_if(holds.opposite(), Target::Label(stub));
    }

    pub(super) fn allocate(&mut self, allocate: &'a Instruction, to: Value, bytes: u32, tag: u8) {
        let host = self.host.expect("only a program with a host allocates");
        let size = i64::from(bytes);
        let retry = self.routine.label(None);
        let stub = self.defer(allocate.span, move |this| {
            this.routine.arithmetic(Arithmetic::Subtract, HEAP, size.into());
            let collector = Symbol::External(host.collector);
            this.slow_call(allocate, collector, &[Operand::Integer(size)], None);
            this.routine.jump(Target::Label(retry));
        });
        let limit = Location::of(Target::Symbol(Symbol::External(host.heap_limit)), 0);
        self.routine.bind(retry);
        self.routine.arithmetic(Arithmetic::Add, HEAP, size.into());
        self.routine.arithmetic(Arithmetic::Compare, HEAP, limit.into());
        self.routine.jump_if(Condition::Above, Target::Label(stub));
        self.binary(framewright_ir::Binary::Add, to, HEAP, (i64::from(tag) - size).into());
    }

    pub(super) fn checked(
        &mut self,
        checked: &'a Instruction,
        operator: Checked,
        result: Place,
        operands: [Operand<Place>; 2],
        guard: Guard,
    ) {
        let (to, [left, right]) = (self.place(result), operands.map(|each| self.value(each)));
        let (first, second) = match (operator, left) {
            (Checked::Add, _) if to == right || left.is_constant() => (right, left),
            (Checked::Multiply { shift }, Value::Integer(factor)) if factor % (1 << shift) == 0 => {
                (right, left)
            }
            _ => (left, right),
        };
        // A sum that overwrites an operand can be undone. Anything else is computed aside.
        let undo = match operator {
            _ if to != first || to == second || to.is_memory() => None,
            Checked::Add => Some(Arithmetic::Subtract),
            Checked::Subtract => Some(Arithmetic::Add),
            Checked::Multiply { .. } => None,
        };
        let aside = undo.is_none() && (to.is_memory() || to == left || to == right);
        let work = if aside { SCRATCH } else { to };

        let (slow, resume) = (self.routine.label(Some("slow")), self.routine.label(None));
        let overflow = self.defer(checked.span, move |this| {
            if let Some(undo) = undo {
                this.routine.arithmetic(undo, to, second);
            }
            this.routine.bind(slow);
            this.slow_call(checked, guard.slow, &operands, Some(result));
            this.routine.jump(Target::Label(resume));
        });
        self.test_guard(guard, left, right, slow);
        self.overflowing(operator, work, first, second);
        self.routine.jump_if(Condition::Overflow, Target::Label(overflow));
        self.routine.copy(to, work);
        self.routine.bind(resume);
    }

    /// Computes into a register that `right` is not, and leaves the overflow flag to match.
    fn overflowing(&mut self, operator: Checked, work: Value, left: Value, right: Value) {
        let (operator, start, other) = match (operator, right) {
            (Checked::Add, _) => (Arithmetic::Add, left, right),
            (Checked::Subtract, _) => (Arithmetic::Subtract, left, right),
            (Checked::Multiply { shift }, Value::Integer(factor)) => {
                return self.product(work, left, (factor >> shift).into());
            }
            (Checked::Multiply { shift }, _) => {
                self.routine.copy(work, right);
                self.routine.two(Sar_rm64_imm8, work, i64::from(shift).into());
                (Arithmetic::Multiply, work, left)
            }
        };
        self.routine.copy(work, start);
        self.routine.arithmetic(operator, work, other);
    }

    pub(super) fn guard_branch(
        &mut self,
        branch: &'a Instruction,
        test: Test<Place>,
        guard: Guard,
        arms: &[Label],
    ) {
        let (if_true, if_false) =
            if test.negated { (arms[1], arms[0]) } else { (arms[0], arms[1]) };
        let stub = self.defer(branch.span, move |this| {
            let answer = Place::Register(Register::R11);
            this.slow_call(branch, guard.slow, &[test.left, test.right], Some(answer));
            this.routine.arithmetic(Arithmetic::Compare, SCRATCH, Value::Integer(0));
            this.routine.jump_if(Condition::NotEqual, Target::Label(if_true));
            this.routine.jump(Target::Label(if_false));
        });
        self.test_guard(guard, self.value(test.left), self.value(test.right), stub);
    }

    /// Jumps to `slow` if either operand has a bit of its mask.
    fn test_guard(&mut self, guard: Guard, left: Value, right: Value, slow: Label) {
        let Guard { left_mask, right_mask, .. } = guard;
        let alike = left_mask == right_mask && left_mask != 0;
        let tests = if left == right {
            [(left, left_mask | right_mask), (right, 0)]
        } else if alike && !left.is_constant() && !right.is_constant() {
            self.routine.instruction(Mov_r32_rm32, &[Low32(SCRATCH), Low32(left)]);
            self.routine.instruction(Or_r32_rm32, &[Low32(SCRATCH), Low32(right)]);
            [(SCRATCH, left_mask), (right, 0)]
        } else {
            [(left, left_mask), (right, right_mask)]
        };
        for (value, mask) in tests {
            if mask == 0 || matches!(value, Value::Integer(bits) if bits as u8 & mask == 0) {
                continue;
            }
            let value = self.unless_constant(value);
            self.test_bits(value, mask.into());
            self.routine.jump_if(Condition::NotEqual, Target::Label(slow));
        }
    }

    /// Takes a slow path that resumes, with the surviving registers pushed around it.
    pub(super) fn slow_call(
        &mut self,
        instruction: &Instruction,
        callee: Symbol,
        arguments: &[Operand<Place>],
        result: Option<Place>,
    ) {
        let saved = instruction.survivors.iter().flat_map(|survivors| &survivors.saved);
        let (floats, words): (Vec<_>, Vec<_>) = saved
            .filter(|(register, _)| result != Some(Place::Register(*register)))
            .partition(|(register, _)| register.is_float());
        let mut roots = stack_roots(instruction);
        for &(register, kind) in &words {
            self.push(register);
            roots.extend((kind == Kind::Object).then_some(self.depth));
        }
        let pushed = self.depth;
        let homes = || (0..).map(|rank| Value::from(Location::at(Register::Rsp, rank * WORD)));
        self.set_depth(pushed + floats.len() as i32);
        for (&(register, _), home) in floats.iter().zip(homes()) {
            self.routine.copy(home, register.into());
        }

        self.call_fixed(instruction, callee, arguments, roots);
        if let Some(result) = result {
            let is_float = instruction.slow_kinds.get(arguments.len()) == Some(&Kind::Float);
            let register = if is_float { Register::Xmm0 } else { Register::Rax };
            self.routine.copy(self.place(result), register.into());
        }

        for (&(register, _), home) in floats.iter().zip(homes()) {
            self.routine.copy(register.into(), home);
        }
        self.set_depth(pushed);
        for &(register, _) in words.iter().rev() {
            self.pop(register);
        }
    }

    /// Moves the arguments to the registers of the fixed linkage, and calls.
    pub(super) fn call_fixed(
        &mut self,
        instruction: &Instruction,
        callee: Symbol,
        arguments: &[Operand<Place>],
        roots: Vec<i32>,
    ) {
        let (mut words, mut floats) = (Signature::FIXED_WORDS.iter(), Signature::FLOATS.iter());
        let moves = arguments.iter().enumerate().map(|(rank, &argument)| {
            let is_float = instruction.slow_kinds.get(rank) == Some(&Kind::Float);
            let register = if is_float { floats.next() } else { words.next() };
            (
                Place::Register(*register.expect("a slow path's arguments fit in registers")),
                argument,
            )
        });
        let temporary = |place| match place {
            Place::Register(register) if register.is_float() => Place::Register(Register::Xmm14),
            _ => Place::Register(Register::R11),
        };
        for (to, from) in sequence(moves.collect(), temporary) {
            self.assign(self.place(to), self.value(from));
        }
        self.call_symbol(callee, roots, instruction.span);
    }
}
