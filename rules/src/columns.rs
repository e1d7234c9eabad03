//! The types of columns.
//!
//! A capitalised type that some rule file names and that is not written here is generated as a
//! newtype over `u32`, which every file shares.

use crate::Cell;

/// A type that a column can have.
pub trait Column: Copy {
    /// The value as a table holds it.
    fn cell(self) -> Cell;
}

/// A column type that is a number, as those of a policy's inputs are.
pub trait Numeric: Copy {
    /// The value as a number.
    fn number(self) -> i64;
    /// The value that [`Numeric::number`] gave this for.
    fn from_number(number: i64) -> Self;
}

impl<N: Numeric> Column for N {
    fn cell(self) -> Cell {
        Cell::Number(self.number())
    }
}

macro_rules! integers {
    ($($integer:ty),*) => {$(
        impl Numeric for $integer {
            fn number(self) -> i64 {
                self as i64
            }
            fn from_number(number: i64) -> Self {
                number as Self
            }
        }
    )*};
}
integers!(u8, u16, u32, u64, usize, i32, i64);

impl Numeric for bool {
    fn number(self) -> i64 {
        self.into()
    }
    fn from_number(number: i64) -> Self {
        number != 0
    }
}

macro_rules! identifier {
    ($(#[$attribute:meta])* $name:ident) => {
        framewright_ir::id! {
            $(#[$attribute])*
            pub struct $name;
        }

        impl Numeric for $name {
            fn number(self) -> i64 {
                self.0.into()
            }
            fn from_number(number: i64) -> Self {
                Self(number as u32)
            }
        }
    };
}

include!(concat!(env!("OUT_DIR"), "/columns.rs"));

/// Why a point needs a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Reason {
    Call,
    CallArea,
    SpillSlot,
    LiveSpill,
}

impl Column for Reason {
    fn cell(self) -> Cell {
        Cell::from(match self {
            Reason::Call => "call",
            Reason::CallArea => "call area",
            Reason::SpillSlot => "spill slot",
            Reason::LiveSpill => "live spill",
        })
    }
}
