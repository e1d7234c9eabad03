//! The course's link step and machine: the reference semantics of a listing.
//!
//! Unlike the processor, it knows which words hold integers, which labels and which nothing yet.

use framewright_ir::course::{Label, Labels, Listing, Location, Register, Statement, Value};
use framewright_ir::{IdVec, Span};

use crate::course::run::{Failure, grow_stack};

/// The address just above the stack, which grows down from there.
const STACK_TOP: i64 = 1 << 40;
/// How many bytes of the stack lie above the first frame base, for negative displacements.
const HEADROOM: i64 = 4096;

pub(super) fn run(listing: &Listing) -> Result<i64, Failure> {
    let (code, places) = link(listing);
    let mut machine = Machine::new(&listing.labels);
    let mut next = 0;
    loop {
        let (statement, span) = code[next];
        let failure = |fault| match fault {
            Fault::StackOverflow => Failure::stack_overflow(span),
            Fault::Wrong(what) => Failure {
                span,
                message: format!("`{}` {what}", listing.labels.statement(statement)),
            },
        };
        match machine.step(statement).map_err(failure)? {
            None => next += 1,
            Some(Label::DONE) => return machine.result().map_err(failure),
            Some(label) => next = places[label],
        }
    }
}

/// All statements but the labels, and the place among them that each label names.
fn link(listing: &Listing) -> (Vec<(Statement, Span)>, IdVec<Label, usize>) {
    let (mut code, mut places) = (Vec::new(), listing.labels.table(0));
    for section in listing.in_order() {
        places[section.label] = code.len();
        for &(statement, span) in &section.statements {
            match statement {
                Statement::Label(label) => places[label] = code.len(),
                _ => code.push((statement, span)),
            }
        }
    }
    (code, places)
}

enum Fault {
    StackOverflow,
    /// What the statement does wrong, to follow its text.
    Wrong(String),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sort {
    Uninitialised,
    Integer,
    Label,
}

/// An integer, or a label's number.
type Word = (Sort, i64);

struct Machine<'a> {
    labels: &'a Labels,
    registers: [Word; Register::NAMES.len()],
    /// The stack from its top down, in two lists so that a word takes 9 bytes and not 16.
    sorts: Vec<Sort>,
    bits: Vec<i64>,
    compared: Option<(i64, i64)>,
}

impl<'a> Machine<'a> {
    fn new(labels: &'a Labels) -> Self {
        let mut registers = [(Sort::Uninitialised, 0); Register::NAMES.len()];
        registers[Register::FRAME_BASE.index()] = (Sort::Integer, STACK_TOP - HEADROOM);
        registers[Register::RETURN_ADDRESS.index()] = (Sort::Label, Label::DONE.0.into());
        Self { labels, registers, sorts: Vec::new(), bits: Vec::new(), compared: None }
    }

    /// Carries out a statement, and gives the label that it jumps to.
    fn step(&mut self, statement: Statement) -> Result<Option<Label>, Fault> {
        match statement {
            Statement::Label(_) => {}
            Statement::Set(to, from) => self.write(to, self.read(from)?)?,
            Statement::Compute(to, binop, left, right) => {
                let result = binop.apply(self.integer(left)?, self.integer(right)?);
                self.write(to, (Sort::Integer, result))?;
            }
            Statement::Compare(left, right) => {
                self.compared = Some((self.integer(left)?, self.integer(right)?));
            }
            Statement::Jump(target) => return self.label(target).map(Some),
            Statement::JumpIf(relop, target) => {
                let none = || Fault::Wrong("reads the flags, which no `compare` has set".into());
                let (left, right) = self.compared.ok_or_else(none)?;
                return relop.holds(left, right).then(|| self.label(target)).transpose();
            }
        }
        Ok(None)
    }

    fn result(&self) -> Result<i64, Fault> {
        self.integer(Location::Register(Register::RESULT).into()).map_err(|fault| match fault {
            Fault::Wrong(what) => Fault::Wrong(format!("ends the program, and so {what}")),
            other => other,
        })
    }

    fn integer(&self, value: Value) -> Result<i64, Fault> {
        match self.read(value)? {
            (Sort::Integer, integer) => Ok(integer),
            (_, label) => {
                let (name, label) =
                    (self.labels.value(value), self.labels.name(Label(label as u32)));
                Err(Fault::Wrong(format!("needs an integer in `{name}`, which holds `{label}`")))
            }
        }
    }

    fn label(&self, value: Value) -> Result<Label, Fault> {
        match self.read(value)? {
            (Sort::Label, label) => Ok(Label(label as u32)),
            (_, integer) => Err(Fault::Wrong(format!("jumps to {integer}, which is not a label"))),
        }
    }

    fn read(&self, value: Value) -> Result<Word, Fault> {
        let word = match value {
            Value::Integer(integer) => (Sort::Integer, integer),
            Value::Label(label) => (Sort::Label, label.0.into()),
            Value::Location(Location::Register(register)) => self.registers[register.index()],
            Value::Location(Location::Address(bytes)) => {
                let index = self.index(bytes)?;
                let stored = self.sorts.get(index).map(|&sort| (sort, self.bits[index]));
                stored.unwrap_or((Sort::Uninitialised, 0))
            }
        };
        if word.0 == Sort::Uninitialised {
            let name = self.labels.value(value);
            return Err(Fault::Wrong(format!("reads `{name}`, which is uninitialised")));
        }
        Ok(word)
    }

    fn write(&mut self, location: Location, word: Word) -> Result<(), Fault> {
        match location {
            Location::Register(register) => self.registers[register.index()] = word,
            Location::Address(bytes) => {
                let index = self.index(bytes)?;
                if let Some(gap) = index.checked_sub(self.bits.len()) {
                    grow_stack(&mut self.bits, gap + 1).ok_or(Fault::StackOverflow)?;
                    grow_stack(&mut self.sorts, gap + 1).ok_or(Fault::StackOverflow)?;
                    self.bits.resize(index + 1, 0);
                    self.sorts.resize(index + 1, Sort::Uninitialised);
                }
                (self.sorts[index], self.bits[index]) = word;
            }
        }
        Ok(())
    }

    /// Which word of the stack lies this many bytes below the frame base.
    fn index(&self, bytes: i32) -> Result<usize, Fault> {
        let base = self.integer(Location::Register(Register::FRAME_BASE).into())?;
        let address = base.saturating_sub(bytes.into());
        if !(STACK_TOP / 2..=STACK_TOP).contains(&address) || address % 8 != 0 {
            return Err(Fault::Wrong("names an address that is no word of the stack".into()));
        }
        Ok((STACK_TOP - address) as usize / 8)
    }
}
