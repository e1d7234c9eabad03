//! The course's `generate-x64`: each statement of Paren-x64 becomes one machine instruction.

use framewright_ir::course::{
    Binop, Label, Labels, Listing, Location, Offset, Register, Relop, Section, Statement, Value,
};
use framewright_ir::{IdVec, Symbol};

use super::{Item, registers};
use crate::emit::{self, Assembly, LinkTarget, Routine};
use crate::x64::{Condition, Opcode};

pub(super) fn assemble(listing: &Listing<Item>, counters: u32) -> Assembly {
    let mut targets = listing.labels.table(LinkTarget::Done);
    for (id, section) in listing.sections.entries() {
        if let Some(section) = section {
            targets[section.label] = LinkTarget::Symbol(Symbol::Procedure(id));
        }
    }
    let mut routine = |section| routine(section, &listing.labels, &mut targets);
    let routines = listing.sections.iter().map(|each| each.as_ref().map(&mut routine)).collect();
    let largest_frame = listing.in_order().flat_map(super::statements).map(reach).max();
    Assembly::course(routines, listing.entry, largest_frame.unwrap_or(0), counters)
}

/// How many bytes of stack a statement takes or touches, which the stack's guard must cover.
fn reach(statement: Statement) -> u64 {
    const BASE: Location = Location::Register(Register::FRAME_BASE);
    let bytes = |value| match (statement, value) {
        (_, Value::Location(Location::Address(bytes))) => i64::from(bytes),
        (Statement::Compute(BASE, Binop::Subtract, ..), Value::Integer(bytes)) => bytes,
        _ => 0,
    };
    statement.values().map(bytes).max().unwrap_or(0).clamp(0, 1 << 26) as u64
}

fn routine(
    section: &Section<Item>,
    labels: &Labels,
    targets: &mut IdVec<Label, LinkTarget>,
) -> Routine {
    let mut routine = Routine::new(&section.name, section.span);
    for statement in super::statements(section) {
        if let Statement::Label(label) = statement {
            targets[label] = LinkTarget::Label(routine.label(Some(labels.name(label))));
        }
    }
    for (item, span) in &section.statements {
        routine.at(*span);
        match item {
            Item::Statement(statement) => instruction(*statement, targets, &mut routine),
            Item::Count(counts) => routine.count(counts),
            Item::Origin(id) => routine.origin(*id),
            Item::AlignLoop => routine.align_loop(),
        }
    }
    routine
}

fn instruction(statement: Statement, targets: &IdVec<Label, LinkTarget>, routine: &mut Routine) {
    let operand = |value| match value {
        Value::Location(Location::Register(register)) => registers::on_machine(register).into(),
        Value::Location(Location::Address(bytes)) => {
            emit::Location::at(registers::on_machine(Register::FRAME_BASE), -bytes).into()
        }
        Value::Location(Location::Indexed(base, Offset::Bytes(bytes))) => {
            emit::Location::at(registers::on_machine(base), bytes).into()
        }
        Value::Location(Location::Indexed(base, Offset::Register(index))) => {
            emit::Location::sum(registers::on_machine(base), registers::on_machine(index)).into()
        }
        Value::Integer(integer) => emit::Value::Integer(integer),
        Value::Label(label) => emit::Value::Address(targets[label], 0),
    };
    match statement {
        Statement::Label(label) => {
            if let LinkTarget::Label(label) = targets[label] {
                routine.bind(label);
            }
        }
        Statement::Set(to, from) => routine.copy(operand(to.into()), operand(from)),
        Statement::Compute(to, Binop::ShiftRight, _, count) => {
            routine.shift_right(operand(to.into()), operand(count));
        }
        Statement::Compute(to, binop, _, right) => {
            routine.machine(opcode(binop), &[operand(to.into()), operand(right).narrowed()]);
        }
        Statement::Load(..) | Statement::Store(..) => unreachable!("these are patched away"),
        Statement::Compare(left, right) => {
            routine.machine(Opcode::Cmp, &[operand(left), operand(right).narrowed()]);
        }
        Statement::Jump(Value::Label(label)) => routine.jump(targets[label]),
        Statement::Jump(register) => routine.jump_through(operand(register)),
        Statement::JumpIf(relop, Value::Label(label)) => {
            routine.jump_if(condition(relop), targets[label]);
        }
        Statement::JumpIf(..) => unreachable!("a patched `jump-if` goes to a label"),
    }
}

fn opcode(binop: Binop) -> Opcode {
    match binop {
        Binop::Add => Opcode::Add,
        Binop::Subtract => Opcode::Sub,
        Binop::Multiply => Opcode::Imul,
        Binop::And => Opcode::And,
        Binop::Or => Opcode::Or,
        Binop::Xor => Opcode::Xor,
        Binop::ShiftRight => Opcode::Sar,
    }
}

pub(super) fn condition(relop: Relop) -> Condition {
    match relop {
        Relop::Less => Condition::Less,
        Relop::LessOrEqual => Condition::LessOrEqual,
        Relop::Equal => Condition::Equal,
        Relop::GreaterOrEqual => Condition::GreaterOrEqual,
        Relop::Greater => Condition::Greater,
        Relop::NotEqual => Condition::NotEqual,
    }
}
