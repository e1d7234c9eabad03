//! The course's link step and machine: the reference semantics of a listing.
//!
//! Unlike the processor, it knows which words hold integers, which labels and which nothing yet.

use framewright_ir::course::{
    Label, Labels, Listing, Location, Register, RunTime, Statement, Value,
};
use framewright_ir::{IdVec, Span};

use crate::answer::Answer;
use crate::run::{Failure, HEAP_START, grow_stack, heap_index};

/// The address just above the stack, which grows down from there.
const STACK_TOP: i64 = 1 << 40;
/// How many bytes of the stack lie above the first frame base, for negative displacements.
const HEADROOM: i64 = 4096;

pub(super) fn run(listing: &Listing, run_time: RunTime) -> Result<Answer, Failure> {
    let (code, places) = link(listing);
    let mut machine = Machine::new(&listing.labels, run_time.has_heap);
    let mut next = 0;
    loop {
        let (statement, span) = code[next];
        let failure = |fault| match fault {
            Fault::StackOverflow => Failure::stack_overflow(span),
            Fault::OutOfMemory => Failure { span, message: RunTime::OUT_OF_MEMORY.into() },
            Fault::Wrong(what) => Failure {
                span,
                message: format!("`{}` {what}", listing.labels.statement(statement)),
            },
        };
        match machine.step(statement).map_err(failure)? {
            None => next += 1,
            Some(Label::DONE) => {
                let word = machine.result().map_err(failure)?;
                let printing = run_time.printing;
                return Ok(Answer { word, printing, heap: machine.heap.bits, span });
            }
            Some(label) => next = places[label],
        }
    }
}

/// All statements but the labels, and the place among them that each label names.
fn link(listing: &Listing) -> (Vec<(Statement, Span)>, IdVec<Label, usize>) {
    let mut code = Vec::new();
    let mut places = listing.labels.table(0);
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
    OutOfMemory,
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

/// Words of memory, in two lists so that each takes 9 bytes and not 16.
#[derive(Default)]
struct Memory {
    sorts: Vec<Sort>,
    bits: Vec<i64>,
}

impl Memory {
    fn read(&self, index: usize) -> Word {
        let stored = self.sorts.get(index).map(|&sort| (sort, self.bits[index]));
        stored.unwrap_or((Sort::Uninitialised, 0))
    }

    /// None if there is no room.
    fn write(&mut self, index: usize, word: Word) -> Option<()> {
        if let Some(gap) = index.checked_sub(self.bits.len()) {
            grow_stack(&mut self.bits, gap + 1)?;
            grow_stack(&mut self.sorts, gap + 1)?;
            self.bits.resize(index + 1, 0);
            self.sorts.resize(index + 1, Sort::Uninitialised);
        }
        (self.sorts[index], self.bits[index]) = word;
        Some(())
    }
}

/// Where a word lies.
enum Place {
    Register(Register),
    /// Counted from the stack's top.
    Stack(usize),
    Heap(usize),
}

struct Machine<'a> {
    labels: &'a Labels,
    registers: [Word; Register::NAMES.len()],
    stack: Memory,
    heap: Memory,
    compared: Option<(i64, i64)>,
}

impl<'a> Machine<'a> {
    fn new(labels: &'a Labels, has_heap: bool) -> Self {
        let mut registers = [(Sort::Uninitialised, 0); Register::NAMES.len()];
        registers[Register::FRAME_BASE.index()] = (Sort::Integer, STACK_TOP - HEADROOM);
        registers[Register::RETURN_ADDRESS.index()] = (Sort::Label, Label::DONE.0.into());
        if has_heap {
            registers[Register::HEAP_POINTER.index()] = (Sort::Integer, HEAP_START);
        }
        Self {
            labels,
            registers,
            stack: Memory::default(),
            heap: Memory::default(),
            compared: None,
        }
    }

    /// Carries out a statement, and gives the label that it jumps to.
    fn step(&mut self, statement: Statement) -> Result<Option<Label>, Fault> {
        match statement {
            Statement::Label(_) => {}
            Statement::Set(to, from) => self.write(self.place(to)?, self.read(from)?)?,
            Statement::Compute(to, binop, left, right) => {
                let result = binop.apply(self.integer(left)?, self.integer(right)?);
                self.write(self.place(to)?, (Sort::Integer, result))?;
            }
            Statement::Load(to, base, index) => {
                let word = self.fetch(self.indexed(base, index)?);
                if word.0 == Sort::Uninitialised {
                    return Err(Fault::Wrong("reads a word that is uninitialised".into()));
                }
                self.write(self.place(to)?, word)?;
            }
            Statement::Store(base, index, value) => {
                self.write(self.indexed(base, index)?, self.read(value)?)?;
            }
            Statement::Compare(left, right) => {
                self.compared = Some((self.integer(left)?, self.integer(right)?));
            }
            Statement::Jump(target) => return self.label(target).map(Some),
            Statement::JumpIf(relop, target) => {
                let none = || Fault::Wrong("reads the flags, which no `compare` has set".into());
                let (left, right) = self.compared.ok_or_else(none)?;
                if relop.holds(left, right) {
                    return self.label(target).map(Some);
                }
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
                let name = self.labels.value(value);
                let label = self.labels.name(Label(label as u32));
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
            Value::Location(location) => self.fetch(self.place(location)?),
        };
        if word.0 == Sort::Uninitialised {
            let name = self.labels.value(value);
            return Err(Fault::Wrong(format!("reads `{name}`, which is uninitialised")));
        }
        Ok(word)
    }

    fn fetch(&self, place: Place) -> Word {
        match place {
            Place::Register(register) => self.registers[register.index()],
            Place::Stack(index) => self.stack.read(index),
            Place::Heap(index) => self.heap.read(index),
        }
    }

    fn write(&mut self, place: Place, word: Word) -> Result<(), Fault> {
        match place {
            Place::Register(register) => self.registers[register.index()] = word,
            Place::Stack(index) => self.stack.write(index, word).ok_or(Fault::StackOverflow)?,
            Place::Heap(index) => self.heap.write(index, word).ok_or(Fault::OutOfMemory)?,
        }
        Ok(())
    }

    #[inline]
    fn place(&self, location: Location) -> Result<Place, Fault> {
        match location {
            Location::Register(register) => Ok(Place::Register(register)),
            Location::Address(bytes) => self.in_frame(bytes),
            Location::Indexed(base, offset) => {
                self.indexed(Location::Register(base).into(), offset.into())
            }
        }
    }

    /// The word that lies this many bytes below the frame base.
    fn in_frame(&self, bytes: i32) -> Result<Place, Fault> {
        let base = self.integer(Location::Register(Register::FRAME_BASE).into())?;
        let outside = || Fault::Wrong("names an address that is no word of the stack".into());
        stack_index(base.saturating_sub(bytes.into())).map(Place::Stack).ok_or_else(outside)
    }

    /// The word at the sum of two values.
    fn indexed(&self, base: Value, index: Value) -> Result<Place, Fault> {
        let address = self.integer(base)?.wrapping_add(self.integer(index)?);
        if let Some(index) = heap_index(address) {
            Ok(Place::Heap(index))
        } else if let Some(index) = stack_index(address) {
            Ok(Place::Stack(index))
        } else if heap_index(address.wrapping_sub(RunTime::HEAP_BYTES)).is_some() {
            Err(Fault::OutOfMemory)
        } else {
            Err(Fault::Wrong(format!("names the address {address}, which is no word of the heap")))
        }
    }
}

/// Which word of the stack has this address.
fn stack_index(address: i64) -> Option<usize> {
    let is_word = (STACK_TOP / 2..=STACK_TOP).contains(&address) && address % 8 == 0;
    is_word.then(|| (STACK_TOP - address) as usize / 8)
}
