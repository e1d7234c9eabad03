//! The numbers that fit machine registers. Services try these before the tower, whose values live
//! in the allocator.

use num_complex::Complex64;
use num_integer::Integer;

use super::{Compound, FIXNUM_MAX, FIXNUM_MIN, Heap, View};

/// An exact integer of 127 bits at most, which is what fixnums overflow into.
#[inline(always)]
pub(super) fn as_i128<H: Heap>(value: &H::Value) -> Option<i128> {
    if let Some(fixnum) = H::as_fixnum(value) {
        return Some(fixnum.into());
    }
    let (negative, magnitude) = match H::view(value) {
        View::Bignum { negative, limbs: &[low] } => (negative, i128::from(low)),
        View::Bignum { negative, limbs: &[low, high] } => {
            (negative, i128::from(i64::try_from(high).ok()?) << 64 | i128::from(low))
        }
        _ => return None,
    };
    Some(if negative { -magnitude } else { magnitude })
}

pub(super) fn i128_to_value<H: Heap>(heap: &mut H, integer: i128) -> H::Value {
    if let Ok(fixnum @ FIXNUM_MIN..=FIXNUM_MAX) = i64::try_from(integer) {
        return H::fixnum(fixnum);
    }
    let magnitude = integer.unsigned_abs();
    let limbs = [magnitude as u64, (magnitude >> 64) as u64];
    let length = if limbs[1] == 0 { 1 } else { 2 };
    heap.bignum(integer < 0, limbs.into_iter().take(length))
}

/// A flonum, or a fixnum that a flonum holds exactly.
#[inline(always)]
pub(super) fn flonum<H: Heap>(value: &H::Value) -> Option<f64> {
    let is_short = |fixnum: &i64| fixnum.abs() <= 1 << f64::MANTISSA_DIGITS;
    H::as_flonum(value).or_else(|| Some(H::as_fixnum(value).filter(is_short)? as f64))
}

pub(super) fn is_flonum<H: Heap>(value: &H::Value) -> bool {
    H::as_flonum(value).is_some()
}

#[inline(always)]
pub(super) fn inexact_complex<H: Heap>(value: &H::Value) -> Option<Complex64> {
    H::as_compound(value, Compound::Complex)?;
    let real = H::as_flonum(&H::field(value, 0))?;
    let imaginary = H::as_flonum(&H::field(value, 1))?;
    Some(Complex64::new(real, imaginary))
}

/// The numerator and denominator of an exact rational, if both are fixnums. Sums of two products
/// of such numbers cannot overflow.
#[inline(always)]
pub(super) fn fraction<H: Heap>(value: &H::Value) -> Option<(i128, i128)> {
    if H::as_compound(value, Compound::Ratio).is_none() {
        return Some((H::as_fixnum(value)?.into(), 1));
    }
    let part = |index| H::as_fixnum(&H::field(value, index)).map(i128::from);
    part(0).zip(part(1))
}

/// Stores the quotient of two integers, the second of which is not zero.
pub(super) fn fraction_to_value<H: Heap>(heap: &mut H, fraction: (i128, i128)) -> H::Value {
    let (numerator, denominator) = lowest_terms(fraction);
    let numerator = i128_to_value(heap, numerator);
    if denominator == 1 {
        return numerator;
    }
    let denominator = i128_to_value(heap, denominator);
    heap.compound(Compound::Ratio, &[numerator, denominator])
}

/// The equal fraction that has a positive denominator and no common factor.
#[inline(always)]
fn lowest_terms((a, b): (i128, i128)) -> (i128, i128) {
    let (a, b) = if b < 0 { (-a, -b) } else { (a, b) };
    // Dividing 64-bit integers is much faster.
    if let (Ok(a), Ok(b)) = (i64::try_from(a), i64::try_from(b)) {
        let factor = (a % b).gcd(&b);
        return ((a / factor).into(), (b / factor).into());
    }
    let factor = a.gcd(&b);
    (a / factor, b / factor)
}
