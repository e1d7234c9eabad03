//! Prologues and epilogues. Stores that follow a move of rsp, and loads that come before one, become
//! pushes and pops, which are a quarter of the size and need no arithmetic.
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
struct Transfer {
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
        let mut rest = &plain[..];
        while !rest.is_empty() {
            let taken = match rest[0].action {
                Action::SetDepth(depth) if depth > done.depth => done.add_pushes(rest, depth),
                _ => done.add_pops(rest),
            };
            rest = &rest[taken..];
        }
        block.instructions = done.instructions;
    }
}

/// The transfers at the front of `code`, and how many instructions they and the marks among them are.
fn leading_transfers(code: &[Instruction], direction: Direction) -> (Vec<Transfer>, usize) {
    let mut transfers = Vec::new();
    for (index, instruction) in code.iter().enumerate() {
        let (register, stack) = match &instruction.action {
            Action::Mark(_) => continue,
            Action::Machine(Opcode::Mov, operands) if direction == Direction::Load => {
                (operands[0], operands[1])
            }
            Action::Machine(Opcode::Mov, operands) => (operands[1], operands[0]),
            _ => return (transfers, index),
        };
        match (register, stack) {
            (Operand::Register(register), Operand::Stack(position, traffic))
                if !register.is_float() && traffic != Traffic::ReturnAddress =>
            {
                transfers.push(Transfer { register, position, traffic, index });
            }
            _ => return (transfers, index),
        }
    }
    (transfers, code.len())
}

fn are_distinct<T: Ord>(items: impl Iterator<Item = T>) -> bool {
    let mut items: Vec<T> = items.collect();
    items.sort_unstable();
    items.windows(2).all(|pair| pair[0] != pair[1])
}

struct Output {
    instructions: Vec<Instruction>,
    depth: i32,
}

impl Output {
    /// Takes a move of rsp to a greater depth and the stores after it. Says how many that was.
    fn add_pushes(&mut self, code: &[Instruction], depth: i32) -> usize {
        let after = &code[1..];
        let (mut stores, length) = leading_transfers(after, Direction::Store);
        if !are_distinct(stores.iter().map(|store| store.position)) {
            self.add(code[0].clone());
            return 1;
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
        others.into_iter().for_each(|store| self.add(after[store.index].clone()));
        1 + length
    }

    /// Takes some loads and a move of rsp to a lesser depth after them, or else what is first.
    fn add_pops(&mut self, code: &[Instruction]) -> usize {
        let (mut loads, length) = leading_transfers(code, Direction::Load);
        let may_reorder = are_distinct(loads.iter().map(|load| load.register))
            && are_distinct(loads.iter().map(|load| load.position));
        let depth = match code.get(length).map(|it| &it.action) {
            Some(&Action::SetDepth(depth)) if depth < self.depth && may_reorder => depth,
            _ => {
                let plain = &code[..length.max(1)];
                plain.iter().cloned().for_each(|instruction| self.add(instruction));
                return plain.len();
            }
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
        length + 1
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
