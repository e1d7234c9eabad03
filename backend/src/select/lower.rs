//! Turns the cheapest form of a tree into instructions.
//!
//! A new instruction that computes the same value as one of the graph's takes over that one's
//! variable, span and position. Any other gets a new variable, and goes just before its reader.

use std::ops::Range;

use framewright_ir::{self as ir, IdVec, Kind, Operand, Span, Variable, VariableInfo};
use framewright_rewrites::{Choice, Head, MOST_OPERANDS, Sort};
use smallvec::SmallVec;

use super::prices::{ABSENT, ADDRESS, CONDITION, FLOAT, MEMORY, REGISTER, SYMBOL};
use super::tree::{InputKind, Tree};
use crate::code::{Instruction, Machine, Operation, Source, Test};
use crate::x64::{Address, Condition, Mnemonic, Opcode, SYMBOL_REACH};

/// A block's instructions so far, in no order. Each has the position in the graph's block that it
/// belongs at, and those of one position are in order.
pub type Unsorted = Vec<(usize, Instruction)>;

/// Choices are named by their index in the answer, and the whole is choice 0.
pub struct Lowering<'a> {
    tree: &'a Tree,
    choices: &'a [Choice],
    block: &'a [ir::Instruction],
    root: usize,
    variables: &'a mut IdVec<Variable, VariableInfo>,
    done: &'a mut Unsorted,
    /// The position in the graph's block of the instruction that the present one replaces.
    site: usize,
    /// The earliest position at which the instruction that is being made has all its operands.
    ready: usize,
    pub made: SmallVec<[Made; 4]>,
}

/// An instruction that was made for a part of the answer.
pub struct Made {
    pub choices: Range<usize>,
    /// In the unsorted instructions.
    pub index: usize,
    variable: Variable,
}

impl<'a> Lowering<'a> {
    pub fn new(
        tree: &'a Tree,
        choices: &'a [Choice],
        block: &'a [ir::Instruction],
        root: usize,
        variables: &'a mut IdVec<Variable, VariableInfo>,
        done: &'a mut Unsorted,
    ) -> Self {
        let made = SmallVec::new();
        Lowering { tree, choices, block, root, variables, done, site: root, ready: root, made }
    }

    /// The operation that puts a choice's value in a variable.
    pub fn definition(&mut self, choice: usize, to: Variable) -> Operation<Variable> {
        let Choice { head, form, .. } = self.choices[choice];
        let [first, second, third, _] = self.operands(choice);
        let through = |opcode, address| Machine::new(opcode, [Source::Memory(address)]);
        match (form.gives, self.mnemonic(choice)) {
            _ if !matches!(head, Head::Apply(_)) => {
                Operation::Copy { to, from: self.value(choice, form.gives) }
            }
            (MEMORY, _) => {
                Operation::Compute { to, machine: through(Opcode::Mov, self.load(choice)) }
            }
            (ADDRESS, _) => {
                Operation::Compute { to, machine: through(Opcode::Lea, self.address(choice)) }
            }
            (CONDITION, _) => Operation::SetIf { to, test: self.test(choice) },
            (_, Some(Mnemonic::Set)) => Operation::SetIf { to, test: self.test(first) },
            (_, Some(Mnemonic::Cmov)) => {
                let test = self.test(first);
                let yes = self.value(second, REGISTER);
                let no = self.value(third, REGISTER);
                Operation::Choose { to, test, yes, no }
            }
            _ => Operation::Compute { to, machine: self.machine(choice) },
        }
    }

    /// The operation for an answer that is a store.
    pub fn store(&mut self) -> Operation<Variable> {
        let Some(Mnemonic::Store(opcode)) = self.mnemonic(0) else {
            unreachable!("only a store has the sort of one")
        };
        let [address, value, ..] = self.operands(0);
        let address = self.address(address);
        let value = self.source(value, self.choices[0].form.takes[1]);
        Operation::Write { address, machine: Machine::new(opcode, [value]) }
    }

    pub fn test(&mut self, choice: usize) -> Test<Variable> {
        let [operand, ..] = self.operands(choice);
        match (self.choices[choice].head, self.mnemonic(choice)) {
            (Head::Integer(value), _) => {
                let sources = [value, 0].map(|it| Source::Value(Operand::Integer(it)));
                Test { compare: Machine::new(Opcode::Cmp, sources), condition: Condition::NotEqual }
            }
            (_, Some(Mnemonic::Condition(condition))) => {
                Test { compare: self.machine(operand), condition }
            }
            _ => {
                let Test { compare, condition } = self.test(operand);
                Test { compare, condition: condition.opposite() }
            }
        }
    }

    pub fn machine(&mut self, choice: usize) -> Machine<Variable> {
        let Some(Mnemonic::Plain(opcode) | Mnemonic::Checked(opcode)) = self.mnemonic(choice)
        else {
            unreachable!("only an opcode has this sort")
        };
        let Choice { head, form, .. } = self.choices[choice];
        let mut machine = Machine::new(opcode, []);
        let operands = self.operands(choice).into_iter().take(head.arity());
        for (operand, sort) in operands.zip(form.takes) {
            machine.sources.push(self.source(operand, sort));
        }
        if opcode.describe().commutes && belongs_last(machine.sources[0], machine.sources[1]) {
            machine.sources.swap(0, 1);
        }
        // The processor reads only the low bits of these.
        if let Some(Source::Value(Operand::Integer(constant))) = machine.sources.get_mut(1) {
            match opcode {
                Opcode::Shl | Opcode::Sar | Opcode::Shr | Opcode::Rol => *constant &= 63,
                Opcode::Cmp8 | Opcode::Test8 => *constant &= 0xff,
                _ => {}
            }
        }
        machine
    }

    fn source(&mut self, choice: usize, sort: Sort) -> Source<Variable> {
        match sort {
            MEMORY => Source::Memory(self.load(choice)),
            ADDRESS => Source::Memory(self.address(choice)),
            _ => Source::Value(self.value(choice, sort)),
        }
    }

    /// The address that a `load` reads. It is never read earlier than the graph read it.
    fn load(&mut self, choice: usize) -> Address<Variable> {
        self.ready = self.ready.max(self.original(choice).unwrap_or(self.root));
        self.address(choice + 1)
    }

    fn address(&mut self, choice: usize) -> Address<Variable> {
        if !matches!(self.choices[choice].head, Head::Apply(_)) {
            return Address::at(self.variable(choice), 0);
        }
        let [base, index, scale, offset] = self.operands(choice);
        let [base_sort, index_sort, ..] = self.choices[choice].form.takes;
        let offset = self.integer(offset) as i32;
        let mut address = match base_sort {
            ABSENT => Address { symbol: None, base: None, index: None, offset },
            SYMBOL
                if let Operand::Address(symbol, start) = self.value(base, SYMBOL)
                    && let Some(sum) = start.checked_add(offset)
                    && sum.unsigned_abs() < SYMBOL_REACH =>
            {
                Address::of(symbol, sum)
            }
            _ => Address::at(self.variable(base), offset),
        };
        if index_sort != ABSENT {
            let index = self.variable(index);
            let scale = self.integer(scale) as u8;
            match address.base {
                // An index without a base takes a byte more.
                None if scale == 1 => address.base = Some(index),
                _ => address.index = Some((index, scale)),
            }
        }
        address
    }

    /// A variable with a choice's value, even if that is a constant.
    fn variable(&mut self, choice: usize) -> Variable {
        match self.value(choice, REGISTER) {
            Operand::Place(variable) => variable,
            _ => self.compute(choice, false),
        }
    }

    fn value(&mut self, choice: usize, sort: Sort) -> Operand {
        match self.choices[choice].head {
            Head::Integer(bits) if sort == FLOAT => Operand::Float(bits as u64),
            Head::Integer(value) => Operand::Integer(value),
            Head::Input(number) => {
                let (input, first_read) = self.tree.inputs[InputKind::rank(number)];
                self.ready = self.ready.max(first_read);
                input
            }
            Head::Apply(_) => self.compute(choice, sort == FLOAT).into(),
        }
    }

    /// Makes the instruction for a choice, unless its value has one already.
    fn compute(&mut self, choice: usize, is_float: bool) -> Variable {
        let has_kind = |variable| (self.variables[variable].kind == Kind::Float) == is_float;
        let class = self.choices[choice].class;
        let is_same = |made: &&Made| {
            self.choices[made.choices.start].class == class && has_kind(made.variable)
        };
        if let Some(made) = self.made.iter().find(is_same) {
            self.ready = self.ready.max(self.done[made.index].0);
            return made.variable;
        }

        let result = |position: usize| self.block[position].operation.results()[0];
        let (variable, site) = match self.original(choice) {
            Some(position) if has_kind(result(position)) => (result(position), position),
            _ => {
                let kind = if is_float { Kind::Float } else { Kind::Word };
                (self.variables.push(VariableInfo { name: None, kind }), self.site)
            }
        };
        let outer_site = self.site;
        let outer_ready = self.ready;
        self.site = site;
        self.ready = site;
        let operation = self.definition(choice, variable);
        let span: Span = self.block[site].span;
        self.made.push(Made {
            choices: choice..self.end(choice),
            index: self.done.len(),
            variable,
        });
        self.done.push((self.ready, Instruction { operation, span }));
        self.site = outer_site;
        self.ready = self.ready.max(outer_ready);
        variable
    }

    /// The position of the absorbed instruction that has a choice's value, if one has.
    fn original(&self, choice: usize) -> Option<usize> {
        let original = self.choices[choice].original?;
        let found = self.tree.absorbed.iter().find(|&&(start, _)| start == original);
        found.map(|&(_, position)| position)
    }

    fn mnemonic(&self, choice: usize) -> Option<Mnemonic> {
        match self.choices[choice].head {
            Head::Apply(operator) => Mnemonic::of(operator),
            Head::Integer(_) | Head::Input(_) => None,
        }
    }

    fn integer(&self, choice: usize) -> i64 {
        match self.choices[choice].head {
            Head::Integer(value) => value,
            _ => unreachable!("only an integer has this sort"),
        }
    }

    fn operands(&self, choice: usize) -> [usize; MOST_OPERANDS] {
        let mut operands = [choice + 1; MOST_OPERANDS];
        for rank in 1..self.choices[choice].head.arity() {
            operands[rank] = self.end(operands[rank - 1]);
        }
        operands
    }

    /// The first choice that is no part of this one.
    fn end(&self, choice: usize) -> usize {
        let mut end = choice;
        let mut missing = 1;
        while missing > 0 {
            missing = missing - 1 + self.choices[end].head.arity();
            end += 1;
        }
        end
    }
}

/// Whether the first of two sources that commute should be the second: memory and constants do.
fn belongs_last(first: Source<Variable>, second: Source<Variable>) -> bool {
    let rank = |source| match source {
        Source::Value(Operand::Place(_)) => 0,
        Source::Memory(_) => 1,
        Source::Value(_) => 2,
    };
    rank(first) > rank(second)
}
