//! What is asked of the rules, and what they answer.

use crate::{Form, Head, Sort, Stage, Term};

/// A term whose cheapest form is wanted. Its answer depends on nothing else but rules and prices.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Question {
    pub stage: Stage,
    /// Of at most 255 heads.
    pub term: Term,
    /// What the answer must give.
    pub sort: Sort,
    pub dead: Dead,
}

impl Question {
    /// For prices that have one sort, and with nothing dead.
    pub fn new(stage: Stage, term: Term) -> Self {
        Self { stage, term, sort: Sort::PLAIN, dead: Dead::default() }
    }
}

/// What nothing reads after a term of code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Dead {
    /// Bit n is for `(register n)`.
    pub registers: u32,
    /// Bits of the word of flags.
    pub flags: u16,
}

impl Dead {
    /// The value of `flags` when every one is dead.
    pub const ALL_FLAGS: u16 = u16::MAX;

    pub(crate) fn has_register(self, number: i64) -> bool {
        (0..32).contains(&number) && self.registers >> number & 1 == 1
    }

    pub(crate) fn has_flags(self, mask: i64) -> bool {
        mask as u16 & !self.flags == 0
    }
}

/// The cheapest form of a term.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Answer {
    /// In prefix order. A value that is read twice is here twice, though it is paid for once.
    pub choices: Vec<Choice>,
    pub price: u32,
}

/// One head of an [`Answer`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Choice {
    pub head: Head,
    /// The form that was paid for. If its reader takes another sort, so was a conversion.
    pub form: Form,
    /// Choices with the same number have the same value.
    pub class: u16,
    /// Where the smallest part of the question's term that has this value starts, if any has.
    pub original: Option<u8>,
}

impl Answer {
    pub fn term(&self) -> Term {
        self.choices.iter().map(|choice| choice.head).collect()
    }
}
