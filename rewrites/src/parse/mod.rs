//! The syntax that rewrites and definitions share: entries, tokens and terms.

mod terms;
mod tokens;

use std::ops::Range;

use crate::{Head, Operator, Term};
pub use terms::{MOST_HEADS, MOST_VARIABLES, Parser, Written, unexpected};
pub use tokens::{Entry, Tokens, entries};

/// What is wrong with some bytes of a file.
#[derive(Debug)]
pub struct SyntaxError {
    pub range: Range<usize>,
    pub message: String,
}

impl SyntaxError {
    pub fn new(range: Range<usize>, message: impl Into<String>) -> Self {
        Self { range, message: message.into() }
    }
}

/// The definitions in a file of `rules/rewrites/meanings/`. Each is `(name ?operand ...) = TERM`.
pub fn definitions(text: &str) -> Result<Vec<(Operator, Term)>, SyntaxError> {
    let mut definitions = Vec::new();
    for entry in entries(text) {
        let mut parser = Parser::new(text, entry.range.clone());
        let Head::Apply(operator) = parser.term()?.heads[0] else {
            return Err(SyntaxError::new(entry.range, "a definition starts with its operator"));
        };
        parser.expect("=", "`=`")?;
        parser.binds = false;
        definitions.push((operator, parser.term()?.heads.into()));
        parser.expect("", "the end of the definition")?;
    }
    Ok(definitions)
}
