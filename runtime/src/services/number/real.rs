//! Arithmetic on real numbers. An inexact operand makes the result inexact.

use alloc::borrow::Cow;
use alloc::boxed::Box;
use core::cmp::Ordering;
use core::ops::{Add, Mul, Neg, Sub};

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::Undefined;
use super::integers::greatest_common_divisor;
use crate::services::math;

/// A real number. `==` is `eqv?`.
#[derive(Clone, Debug)]
pub enum Real {
    /// An exact integer of any size.
    Integer(BigInt),
    /// An exact fraction that is no integer.
    Ratio(Box<BigRational>),
    /// An inexact real.
    Flonum(f64),
}

/// Which integer stands for a number that lies between two.
#[derive(Clone, Copy)]
pub(crate) enum Rounding {
    Floor,
    Ceiling,
    Truncate,
    /// The nearest, and the even one in a tie.
    Nearest,
}

impl Rounding {
    #[inline(always)]
    pub(crate) fn of_flonum(self, flonum: f64) -> f64 {
        match self {
            Self::Floor => libm::floor(flonum),
            Self::Ceiling => libm::ceil(flonum),
            Self::Truncate => libm::trunc(flonum),
            Self::Nearest => libm::rint(flonum),
        }
    }
}

impl Real {
    /// The quotient of two integers that share no factor, the second being positive.
    pub(super) fn reduced(numerator: BigInt, denominator: BigInt) -> Self {
        if denominator.is_one() || numerator.is_zero() {
            Self::Integer(numerator)
        } else {
            Self::Ratio(Box::new(BigRational::new_raw(numerator, denominator)))
        }
    }

    /// The numerator and denominator of an exact number.
    pub(crate) fn fraction(&self) -> Option<(&BigInt, Cow<'_, BigInt>)> {
        match self {
            Self::Integer(integer) => Some((integer, Cow::Owned(BigInt::one()))),
            Self::Ratio(ratio) => Some((ratio.numer(), Cow::Borrowed(ratio.denom()))),
            Self::Flonum(_) => None,
        }
    }

    pub(crate) fn is_exact(&self) -> bool {
        !matches!(self, Self::Flonum(_))
    }

    pub(crate) fn is_exact_zero(&self) -> bool {
        matches!(self, Self::Integer(integer) if integer.is_zero())
    }

    /// Whether it is an exact zero, or an inexact one of either sign.
    pub(super) fn is_zero(&self) -> bool {
        self.is_exact_zero() || matches!(self, Self::Flonum(0.0))
    }

    pub(crate) fn is_negative(&self) -> bool {
        match self {
            Self::Integer(integer) => integer.is_negative(),
            Self::Ratio(ratio) => ratio.is_negative(),
            Self::Flonum(flonum) => *flonum < 0.0,
        }
    }

    /// The nearest flonum.
    pub(crate) fn to_flonum(&self) -> f64 {
        match self {
            Self::Integer(integer) => integer.to_f64().unwrap_or(f64::NAN),
            Self::Ratio(ratio) => ratio.to_f64().unwrap_or(f64::NAN),
            Self::Flonum(flonum) => *flonum,
        }
    }

    /// The exact number of the same value; an infinity or a NaN has none.
    pub(crate) fn to_exact(&self) -> Option<Self> {
        let Self::Flonum(flonum) = *self else { return Some(self.clone()) };
        if math::is_whole(flonum) && flonum.abs() < i64::MAX as f64 {
            return Some((flonum as i64).into());
        }
        let (numerator, denominator) = BigRational::from_float(flonum)?.into_raw();
        Some(Self::reduced(numerator, denominator))
    }

    pub(crate) fn magnitude(&self) -> Self {
        match self {
            Self::Flonum(flonum) => Self::Flonum(flonum.abs()),
            _ if self.is_negative() => -self,
            _ => self.clone(),
        }
    }

    pub(crate) fn divide(&self, divisor: &Self) -> Result<Self, Undefined> {
        if divisor.is_exact_zero() {
            return Err(Undefined::DivisionByZero);
        }
        Ok(match divisor.fraction() {
            Some((numerator, denominator)) if self.is_exact() => {
                self * &Self::reduced(&*denominator * numerator.signum(), numerator.abs())
            }
            _ => self.inexactly(divisor, |a, b| a / b, |a, b| a.divide(b).ok()),
        })
    }

    /// Applies an operation to two numbers of which one at least is inexact. An exact one becomes a
    /// flonum first, unless it is beyond their range: then the result is rounded from the exact one.
    fn inexactly(
        &self,
        other: &Self,
        on_flonums: impl Fn(f64, f64) -> f64,
        on_exact: impl Fn(&Self, &Self) -> Option<Self>,
    ) -> Self {
        let (a, b) = (self.to_flonum(), other.to_flonum());
        let is_in_range = a.is_normal() && b.is_normal();
        if is_in_range || !(self.is_beyond_flonums() || other.is_beyond_flonums()) {
            return Self::Flonum(on_flonums(a, b));
        }
        let exact = self.to_exact().zip(other.to_exact()).and_then(|(a, b)| on_exact(&a, &b));
        Self::Flonum(match exact {
            Some(exact) if !exact.is_zero() => exact.to_flonum(),
            // Only the exact operand's sign bears on a zero, an infinity or a NaN.
            _ => on_flonums(self.to_bounded_flonum(), other.to_bounded_flonum()),
        })
    }

    /// Compares exactly, so that the order is transitive across exact and inexact numbers.
    pub(crate) fn compare(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Integer(a), Self::Integer(b)) => Some(a.cmp(b)),
            (Self::Flonum(a), Self::Flonum(b)) => a.partial_cmp(b),
            (Self::Flonum(a), _) => match self.to_exact() {
                Some(exact) => exact.compare(other),
                None => a.partial_cmp(&0.0),
            },
            (_, Self::Flonum(_)) => other.compare(self).map(Ordering::reverse),
            _ => {
                let ((a, b), (c, d)) = self.fraction().zip(other.fraction())?;
                Some((a * &*d).cmp(&(c * &*b)))
            }
        }
    }

    pub(crate) fn round(&self, rounding: Rounding) -> Self {
        match self {
            Self::Integer(_) => self.clone(),
            Self::Flonum(flonum) => Self::Flonum(rounding.of_flonum(*flonum)),
            Self::Ratio(ratio) => {
                let (floor, rest) = ratio.numer().div_mod_floor(ratio.denom());
                let up = match rounding {
                    Rounding::Floor => false,
                    Rounding::Ceiling => true,
                    Rounding::Truncate => ratio.is_negative(),
                    Rounding::Nearest => match (rest * 2_u8).cmp(ratio.denom()) {
                        Ordering::Equal => floor.is_odd(),
                        side => side.is_gt(),
                    },
                };
                Self::Integer(floor + u8::from(up))
            }
        }
    }
}

impl PartialEq for Real {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Flonum(a), Self::Flonum(b)) => {
                a.to_bits() == b.to_bits() || (a.is_nan() && b.is_nan())
            }
            _ => self.fraction() == other.fraction(),
        }
    }
}

impl From<i64> for Real {
    fn from(integer: i64) -> Self {
        Self::Integer(integer.into())
    }
}

impl From<BigInt> for Real {
    fn from(integer: BigInt) -> Self {
        Self::Integer(integer)
    }
}

impl From<f64> for Real {
    fn from(flonum: f64) -> Self {
        Self::Flonum(flonum)
    }
}

impl Neg for &Real {
    type Output = Real;

    fn neg(self) -> Real {
        match self {
            Real::Integer(integer) => Real::Integer(-integer),
            Real::Ratio(ratio) => Real::Ratio(Box::new(-&**ratio)),
            Real::Flonum(flonum) => Real::Flonum(-flonum),
        }
    }
}

// Sums and products of fractions cancel before they multiply, as in Knuth's section 4.5.1, so
// that they look for common factors in the shortest numbers.

impl Add for &Real {
    type Output = Real;

    fn add(self, other: Self) -> Real {
        if let (Real::Integer(a), Real::Integer(b)) = (self, other) {
            return Real::Integer(a + b);
        }
        let Some(((a, b), (c, d))) = self.fraction().zip(other.fraction()) else {
            return self.inexactly(other, |a, b| a + b, |a, b| Some(a + b));
        };
        let shared = greatest_common_divisor(&b, &d);
        let own = &*b / &shared;
        let sum = a * (&*d / &shared) + c * &own;
        let factor = greatest_common_divisor(&sum, &shared);
        Real::reduced(sum / &factor, own * (&*d / &factor))
    }
}

impl Sub for &Real {
    type Output = Real;

    fn sub(self, other: Self) -> Real {
        match (self, other) {
            (Real::Integer(a), Real::Integer(b)) => Real::Integer(a - b),
            _ if self.is_exact() && other.is_exact() => self + &-other,
            _ => self.inexactly(other, |a, b| a - b, |a, b| Some(a - b)),
        }
    }
}

impl Mul for &Real {
    type Output = Real;

    fn mul(self, other: Self) -> Real {
        if let (Real::Integer(a), Real::Integer(b)) = (self, other) {
            return Real::Integer(a * b);
        }
        let Some(((a, b), (c, d))) = self.fraction().zip(other.fraction()) else {
            return self.inexactly(other, |a, b| a * b, |a, b| Some(a * b));
        };
        let first = greatest_common_divisor(a, &d);
        let second = greatest_common_divisor(c, &b);
        Real::reduced((a / &first) * (c / &second), (&*b / &second) * (&*d / &first))
    }
}
