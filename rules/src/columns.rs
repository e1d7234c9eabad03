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

identifier!(
    /// A cell of text in an input, by its index among the texts that are passed beside the inputs.
    TextIndex
);

/// Why a point needs a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Reason {
    Call,
    CallArea,
    SpillSlot,
    LiveSpill,
    CalleeSave,
}

impl Column for Reason {
    fn cell(self) -> Cell {
        Cell::from(match self {
            Reason::Call => "call",
            Reason::CallArea => "call area",
            Reason::SpillSlot => "spill slot",
            Reason::LiveSpill => "live spill",
            Reason::CalleeSave => "callee-save register",
        })
    }
}

/// A set of locations whose numbers differ only in their last six bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Locations {
    /// The rest of their numbers.
    page: u32,
    bits: u64,
}

impl Locations {
    /// The fewest sets that hold a sorted list.
    #[inline]
    pub fn covering(sorted: &[Location]) -> impl Iterator<Item = Self> {
        sorted.chunk_by(|a, b| a.0 / 64 == b.0 / 64).map(|members| Self {
            page: members[0].0 / 64,
            bits: members.iter().fold(0, |bits, member| bits | 1 << (member.0 % 64)),
        })
    }

    /// All but one location, which need not be among them.
    #[inline]
    pub fn without(self, location: Location) -> Self {
        let bit = u64::from(location.0 / 64 == self.page) << (location.0 % 64);
        Self { bits: self.bits & !bit, ..self }
    }
}

impl IntoIterator for Locations {
    type Item = Location;
    type IntoIter = Members;

    #[inline]
    fn into_iter(self) -> Members {
        Members(self)
    }
}

/// The members of a set of [`Locations`], in order.
#[derive(Clone, Debug)]
pub struct Members(Locations);

impl Iterator for Members {
    type Item = Location;

    #[inline]
    fn next(&mut self) -> Option<Location> {
        let Locations { page, bits } = self.0;
        if bits == 0 {
            return None;
        }
        // Clears the lowest bit that is set.
        self.0.bits = bits & (bits - 1);
        Some(Location(page * 64 + bits.trailing_zeros()))
    }
}

impl Column for Locations {
    fn cell(self) -> Cell {
        self.into_iter().map(|member| member.0.to_string()).collect::<Vec<_>>().join(" ").into()
    }
}
