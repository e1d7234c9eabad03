//! From tokens to data, on an explicit stack.

use alloc::boxed::Box;
use alloc::collections::BTreeMap;
use alloc::string::String;
use alloc::vec::Vec;

use framewright_runtime::services::lexer::{Bracket, Lexer, Token};
use framewright_runtime::services::{Number, NumericType, Real};
use framewright_source::{Diagnostic, FileId, Span};

use super::text::Text;
use super::{Datum, Shape};

/// How deep data may nest.
pub const MAX_NESTING: usize = 100_000;

/// How many data, at all depths, one file may hold.
const MAX_DATA: usize = 6_000_000;

/// Reads every datum of a file. A `#!` line or a `#! ... !#` block at its start, and a `#lang` line
/// before the first datum, are skipped.
pub fn read(file: FileId, text: &str) -> Result<Vec<Datum>, Diagnostic> {
    Parser::new(file, text, false).run()
}

/// Reads a file as if it began with `#!fold-case`.
pub fn read_folding_case(file: FileId, text: &str) -> Result<Vec<Datum>, Diagnostic> {
    Parser::new(file, text, true).run()
}

/// A datum that has begun and not ended.
struct Pending {
    opener: Span,
    /// Where its items start on the parser's stack.
    first: usize,
    role: Role,
}

/// What a pending datum is.
#[derive(Clone, Copy)]
enum Role {
    List(Bracket, Tail),
    Vector,
    Bytevector,
    NumericVector(NumericType),
    Abbreviation(&'static str),
    Comment,
    Label(u32),
}

/// How far a list has got with its dot.
#[derive(Clone, Copy, PartialEq)]
enum Tail {
    NoDot,
    /// The dot has been read, and the datum after it has not.
    Awaited,
    /// A proper list followed the dot, and its items have joined this list's.
    Proper,
    /// Any other datum followed the dot.
    Improper,
}

struct Parser<'a> {
    file: FileId,
    lexer: Lexer<Text<'a>>,
    /// The finished top-level data, then the items of each pending datum.
    items: Vec<Datum>,
    pending: Vec<Pending>,
    /// The unique number of each label of the present top-level datum.
    labels: BTreeMap<u32, u32>,
    /// How many data have been read, at all depths.
    count: usize,
}

impl<'a> Parser<'a> {
    fn new(file: FileId, text: &'a str, fold_case: bool) -> Self {
        let lexer = Lexer { source: Text { text, offset: 0, token_start: 0 }, fold_case };
        Self {
            file,
            lexer,
            items: Vec::new(),
            pending: Vec::new(),
            labels: BTreeMap::new(),
            count: 0,
        }
    }

    fn run(mut self) -> Result<Vec<Datum>, Diagnostic> {
        loop {
            let token = self.lexer.token();
            let Text { token_start, offset, .. } = self.lexer.source;
            let span = Span::new(self.file, token_start as u32, offset as u32);
            match token {
                Ok(Token::End) => break,
                Ok(token) => self.accept(token, span)?,
                Err(message) => match self.end_of_header() {
                    Some(end) => self.lexer.source.offset = end,
                    None => return Err(Diagnostic::error(span, message)),
                },
            }
        }
        match self.pending.last() {
            Some(pending) => Err(pending.unfinished()),
            None => Ok(self.items),
        }
    }

    /// Where a header ends, if the token that the lexer has just refused starts one.
    fn end_of_header(&self) -> Option<usize> {
        let source = &self.lexer.source;
        let rest = &source.text[source.token_start..];
        let line = rest.find(['\n', '\r']).unwrap_or(rest.len());
        let length = if source.token_start == 0 && rest.starts_with("#!") {
            block_length(rest).unwrap_or(line)
        } else if self.count == 0 && rest.starts_with("#lang") {
            line
        } else {
            return None;
        };
        Some(source.token_start + length)
    }

    fn accept(&mut self, token: Token, span: Span) -> Result<(), Diagnostic> {
        let shape = match token {
            Token::Open(bracket) => return self.open(Role::List(bracket, Tail::NoDot), span),
            Token::OpenVector => return self.open(Role::Vector, span),
            Token::OpenBytevector => return self.open(Role::Bytevector, span),
            Token::OpenNumericVector(kind) => return self.open(Role::NumericVector(kind), span),
            Token::Abbreviation(name) => return self.open(Role::Abbreviation(name), span),
            Token::DatumComment => return self.open(Role::Comment, span),
            Token::Label(label) => {
                self.labels.insert(label, span.start);
                return self.open(Role::Label(span.start), span);
            }
            Token::Close(bracket) => return self.close(bracket, span),
            Token::Dot => return self.dot(span),
            Token::End => return Ok(()),
            Token::Reference(label) => Shape::Reference(self.reference(label, span)?),
            Token::Boolean(value) => Shape::Boolean(value),
            Token::Character(value) => Shape::Character(value),
            Token::String(text) => Shape::String(text),
            Token::Symbol(name) => Shape::Symbol(name),
            Token::Atom(text) => atom(text).map_err(|why| Diagnostic::error(span, why))?,
        };
        self.finish(Datum { span, shape })
    }

    fn open(&mut self, role: Role, opener: Span) -> Result<(), Diagnostic> {
        if self.pending.len() == MAX_NESTING {
            let message = format!("nesting is deeper than the limit of {MAX_NESTING} levels");
            return Err(Diagnostic::error(opener, message));
        }
        self.pending.push(Pending { opener, first: self.items.len(), role });
        Ok(())
    }

    fn reference(&self, label: u32, span: Span) -> Result<u32, Diagnostic> {
        let error = |why| Diagnostic::error(span, format!("datum label {label} {why}"));
        let unique = *self.labels.get(&label).ok_or_else(|| error("is not defined"))?;
        let mut enclosing = self.pending.iter().rev().map_while(|pending| match pending.role {
            Role::Label(own) => Some(own),
            _ => None,
        });
        if enclosing.any(|own| own == unique) {
            return Err(error("stands for nothing but itself"));
        }
        Ok(unique)
    }

    fn dot(&mut self, span: Span) -> Result<(), Diagnostic> {
        match self.pending.last_mut() {
            Some(Pending { role: Role::List(_, tail @ Tail::NoDot), first, .. })
                if *first < self.items.len() =>
            {
                *tail = Tail::Awaited;
                Ok(())
            }
            _ => Err(Diagnostic::error(span, "a dot belongs before the last item of a list")),
        }
    }

    fn close(&mut self, bracket: Bracket, closer: Span) -> Result<(), Diagnostic> {
        let Some(pending) = self.pending.pop() else {
            return Err(Diagnostic::error(closer, "this bracket closes nothing"));
        };
        let (opened, tail) = match pending.role {
            Role::List(_, Tail::Awaited) => {
                return Err(Diagnostic::error(closer, "expected a datum after the dot"));
            }
            Role::List(opened, tail) => (opened, tail),
            Role::Vector | Role::Bytevector | Role::NumericVector(_) => {
                (Bracket::Round, Tail::NoDot)
            }
            _ => return Err(pending.unfinished()),
        };
        if opened != bracket {
            let wanted = if opened == Bracket::Round { ')' } else { ']' };
            let message = format!("mismatched bracket: expected `{wanted}`");
            return Err(
                Diagnostic::error(closer, message).with_label(pending.opener, "opened here")
            );
        }
        // In `(a . (b c))`, the items of the inner list become part of the outer one.
        if let Role::List(..) = pending.role
            && let Some(Pending { role: Role::List(_, outer @ Tail::Awaited), .. }) =
                self.pending.last_mut()
        {
            *outer = if tail == Tail::Improper { Tail::Improper } else { Tail::Proper };
            return Ok(());
        }
        let items: Vec<Datum> = self.items.drain(pending.first..).collect();
        let shape = match pending.role {
            Role::Vector => Shape::Vector(items),
            Role::Bytevector => {
                Shape::Bytevector(items.iter().map(byte).collect::<Result<_, _>>()?)
            }
            Role::NumericVector(kind) => Shape::NumericVector(kind, numeric_bytes(kind, &items)?),
            _ if tail == Tail::Improper => Shape::Dotted(items),
            _ => Shape::List(items),
        };
        self.finish(Datum { span: Span { end: closer.end, ..pending.opener }, shape })
    }

    /// Hands a whole datum to whatever waits for it.
    fn finish(&mut self, mut datum: Datum) -> Result<(), Diagnostic> {
        self.count += 1;
        if self.count > MAX_DATA {
            let message = format!("the file holds more than the limit of {MAX_DATA} data");
            return Err(Diagnostic::error(datum.span, message));
        }
        while let Some(pending) = self.pending.last_mut() {
            let span = Span { end: datum.span.end, ..pending.opener };
            let shape = match &mut pending.role {
                Role::Abbreviation(name) => {
                    let head = Datum { span: pending.opener, shape: Shape::Symbol((*name).into()) };
                    Shape::List(vec![head, datum])
                }
                Role::Label(label) => Shape::Labelled(*label, Box::new(datum)),
                Role::Comment => {
                    self.pending.pop();
                    return Ok(());
                }
                Role::List(_, Tail::Proper | Tail::Improper) => {
                    return Err(Diagnostic::error(datum.span, "only one datum may follow a dot"));
                }
                Role::List(_, tail @ Tail::Awaited) => {
                    if let Shape::List(items) = &mut datum.shape {
                        *tail = Tail::Proper;
                        self.items.append(items);
                        return Ok(());
                    }
                    *tail = Tail::Improper;
                    break;
                }
                Role::List(_, Tail::NoDot)
                | Role::Vector
                | Role::Bytevector
                | Role::NumericVector(_) => break,
            };
            self.pending.pop();
            datum = Datum { span, shape };
        }
        if self.pending.is_empty() && !self.labels.is_empty() {
            self.labels = BTreeMap::default();
        }
        self.items.push(datum);
        Ok(())
    }
}

impl Pending {
    fn unfinished(&self) -> Diagnostic {
        let message = match self.role {
            Role::List(..) | Role::Vector | Role::Bytevector | Role::NumericVector(_) => {
                "this bracket is never closed"
            }
            Role::Abbreviation(_) => "expected a datum after this mark",
            Role::Comment => "expected a datum after `#;`",
            Role::Label(_) => "expected a datum after this label",
        };
        Diagnostic::error(self.opener, message)
    }
}

/// The length of a header that ends as Guile's does: in a `!#` that is the last word of its line.
fn block_length(text: &str) -> Option<usize> {
    let mut length = 0;
    for line in text.split_inclusive(['\n', '\r']) {
        length += line.len();
        if line.split_whitespace().next_back() == Some("!#") {
            return Some(length);
        }
    }
    None
}

fn numeric_bytes(kind: NumericType, items: &[Datum]) -> Result<Vec<u8>, Diagnostic> {
    let mut bytes = Vec::new();
    for item in items {
        let encoded = match &item.shape {
            Shape::Integer(integer) => {
                kind.encode_literal(&Real::Integer((*integer).into()).into())
            }
            Shape::Number(number) => kind.encode_literal(number),
            _ => None,
        };
        let unfit = || format!("a #{} vector cannot hold this", kind.tag());
        bytes.extend(encoded.ok_or_else(|| Diagnostic::error(item.span, unfit()))?);
    }
    Ok(bytes)
}

fn byte(datum: &Datum) -> Result<u8, Diagnostic> {
    match datum.shape {
        Shape::Integer(value @ 0..=255) => Ok(value as u8),
        _ => Err(Diagnostic::error(datum.span, "a bytevector holds exact integers from 0 to 255")),
    }
}

/// The number that a word spells, or else the symbol.
fn atom(text: String) -> Result<Shape, String> {
    match text.chars().find(|character| character.is_control()) {
        Some('\x1b') => return Err("the text holds a terminal's colour or escape codes".into()),
        Some(other) => return Err(format!("stray control character U+{:04X}", u32::from(other))),
        None => {}
    }
    if !text.starts_with(|first| matches!(first, '0'..='9' | '+' | '-' | '.' | '#')) {
        return Ok(Shape::Symbol(text));
    }
    if let Ok(value) = text.parse() {
        return Ok(Shape::Integer(value));
    }
    match Number::parse(&text, 10) {
        Some(Number::Real(Real::Integer(value))) if let Ok(value) = i64::try_from(&value) => {
            Ok(Shape::Integer(value))
        }
        Some(number) => Ok(Shape::Number(Box::new(number))),
        None if text.starts_with('#') => Err(format!("`{text}` is not a number")),
        None => Ok(Shape::Symbol(text)),
    }
}
