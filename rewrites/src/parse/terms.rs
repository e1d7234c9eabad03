//! Parses terms.

use std::ops::Range;

use super::SyntaxError;
use super::tokens::{Token, Tokens};
use crate::{Head, Operator};

/// The most heads that a written term has.
pub const MOST_HEADS: usize = 64;
/// The most variables that a rule has.
pub const MOST_VARIABLES: usize = 16;

/// A term, and where each of its heads was written.
#[derive(Default)]
pub struct Written {
    pub heads: Vec<Head>,
    pub ranges: Vec<Range<usize>>,
}

pub struct Parser<'a> {
    pub tokens: Tokens<'a>,
    pub variables: Vec<&'a str>,
    /// Whether a new variable may appear.
    pub binds: bool,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str, range: Range<usize>) -> Self {
        Self { tokens: Tokens::new(text, range), variables: Vec::new(), binds: true }
    }

    pub fn term(&mut self) -> Result<Written, SyntaxError> {
        let mut written = Written::default();
        let first = self.tokens.take();
        self.part(first, &mut written)?;
        Ok(written)
    }

    /// Takes a token that must be `wanted`, which `description` names for the user.
    pub fn expect(&mut self, wanted: &str, description: &str) -> Result<(), SyntaxError> {
        let token = self.tokens.take();
        if token.text == wanted { Ok(()) } else { Err(unexpected(token, description)) }
    }

    fn part(&mut self, first: Token<'a>, written: &mut Written) -> Result<(), SyntaxError> {
        if written.heads.len() == MOST_HEADS {
            let message = format!("a term may have at most {MOST_HEADS} operators and operands");
            return Err(SyntaxError::new(first.range(), message));
        }
        let is_list = first.text == "(";
        let word = if is_list { self.tokens.take() } else { first };
        let head = match word.text {
            "" | "(" | ")" | "=>" | "if" if is_list => return Err(unexpected(word, "an operator")),
            "" | ")" | "=>" | "if" => return Err(unexpected(word, "a term")),
            _ => self.head(word)?,
        };
        if is_list && !matches!(head, Head::Apply(_)) {
            return Err(unexpected(word, "an operator"));
        }
        written.heads.push(head);
        written.ranges.push(word.range());

        let count = if is_list { self.operands(first, written)? } else { 0 };
        if count != head.arity() {
            let plural = if head.arity() == 1 { "" } else { "s" };
            let message = format!("`{head}` takes {} operand{plural}, not {count}", head.arity());
            return Err(SyntaxError::new(first.start..self.tokens.position, message));
        }
        Ok(())
    }

    /// Parses up to the parenthesis that closes `open`, and counts the terms.
    fn operands(&mut self, open: Token, written: &mut Written) -> Result<usize, SyntaxError> {
        let mut count = 0;
        loop {
            let token = self.tokens.take();
            match token.text {
                ")" => return Ok(count),
                "" | "=>" | "if" => {
                    return Err(SyntaxError::new(open.range(), "this parenthesis is never closed"));
                }
                _ => self.part(token, written)?,
            }
            count += 1;
        }
    }

    fn head(&mut self, word: Token<'a>) -> Result<Head, SyntaxError> {
        if word.text.len() > 1 && word.text.starts_with('?') {
            return self.variable(word);
        }
        let digits = word.text.strip_prefix(['-', '+']).unwrap_or(word.text);
        if digits.starts_with(|first: char| first.is_ascii_digit()) {
            let message = || format!("`{}` is not an integer of 64 bits", word.text);
            let value =
                integer(word.text).ok_or_else(|| SyntaxError::new(word.range(), message()))?;
            return Ok(Head::Integer(value));
        }
        match Operator::named(word.text) {
            Some(operator) => Ok(Head::Apply(operator)),
            None => {
                Err(SyntaxError::new(word.range(), format!("unknown operator `{}`", word.text)))
            }
        }
    }

    fn variable(&mut self, word: Token<'a>) -> Result<Head, SyntaxError> {
        if let Some(number) = self.variables.iter().position(|&name| name == word.text) {
            return Ok(Head::Input(number as u8));
        }
        if !self.binds {
            let message = format!("`{}` is unbound: it is not on the left side", word.text);
            return Err(SyntaxError::new(word.range(), message));
        }
        if self.variables.len() == MOST_VARIABLES {
            let message = format!("a rewrite may have at most {MOST_VARIABLES} variables");
            return Err(SyntaxError::new(word.range(), message));
        }
        self.variables.push(word.text);
        Ok(Head::Input(self.variables.len() as u8 - 1))
    }
}

/// Decimal with a sign, or any 64 bits in hexadecimal.
fn integer(text: &str) -> Option<i64> {
    match text.strip_prefix("0x") {
        Some(digits) => u64::from_str_radix(digits, 16).ok().map(|bits| bits as i64),
        None => text.parse().ok(),
    }
}

pub fn unexpected(token: Token, wanted: &str) -> SyntaxError {
    let message = match token.text {
        "" => format!("expected {wanted}, but the rewrite ends here"),
        found => format!("expected {wanted}, but found `{found}`"),
    };
    SyntaxError::new(token.range(), message)
}
