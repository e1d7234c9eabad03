//! Turns final code into statements, whose operands may still be more than x64 takes.

use framewright_ir::course::{
    Binop, Label, Labels, Listing, Location, Register, Relop, Section, Statement, Value,
};
use framewright_ir::{
    BlockId, Callee, IdVec, Operand, Operation, ProcedureId, Program, Span, Symbol,
};

use super::{Item, registers};
use crate::machine::{Action, Depth, Instruction, Place};
use crate::{Compiled, CompiledProcedure};

const WORD: i32 = 8;

pub(super) fn flatten(compiled: &Compiled, program: &Program) -> Listing<Item> {
    let mut labels = Labels::default();
    let entries = program.procedures.iter().map(|each| labels.fresh(&stem(&each.name))).collect();
    let mut section = |(id, procedure): (ProcedureId, &Option<CompiledProcedure>)| {
        let (source, labels) = (&program.procedures[id], &mut labels);
        let (items, span) = (Vec::new(), source.span);
        let mut flattener = Flattener { labels, entries: &entries, items, depth: 0, span };
        flattener.blocks(procedure.as_ref()?);
        let statements = flattener.items;
        Some(Section { name: source.name.clone(), span, label: entries[id], statements })
    };
    let sections = compiled.procedures.entries().map(&mut section).collect();
    Listing { labels, sections, entry: program.entry, patched: false }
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
        let (mut labels, mut aligned) = (code.table(Label::DONE), code.table(false));
        arrangement.order.iter().for_each(|&block| labels[block] = self.labels.fresh("block"));
        arrangement.aligned.iter().for_each(|&block| aligned[block] = true);
        for (rank, &block) in arrangement.order.iter().enumerate() {
            if aligned[block] {
                self.push(Item::AlignLoop);
            }
            self.push(Statement::Label(labels[block]));
            self.depth = code[block].depth;
            let label = |&successor: &BlockId| labels[arrangement.destination[successor]];
            let successors: Vec<Label> = code.successors(block).iter().map(label).collect();
            let next = arrangement.order.get(rank + 1).map(|&next| labels[next]);
            for instruction in &code[block].instructions {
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
        match instruction.action {
            Action::Do(Operation::Jump { .. }) => self.go_to(successors[0], next),
            Action::Do(Operation::Branch { test, .. }) => {
                let relop = Relop::of(&test).expect("selection keeps to the course's comparisons");
                let (yes, no) = (successors[0], successors[1]);
                let (relop, taken, otherwise) =
                    if next == Some(yes) { (relop.opposite(), no, yes) } else { (relop, yes, no) };
                self.push(Statement::Compare(self.value(test.left), self.value(test.right)));
                self.push(Statement::JumpIf(relop, Value::Label(taken)));
                self.go_to(otherwise, next);
            }
            Action::Do(ref operation) => self.operation(operation),
            Action::SetDepth(Depth::Position(depth)) => self.set_depth(depth),
            Action::SetDepth(_) => unreachable!("final code has only positions"),
            Action::Count(count) => self.push(Item::Count(count)),
            Action::Enter { .. } | Action::Rename | Action::Open | Action::Close => {}
        }
    }

    fn operation(&mut self, operation: &Operation<Place>) {
        match *operation {
            Operation::Copy { to, from } if from == Operand::Place(to) => {}
            Operation::Copy { to, from } => {
                self.push(Statement::Set(self.location(to), self.value(from)));
            }
            Operation::Binary { to, operator, left, right } => {
                let binop = Binop::of(operator).expect("selection keeps to the course's operators");
                let (left, right) = (self.value(left), self.value(right));
                self.push(Statement::Compute(self.location(to), binop, left, right));
            }
            Operation::Call { callee, .. } => {
                let landing = self.labels.fresh("rp");
                let link = Location::Register(Register::RETURN_ADDRESS);
                self.push(Statement::Set(link, Value::Label(landing)));
                self.enter(callee);
                self.push(Statement::Label(landing));
            }
            Operation::TailCall { callee, .. } => self.enter(callee),
            Operation::Return { ref values } => {
                self.push(Statement::Jump(self.value(values[values.len() - 1])));
            }
            _ => unreachable!("selection keeps to the course's instructions"),
        }
    }

    fn enter(&mut self, callee: Callee<Place>) {
        self.push(Statement::Jump(self.value(match callee {
            Callee::Direct(symbol) => Operand::Address(symbol, 0),
            Callee::Indirect(code, _) => code,
        })));
    }

    fn go_to(&mut self, label: Label, next: Option<Label>) {
        if next != Some(label) {
            self.push(Statement::Jump(Value::Label(label)));
        }
    }

    fn set_depth(&mut self, depth: i32) {
        let words = depth - std::mem::replace(&mut self.depth, depth);
        let binop = if words > 0 { Binop::Subtract } else { Binop::Add };
        let (base, bytes) = (Location::Register(Register::FRAME_BASE), words.abs() * WORD);
        if bytes != 0 {
            self.push(Statement::Compute(base, binop, base.into(), Value::Integer(bytes.into())));
        }
    }

    fn location(&self, place: Place) -> Location {
        match place {
            Place::Register(register) => Location::Register(registers::in_course(register)),
            Place::Position(position) => Location::Address((position - self.depth) * WORD),
            _ => unreachable!("final code has only registers and positions"),
        }
    }

    fn value(&self, operand: Operand<Place>) -> Value {
        match operand {
            Operand::Place(place) => self.location(place).into(),
            Operand::Integer(integer) => Value::Integer(integer),
            Operand::Address(Symbol::Procedure(id), 0) => Value::Label(self.entries[id]),
            _ => unreachable!("the course's programs have only integers and procedures"),
        }
    }

    fn push(&mut self, item: impl Into<Item>) {
        self.items.push((item.into(), self.span));
    }
}
