//! Moves of the stack register. Where stores follow one, or loads come before it, they become
//! pushes and pops, which are a quarter of the size and need no arithmetic.

use framewright_ir::{Operand, Operation};
use iced_x86::Code::{Pop_r64, Push_r64};

use super::{Lowering, STACK, WORD};
use crate::emit::routine::{Arithmetic, Item, Unwind};
use crate::machine::{Action, Depth, Instruction, Place, Register, Role};

/// A copy between a general register and the stack.
#[derive(Clone, Copy)]
struct Traffic {
    register: Register,
    position: i32,
}

/// The target and the source of a copy between places, unless it moves the return address.
fn copied(instruction: &Instruction) -> Option<(Place, Place)> {
    match instruction.action {
        Action::Do(Operation::Copy { to, from: Operand::Place(from) })
            if instruction.role != Role::Relocate =>
        {
            Some((to, from))
        }
        _ => None,
    }
}

fn traffic(register: Place, stack: Place) -> Option<Traffic> {
    match (register, stack) {
        (Place::Register(register), Place::Position(position)) if !register.is_float() => {
            Some(Traffic { register, position })
        }
        _ => None,
    }
}

fn is_silent(instruction: &Instruction) -> bool {
    matches!(
        instruction.action,
        Action::Enter { .. } | Action::Rename | Action::Open | Action::Close
    )
}

/// The copies at the front of `code` that `select` accepts, and the instructions after them.
fn run_of(
    code: &[Instruction],
    select: impl Fn(Place, Place) -> Option<Traffic>,
) -> (Vec<Traffic>, &[Instruction]) {
    let mut run = Vec::new();
    for (rank, instruction) in code.iter().enumerate() {
        match copied(instruction).and_then(|(to, from)| select(to, from)) {
            Some(traffic) => run.push(traffic),
            None if is_silent(instruction) => {}
            None => return (run, &code[rank..]),
        }
    }
    (run, &[])
}

/// Whether the order of the copies cannot matter, given what tells their targets apart.
fn are_independent<T: Ord>(run: &[Traffic], target: impl Fn(&Traffic) -> T) -> bool {
    run.iter().map(target).collect::<std::collections::BTreeSet<_>>().len() == run.len()
}

impl Lowering<'_> {
    /// If `code` starts by deepening the stack, does that and the stores that follow. Gives the
    /// instructions that are left.
    pub(super) fn pushes<'b>(&mut self, code: &'b [Instruction]) -> Option<&'b [Instruction]> {
        let Action::SetDepth(Depth::Position(depth)) = code[0].action else { return None };
        let (mut stores, rest) = run_of(&code[1..], |to, from| traffic(from, to));
        if depth <= self.depth || !are_independent(&stores, |store| store.position) {
            return None;
        }
        self.routine.at(code[0].span);
        stores.sort_by_key(|store| store.position);
        stores.retain(|store| {
            let is_next = store.position == self.depth + 1;
            if is_next {
                self.push(store.register);
            }
            !is_next
        });
        self.set_depth(depth);
        for Traffic { register, position } in stores {
            self.routine.copy(self.place(Place::Position(position)), register.into());
        }
        Some(rest)
    }

    /// If `code` starts with loads, does them, and any move of the stack register that follows.
    /// Gives the instructions that are left.
    pub(super) fn pops<'b>(&mut self, code: &'b [Instruction]) -> Option<&'b [Instruction]> {
        let (to, from) = copied(&code[0])?;
        traffic(to, from)?;
        let (mut loads, mut rest) = run_of(code, traffic);
        self.routine.at(code[0].span);
        let mut depth = self.depth;
        if let Some(Action::SetDepth(Depth::Position(next))) = rest.first().map(|it| &it.action)
            && *next < depth
            && are_independent(&loads, |load| load.register)
            && are_independent(&loads, |load| load.position)
        {
            (depth, rest) = (*next, &rest[1..]);
            loads.sort_by_key(|load| std::cmp::Reverse(load.position));
        }
        for Traffic { register, position } in loads {
            if position == self.depth && position > depth {
                self.pop(register);
            } else {
                self.routine.copy(register.into(), self.place(Place::Position(position)));
            }
        }
        self.set_depth(depth);
        Some(rest)
    }

    pub(super) fn push(&mut self, register: Register) {
        self.routine.one(Push_r64, register.into());
        self.note_depth(self.depth + 1);
    }

    pub(super) fn pop(&mut self, register: Register) {
        self.routine.one(Pop_r64, register.into());
        self.note_depth(self.depth - 1);
    }

    pub(super) fn set_depth(&mut self, depth: i32) {
        let bytes = i64::from((depth - self.depth) * WORD);
        match bytes {
            0 => return,
            1.. => self.routine.arithmetic(Arithmetic::Subtract, STACK, bytes.into()),
            _ => self.routine.arithmetic(Arithmetic::Add, STACK, (-bytes).into()),
        }
        self.note_depth(depth);
    }

    /// Records that the stack register has come to point at `depth`.
    pub(super) fn note_depth(&mut self, depth: i32) {
        self.depth = depth;
        self.deepest = self.deepest.max(depth);
        let return_address = self.return_address;
        self.routine.items.push(Item::Unwind(Unwind { depth, return_address }));
    }
}
