//! The exponential function, by Tang's method, and powers.

use super::wide::leading_bits;
use super::{
    Wide, is_positive_and_finite, is_whole, ln_wide, nearest_whole, polynomial, power_of_two,
};

/// How many entries of the table make one doubling.
const STEPS: i32 = 128;
/// The distance between the arguments of two entries.
const STEP: Wide = Wide::LN_2.scaled(1.0 / STEPS as f64);
/// Enough of it that its product with any count of steps is exact, and the rest.
const STEP_HIGH: f64 = leading_bits(STEP.high, 34);
const STEP_LOW: f64 = STEP.high - STEP_HIGH + STEP.low;

/// Within this magnitude, the exponential of a number is a normal flonum.
const SAFE_ARGUMENT: f64 = 700.0;
/// Below this the exponential rounds to zero,
const UNDERFLOWS: f64 = -746.0;
/// and above this it is infinite.
const OVERFLOWS: f64 = 710.0;

/// The exponential of each number of steps.
static POWERS: [Wide; STEPS as usize] = {
    let mut factor = Wide::of(1.0);
    let mut degree = 12;
    while degree > 0 {
        factor = Wide::of(1.0).plus(factor.times(STEP).over(Wide::of(degree as f64)));
        degree -= 1;
    }
    let mut powers = [Wide::of(1.0); STEPS as usize];
    let mut index = 1;
    while index < powers.len() {
        powers[index] = powers[index - 1].times(factor);
        index += 1;
    }
    powers
};

/// The exponential of `high + low`, as a number near 1 and the exponent of a power of two.
#[inline(always)]
fn fraction_and_exponent(high: f64, low: f64) -> (Wide, i32) {
    let (whole, steps) = nearest_whole(high * (1.0 / STEP.high));
    let rest = (high - whole * STEP_HIGH) + (low - whole * STEP_LOW);
    let growth =
        rest + rest * rest * polynomial(rest, [1.0 / 2.0, 1.0 / 6.0, 1.0 / 24.0, 1.0 / 120.0]);
    let power = POWERS[steps.rem_euclid(STEPS) as usize];
    (Wide { high: power.high, low: power.low + power.high * growth }, steps >> STEPS.ilog2())
}

#[inline(always)]
pub(crate) fn exp_wide(x: Wide) -> f64 {
    if x.high.abs() < SAFE_ARGUMENT {
        let (fraction, exponent) = fraction_and_exponent(x.high, x.low);
        return fraction.round() * power_of_two(exponent);
    }
    exp_near_limits(x)
}

#[cold]
fn exp_near_limits(x: Wide) -> f64 {
    if x.high < UNDERFLOWS {
        return 0.0;
    } else if x.high > OVERFLOWS || x.high.is_nan() {
        return x.high * f64::INFINITY;
    }
    let (fraction, exponent) = fraction_and_exponent(x.high, x.low);
    if exponent > 0 {
        // In two steps, since the power of two alone may overflow.
        return fraction.round() * power_of_two(exponent - 1000) * power_of_two(1000);
    }
    // In units of the least normal flonum. Adding 1 rounds to just the bits of a subnormal one.
    let units = fraction.scaled(power_of_two(exponent + 1022)).normalised();
    let rounded = if units.high < 1.0 { Wide::of(1.0).plus(units).high - 1.0 } else { units.high };
    rounded * f64::MIN_POSITIVE
}

pub(crate) fn exp(x: f64) -> f64 {
    exp_wide(Wide::of(x))
}

/// A power, with the special cases of IEEE 754.
pub(crate) fn pow(base: f64, exponent: f64) -> f64 {
    let is_ordinary = is_positive_and_finite(base.abs()) && exponent.abs() < power_of_two(64);
    if !is_ordinary || (base < 0.0 && !is_whole(exponent)) {
        // The result is 0, 1, an infinity or a NaN.
        return libm::pow(base, exponent);
    }
    let logarithm = ln_wide(base.abs());
    let magnitude = exp_wide(logarithm.shortened().short_times(Wide::of(exponent)));
    if base < 0.0 && !is_whole(exponent / 2.0) { -magnitude } else { magnitude }
}
