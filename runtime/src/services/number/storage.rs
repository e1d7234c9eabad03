//! Moves numbers between a heap and the tower.

use alloc::boxed::Box;

use num_bigint::{BigInt, Sign};
use num_traits::{Signed, ToPrimitive};

use super::{Number, Real};
use crate::services::{Compound, FIXNUM_MAX, FIXNUM_MIN, Heap, View};

/// Reads an exact integer.
pub(crate) fn integer_from_value<H: Heap>(value: &H::Value) -> Option<BigInt> {
    match H::view(value) {
        View::Fixnum(fixnum) => Some(fixnum.into()),
        View::Bignum { negative, limbs } => Some(from_limbs(negative, limbs)),
        _ => None,
    }
}

fn from_limbs(negative: bool, limbs: &[u64]) -> BigInt {
    let sign = if negative { Sign::Minus } else { Sign::Plus };
    if let [limb] = *limbs {
        return BigInt::from_biguint(sign, limb.into());
    }
    BigInt::new(sign, limbs.iter().flat_map(|&limb| [limb as u32, (limb >> 32) as u32]).collect())
}

/// Stores an exact integer, as a fixnum if it is one.
pub(crate) fn integer_to_value<H: Heap>(heap: &mut H, integer: &BigInt) -> H::Value {
    match integer.to_i64() {
        Some(fixnum @ FIXNUM_MIN..=FIXNUM_MAX) => H::fixnum(fixnum),
        _ => heap.bignum(integer.is_negative(), integer.iter_u64_digits()),
    }
}

impl Real {
    /// Reads a value, if it is a real number.
    pub(crate) fn from_value<H: Heap>(value: &H::Value) -> Option<Self> {
        match H::view(value) {
            View::Flonum(flonum) => Some(Self::Flonum(flonum)),
            View::Compound(Compound::Ratio, _) => {
                let part = |index| integer_from_value::<H>(&H::field(value, index));
                Some(Self::reduced(part(0)?, part(1)?))
            }
            _ => integer_from_value::<H>(value).map(Self::Integer),
        }
    }

    pub(crate) fn to_value<H: Heap>(&self, heap: &mut H) -> H::Value {
        match self {
            Self::Integer(integer) => integer_to_value(heap, integer),
            Self::Ratio(ratio) => {
                let parts = [ratio.numer(), ratio.denom()].map(|part| integer_to_value(heap, part));
                heap.compound(Compound::Ratio, &parts)
            }
            Self::Flonum(flonum) => heap.flonum(*flonum),
        }
    }
}

impl Number {
    /// Reads a value, if it is a number.
    #[inline]
    pub fn from_value<H: Heap>(value: &H::Value) -> Option<Self> {
        if let Some(flonum) = H::as_flonum(value) {
            return Some(flonum.into());
        } else if H::as_compound(value, Compound::Complex).is_some() {
            let part = |index| Real::from_value::<H>(&H::field(value, index));
            return Some(Self::Complex(Box::new([part(0)?, part(1)?])));
        }
        Real::from_value::<H>(value).map(Self::Real)
    }

    /// Stores the number in a heap.
    pub fn to_value<H: Heap>(&self, heap: &mut H) -> H::Value {
        match self {
            Self::Real(real) => real.to_value(heap),
            Self::Complex(parts) => {
                let parts = parts.each_ref().map(|part| part.to_value(heap));
                heap.compound(Compound::Complex, &parts)
            }
        }
    }
}
