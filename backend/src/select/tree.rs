//! Describes an instruction as a term, together with the instructions whose values only it reads.
//!
//! ```text
//! a = y * 8
//! b = x + a         (load (mode (+ ?x (* ?y 8)) 0 1 6))
//! c = load [b + 6]
//! ```
//!
//! A tree stays within its block. It never reaches across a call or a slow path that resumes, where
//! the collector could move the object that an address points into, and no load crosses a store.

use framewright_ir::{
    Address, Binary, Checked, Comparison, Guard, IdVec, Instruction, Kind, Operand, Operation,
    Test, Unary, Variable, VariableInfo, Width,
};
use framewright_rewrites::{Head, Operator, Term};
use smallvec::SmallVec;

/// The most instructions that a tree takes in besides its root.
const MOST_ABSORBED: usize = 11;

macro_rules! operator {
    ($name:literal) => {
        const { Operator::of($name) }
    };
}

/// What an input of a term is. The input's number encodes this, for that is all that prices see.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InputKind {
    Word,
    Float,
    Symbol,
}

impl InputKind {
    /// How many numbers each kind has.
    const NUMBERS: u8 = 64;

    pub fn of(number: u8) -> Self {
        [Self::Word, Self::Float, Self::Symbol][usize::from(number / Self::NUMBERS)]
    }

    /// The number of the input of this kind that comes at `rank` among a tree's inputs.
    pub fn number(self, rank: usize) -> u8 {
        self as u8 * Self::NUMBERS + rank as u8
    }

    pub fn rank(number: u8) -> usize {
        usize::from(number % Self::NUMBERS)
    }
}

/// A term, and what its parts stand for. A position is an instruction's index in its block.
#[derive(Debug, Default)]
pub struct Tree {
    pub term: Term,
    /// Each input, with the position of the first of the tree's instructions that reads it.
    pub inputs: SmallVec<[(Operand, usize); 4]>,
    /// For each instruction that was taken in, where its term starts, and its position.
    pub absorbed: SmallVec<[(u8, usize); 4]>,
}

/// What a procedure's trees are cut from.
pub struct Forest {
    uses: IdVec<Variable, u32>,
    /// The position of each variable's definition, in whichever block has it.
    positions: IdVec<Variable, u32>,
    is_float: IdVec<Variable, bool>,
    /// For each position of the present block, how far back a tree rooted there may reach.
    reach: Vec<Reach>,
}

/// The earliest positions from which a tree may take in an instruction.
#[derive(Clone, Copy, Default)]
struct Reach {
    values: usize,
    loads: usize,
}

impl Forest {
    pub fn new<'a>(
        variables: &IdVec<Variable, VariableInfo>,
        blocks: impl Iterator<Item = &'a [Instruction]>,
    ) -> Self {
        let mut uses = IdVec::filled(0, variables.len());
        let mut positions = IdVec::filled(u32::MAX, variables.len());
        for block in blocks {
            for (position, Instruction { operation, .. }) in block.iter().enumerate() {
                operation.each_use(|used| uses[used] += 1);
                for &result in operation.results() {
                    positions[result] = position as u32;
                }
            }
        }
        let is_float = variables.iter().map(|variable| variable.kind == Kind::Float).collect();
        Forest { uses, positions, is_float, reach: Vec::new() }
    }

    /// Makes this the block that trees are cut from.
    pub fn enter(&mut self, block: &[Instruction]) {
        self.reach.clear();
        let mut reach = Reach::default();
        for (position, Instruction { operation, .. }) in block.iter().enumerate() {
            self.reach.push(reach);
            if matches!(operation, Operation::Call { .. }) || operation.resumes_from_slow_path() {
                reach = Reach { values: position + 1, loads: position + 1 };
            } else if matches!(operation, Operation::Store { .. }) {
                reach.loads = position + 1;
            }
        }
    }

    /// Starts the tree of the instruction at `root`.
    pub fn tree_builder<'a>(&'a self, block: &'a [Instruction], root: usize) -> TreeBuilder<'a> {
        // A slow path that resumes reads the operands too.
        let may_absorb = !block[root].operation.resumes_from_slow_path();
        let room = if may_absorb { MOST_ABSORBED } else { 0 };
        TreeBuilder { forest: self, block, root, reader: root, room, tree: Tree::default() }
    }
}

/// Whether an operation is the value of a term. Taking an object's address is not: it must stay
/// where it is.
pub fn has_term(operation: &Operation) -> bool {
    match operation {
        Operation::Unary { operator, .. } => *operator != Unary::AddressOf,
        Operation::Binary { .. }
        | Operation::Sum { .. }
        | Operation::Select { .. }
        | Operation::Load { .. } => true,
        _ => false,
    }
}

/// Whether it is a division that may trap, and so has no value for a rule to keep.
fn may_trap(operation: &Operation) -> bool {
    match *operation {
        Operation::Binary { operator: Binary::Quotient | Binary::Remainder, right, .. } => {
            !matches!(right, Operand::Integer(divisor) if divisor != 0 && divisor != -1)
        }
        _ => false,
    }
}

pub struct TreeBuilder<'a> {
    forest: &'a Forest,
    block: &'a [Instruction],
    root: usize,
    /// The position of the instruction that is being described.
    reader: usize,
    /// How many more instructions the tree may take in.
    room: usize,
    tree: Tree,
}

impl TreeBuilder<'_> {
    /// The tree of the root's value, or of its effect if it is a store.
    pub fn of_operation(mut self) -> Tree {
        self.operation(&self.block[self.root].operation);
        self.tree
    }

    /// The tree of a test before any negation, so that both senses share one answer.
    pub fn of_test(mut self, test: Test) -> Tree {
        self.test(Test { negated: false, ..test });
        self.tree
    }

    /// The tree of the test that neither operand has a bit of its mask.
    pub fn of_guard(mut self, guard: Guard, left: Operand, right: Operand) -> Tree {
        let masked = match left == right {
            true => [(left, guard.left_mask | guard.right_mask), (right, 0)],
            false => [(left, guard.left_mask), (right, guard.right_mask)],
        };
        let must_test = |&(operand, mask): &(Operand, u8)| match operand {
            Operand::Integer(bits) => bits as u8 & mask != 0,
            _ => mask != 0,
        };
        let masked: SmallVec<[(Operand, u8); 2]> = masked.into_iter().filter(must_test).collect();
        let integer = |mask: u8| Operand::Integer(mask.into());
        match masked[..] {
            [] => self.operand(Operand::Integer(1)),
            [(operand, mask)] => {
                self.apply(operator!("masked"), &[operand, integer(mask), integer(0)]);
            }
            _ => {
                self.tree.term.extend([operator!("=").into(), operator!("or").into()]);
                for (operand, mask) in masked {
                    self.apply(operator!("and"), &[operand, integer(mask)]);
                }
                self.operand(integer(0));
            }
        }
        self.tree
    }

    fn apply(&mut self, operator: Operator, operands: &[Operand]) {
        self.tree.term.push(operator.into());
        for &operand in operands {
            self.operand(operand);
        }
    }

    fn operation(&mut self, operation: &Operation) {
        match *operation {
            Operation::Unary { operator, operand, .. } => self.apply(unary(operator), &[operand]),
            Operation::Binary { operator, left, right, .. } => {
                self.apply(binary(operator), &[left, right]);
            }
            Operation::Checked { operator, left, right, .. } => self.checked(operator, left, right),
            Operation::Sum { address, .. } => self.at(operator!("lea"), address),
            Operation::Select { test, yes, no, .. } => {
                self.apply(operator!("select"), &[]);
                self.test(test);
                self.operand(yes);
                self.operand(no);
            }
            Operation::Load { address, width, .. } => {
                let load = match width {
                    Width::Bits8 => operator!("load-8"),
                    Width::Bits32 => operator!("load-32"),
                    Width::Bits64 => operator!("load"),
                };
                self.at(load, address);
            }
            Operation::Store { address, value, width, .. } => {
                let (store, value) = match (width, value) {
                    (Width::Bits8, _) => (operator!("store-8"), value),
                    (Width::Bits32, Operand::Integer(bits)) => {
                        (operator!("store-32"), Operand::Integer((bits as i32).into()))
                    }
                    (Width::Bits32, _) => (operator!("store-32"), value),
                    (Width::Bits64, _) => (operator!("store"), value),
                };
                self.at(store, address);
                self.operand(value);
            }
            _ => unreachable!("the operation has a term"),
        }
    }

    fn checked(&mut self, operator: Checked, left: Operand, right: Operand) {
        match operator {
            Checked::Add => self.apply(operator!("checked+"), &[left, right]),
            Checked::Subtract => self.apply(operator!("checked-"), &[left, right]),
            Checked::Multiply { shift } => {
                // One of the two scaled factors is shifted back. For a constant that costs nothing.
                let is_scaled = matches!(left, Operand::Integer(it) if it % (1 << shift) == 0);
                let (kept, shifted) = if is_scaled { (right, left) } else { (left, right) };
                self.apply(operator!("checked*"), &[kept]);
                self.apply(operator!(">>"), &[shifted, Operand::Integer(shift.into())]);
            }
        }
    }

    fn at(&mut self, operator: Operator, Address { base, index, scale, offset }: Address) {
        let [scale, offset] = [scale.into(), offset.into()].map(Operand::Integer);
        self.apply(operator, &[]);
        self.apply(operator!("mode"), &[base, index, scale, offset]);
    }

    fn test(&mut self, Test { comparison, negated, left, right }: Test) {
        if negated {
            self.apply(operator!("not"), &[]);
        }
        let operator = match comparison {
            Comparison::Masked(mask) => {
                let mask = Operand::Integer(mask.into());
                return self.apply(operator!("masked"), &[left, mask, right]);
            }
            Comparison::Equal => operator!("="),
            Comparison::Less => operator!("<"),
            Comparison::LessOrEqual => operator!("<="),
            Comparison::Below => operator!("below"),
            Comparison::BelowOrEqual => operator!("below="),
            Comparison::FloatEqual => operator!("float="),
            Comparison::FloatLess => operator!("float<"),
            Comparison::FloatLessOrEqual => operator!("float<="),
        };
        self.apply(operator, &[left, right]);
    }

    fn operand(&mut self, operand: Operand) {
        match operand {
            Operand::Integer(value) => self.tree.term.push(Head::Integer(value)),
            Operand::Float(bits) => self.tree.term.push(Head::Integer(bits as i64)),
            Operand::Address(..) => self.input(operand, InputKind::Symbol),
            Operand::Place(variable) => match self.absorbable(variable) {
                Some(position) => self.absorb(position),
                None if self.forest.is_float[variable] => self.input(operand, InputKind::Float),
                None => self.input(operand, InputKind::Word),
            },
        }
    }

    /// The position of a variable's definition, if the tree can take that in.
    fn absorbable(&self, variable: Variable) -> Option<usize> {
        if self.room == 0 || self.forest.uses[variable] != 1 {
            return None;
        }
        let position = self.forest.positions[variable] as usize;
        let operation = &self.block[..self.root].get(position)?.operation;
        let Reach { values, loads } = self.forest.reach[self.root];
        let earliest = if matches!(operation, Operation::Load { .. }) { loads } else { values };
        let is_near = operation.results() == [variable] && position >= earliest;
        (is_near && has_term(operation) && !may_trap(operation)).then_some(position)
    }

    fn absorb(&mut self, position: usize) {
        self.room -= 1;
        self.tree.absorbed.push((self.tree.term.len() as u8, position));
        let reader = std::mem::replace(&mut self.reader, position);
        self.operation(&self.block[position].operation);
        self.reader = reader;
    }

    fn input(&mut self, operand: Operand, kind: InputKind) {
        let inputs = &mut self.tree.inputs;
        let rank = inputs.iter().position(|&(known, _)| known == operand).unwrap_or(inputs.len());
        match inputs.get_mut(rank) {
            Some((_, first_read)) => *first_read = self.reader.min(*first_read),
            None => inputs.push((operand, self.reader)),
        }
        self.tree.term.push(Head::Input(kind.number(rank)));
    }
}

fn unary(operator: Unary) -> Operator {
    match operator {
        Unary::Negate => operator!("negate"),
        Unary::FloatNegate => operator!("float-negate"),
        Unary::FloatAbsolute => operator!("float-abs"),
        Unary::FloatSquareRoot => operator!("float-sqrt"),
        Unary::IntegerToFloat => operator!("integer->float"),
        Unary::FloatToInteger => operator!("float->integer"),
        Unary::FloatToBits => operator!("float->bits"),
        Unary::BitsToFloat => operator!("bits->float"),
        Unary::AddressOf => unreachable!("taking an address has no term"),
    }
}

fn binary(operator: Binary) -> Operator {
    match operator {
        Binary::Add => operator!("+"),
        Binary::Subtract => operator!("-"),
        Binary::Multiply => operator!("*"),
        Binary::MultiplyHigh => operator!("*high"),
        Binary::Quotient => operator!("quotient"),
        Binary::Remainder => operator!("remainder"),
        Binary::And => operator!("and"),
        Binary::Or => operator!("or"),
        Binary::Xor => operator!("xor"),
        Binary::ShiftLeft => operator!("<<"),
        Binary::ShiftRightSigned => operator!(">>"),
        Binary::ShiftRightUnsigned => operator!(">>>"),
        Binary::RotateLeft => operator!("rotate-left"),
        Binary::FloatAdd => operator!("float+"),
        Binary::FloatSubtract => operator!("float-"),
        Binary::FloatMultiply => operator!("float*"),
        Binary::FloatDivide => operator!("float/"),
    }
}
