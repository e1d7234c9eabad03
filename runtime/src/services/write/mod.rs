//! The text of a value, as `display` and `write` give it. Nothing here recurses on the data.

mod escapes;
mod labels;
mod style;

use alloc::string::String;
use alloc::vec::Vec;
use core::cell::Cell;

use super::context::is_pair;
use super::error_object::{MESSAGE, WHO};
use super::numeric_vectors::NumericVector;
use super::{Compound, Heap, Number, NumericItem, View};
pub(super) use escapes::is_visible;
use escapes::{needs_bars, quote, write_character};
use labels::{Labels, find_labels};
pub(super) use style::Style;
use style::field_count;

/// Text is handed on in pieces of about this many bytes.
const PIECE_BYTES: usize = 4096;
/// A report shows about this many bytes of each value.
const LONGEST_VALUE: usize = 2000;

/// What is left to print.
enum Task<V> {
    Value(V),
    /// What follows an item of a list.
    Tail(V),
    /// A vector's elements from this one on.
    Elements(V, usize),
    /// A record's fields from this one on.
    Fields(V, usize),
}

/// Hands the text of a value to `emit`, in pieces, and stops if that fails.
pub(super) fn print<H: Heap, E>(
    root: &H::Value,
    style: Style,
    emit: &mut dyn FnMut(&str) -> Result<(), E>,
) -> Result<(), E> {
    let mut text = String::new();
    if field_count::<H>(root, style) == 0 {
        atom::<H>(&mut text, root, style);
        return emit(&text);
    }
    let mut printer = Printer::<H> {
        text,
        style,
        labels: find_labels::<H>(root, style),
        next_label: 0,
        tasks: vec![Task::Value(root.clone())],
    };
    while let Some(task) = printer.tasks.pop() {
        printer.perform(task);
        if printer.text.len() >= PIECE_BYTES || printer.tasks.is_empty() {
            emit(&printer.text)?;
            printer.text.clear();
        }
    }
    Ok(())
}

struct Printer<H: Heap> {
    text: String,
    style: Style,
    labels: Labels,
    next_label: usize,
    /// A stack: the last task is done next.
    tasks: Vec<Task<H::Value>>,
}

impl<H: Heap> Printer<H> {
    fn perform(&mut self, task: Task<H::Value>) {
        match task {
            Task::Value(value) if field_count::<H>(&value, self.style) == 0 => {
                atom::<H>(&mut self.text, &value, self.style);
            }
            Task::Value(object) => self.open(object),
            Task::Tail(tail) if matches!(H::view(&tail), View::Null) => self.text.push(')'),
            Task::Tail(tail)
                if is_pair::<H>(&tail) && !self.labels.contains_key(&H::identity(&tail)) =>
            {
                self.item(' ', &tail);
            }
            Task::Tail(tail) => {
                self.text.push_str(" . ");
                self.tasks.extend([Task::Tail(H::NULL), Task::Value(tail)]);
            }
            Task::Elements(vector, index) if index == field_count::<H>(&vector, self.style) => {
                self.text.push(')')
            }
            Task::Elements(vector, index) => {
                self.text.push_str(if index == 0 { "#(" } else { " " });
                let element = Task::Value(H::field(&vector, index));
                self.tasks.extend([Task::Elements(vector, index + 1), element]);
            }
            Task::Fields(record, index) if index == field_count::<H>(&record, self.style) => {
                self.text.push('>')
            }
            Task::Fields(record, index) => self.field(record, index),
        }
    }

    /// Prints an object's label, if any, and starts on its fields unless it was printed before.
    fn open(&mut self, object: H::Value) {
        match self.labels.get_mut(&H::identity(&object)) {
            Some(Some(label)) => {
                self.text.push_str(&format!("#{label}#"));
                return;
            }
            Some(unnumbered) => {
                *unnumbered = Some(self.next_label);
                self.text.push_str(&format!("#{}=", self.next_label));
                self.next_label += 1;
            }
            None => {}
        }
        if is_pair::<H>(&object) {
            self.item('(', &object);
        } else if let View::Record(name) = H::view(&object) {
            self.text.extend(["#<", name]);
            self.tasks.push(Task::Fields(object, 0));
        } else {
            self.tasks.push(Task::Elements(object, 0));
        }
    }

    fn field(&mut self, record: H::Value, index: usize) {
        // In the descriptor, the fields' names follow their count and the type's name.
        let name = H::field(&H::record_type(&record), 2 + index);
        self.text.push(' ');
        atom::<H>(&mut self.text, &name, Style::Display);
        self.text.push_str(": ");
        let value = Task::Value(H::record_field(&record, index));
        self.tasks.extend([Task::Fields(record, index + 1), value]);
    }

    /// Prints a separator, and schedules a pair's car and then its cdr.
    fn item(&mut self, before: char, pair: &H::Value) {
        self.text.push(before);
        self.tasks.extend([Task::Tail(H::field(pair, 1)), Task::Value(H::field(pair, 0))]);
    }
}

/// Appends the text of a value that has no printed fields.
fn atom<H: Heap>(text: &mut String, value: &H::Value, style: Style) {
    let bare = style == Style::Display;
    match H::view(value) {
        View::Fixnum(fixnum) => text.push_str(itoa::Buffer::new().format(fixnum)),
        View::Bignum { .. }
        | View::Flonum(_)
        | View::Compound(Compound::Ratio | Compound::Complex, _) => {
            text.extend(Number::from_value::<H>(value).map(|number| number.to_text(10)));
        }
        View::Boolean(truth) => text.push_str(if truth { "#t" } else { "#f" }),
        View::Character(character) if bare => text.push(character),
        View::Character(character) => write_character(text, character),
        View::String(characters) if bare => text.extend(characters.iter().map(Cell::get)),
        View::String(characters) => quote(text, '"', characters.iter().map(Cell::get)),
        View::Symbol(name) if bare || !needs_bars(name) => text.push_str(name),
        View::Symbol(name) => quote(text, '|', name.chars()),
        View::Bytevector(bytes) => write_bytevector(text, bytes),
        View::Compound(Compound::NumericVector, _) => write_numeric_vector::<H>(text, value),
        View::Null => text.push_str("()"),
        // Only an empty vector has no fields.
        View::Compound(Compound::Pair | Compound::Vector, _) => text.push_str("#()"),
        View::Compound(Compound::Error, _) => text.push_str(&error_summary::<H>(value)),
        View::Compound(Compound::Port, _) => text.push_str("#<port>"),
        View::Eof => text.push_str("#<eof>"),
        View::Unspecified => text.push_str("#<unspecified>"),
        View::Procedure => text.push_str("#<procedure>"),
        View::Record(name) | View::Opaque(name) => {
            text.extend(["#<", name.trim_matches(['<', '>']), ">"]);
        }
    }
}

/// The text of a value for a report, cut short if it is long.
pub(super) fn excerpt<H: Heap>(value: &H::Value, style: Style) -> String {
    let mut text = String::new();
    let whole = print::<H, ()>(value, style, &mut |piece| {
        text.push_str(piece);
        if text.len() > LONGEST_VALUE { Err(()) } else { Ok(()) }
    });
    if whole.is_err() {
        text.truncate(text.floor_char_boundary(LONGEST_VALUE));
        text.push_str("...");
    }
    text
}

/// An error object's message, after the name of the operation that failed if it has one.
pub(super) fn error_headline<H: Heap>(error: &H::Value) -> String {
    let message = excerpt::<H>(&H::field(error, MESSAGE), Style::Display);
    match H::view(&H::field(error, WHO)) {
        View::Symbol(who) => format!("{who}: {message}"),
        _ => message,
    }
}

/// What `write` shows of an error object. The irritants are left out, since they may hold the
/// object itself.
fn error_summary<H: Heap>(error: &H::Value) -> String {
    match H::view(&H::field(error, MESSAGE)) {
        View::String(_) | View::Symbol(_) => format!("#<error {}>", error_headline::<H>(error)),
        _ => "#<error>".into(),
    }
}

fn write_bytevector(text: &mut String, bytes: &[Cell<u8>]) {
    text.push_str("#u8(");
    for (index, byte) in bytes.iter().enumerate() {
        if index > 0 {
            text.push(' ');
        }
        text.push_str(itoa::Buffer::new().format(byte.get()));
    }
    text.push(')');
}

fn write_numeric_vector<H: Heap>(text: &mut String, value: &H::Value) {
    let vector = NumericVector::<H>::of(value);
    text.extend(["#", vector.kind.tag(), "("]);
    for index in 0..vector.len() {
        if index > 0 {
            text.push(' ');
        }
        match vector.get(index) {
            NumericItem::Integer(integer) => text.push_str(itoa::Buffer::new().format(integer)),
            NumericItem::Flonum(flonum) => text.push_str(&Number::from(flonum).to_text(10)),
        }
    }
    text.push(')');
}
