//! The number tower, apart from any heap. Every value is in its one normal form: a ratio is in
//! lowest terms and is no integer, and an exact complex number is not real.

mod approximation;
mod branches;
mod complex;
mod format;
mod integers;
mod inverse;
mod parse;
mod power;
mod real;
mod storage;
mod transcendental;

use alloc::boxed::Box;

pub(super) use integers::{greatest_common_divisor, integer_sqrt};
pub use real::Real;
pub(super) use real::Rounding;
pub(super) use storage::{integer_from_value, integer_to_value};

/// A Scheme number. `==` is `eqv?`.
#[derive(Clone, Debug, PartialEq)]
pub enum Number {
    /// A number with no imaginary part.
    Real(Real),
    /// The real and imaginary parts, both exact or both inexact.
    Complex(Box<[Real; 2]>),
}

/// Why an operation on numbers has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Undefined {
    DivisionByZero,
    /// The exact result would not fit in memory.
    TooLarge,
}

impl<T: Into<Real>> From<T> for Number {
    fn from(real: T) -> Self {
        Self::Real(real.into())
    }
}
