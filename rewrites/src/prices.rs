//! What forms cost, as a tree grammar in the manner of BURS.

use crate::{Head, MOST_OPERANDS};

/// A way to have a value, such as in a register or as an immediate. The prices say which there are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Sort(pub u8);

impl Sort {
    /// The one sort of prices that need no more.
    pub const PLAIN: Sort = Sort(0);
    /// Every sort's number is less.
    pub const COUNT: usize = 16;
}

/// One way to use a head: what it takes, what it gives, and what it costs besides its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Form {
    pub gives: Sort,
    pub takes: [Sort; MOST_OPERANDS],
    pub price: u16,
}

impl Form {
    /// A form that takes and gives [`Sort::PLAIN`].
    pub const fn plain(price: u16) -> Self {
        Self::new(Sort::PLAIN, &[], price)
    }

    pub const fn new(gives: Sort, operands: &[Sort], price: u16) -> Self {
        let mut takes = [Sort::PLAIN; MOST_OPERANDS];
        takes.split_at_mut(operands.len()).0.copy_from_slice(operands);
        Self { gives, takes, price }
    }
}

/// A way to turn what a form gives into another sort. Conversions are not chained.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Conversion {
    pub to: Sort,
    pub price: u16,
}

/// A table of costs.
pub trait Prices {
    /// Tells it from other tables, whose answers are kept apart.
    fn name(&self) -> &'static str;

    /// The forms of a head. One without any is never chosen.
    fn forms(&self, head: Head) -> &[Form];

    fn conversions(&self, _from: Sort) -> &[Conversion] {
        &[]
    }

    /// Whether a value of this sort is paid for once, however often it is read.
    fn is_shared(&self, _sort: Sort) -> bool {
        false
    }
}
