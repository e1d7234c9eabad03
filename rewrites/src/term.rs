//! Terms, held in prefix order: each head is followed by its operands.

use smallvec::SmallVec;

use crate::{MOST_OPERANDS, Operator};

/// What a term starts with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Head {
    Integer(i64),
    /// A value that is known only by a number. In a rule or a definition, it is a variable.
    Input(u8),
    Apply(Operator),
}

/// A whole term. A part of one is a slice.
pub type Term = SmallVec<[Head; 16]>;

impl Head {
    #[inline]
    pub fn arity(self) -> usize {
        match self {
            Head::Apply(operator) => operator.arity(),
            Head::Integer(_) | Head::Input(_) => 0,
        }
    }
}

impl From<Operator> for Head {
    fn from(operator: Operator) -> Self {
        Head::Apply(operator)
    }
}

impl std::fmt::Display for Head {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match *self {
            Head::Integer(value) => write!(formatter, "{value}"),
            Head::Input(number @ 0..26) => write!(formatter, "?{}", char::from(b'a' + number)),
            Head::Input(number) => write!(formatter, "?{number}"),
            Head::Apply(operator) => formatter.write_str(operator.name()),
        }
    }
}

/// The term that `heads` starts with, and what follows it.
#[inline]
pub fn split_first(heads: &[Head]) -> (&[Head], &[Head]) {
    let mut length = 0;
    let mut missing = 1;
    while missing > 0 {
        missing = missing - 1 + heads[length].arity();
        length += 1;
    }
    heads.split_at(length)
}

/// The operands of the term that `heads` starts with. Those that it lacks are empty.
pub fn operands(heads: &[Head]) -> [&[Head]; MOST_OPERANDS] {
    let mut found = [&heads[..0]; MOST_OPERANDS];
    let mut rest = &heads[1..];
    for operand in &mut found[..heads[0].arity()] {
        (*operand, rest) = split_first(rest);
    }
    found
}

/// A term as a file would have it, with its inputs called `?a`, `?b` and so on.
pub fn show(term: &[Head]) -> String {
    show_with(term, &|number| Head::Input(number).to_string())
}

/// A term as a file would have it, given the name of each input.
pub fn show_with(term: &[Head], input: &dyn Fn(u8) -> String) -> String {
    match term[0] {
        Head::Input(number) => input(number),
        head if head.arity() == 0 => head.to_string(),
        head => {
            let operands = &operands(term)[..head.arity()];
            let shown: Vec<String> = operands.iter().map(|it| show_with(it, input)).collect();
            format!("({head} {})", shown.join(" "))
        }
    }
}
