//! Turns final code under the native convention into machine instructions.
//!
//! Before: operations whose operands are any mix of registers, positions and constants. After: a
//! routine with the blocks in their arranged order and the slow paths' stubs behind them. Only r11
//! and xmm15 are changed besides what the operations name.

mod arithmetic;
mod conditions;
mod memory;
mod slow;
mod stack;

use framewright_ir::{BlockId, Callee, Host, IdVec, Operand, Operation, Span, Symbol, Test};
use iced_x86::Code::*;

use super::instruction::Part::Low32;
use super::routine::{Item, Routine, Site};
use super::value::{Condition, Label, Location, Target, Value};
use crate::Convention;
use crate::machine::{Action, Arrangement, Depth, Graph, Instruction, Place, Register, Signature};

const SCRATCH: Value = Value::Register(Register::R11);
const FLOAT_SCRATCH: Value = Value::Register(Register::Xmm15);
const STACK: Value = Value::Register(Register::Rsp);
const WORD: i32 = 8;

/// A procedure in final code.
#[derive(Clone, Copy)]
pub(super) struct Body<'a> {
    pub signature: &'a Signature,
    pub code: &'a Graph,
    pub arrangement: &'a Arrangement,
}

impl Body<'_> {
    /// The blocks that need a label. Into any other, control only falls, with the flags it had.
    fn jump_targets(self) -> IdVec<BlockId, bool> {
        let Body { code, arrangement, .. } = self;
        let mut targets = code.table(false);
        for (rank, &block) in arrangement.order.iter().enumerate() {
            let has_stub =
                code[block].last().operation().is_some_and(Operation::resumes_from_slow_path);
            let mut next = arrangement.order.get(rank + 1).filter(|_| !has_stub);
            for successor in code.successors(block) {
                let target = arrangement.destination[successor];
                targets[target] |= next.take_if(|next| **next == target).is_none();
            }
        }
        targets
    }
}

/// Writes a procedure into an empty routine. Also gives the most words of stack that one
/// activation takes.
pub(super) fn lower(mut routine: Routine, body: Body, host: Option<&Host>) -> (Routine, u32) {
    routine.stack_parameters = body.signature.stack_parameters();
    let mut labels = body.code.table(Label(0));
    for &block in &body.arrangement.order {
        labels[block] = routine.label(None);
    }
    let mut lowering = Lowering {
        routine,
        body,
        host,
        labels,
        depth: 0,
        deepest: 0,
        return_address: Place::Position(0),
        stubs: slow::Stubs::default(),
    };
    lowering.blocks();
    lowering.stubs();
    let words = lowering.deepest as u32 + 1 + lowering.routine.stack_parameters;
    (lowering.routine, words)
}

struct Lowering<'a> {
    routine: Routine,
    body: Body<'a>,
    host: Option<&'a Host>,
    labels: IdVec<BlockId, Label>,
    depth: i32,
    deepest: i32,
    return_address: Place,
    stubs: slow::Stubs<'a>,
}

/// Where a block's last instruction may send control.
#[derive(Clone, Copy)]
struct Exits<'a> {
    successors: &'a [Label],
    /// The block that it reaches without a jump.
    next: Option<Label>,
}

impl<'a> Lowering<'a> {
    fn blocks(&mut self) {
        let Body { code, arrangement, .. } = self.body;
        let jumped_to = self.body.jump_targets();
        let mut aligned = code.table(false);
        arrangement.aligned.iter().for_each(|&block| aligned[block] = true);
        for (rank, &block) in arrangement.order.iter().enumerate() {
            if aligned[block] {
                self.routine.align_loop();
            }
            if jumped_to[block] {
                self.routine.bind(self.labels[block]);
            }
            self.return_address = Place::Position(0);
            self.note_depth(code[block].depth);
            let label = |&successor: &BlockId| self.labels[arrangement.destination[successor]];
            let successors: smallvec::SmallVec<[Label; 2]> =
                code.successors(block).iter().map(label).collect();
            let next = arrangement.order.get(rank + 1).map(|&next| self.labels[next]);
            let mut rest = code[block].instructions.as_slice();
            while let [instruction, after @ ..] = rest {
                rest = self.pushes(rest).or_else(|| self.pops(rest)).unwrap_or_else(|| {
                    self.instruction(instruction, Exits { successors: &successors, next });
                    after
                });
            }
        }
    }

    fn instruction(&mut self, instruction: &'a Instruction, exits: Exits) {
        match &instruction.action {
            Action::Do(operation) => {
                self.routine.at(instruction.span);
                self.operation(operation, instruction, exits);
            }
            Action::SetDepth(Depth::Position(depth)) => {
                self.routine.at(instruction.span);
                self.set_depth(*depth);
            }
            Action::SetDepth(_) => unreachable!("final code has only positions"),
            Action::Count(count) => self.routine.count(*count),
            Action::Enter { .. } | Action::Rename | Action::Open | Action::Close => {}
        }
    }

    fn operation(
        &mut self,
        operation: &'a Operation<Place>,
        instruction: &'a Instruction,
        exits: Exits,
    ) {
        use Operation::*;
        match *operation {
            Copy { to, from } => {
                self.assign(self.place(to), self.value(from));
                if from == Operand::Place(self.return_address) {
                    self.return_address = to;
                    self.note_depth(self.depth);
                }
            }
            Unary { to, operator, operand } => {
                self.unary(operator, self.place(to), self.value(operand));
            }
            Binary { to, operator, left, right } => {
                self.binary(operator, self.place(to), self.value(left), self.value(right));
            }
            Sum { to, address } => self.sum(self.place(to), address),
            Select { to, test, yes, no } => {
                self.select(self.place(to), test, self.value(yes), self.value(no));
            }
            Checked { to, operator, left, right, guard } => {
                self.checked(instruction, operator, to, [left, right], guard);
            }
            Load { to, address, width, .. } => self.load(self.place(to), address, width),
            Store { address, value, width, .. } => self.store(address, self.value(value), width),
            Allocate { to, bytes, tag } => self.allocate(instruction, self.place(to), bytes, tag),
            Check { test, failure, ref arguments } => {
                self.check(instruction, test, failure, arguments);
            }
            SlowCall { ref results, callee, ref arguments } => {
                self.slow_call(instruction, callee, arguments, results.first().copied());
            }
            Fail { failure, ref arguments } => {
                self.call_fixed(instruction, failure, arguments, Vec::new());
            }
            Call { callee, ref arguments, .. } => self.call(instruction, callee, arguments),
            Jump { .. } => self.go_to(exits.successors[0], exits),
            Branch { test, guard } => {
                if let Some(guard) = guard {
                    self.guard_branch(instruction, test, guard, exits.successors);
                }
                self.branch(test, exits);
            }
            Return { .. } => self.leave(),
            TailCall { callee: Callee::Direct(callee), .. } => {
                self.routine.jump(Target::Symbol(callee));
            }
            TailCall { callee: Callee::Indirect(code, _), .. } => {
                let code = self.unless_constant(self.value(code));
                self.routine.jump_through(code);
            }
        }
    }

    fn go_to(&mut self, label: Label, exits: Exits) {
        if exits.next != Some(label) {
            self.routine.jump(Target::Label(label));
        }
    }

    fn branch(&mut self, test: Test<Place>, exits: Exits) {
        let (yes, no) = (exits.successors[0], exits.successors[1]);
        let condition = self.compare(test);
        // Of two jumps the conditional one should close a loop, as that is the one mostly taken.
        let prefers_no = exits.next == Some(yes) || (exits.next != Some(no) && no < yes);
        let (condition, taken, otherwise): (Condition, _, _) =
            if prefers_no { (condition.opposite(), no, yes) } else { (condition, yes, no) };
        self.routine.jump_if(condition, Target::Label(taken));
        self.go_to(otherwise, exits);
    }

    fn call(&mut self, call: &Instruction, callee: Callee<Place>, arguments: &[Operand<Place>]) {
        match callee {
            Callee::Direct(callee) => self.routine.call(Target::Symbol(callee)),
            Callee::Indirect(code, _) => {
                let code = self.unless_constant(self.value(code));
                self.routine.one(Call_rm64, code);
            }
        }
        let on_stack =
            |argument: &&Operand<Place>| argument.place().is_some_and(Place::is_on_stack);
        let popped = arguments.iter().filter(on_stack).count() as i32;
        self.site(self.depth - popped, stack_roots(call), call.span);
        self.note_depth(call.depth_after(self.depth, Convention::Native));
    }

    /// Calls a slow path, in whose frame the objects at `roots` survive.
    fn call_symbol(&mut self, callee: Symbol, roots: Vec<i32>, span: Span) {
        self.routine.call(Target::Symbol(callee));
        self.site(self.depth, roots, span);
    }

    fn site(&mut self, depth: i32, roots: Vec<i32>, span: Span) {
        self.routine.items.push(Item::Site(Site { depth, roots, span }));
    }

    /// Returns, and pops the stack parameters that no result has replaced.
    fn leave(&mut self) {
        let signature = self.body.signature;
        let popped = signature.stack_parameters().saturating_sub(signature.stack_results()) as i32;
        match popped * WORD {
            0 => self.routine.instruction(Retnq, &[]),
            bytes @ ..=0xffff => self.routine.one(Retnq_imm16, Value::Integer(bytes.into())),
            _ => {
                self.assign(self.place(Place::Position(-popped)), self.place(Place::Position(0)));
                self.return_address = Place::Position(-popped);
                self.set_depth(-popped);
                self.routine.instruction(Retnq, &[]);
            }
        }
    }

    fn place(&self, place: Place) -> Value {
        match place {
            Place::Register(register) => register.into(),
            Place::Position(position) => {
                Location::at(Register::Rsp, (self.depth - position) * WORD).into()
            }
            _ => unreachable!("final code has only registers and positions"),
        }
    }

    fn value(&self, operand: Operand<Place>) -> Value {
        match operand {
            Operand::Place(place) => self.place(place),
            Operand::Integer(integer) => Value::Integer(integer),
            Operand::Float(bits) => Value::Integer(bits as i64),
            Operand::Address(symbol, offset) => Value::Address(Target::Symbol(symbol), offset),
        }
    }

    /// Copies anything anywhere. It may change the flags, and r11 if neither side is a register.
    fn assign(&mut self, to: Value, from: Value) {
        match (to, from) {
            _ if to == from => {}
            (Value::Register(register), Value::Integer(0)) if !register.is_float() => {
                self.routine.instruction(Xor_rm32_r32, &[Low32(to), Low32(to)]);
            }
            (Value::Memory(_), _) => {
                let from = self.beside_memory(from);
                self.routine.copy(to, from);
            }
            _ => self.routine.copy(to, from),
        }
    }

    /// The value as a register or an immediate, by way of r11 if it is neither.
    fn beside_memory(&mut self, value: Value) -> Value {
        if value.register().is_some() || value.is_immediate() { value } else { self.fetch(value) }
    }

    /// The value as a register or memory, by way of r11 if it is a constant.
    fn unless_constant(&mut self, value: Value) -> Value {
        if value.is_constant() { self.fetch(value) } else { value }
    }

    /// Puts the value in r11, and leaves the flags alone.
    fn fetch(&mut self, value: Value) -> Value {
        self.routine.copy(SCRATCH, value);
        SCRATCH
    }

    /// Lets `compute` leave a result in a register: `to` if it is one, or else `scratch`.
    fn through(&mut self, to: Value, scratch: Value, compute: impl FnOnce(&mut Self, Value)) {
        let register = if to.is_memory() { scratch } else { to };
        compute(self, register);
        self.routine.copy(to, register);
    }
}

/// The positions whose objects survive the instruction.
fn stack_roots(instruction: &Instruction) -> Vec<i32> {
    let position = |root: &Place| match *root {
        Place::Position(position) => position,
        _ => unreachable!("the roots of final code are positions"),
    };
    instruction.survivors.iter().flat_map(|survivors| &survivors.roots).map(position).collect()
}
