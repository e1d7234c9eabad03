//! The text of a value, as `display` and `write` give it. Nothing here recurses on the data.

use alloc::string::String;
use alloc::vec::Vec;
use core::cell::Cell;

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;
use rustc_hash::FxBuildHasher;
use unicode_general_category::{GeneralCategory, get_general_category};

use super::context::is_pair;
use super::error_object::{MESSAGE, WHO};
use super::lexer::{CHARACTER_NAMES, ESCAPES};
use super::numeric_vectors::NumericVector;
use super::{Compound, Heap, Number, NumericItem, View};

/// Text is handed on in pieces of about this many bytes.
const PIECE_BYTES: usize = 4096;
/// A value that unfolds to no more fields than this has no cycle, and needs no table to show it.
const SMALL_TREE: usize = 4096;
/// A report shows about this many bytes of each value.
const LONGEST_VALUE: usize = 2000;
/// What an identifier may hold besides letters and digits.
const PUNCTUATION: &[u8] = b"!$%&*/:<=>?@^_~+-.";

/// Which procedure's notation to use.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Style {
    /// Text is bare, and cycles have labels.
    Display,
    /// Text is quoted, and cycles have labels.
    Write,
    /// Every pair or vector that occurs twice has a label.
    Shared,
    /// Nothing has a label.
    Simple,
    /// As `Write`, and a record shows its fields.
    Report,
}

/// The objects that need labels, by identity, each with its number once it has been printed.
type Labels = HashMap<usize, Option<usize>, FxBuildHasher>;

/// Whether a value is a record whose fields are printed.
fn shows_fields<H: Heap>(value: &H::Value, style: Style) -> bool {
    style == Style::Report && matches!(H::view(value), View::Record(_))
}

/// The number of a value's fields that are printed.
fn field_count<H: Heap>(value: &H::Value, style: Style) -> usize {
    if shows_fields::<H>(value, style) {
        return H::as_fixnum(&H::field(&H::record_type(value), 0)).unwrap_or(0) as usize;
    }
    let vector = || H::as_compound(value, Compound::Vector);
    H::as_compound(value, Compound::Pair).or_else(vector).unwrap_or(0)
}

fn printed_field<H: Heap>(object: &H::Value, index: usize, style: Style) -> H::Value {
    if shows_fields::<H>(object, style) {
        H::record_field(object, index)
    } else {
        H::field(object, index)
    }
}

fn is_small_tree<H: Heap>(root: &H::Value, style: Style) -> bool {
    let mut pending = vec![root.clone()];
    let mut size = 0;
    while let Some(object) = pending.pop() {
        let count = field_count::<H>(&object, style);
        size += count;
        if size > SMALL_TREE {
            return false;
        }
        let fields = (0..count).map(|index| printed_field::<H>(&object, index, style));
        pending.extend(fields.filter(|field| field_count::<H>(field, style) > 0));
    }
    true
}

/// A depth-first search for the objects on cycles, or for all shared ones if the style asks that.
fn find_labels<H: Heap>(root: &H::Value, style: Style) -> Labels {
    let mut labels = Labels::default();
    if style == Style::Simple || (style != Style::Shared && is_small_tree::<H>(root, style)) {
        return labels;
    }
    // Each object that has been met, and whether the search is still inside it.
    let mut open = HashMap::<_, _, FxBuildHasher>::from_iter([(H::identity(root), true)]);
    let mut path = vec![(root.clone(), 0)];
    while let Some((object, index)) = path.last_mut() {
        if *index == field_count::<H>(object, style) {
            open.insert(H::identity(object), false);
            path.pop();
            continue;
        }
        let field = printed_field::<H>(object, *index, style);
        *index += 1;
        if field_count::<H>(&field, style) > 0 {
            match open.entry(H::identity(&field)) {
                Entry::Vacant(entry) => {
                    entry.insert(true);
                    path.push((field, 0));
                }
                Entry::Occupied(entry) if *entry.get() || style == Style::Shared => {
                    labels.insert(*entry.key(), None);
                }
                Entry::Occupied(_) => {}
            }
        }
    }
    labels
}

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

    fn open(&mut self, object: H::Value) {
        match self.labels.get_mut(&H::identity(&object)) {
            Some(Some(label)) => return self.text.push_str(&format!("#{label}#")),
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
        View::Bytevector(bytes) => {
            text.push_str("#u8(");
            for (index, byte) in bytes.iter().enumerate() {
                if index > 0 {
                    text.push(' ');
                }
                text.push_str(itoa::Buffer::new().format(byte.get()));
            }
            text.push(')');
        }
        View::Compound(Compound::NumericVector, _) => write_numeric_vector::<H>(text, value),
        View::Null => text.push_str("()"),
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

pub(super) fn is_visible(character: char) -> bool {
    use GeneralCategory::{Control, Format, PrivateUse, Unassigned};
    !character.is_whitespace()
        && !matches!(get_general_category(character), Control | Format | PrivateUse | Unassigned)
}

fn write_character(text: &mut String, character: char) {
    text.push_str("#\\");
    match CHARACTER_NAMES.iter().find(|(_, known)| *known == character) {
        Some((name, _)) => text.push_str(name),
        None if is_visible(character) => text.push(character),
        None => text.push_str(&format!("x{:x}", u32::from(character))),
    }
}

fn quote(text: &mut String, mark: char, characters: impl Iterator<Item = char>) {
    text.push(mark);
    for character in characters {
        if character == mark || character == '\\' {
            text.extend(['\\', character]);
        } else if character == ' ' || is_visible(character) {
            text.push(character);
        } else if let Some(&(letter, _)) = ESCAPES.iter().find(|(_, known)| *known == character) {
            text.extend(['\\', letter]);
        } else {
            text.push_str(&format!("\\x{:x};", u32::from(character)));
        }
    }
    text.push(mark);
}

/// Whether a symbol is written between bars. It is if it is not an ASCII identifier by the grammar
/// of R7RS (section 7.1.1), or if it reads as a number, or starts like an infinity or a NaN.
fn needs_bars(name: &str) -> bool {
    let starts_as_number = name.get(..6).is_some_and(|start| {
        start.starts_with(['+', '-']) && start.ends_with(".0") && Number::parse(start, 10).is_some()
    });
    !is_identifier(name) || starts_as_number || Number::parse(name, 10).is_some()
}

fn is_identifier(name: &str) -> bool {
    let is_subsequent = |byte: u8| byte.is_ascii_alphanumeric() || PUNCTUATION.contains(&byte);
    // A sign, a dot or both may come first, but no digit may follow them.
    let starts_well = match name.as_bytes() {
        [] | [b'.'] | [b'+' | b'-', b'.'] => false,
        [b'+' | b'-', b'.', next, ..] | [b'+' | b'-' | b'.', next, ..] | [next, ..] => {
            !next.is_ascii_digit()
        }
    };
    starts_well && name.bytes().all(is_subsequent)
}
