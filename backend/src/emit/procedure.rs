//! Writes native final code into a routine: the blocks in their arranged order, and then the stubs.

use framewright_ir::{BlockId, IdVec, Span};
use iced_x86::Code::{Call_rm64, Pop_r64, Push_r64, Retnq, Retnq_imm16};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::routine::{Item, Routine, Site, Unwind};
use super::value::{Label, LinkTarget, Location, Value};
use crate::CompiledProcedure;
use crate::arrange::Arrangement;
use crate::code::{Concrete, Final, InstructionId};
use crate::x64::{
    self, Action, Call, Condition, Exit, Instruction, Jump, Opcode, Operand, Register,
};

const WORD: i32 = 8;

/// Also gives the most words of stack that one activation takes.
pub(crate) fn write(mut routine: Routine, procedure: &CompiledProcedure) -> (Routine, u32) {
    let CompiledProcedure { code, arrangement, .. } = procedure;
    let mut block_labels = code.table(Label(0));
    for &id in &arrangement.order {
        block_labels[id] = routine.label(None);
    }
    let mut writer = RoutineWriter {
        routine,
        code,
        arrangement,
        notes_origins: procedure.findings.is_some(),
        block_labels,
        labels: FxHashMap::default(),
        block: code.entry(),
        next: None,
        depth: 0,
        deepest: 0,
        return_address: Concrete::Position(0),
        stubs: Vec::new(),
        failures: FxHashMap::default(),
    };
    writer.blocks();
    writer.stubs();
    let words = writer.deepest as u32 + 1 + writer.routine.stack_parameters;
    (writer.routine, words)
}

/// A stub that is yet to be written.
struct DeferredStub<'a> {
    label: Label,
    block: BlockId,
    depth: i32,
    stub: &'a x64::Stub,
}

/// The depth, the source text and the actions of a stub that never comes back.
type Failure<'a> = (i32, Span, Vec<&'a Action>);

struct RoutineWriter<'a> {
    routine: Routine,
    code: &'a Final,
    arrangement: &'a Arrangement,
    /// Whether a listing may want to know where each instruction came from.
    notes_origins: bool,
    block_labels: IdVec<BlockId, Label>,
    /// The routine's label for each label of each block.
    labels: FxHashMap<(BlockId, x64::Label), Label>,
    /// The block at hand, and the one that control reaches from its end without a jump.
    block: BlockId,
    next: Option<Label>,
    depth: i32,
    deepest: i32,
    return_address: Concrete,
    stubs: Vec<DeferredStub<'a>>,
    /// Stubs that fail in the same way are written once.
    failures: FxHashMap<Failure<'a>, Label>,
}

impl<'a> RoutineWriter<'a> {
    fn blocks(&mut self) {
        let Arrangement { order, aligned, .. } = self.arrangement;
        for (rank, &id) in order.iter().enumerate() {
            if aligned.binary_search(&id).is_ok() {
                self.routine.align_loop();
            }
            self.routine.bind(self.block_labels[id]);
            self.next = order.get(rank + 1).map(|&next| self.block_labels[next]);
            self.run(id, None, self.code[id].depth, &self.code[id].instructions);
        }
    }

    fn stubs(&mut self) {
        self.next = None;
        for DeferredStub { label, block, depth, stub } in std::mem::take(&mut self.stubs) {
            self.routine.bind(label);
            self.run(block, Some(stub.label), depth, &stub.code);
        }
    }

    fn run(
        &mut self,
        block: BlockId,
        stub: Option<x64::Label>,
        depth: i32,
        code: &'a [Instruction],
    ) {
        self.block = block;
        self.return_address = Concrete::Position(0);
        self.note_depth(depth);
        for (id, instruction) in InstructionId::of_each(block, stub, code) {
            if self.notes_origins && !instruction.action.only_observes() {
                self.routine.origin(id);
            }
            self.instruction(instruction);
        }
    }

    fn instruction(&mut self, Instruction { action, span, .. }: &'a Instruction) {
        if !matches!(action, Action::Mark(_) | Action::Count(_) | Action::Stub(_) | Action::Bind(_))
        {
            self.routine.at(*span);
        }
        match action {
            Action::Machine(opcode, operands) => self.machine(*opcode, operands),
            Action::SetDepth(depth) => self.set_depth(*depth),
            Action::Push(register, _) => self.routine.one(Push_r64, (*register).into()),
            Action::Pop(register, _) => self.routine.one(Pop_r64, (*register).into()),
            Action::Call(call) => self.call(call, *span),
            Action::Bind(label) => {
                let label = self.label(*label);
                self.routine.bind(label);
            }
            Action::Stub(stub) => self.defer(stub, *span),
            Action::JumpIf(condition, jump) => {
                let label = self.destination(*jump);
                self.routine.jump_if(*condition, LinkTarget::Label(label));
            }
            Action::Count(counts) => self.routine.count(counts),
            Action::Jump(jump) => self.go_to(*jump),
            Action::Branch(condition) => self.branch(*condition),
            Action::Exit(exit) => self.exit(exit),
            Action::Mark(_) | Action::Unreachable => {}
        }
        if matches!(
            action,
            Action::SetDepth(_) | Action::Push(..) | Action::Pop(..) | Action::Call(_)
        ) {
            self.note_depth(action.depth_after(self.depth));
        }
    }

    fn machine(&mut self, opcode: Opcode, operands: &[Operand]) {
        let values: SmallVec<[Value; 3]> = operands.iter().map(|&it| self.value(it)).collect();
        self.routine.machine(opcode, &values);
        if opcode == Opcode::Mov
            && concrete(operands[1]) == Some(self.return_address)
            && let Some(new_place) = concrete(operands[0])
        {
            self.return_address = new_place;
            self.note_depth(self.depth);
        }
    }

    fn set_depth(&mut self, depth: i32) {
        let opcode = if depth > self.depth { Opcode::Sub } else { Opcode::Add };
        let bytes = (depth - self.depth).abs() * WORD;
        if bytes != 0 {
            self.routine.machine(opcode, &[Register::Rsp.into(), Value::Integer(bytes.into())]);
        }
    }

    fn call(&mut self, call: &Call, span: Span) {
        match call.callee {
            Operand::Symbol(symbol, 0) => self.routine.call(LinkTarget::Symbol(symbol)),
            code => self.routine.one(Call_rm64, self.value(code)),
        }
        let site = Site { depth: call.site_depth, roots: call.roots.clone(), span };
        self.routine.items.push(Item::Site(site));
    }

    fn exit(&mut self, exit: &Exit) {
        match exit.target {
            Some(Operand::Symbol(symbol, 0)) => self.routine.jump(LinkTarget::Symbol(symbol)),
            Some(code) => self.routine.jump_through(self.value(code)),
            None if exit.popped == 0 => self.routine.instruction(Retnq, &[]),
            None => self.routine.one(Retnq_imm16, Value::Integer(i64::from(exit.popped) * 8)),
        }
    }

    fn defer(&mut self, stub: &'a x64::Stub, span: Span) {
        let fails = stub.code.last().is_some_and(|last| last.action == Action::Unreachable);
        let failure =
            fails.then(|| (self.depth, span, stub.code.iter().map(|it| &it.action).collect()));
        if let Some(&label) = failure.as_ref().and_then(|failure| self.failures.get(failure)) {
            self.labels.insert((self.block, stub.label), label);
            return;
        }
        let label = self.routine.label(Some("slow"));
        self.labels.insert((self.block, stub.label), label);
        if let Some(failure) = failure {
            self.failures.insert(failure, label);
        }
        self.stubs.push(DeferredStub { label, block: self.block, depth: self.depth, stub });
    }

    fn branch(&mut self, condition: Condition) {
        let [yes, no] = [0, 1].map(|arm| self.destination(Jump::Successor(arm)));
        // Of two jumps the conditional one should close a loop, as that is the one mostly taken.
        let prefers_no = self.next == Some(yes) || (self.next != Some(no) && no < yes);
        let (condition, taken, otherwise) =
            if prefers_no { (condition.opposite(), no, 0) } else { (condition, yes, 1) };
        self.routine.jump_if(condition, LinkTarget::Label(taken));
        self.go_to(Jump::Successor(otherwise));
    }

    fn go_to(&mut self, jump: Jump) {
        let label = self.destination(jump);
        if self.next != Some(label) {
            self.routine.jump(LinkTarget::Label(label));
        }
    }

    fn destination(&mut self, jump: Jump) -> Label {
        match jump {
            Jump::Label(label) => self.label(label),
            Jump::Successor(arm) => {
                let successor = self.code.successors(self.block)[arm];
                self.block_labels[self.arrangement.destination[successor]]
            }
        }
    }

    fn label(&mut self, label: x64::Label) -> Label {
        *self.labels.entry((self.block, label)).or_insert_with(|| self.routine.label(None))
    }

    fn value(&self, operand: Operand) -> Value {
        match operand {
            Operand::Register(register) => register.into(),
            Operand::Stack(position, _) => {
                Location::at(Register::Rsp, (self.depth - position) * WORD).into()
            }
            Operand::Memory(x64::Address { symbol, base, index, offset }) => {
                Location { target: symbol.map(LinkTarget::Symbol), base, index, offset }.into()
            }
            Operand::Pooled(bits) => Location::of(LinkTarget::Constant(bits), 0).into(),
            Operand::Integer(integer) => Value::Integer(integer),
            Operand::Symbol(symbol, offset) => Value::Address(LinkTarget::Symbol(symbol), offset),
        }
    }

    /// Records that the stack register has come to point at `depth`.
    fn note_depth(&mut self, depth: i32) {
        self.depth = depth;
        self.deepest = self.deepest.max(depth);
        let return_address = self.return_address;
        self.routine.items.push(Item::Unwind(Unwind { depth, return_address }));
    }
}

fn concrete(operand: Operand) -> Option<Concrete> {
    match operand {
        Operand::Register(register) => Some(Concrete::Register(register)),
        Operand::Stack(position, _) => Some(Concrete::Position(position)),
        _ => None,
    }
}
