//! Data as they were written.

use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use framewright_runtime::services::{Number, NumericType};
use framewright_source::Span;

use super::deeper;

/// One datum and the text that it came from.
#[derive(Debug)]
pub struct Datum {
    pub span: Span,
    pub shape: Shape,
}

/// What a datum is. `'x` reads as the list `(quote x)`, and `(a . (b))` as `(a b)`.
#[derive(Debug)]
pub enum Shape {
    Boolean(bool),
    /// An exact integer that fits 64 bits.
    Integer(i64),
    /// Any other number.
    Number(Box<Number>),
    Character(char),
    String(String),
    Symbol(String),
    Bytevector(Vec<u8>),
    /// A vector of SRFI 4, by the bytes of its items.
    NumericVector(NumericType, Vec<u8>),
    List(Vec<Datum>),
    /// An improper list: at least two items, the last of which follows the dot.
    Dotted(Vec<Datum>),
    Vector(Vec<Datum>),
    /// `#1=datum`. The reader renumbers labels so that each is unique in its file.
    Labelled(u32, Box<Datum>),
    /// `#1#`
    Reference(u32),
}

impl Datum {
    /// The name, if this is a symbol.
    pub fn symbol(&self) -> Option<&str> {
        match &self.shape {
            Shape::Symbol(name) => Some(name),
            _ => None,
        }
    }

    /// The items, if this is a proper list.
    pub fn list(&self) -> Option<&[Datum]> {
        match &self.shape {
            Shape::List(items) => Some(items),
            _ => None,
        }
    }

    /// The first item's name and the other items, if this is a list that starts with a symbol.
    pub fn form(&self) -> Option<(&str, &[Datum])> {
        let (head, rest) = self.list()?.split_first()?;
        Some((head.symbol()?, rest))
    }
}

/// Dropping recurses as deep as the data nest, so it may need more stack.
impl Drop for Datum {
    fn drop(&mut self) {
        if let Shape::List(_) | Shape::Dotted(_) | Shape::Vector(_) | Shape::Labelled(..) =
            self.shape
        {
            deeper(|| self.shape = Shape::Boolean(false));
        }
    }
}

/// The datum on one line, for messages.
impl fmt::Display for Datum {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        deeper(|| match &self.shape {
            Shape::Boolean(value) => out.write_str(if *value { "#t" } else { "#f" }),
            Shape::Integer(value) => write!(out, "{value}"),
            Shape::Number(value) => write!(out, "{value}"),
            Shape::Symbol(text) => out.write_str(text),
            Shape::Character(value) => write!(out, "#\\{value}"),
            Shape::String(text) => write!(out, "{text:?}"),
            Shape::Bytevector(bytes) => write!(out, "#u8({})", Spaced(bytes)),
            Shape::NumericVector(kind, _) => write!(out, "#{}(...)", kind.tag()),
            Shape::List(items) => write!(out, "({})", Spaced(items)),
            Shape::Dotted(items) => {
                let last = items.len() - 1;
                write!(out, "({} . {})", Spaced(&items[..last]), items[last])
            }
            Shape::Vector(items) => write!(out, "#({})", Spaced(items)),
            Shape::Labelled(label, datum) => write!(out, "#{label}={datum}"),
            Shape::Reference(label) => write!(out, "#{label}#"),
        })
    }
}

/// Shows items with spaces between them.
struct Spaced<'a, T>(&'a [T]);

impl<T: fmt::Display> fmt::Display for Spaced<'_, T> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for (index, item) in self.0.iter().enumerate() {
            if index > 0 {
                out.write_str(" ")?;
            }
            write!(out, "{item}")?;
        }
        Ok(())
    }
}
