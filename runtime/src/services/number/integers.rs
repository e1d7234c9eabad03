//! What the tower needs of long integers beyond `num-bigint`'s arithmetic.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

/// The greatest common divisor, which is never negative.
pub(crate) fn greatest_common_divisor(a: &BigInt, b: &BigInt) -> BigInt {
    // The binary algorithm of `num-bigint` drops a bit or two in each pass over its operands,
    // which is slow when one is much the longer. Division evens them out first.
    let (long, short) = if a.bits() < b.bits() { (b, a) } else { (a, b) };
    if short.is_zero() {
        return long.abs();
    }
    let rest = long % short;
    match (short.magnitude().to_u128(), rest.magnitude().to_u128()) {
        (Some(short), Some(rest)) => short.gcd(&rest).into(),
        _ => short.gcd(&rest),
    }
}

/// The whole part of the square root of an integer that is not negative.
///
/// One step of Newton's method on the root of the leading half is too large by 1 at most.
pub(crate) fn integer_sqrt(square: &BigInt) -> BigInt {
    if let Some(short) = square.to_u128() {
        return short.isqrt().into();
    }
    let shift = (square.bits() - 1) / 4 - 1;
    let estimate = integer_sqrt(&(square >> (2 * shift))) << shift;
    let root: BigInt = (square / &estimate + estimate) >> 1;
    if &root * &root > *square { root - 1 } else { root }
}

/// π times 2^bits, to within a few units, by Machin's formula.
pub(super) fn scaled_pi(bits: u64) -> BigInt {
    const GUARD_BITS: u64 = 64;
    let arccotangent = |x: u32| {
        let mut power = (BigInt::from(1) << (bits + GUARD_BITS)) / x;
        let mut sum = BigInt::zero();
        let mut degree = 1_u64;
        while !power.is_zero() {
            sum += &power / degree;
            power = -power / (x * x);
            degree += 2;
        }
        sum
    };
    (arccotangent(5) * 16 - arccotangent(239) * 4) >> GUARD_BITS
}
