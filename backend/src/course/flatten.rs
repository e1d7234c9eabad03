//! Turns each instruction of final code into a statement of Paren-x64.

use framewright_ir::course::{
    Binop, Label, Labels, Listing, Location, Offset, Register, Relop, Section, Statement, Value,
};
use framewright_ir::{BlockId, IdVec, Procedure, ProcedureId, Program, Span, Symbol};

use super::{Item, assemble, registers};
use crate::code::InstructionId;
use crate::x64::{Action, Address, Condition, Instruction, Opcode, Operand};
use crate::{Compiled, CompiledProcedure};

const WORD: i32 = 8;

pub(super) fn flatten(compiled: &Compiled, program: &Program) -> Listing<Item> {
    let mut labels = Labels::default();
    let entries = program.procedures.iter().map(|each| labels.fresh(&stem(&each.name))).collect();
    let mut sections = IdVec::default();
    for (id, procedure) in compiled.procedures.entries() {
        let Some(procedure) = procedure else {
            sections.push(None);
            continue;
        };
        let Procedure { name, span, .. } = &program.procedures[id];
        let mut flattener = Flattener {
            labels: &mut labels,
            entries: &entries,
            items: Vec::new(),
            depth: 0,
            span: *span,
        };
        if id == program.entry {
            // The course's interpreters refuse to save a register that was never set.
            for &register in &compiled.callee_save {
                flattener.machine(Opcode::Mov, register.into(), Operand::Integer(0));
            }
        }
        flattener.blocks(procedure);
        let statements = flattener.items;
        sections.push(Some(Section {
            name: name.clone(),
            span: *span,
            label: entries[id],
            statements,
        }));
    }
    Listing { labels, sections, entry: program.entry, patched: true }
}

/// The part of a procedure's name that any reader takes as part of a label.
fn stem(name: &str) -> String {
    let is_plain = |each: char| each.is_ascii_alphanumeric() || "-_.?!*+/<=>".contains(each);
    let stem = name.strip_prefix("L.").unwrap_or(name).replace(|each| !is_plain(each), "_");
    if stem.is_empty() { "_".into() } else { stem }
}

struct Flattener<'a> {
    labels: &'a mut Labels,
    entries: &'a IdVec<ProcedureId, Label>,
    items: Vec<(Item, Span)>,
    depth: i32,
    span: Span,
}

impl Flattener<'_> {
    fn blocks(&mut self, procedure: &CompiledProcedure) {
        let CompiledProcedure { code, arrangement, .. } = procedure;
        let mut labels = code.table(Label::DONE);
        for &block in &arrangement.order {
            labels[block] = self.labels.fresh("block");
        }
        for (rank, &block) in arrangement.order.iter().enumerate() {
            if arrangement.aligned.binary_search(&block).is_ok() {
                self.push(Item::AlignLoop);
            }
            self.push(Statement::Label(labels[block]));
            self.depth = code[block].depth;
            let label = |&successor: &BlockId| labels[arrangement.destination[successor]];
            let successors: Vec<Label> = code.successors(block).iter().map(label).collect();
            let next = arrangement.order.get(rank + 1).map(|&next| labels[next]);
            let instructions = &code[block].instructions;
            for (id, instruction) in InstructionId::of_each(block, None, instructions) {
                if procedure.findings.is_some() && !instruction.action.only_observes() {
                    self.push(Item::Origin(id));
                }
                self.instruction(instruction, &successors, next);
            }
        }
    }

    /// `next` is the block that control reaches without a jump.
    fn instruction(
        &mut self,
        instruction: &Instruction,
        successors: &[Label],
        next: Option<Label>,
    ) {
        self.span = instruction.span;
        match &instruction.action {
            Action::Machine(opcode, operands) => self.machine(*opcode, operands[0], operands[1]),
            Action::SetDepth(depth) => self.set_depth(*depth),
            Action::Call(call) => {
                let landing = self.labels.fresh("rp");
                let link = Location::Register(Register::RETURN_ADDRESS);
                self.push(Statement::Set(link, Value::Label(landing)));
                self.push(Statement::Jump(self.value(call.callee)));
                self.push(Statement::Label(landing));
            }
            Action::Mark(_) => {}
            Action::Count(counts) => self.push(Item::Count(counts.clone())),
            Action::Jump(_) => self.go_to(successors[0], next),
            Action::Branch(condition) => {
                let (yes, no) = (successors[0], successors[1]);
                let (condition, taken, otherwise) = if next == Some(yes) {
                    (condition.opposite(), no, yes)
                } else {
                    (*condition, yes, no)
                };
                self.push(Statement::JumpIf(relop(condition), Value::Label(taken)));
                self.go_to(otherwise, next);
            }
            Action::Exit(exit) => {
                let target = exit.target.expect("the course returns by a jump");
                self.push(Statement::Jump(self.value(target)));
            }
            _ => unreachable!("the course's programs have no slow paths"),
        }
    }

    fn machine(&mut self, opcode: Opcode, first: Operand, second: Operand) {
        let (left, right) = (self.value(first), self.value(second));
        let compute = |binop| Statement::Compute(self.location(first), binop, left, right);
        self.push(match opcode {
            Opcode::Mov => Statement::Set(self.location(first), right),
            Opcode::Add => compute(Binop::Add),
            Opcode::Sub => compute(Binop::Subtract),
            Opcode::Imul => compute(Binop::Multiply),
            Opcode::And => compute(Binop::And),
            Opcode::Or => compute(Binop::Or),
            Opcode::Xor => compute(Binop::Xor),
            Opcode::Sar => compute(Binop::ShiftRight),
            Opcode::Cmp => Statement::Compare(left, right),
            _ => unreachable!("Paren-x64 has no {opcode}"),
        });
    }

    fn go_to(&mut self, label: Label, next: Option<Label>) {
        if next != Some(label) {
            self.push(Statement::Jump(Value::Label(label)));
        }
    }

    fn set_depth(&mut self, depth: i32) {
        let words = depth - self.depth;
        self.depth = depth;
        let binop = if words > 0 { Binop::Subtract } else { Binop::Add };
        let base = Location::Register(Register::FRAME_BASE);
        let bytes = words.abs() * WORD;
        if bytes != 0 {
            self.push(Statement::Compute(base, binop, base.into(), Value::Integer(bytes.into())));
        }
    }

    fn location(&self, operand: Operand) -> Location {
        match operand {
            Operand::Register(register) => Location::Register(registers::in_course(register)),
            Operand::Stack(position, _) => Location::Address((position - self.depth) * WORD),
            // The one word of data is the heap's pointer.
            Operand::Memory(Address { symbol: Some(Symbol::Data(_)), .. }) => {
                Location::Register(Register::HEAP_POINTER)
            }
            Operand::Memory(Address { base: Some(base), index: None, offset, .. }) => {
                Location::Indexed(registers::in_course(base), Offset::Bytes(offset))
            }
            _ => unreachable!("Paren-x64 has no such operand"),
        }
    }

    fn value(&self, operand: Operand) -> Value {
        match operand {
            Operand::Integer(integer) => Value::Integer(integer),
            Operand::Symbol(Symbol::Procedure(id), 0) => Value::Label(self.entries[id]),
            _ => self.location(operand).into(),
        }
    }

    fn push(&mut self, item: impl Into<Item>) {
        self.items.push((item.into(), self.span));
    }
}

fn relop(condition: Condition) -> Relop {
    use Relop::*;
    let mut relops = [Less, LessOrEqual, Equal, GreaterOrEqual, Greater, NotEqual].into_iter();
    relops
        .find(|&relop| assemble::condition(relop) == condition)
        .expect("Paren-x64 has this condition")
}
