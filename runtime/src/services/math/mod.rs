//! The elementary functions of flonums.
//!
//! Each reduces its argument with a table, sums a few terms of a Taylor series, and rounds once, at
//! the end. So a result is the nearest flonum unless the true value lies within a few hundredths of
//! a unit in the last place from a tie. The `libm` crate errs by up to a whole unit, which shows:
//! its `exp(1)` is not the flonum nearest to e. The tables are computed by the compiler, and the
//! results are the same on every machine.

mod exponential;
mod inverse;
mod logarithm;
#[cfg(test)]
mod tests;
mod trigonometry;
mod wide;

pub(super) use exponential::{exp, exp_wide, pow};
pub(super) use inverse::{acos, asin, atan, atan2};
pub(super) use logarithm::{ln, ln_of_one_plus, ln_wide};
pub(super) use trigonometry::{cos, sin, sin_cos, sin_cos_wide, tan};
pub(super) use wide::{Wide, hypot};

/// Adding this to a flonum below 2^51 rounds it to a whole number, which the sum's low bits hold.
const ROUNDER: f64 = (3_u64 << 51) as f64;

/// The whole number nearest to a flonum below 2^31, as a flonum and as an integer.
#[inline(always)]
fn nearest_whole(x: f64) -> (f64, i32) {
    let sum = x + ROUNDER;
    (sum - ROUNDER, sum.to_bits() as i32)
}

/// Two to a power from -1022 to 1023.
#[inline(always)]
pub(super) const fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

/// It takes one comparison, since the bits of positive flonums are ordered as their values are.
#[inline(always)]
pub(super) fn is_positive_and_finite(x: f64) -> bool {
    (1..f64::INFINITY.to_bits()).contains(&x.to_bits())
}

/// Whether a flonum is a whole number.
pub(super) fn is_whole(x: f64) -> bool {
    x.is_finite() && libm::trunc(x) == x
}

/// The polynomial with these coefficients, lowest first. Its even and odd terms are summed apart,
/// so that the processor can work on both at once.
#[inline(always)]
fn polynomial<const N: usize>(x: f64, coefficients: [f64; N]) -> f64 {
    let square = x * x;
    let mut sums = [0.0; 2];
    for degree in (0..N).rev() {
        let higher = sums[degree % 2];
        let coefficient = coefficients[degree];
        sums[degree % 2] = if degree + 2 < N { higher * square + coefficient } else { coefficient };
    }
    sums[0] + x * sums[1]
}
