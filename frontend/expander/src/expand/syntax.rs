//! Data with identifiers in place of symbols. They live in an arena, so copying one, or
//! taking the rest of a list, costs nothing.

use alloc::string::{String, ToString};

use framewright_reader::{self as reader, Datum, deeper};
use framewright_source::{Diagnostic, FileId, IdVec, Span, id};

use super::names::Identifier;
use super::{Expander, Result};
use crate::ast::{Constant, ConstantId};
use crate::hash::FxHashMap;

id! {
    /// A datum that has a label.
    pub struct Label;
}

/// The labelled data of every file.
#[derive(Default)]
pub struct Labels<'a> {
    numbers: FxHashMap<(FileId, u32), Label>,
    pub data: IdVec<Label, Syntax<'a>>,
}

#[derive(Clone, Copy, Debug)]
pub struct Syntax<'a> {
    pub span: Span,
    pub shape: Shape<'a>,
}

#[derive(Clone, Copy, Debug)]
pub enum Shape<'a> {
    Identifier(Identifier),
    Literal(ConstantId),
    List(&'a [Syntax<'a>]),
    /// At least two items. The last follows the dot, and is no list.
    Dotted(&'a [Syntax<'a>]),
    Vector(&'a [Syntax<'a>]),
    /// A labelled datum, or a reference to one. Macros do not look inside.
    Shared(Label),
}

/// Tells one list or vector from every other, even from an equal one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ShapeIdentity {
    address: usize,
    length: usize,
}

impl Shape<'_> {
    /// The identity of a list or a vector that is not empty.
    pub fn identity(self) -> Option<ShapeIdentity> {
        match self {
            Shape::List(items) | Shape::Dotted(items) | Shape::Vector(items)
                if !items.is_empty() =>
            {
                Some(ShapeIdentity { address: items.as_ptr().addr(), length: items.len() })
            }
            _ => None,
        }
    }
}

impl<'a> Syntax<'a> {
    pub fn identifier(self) -> Option<Identifier> {
        match self.shape {
            Shape::Identifier(identifier) => Some(identifier),
            _ => None,
        }
    }

    /// The identifier, or an error if this is anything else.
    pub fn expect_identifier(self) -> Result<Identifier> {
        self.identifier().ok_or_else(|| self.error("expected a name"))
    }

    /// The items, if this is a proper list.
    pub fn list(self) -> Option<&'a [Syntax<'a>]> {
        match self.shape {
            Shape::List(items) => Some(items),
            _ => None,
        }
    }

    /// The cars, and the final cdr unless it is the empty list. What is not a list has no cars.
    pub fn cars_and_tail(self) -> (&'a [Syntax<'a>], Option<Syntax<'a>>) {
        match self.shape {
            Shape::List(items) => (items, None),
            Shape::Dotted([items @ .., tail]) => (items, Some(*tail)),
            _ => (&[], Some(self)),
        }
    }

    /// The items before any dot.
    pub fn cars(self) -> &'a [Syntax<'a>] {
        let (cars, _) = self.cars_and_tail();
        cars
    }

    /// What is left after the first `count` cars, which it must have.
    pub fn skip(self, count: usize) -> Syntax<'a> {
        match self.shape {
            Shape::List(items) => Syntax { shape: Shape::List(&items[count..]), ..self },
            Shape::Dotted(items) if count + 1 == items.len() => items[count],
            Shape::Dotted(items) => Syntax { shape: Shape::Dotted(&items[count..]), ..self },
            _ => self,
        }
    }

    pub fn error(self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(self.span, message)
    }
}

impl<'a> Expander<'a> {
    /// The syntax of data from the reader.
    pub(super) fn convert_all(&mut self, data: &[Datum]) -> &'a [Syntax<'a>] {
        deeper(|| self.arena.alloc_slice_fill_iter(data.iter().map(|datum| self.convert(datum))))
    }

    pub(super) fn convert(&mut self, datum: &Datum) -> Syntax<'a> {
        let span = datum.span;
        let mut literal = |constant| Shape::Literal(self.program.constants.push(constant));
        let shape = match &datum.shape {
            reader::Shape::Boolean(value) => literal(Constant::Boolean(*value)),
            reader::Shape::Character(value) => literal(Constant::Character(*value)),
            reader::Shape::String(text) => literal(Constant::String(text.clone())),
            reader::Shape::Bytevector(bytes) => literal(Constant::Bytevector(bytes.clone())),
            reader::Shape::NumericVector(kind, bytes) => {
                let parts = [Constant::Fixnum(*kind as i64), Constant::Bytevector(bytes.clone())];
                let [kind, bytes] = parts.map(|part| self.program.constants.push(part));
                Shape::Literal(self.program.constants.push(Constant::NumericVector(kind, bytes)))
            }
            reader::Shape::Integer(value) => Shape::Literal(self.integer(*value)),
            reader::Shape::Number(number) => Shape::Literal(self.number(number)),
            reader::Shape::Symbol(name) => Shape::Identifier(self.names.intern(name)),
            reader::Shape::List(items) => {
                self.files.note_writing(items);
                Shape::List(self.convert_all(items))
            }
            reader::Shape::Dotted(items) => Shape::Dotted(self.convert_all(items)),
            reader::Shape::Vector(items) => Shape::Vector(self.convert_all(items)),
            reader::Shape::Reference(number) => Shape::Shared(self.label(span, *number)),
            reader::Shape::Labelled(number, datum) => {
                let label = self.label(span, *number);
                self.labels.data[label] = deeper(|| self.convert(datum));
                Shape::Shared(label)
            }
        };
        Syntax { span, shape }
    }

    fn label(&mut self, span: Span, number: u32) -> Label {
        let Labels { numbers, data } = &mut self.labels;
        let unknown = Syntax { span, shape: Shape::List(&[]) };
        *numbers.entry((span.file, number)).or_insert_with(|| data.push(unknown))
    }

    /// The name of an identifier, whatever it is bound to.
    pub(super) fn name_of(&self, syntax: Syntax<'a>) -> Option<&'a str> {
        syntax.identifier().map(|identifier| self.names.name(identifier))
    }

    /// The name at the head of a list, whatever it is bound to, and the other items.
    pub(super) fn named_form(&self, syntax: Syntax<'a>) -> Option<(&'a str, &'a [Syntax<'a>])> {
        let (head, rest) = syntax.list()?.split_first()?;
        Some((self.name_of(*head)?, rest))
    }

    pub(super) fn literal(&self, syntax: Syntax<'a>) -> Option<&Constant> {
        match syntax.shape {
            Shape::Literal(constant) => Some(&self.program.constants[constant]),
            _ => None,
        }
    }

    /// A short text for a message.
    pub(super) fn describe(&self, syntax: Syntax<'a>) -> String {
        let mut text = String::new();
        self.describe_into(syntax, &mut text);
        text
    }

    fn describe_into(&self, syntax: Syntax<'a>, text: &mut String) {
        const ENOUGH: usize = 80;
        let (open, (items, tail)) = match syntax.shape {
            Shape::Identifier(identifier) => return text.push_str(self.names.name(identifier)),
            Shape::Literal(constant) => return text.push_str(&self.describe_literal(constant)),
            Shape::Shared(_) => return text.push('…'),
            Shape::Vector(items) => ("#(", (items, None)),
            Shape::List(_) | Shape::Dotted(_) => ("(", syntax.cars_and_tail()),
        };
        text.push_str(open);
        let spaced =
            items.iter().enumerate().map(|(at, item)| (if at > 0 { " " } else { "" }, item));
        for (separator, item) in spaced.chain(tail.iter().map(|tail| (" . ", tail))) {
            text.push_str(separator);
            if text.len() > ENOUGH {
                text.push('…');
                break;
            }
            self.describe_into(*item, text);
        }
        text.push(')');
    }

    fn describe_literal(&self, constant: ConstantId) -> String {
        match &self.program.constants[constant] {
            Constant::Boolean(value) => if *value { "#t" } else { "#f" }.into(),
            Constant::Character(value) => format!("#\\{value}"),
            Constant::Fixnum(value) => value.to_string(),
            Constant::Flonum(value) => format!("{value:?}"),
            Constant::String(text) => format!("{text:?}"),
            _ => "…".into(),
        }
    }
}
