//! Prologues and epilogues. Stores that follow a move of rsp, and loads that come before one,
//! become pushes and pops, which are a quarter of the size and need no arithmetic.
//!
//! ```text
//! sub rsp, 16;  mov [rsp+8], rdi;  mov [rsp], rsi      push rdi;  push rsi
//! ```

use std::cmp::Reverse;

use crate::Convention;
use crate::code::Final;
use crate::context::Context;
use crate::x64::{Action, Instruction, Opcode, Operand, Register, Traffic};

/// A copy between a general register and the stack.
#[derive(Clone, Copy)]
struct StackCopy {
    register: Register,
    position: i32,
    traffic: Traffic,
    /// Its place among the instructions that are being looked at.
    index: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Store,
    Load,
}

pub(crate) fn form_pushes(code: &mut Final, context: &Context) {
    if context.target.convention != Convention::Native {
        return;
    }
    let _timer = context.timings.start("expand");
    for block in code.blocks_mut() {
        if !block.instructions.iter().any(|it| matches!(it.action, Action::SetDepth(_))) {
            continue;
        }
        let plain = std::mem::take(&mut block.instructions);
        let mut done = Output { instructions: Vec::with_capacity(plain.len()), depth: block.depth };
        let mut rest = plain.into_iter();
        while let Some(first) = rest.as_slice().first() {
            let outcome = match first.action {
                Action::SetDepth(depth) if depth > done.depth => {
                    done.add_pushes(rest.as_slice(), depth)
                }
                _ => done.add_pops(rest.as_slice()),
            };
            match outcome {
                Outcome::Replaced(count) => rest.by_ref().take(count).for_each(drop),
                Outcome::Unchanged(count) => {
                    for instruction in rest.by_ref().take(count) {
                        done.add(instruction);
                    }
                }
            }
        }
        block.instructions = done.instructions;
    }
}

/// The copies at the front of `code`, and the index of the first instruction that is neither such
/// a copy nor a mark.
fn leading_copies(code: &[Instruction], direction: Direction) -> (Vec<StackCopy>, usize) {
    let mut copies = Vec::new();
    for (index, instruction) in code.iter().enumerate() {
        let (register, stack) = match &instruction.action {
            Action::Mark(_) => continue,
            Action::Machine(Opcode::Mov, operands) if direction == Direction::Load => {
                (operands[0], operands[1])
            }
            Action::Machine(Opcode::Mov, operands) => (operands[1], operands[0]),
            _ => return (copies, index),
        };
        match (register, stack) {
            (Operand::Register(register), Operand::Stack(position, traffic))
                if !register.is_float() && traffic != Traffic::ReturnAddress =>
            {
                copies.push(StackCopy { register, position, traffic, index });
            }
            _ => return (copies, index),
        }
    }
    (copies, code.len())
}

fn are_distinct<T: Ord>(items: impl Iterator<Item = T>) -> bool {
    let mut items: Vec<T> = items.collect();
    items.sort_unstable();
    items.windows(2).all(|pair| pair[0] != pair[1])
}

/// What became of the first so many instructions.
enum Outcome {
    /// The output has others in their place.
    Replaced(usize),
    /// They are yet to be added to the output, as they are.
    Unchanged(usize),
}

struct Output {
    instructions: Vec<Instruction>,
    depth: i32,
}

impl Output {
    /// Looks at a move of rsp to a greater depth, and the stores after it.
    fn add_pushes(&mut self, code: &[Instruction], depth: i32) -> Outcome {
        let after = &code[1..];
        let (mut stores, length) = leading_copies(after, Direction::Store);
        if !are_distinct(stores.iter().map(|store| store.position)) {
            return Outcome::Unchanged(1);
        }
        self.add_marks(&after[..length]);
        stores.sort_by_key(|store| store.position);
        let mut others = Vec::new();
        for store in stores {
            if store.position == self.depth + 1 {
                let action = Action::Push(store.register, store.traffic);
                self.add(Instruction { action, ..after[store.index] });
            } else {
                others.push(store);
            }
        }
        if self.depth != depth {
            self.add(code[0].clone());
        }
        for store in others {
            self.add(after[store.index].clone());
        }
        Outcome::Replaced(1 + length)
    }

    /// Looks for some loads, and a move of rsp to a lesser depth after them.
    fn add_pops(&mut self, code: &[Instruction]) -> Outcome {
        let (mut loads, length) = leading_copies(code, Direction::Load);
        let may_reorder = || {
            are_distinct(loads.iter().map(|load| load.register))
                && are_distinct(loads.iter().map(|load| load.position))
        };
        let depth = match code.get(length).map(|next| &next.action) {
            Some(&Action::SetDepth(depth)) if depth < self.depth && may_reorder() => depth,
            _ => return Outcome::Unchanged(length.max(1)),
        };
        self.add_marks(&code[..length]);
        loads.sort_by_key(|load| Reverse(load.position));
        for load in loads {
            let mut instruction = code[load.index].clone();
            if load.position == self.depth && load.position > depth {
                instruction.action = Action::Pop(load.register, load.traffic);
            }
            self.add(instruction);
        }
        if self.depth != depth {
            self.add(code[length].clone());
        }
        Outcome::Replaced(length + 1)
    }

    fn add_marks(&mut self, code: &[Instruction]) {
        self.instructions
            .extend(code.iter().filter(|it| matches!(it.action, Action::Mark(_))).cloned());
    }

    fn add(&mut self, instruction: Instruction) {
        self.depth = instruction.action.depth_after(self.depth);
        self.instructions.push(instruction);
    }
}
