//! Describes one or two instructions as a term of code.
//!
//! Registers, positions and symbols are numbered as they first appear, so that the same term comes
//! up again. The numbers of float registers start at 16.

use framewright_rewrites::{Head, Operator, Term};
use smallvec::SmallVec;

use crate::x64::{Action, Address, Destination, Opcode, Operand, Register, RegisterSet};

pub const THEN: Operator = Operator::of("then");
pub const NOTHING: Operator = Operator::of("nothing");
pub const COPY: Operator = Operator::of("copy");
pub const SET: Operator = Operator::of("set");
pub const DEPTH: Operator = Operator::of("depth");
pub const AT: Operator = Operator::of("at");
pub const REGISTER: Operator = Operator::of("register");
pub const POSITION: Operator = Operator::of("position");
pub const LITERAL: Operator = Operator::of("literal");
pub const MEMORY: Operator = Operator::of("memory");
pub const MODE: Operator = Operator::of("mode");
pub const FLAGS: Operator = Operator::of("flags");

const FIRST_FLOAT: usize = 16;

/// A term, and what its numbers stand for.
#[derive(Default)]
pub struct Window {
    pub term: Term,
    words: SmallVec<[Register; 8]>,
    floats: SmallVec<[Register; 4]>,
    positions: SmallVec<[i32; 4]>,
    symbols: SmallVec<[Operand; 2]>,
}

/// Whether the notation has a step for an action.
pub fn is_step(action: &Action) -> bool {
    let Action::Machine(opcode, operands) = action else {
        return matches!(action, Action::SetDepth(_));
    };
    let has_three_parts = |operand: &Operand| {
        matches!(operand, Operand::Memory(Address { symbol: Some(_), base: Some(_), .. }))
    };
    let writes_one_word = matches!(
        opcode.describe().destination,
        Destination::Flags | Destination::FirstSource | Destination::Own(_)
    );
    writes_one_word && opcode.operator().is_some() && !operands.iter().any(has_three_parts)
}

impl Window {
    pub fn of_one(action: &Action) -> Self {
        let mut window = Window::default();
        window.step(action);
        window
    }

    pub fn of_two(first: &Action, second: &Action) -> Self {
        let mut window = Window::default();
        window.term.push(THEN.into());
        window.step(first);
        window.step(second);
        window
    }

    /// An action, after the depth that it starts at.
    pub fn at_depth(depth: i32, action: &Action) -> Self {
        let mut window = Window::default();
        window.term.extend([THEN.into(), AT.into(), Head::Integer(depth.into())]);
        window.step(action);
        window
    }

    /// A bit for the number of each of its registers that is not in the set.
    pub fn numbers_outside(&self, set: RegisterSet) -> u32 {
        let words = self.words.iter().zip(0..);
        let floats = self.floats.iter().zip(FIRST_FLOAT..);
        let mut numbers = 0;
        for (&register, number) in words.chain(floats) {
            if !set.contains(register) {
                numbers |= 1 << number;
            }
        }
        numbers
    }

    pub fn register(&self, number: i64) -> Option<Register> {
        let number = usize::try_from(number).ok()?;
        match number.checked_sub(FIRST_FLOAT) {
            Some(rank) => self.floats.get(rank).copied(),
            None => self.words.get(number).copied(),
        }
    }

    pub fn position(&self, number: i64) -> Option<i32> {
        self.positions.get(usize::try_from(number).ok()?).copied()
    }

    pub fn symbol(&self, number: u8) -> Operand {
        self.symbols[usize::from(number)]
    }

    fn step(&mut self, action: &Action) {
        match *action {
            Action::SetDepth(depth) => self.numbered(DEPTH, depth.into()),
            Action::Machine(Opcode::Mov, ref operands) => {
                let has_memory = operands.iter().any(|it| matches!(it, Operand::Memory(_)));
                self.term.push(if has_memory { SET } else { COPY }.into());
                self.operands(operands);
            }
            Action::Machine(opcode, ref operands) => self.machine(opcode, operands),
            _ => unreachable!("the action is a step"),
        }
    }

    fn machine(&mut self, opcode: Opcode, operands: &[Operand]) {
        self.term.push(SET.into());
        let destination = opcode.describe().destination;
        match destination {
            Destination::Flags => self.term.push(FLAGS.into()),
            _ => self.operand(operands[0]),
        }
        self.term.push(opcode.operator().expect("the action is a step").into());
        match (opcode, destination, operands) {
            (Opcode::Lea | Opcode::Lea32, _, &[_, Operand::Memory(address)]) => self.mode(address),
            (_, Destination::Own(_), _) => self.operands(&operands[1..]),
            _ => self.operands(operands),
        }
    }

    fn operands(&mut self, operands: &[Operand]) {
        for &operand in operands {
            self.operand(operand);
        }
    }

    fn operand(&mut self, operand: Operand) {
        match operand {
            Operand::Register(register) => {
                let number = match register.is_float() {
                    true => FIRST_FLOAT + number_in(&mut self.floats, register),
                    false => number_in(&mut self.words, register),
                };
                self.numbered(REGISTER, number as i64);
            }
            Operand::Stack(position, _) => {
                let number = number_in(&mut self.positions, position);
                self.numbered(POSITION, number as i64);
            }
            Operand::Memory(address) => {
                self.term.push(MEMORY.into());
                self.mode(address);
            }
            Operand::Integer(value) => self.numbered(LITERAL, value),
            Operand::Pooled(bits) => self.numbered(LITERAL, bits as i64),
            Operand::Symbol(..) => {
                let number = number_in(&mut self.symbols, operand);
                self.term.extend([LITERAL.into(), Head::Input(number as u8)]);
            }
        }
    }

    fn mode(&mut self, Address { symbol, base, index, offset }: Address) {
        let symbol = symbol.map(|symbol| Operand::Symbol(symbol, 0));
        self.term.push(MODE.into());
        self.operand(base.map(Operand::Register).or(symbol).unwrap_or(Operand::Integer(0)));
        self.operand(index.map_or(Operand::Integer(0), |(index, _)| index.into()));
        let scale = index.map_or(1, |(_, scale)| scale);
        self.term.extend([scale.into(), offset.into()].map(Head::Integer));
    }

    fn numbered(&mut self, operator: Operator, number: i64) {
        self.term.push(operator.into());
        self.term.push(Head::Integer(number));
    }
}

/// An item's index in a list, to which it is added if it is new.
fn number_in<A: smallvec::Array<Item: PartialEq>>(list: &mut SmallVec<A>, item: A::Item) -> usize {
    if let Some(index) = list.iter().position(|known| *known == item) {
        return index;
    }
    list.push(item);
    list.len() - 1
}
