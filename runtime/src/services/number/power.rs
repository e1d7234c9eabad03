//! Powers. A result is exact if the base is exact and the exponent is an exact integer.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive};

use super::{Number, Real, Rounding, Undefined, branches};
use crate::services::math::{self, Wide};

/// The most bits that an exact power may have: 512 MiB.
const LARGEST_POWER_BITS: u64 = 1 << 32;
/// Up to this whole exponent, an inexact power is found by multiplying. That is as accurate as
/// using logarithms, and is often exact.
const MOST_MULTIPLICATIONS: f64 = 1024.0;
/// With an exponent this short, an inexact power can be worked out exactly in little time.
const SHORT_EXPONENT_BITS: u64 = 4;

impl Number {
    pub(crate) fn power(&self, exponent: &Self) -> Result<Self, Undefined> {
        match (self, exponent) {
            (Self::Real(Real::Flonum(base)), Self::Real(Real::Integer(whole))) => {
                // An exponent may be too long for a flonum to keep its parity.
                let magnitude = math::pow(base.abs(), exponent.real_part().to_flonum());
                Ok(if whole.is_odd() { magnitude.copysign(*base) } else { magnitude }.into())
            }
            (_, Self::Real(Real::Integer(whole))) => self.whole_power(whole),
            (Self::Real(base), _) if base.is_exact_zero() && exponent.is_exact() => {
                let real = exponent.real_part();
                let positive = !real.is_negative() && !real.is_exact_zero();
                if positive { Ok(self.clone()) } else { Err(Undefined::DivisionByZero) }
            }
            (Self::Real(base), Self::Real(exponent)) => Ok(real_power(base, exponent)),
            (_, Self::Real(Real::Flonum(whole)))
                if math::is_whole(*whole)
                    && whole.abs() <= MOST_MULTIPLICATIONS
                    && !self.is_beyond_flonums() =>
            {
                Ok(self.to_inexact().whole_power(&BigInt::from(*whole as i64))?.to_inexact())
            }
            _ => Ok(self.complex_power(exponent)),
        }
    }

    fn whole_power(&self, exponent: &BigInt) -> Result<Self, Undefined> {
        let natural = self.natural_power(&exponent.abs())?;
        let z = natural.to_complex();
        let is_out_of_range = !z.is_finite() || branches::largest_part(z) < f64::MIN_POSITIVE;
        if !natural.is_exact() && is_out_of_range && self.to_complex().is_finite() {
            // A product on the way may have overflowed or underflowed.
            if exponent.bits() <= SHORT_EXPONENT_BITS
                && let Some(Ok(exact)) = self.to_exact().map(|base| base.whole_power(exponent))
                && !exact.same_value(&0.into())
            {
                return Ok(Self::inexact_complex(exact.to_complex()));
            }
            return Ok(self.complex_power(&exponent.clone().into()));
        }
        if exponent.is_negative() { Self::from(1).divide(&natural) } else { Ok(natural) }
    }

    /// The exponential of the exponent times the logarithm.
    fn complex_power(&self, exponent: &Self) -> Self {
        let real = exponent.real_part().to_bounded_flonum();
        let imaginary = exponent.imaginary_part().to_bounded_flonum();
        if self.same_value(&0.into()) && real > 0.0 {
            return if let Self::Real(_) = self {
                0.0.into()
            } else {
                Self::rectangular(0.0.into(), 0.0.into())
            };
        }
        let log_magnitude = self.log_magnitude();
        let angle = Wide::of(self.angle().to_flonum());
        let new_log_magnitude = sum_of_products([(log_magnitude, real), (angle, -imaginary)]);
        let new_angle = sum_of_products([(log_magnitude, imaginary), (angle, real)]);
        let is_small = new_angle.high.abs() < math::power_of_two(20) && new_angle.high != 0.0;
        let sin_cos =
            if is_small { math::sin_cos_wide(new_angle) } else { math::sin_cos(new_angle.high) };
        Self::inexact_complex(branches::exponential(new_log_magnitude, sin_cos))
    }

    /// About how many bits a power of this number gains from each factor; 0 if it is inexact.
    fn bits_per_factor(&self) -> u64 {
        let bits = |part: &Real| match part.fraction() {
            Some((numerator, denominator)) => numerator.bits().max(denominator.bits()) - 1,
            None => 0,
        };
        let largest = bits(self.real_part()).max(bits(&self.imaginary_part()));
        // The powers of 1+i grow, although those of its parts do not.
        let has_both_parts =
            !self.real_part().is_exact_zero() && !self.imaginary_part().is_exact_zero();
        if has_both_parts && self.is_exact() { largest.max(1) } else { largest }
    }

    /// The power with an exponent that is not negative, by repeated squaring.
    fn natural_power(&self, exponent: &BigInt) -> Result<Self, Undefined> {
        if exponent * self.bits_per_factor() > LARGEST_POWER_BITS.into() {
            return Err(Undefined::TooLarge);
        }
        if let Self::Real(base) = self
            && let Some((numerator, denominator)) = base.fraction()
            && let Some(exponent) = exponent.to_u32()
        {
            return Ok(Real::reduced(numerator.pow(exponent), denominator.pow(exponent)).into());
        }
        let mut result = Self::from(1);
        for bit in (0..exponent.bits()).rev() {
            result = &result * &result;
            if exponent.bit(bit) {
                result = &result * self;
            }
        }
        Ok(result)
    }
}

/// A sum of products, with 106 bits unless one of them is enormous or is not a number.
fn sum_of_products(terms: [(Wide, f64); 2]) -> Wide {
    let wide = terms.iter().fold(Wide::of(0.0), |sum, (a, b)| sum.plus(a.times(Wide::of(*b))));
    if wide.round().is_finite() {
        return wide;
    }
    Wide::of(terms.iter().map(|(a, b)| branches::times(a.high, *b)).sum())
}

/// A real number to a real power that is no exact integer.
fn real_power(base: &Real, exponent: &Real) -> Number {
    let power = exponent.to_bounded_flonum();
    let magnitude = |factor: f64| {
        if base.is_beyond_flonums() {
            let log_magnitude = base.log_magnitude();
            let terms = [(log_magnitude, power), (log_magnitude, exponent.to_wide().low)];
            return branches::times_exp(factor, sum_of_products(terms));
        }
        branches::times(factor, math::pow(base.to_flonum().abs(), power))
    };
    // The angle of a power of a negative number, in half turns from 0 to 2.
    let half_turns = match exponent.to_exact() {
        Some(exact) if base.is_negative() => {
            let turns = exact.divide(&2.into()).unwrap_or(exact);
            &(&turns - &turns.round(Rounding::Floor)) * &2.into()
        }
        _ if base.is_beyond_flonums() => return magnitude(1.0).into(),
        _ => return math::pow(base.to_flonum(), power).into(),
    };
    if let Real::Integer(whole) = &half_turns {
        return magnitude(if whole.is_odd() { -1.0 } else { 1.0 }).into();
    }
    let (sine, cosine) = sin_cos_of_half_turns(&half_turns);
    Number::rectangular(magnitude(cosine).into(), magnitude(sine).into())
}

/// The sine and the cosine of π times an exact number from 0 to 2. Whole quadrants are taken out
/// exactly, so that `(expt -1 0.5)` has no real part.
fn sin_cos_of_half_turns(half_turns: &Real) -> (f64, f64) {
    let quadrants = half_turns * &2.into();
    let whole = quadrants.round(Rounding::Nearest);
    let rest = (&quadrants - &whole).to_wide().times(Wide::PI.scaled(0.5));
    let (sine, cosine) = math::sin_cos_wide(rest);
    // Subtracting from zero leaves a zero positive.
    match whole.to_flonum() as u8 % 4 {
        0 => (sine, cosine),
        1 => (cosine, 0.0 - sine),
        2 => (0.0 - sine, -cosine),
        _ => (-cosine, sine),
    }
}
