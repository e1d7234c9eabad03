//! Prints an interpreted program's result as the course's run-time system does.

use framewright_ir::Span;
use framewright_ir::course::{Printing, RunTime, Tag, layout};

use super::run::{Failure, heap_index};

/// How much text is gathered before it is written.
const BUFFER_BYTES: usize = 1 << 16;

/// What an interpreted program ends with.
#[derive(Debug)]
pub struct Answer {
    pub(super) word: i64,
    pub(super) printing: Printing,
    /// The heap from its start. The words past these are zeros.
    pub(super) heap: Vec<i64>,
    /// Where to report that it cannot be printed.
    pub(super) span: Span,
}

/// Why printing stopped early.
#[derive(Debug, PartialEq, Eq)]
pub enum Stop {
    /// It reached an error value with this number.
    ErrorValue(u8),
    Failure(Failure),
}

/// A pair or a vector, some of whose parts have been printed.
struct Open {
    object: i64,
    printed: i64,
}

impl Answer {
    /// Gives the text to `write`, piece by piece. It ends in a newline, unless the result is void
    /// or printing stops early.
    pub fn print<E>(&self, write: impl Fn(&[u8]) -> Result<(), E>) -> Result<Option<Stop>, E> {
        match self.printing {
            Printing::Byte => write(format!("{}\n", self.word as u8).as_bytes())?,
            Printing::Decimal => write(format!("{}\n", self.word).as_bytes())?,
            Printing::Tagged if Tag::VOID.marks(self.word) => {}
            Printing::Tagged => return self.print_datum(write),
        }
        Ok(None)
    }

    fn print_datum<E>(&self, write: impl Fn(&[u8]) -> Result<(), E>) -> Result<Option<Stop>, E> {
        let mut printer = Printer { answer: self, text: Vec::new(), open: Vec::new() };
        let mut progress = printer.start(self.word);
        while progress.is_ok() && !printer.open.is_empty() {
            if printer.text.len() >= BUFFER_BYTES {
                write(&printer.text)?;
                printer.text.clear();
            }
            progress = printer.advance();
        }
        if progress.is_ok() {
            printer.text.push(b'\n');
        }
        write(&printer.text)?;
        Ok(progress.err())
    }
}

struct Printer<'a> {
    answer: &'a Answer,
    text: Vec<u8>,
    /// The outermost first.
    open: Vec<Open>,
}

impl Printer<'_> {
    /// Prints an atom, or the opening of a pair or a vector.
    fn start(&mut self, word: i64) -> Result<(), Stop> {
        let payload = (word >> layout::PAYLOAD_SHIFT) as u8;
        match word {
            _ if Tag::FIXNUM.marks(word) => self.put(&(word >> layout::FIXNUM_SHIFT).to_string()),
            _ if Tag::PAIR.marks(word) => return self.enter(word, "("),
            _ if Tag::VECTOR.marks(word) => return self.enter(word, "#("),
            _ if Tag::PROCEDURE.marks(word) => self.put("#<procedure>"),
            layout::FALSE => self.put("#f"),
            _ if Tag::BOOLEAN.marks(word) => self.put("#t"),
            _ if Tag::VOID.marks(word) => {}
            _ if Tag::EMPTY.marks(word) => self.put("()"),
            _ if Tag::CHARACTER.marks(word) => self.text.extend([b'#', b'\\', payload]),
            _ if Tag::ERROR.marks(word) => return Err(Stop::ErrorValue(payload)),
            _ => self.put(RunTime::INVALID),
        }
        Ok(())
    }

    /// An endless descent repeats itself, so it meets the object at half its depth again (Floyd).
    fn enter(&mut self, object: i64, opening: &str) -> Result<(), Stop> {
        if self.open.get(self.open.len() / 2).is_some_and(|outer| outer.object == object) {
            return Err(self.failure(RunTime::CIRCULAR.into()));
        }
        self.open.push(Open { object, printed: 0 });
        self.put(opening);
        Ok(())
    }

    /// Starts the next part of the innermost open object, or closes it.
    fn advance(&mut self) -> Result<(), Stop> {
        let Open { object, printed } = self.open.pop().expect("an object is open");
        let (parts, first, separator) = if Tag::PAIR.marks(object) {
            (2, layout::CAR, " . ")
        } else {
            (self.field(object, layout::LENGTH)? >> layout::FIXNUM_SHIFT, layout::ELEMENTS, " ")
        };
        if printed >= parts {
            self.put(")");
            return Ok(());
        }
        if printed > 0 {
            self.put(separator);
        }
        self.open.push(Open { object, printed: printed + 1 });
        self.start(self.field(object, first + printed * layout::WORD)?)
    }

    fn field(&self, object: i64, offset: i64) -> Result<i64, Stop> {
        let Some(index) = heap_index(object.wrapping_add(offset)) else {
            let sort = if Tag::PAIR.marks(object) { "pair" } else { "vector" };
            let message = format!("the word {object} has the tag of a {sort}, but points at none");
            return Err(self.failure(format!("the result cannot be printed: {message}")));
        };
        Ok(self.answer.heap.get(index).copied().unwrap_or(0))
    }

    fn failure(&self, message: String) -> Stop {
        Stop::Failure(Failure { span: self.answer.span, message })
    }

    fn put(&mut self, text: &str) {
        self.text.extend(text.bytes());
    }
}
