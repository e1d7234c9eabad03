//! Flonums that stand for exact numbers, which may lie far beyond the range of flonums.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Signed;

use super::Real;
use super::integers::{integer_sqrt, scaled_pi};
use crate::services::math::{self, Wide};

/// About how many bits [`Real::close_root`] computes: a few more than a [`Wide`] holds.
const ROOT_BITS: i64 = 110;
/// How many bits after the point are kept of a huge angle, which may be very near a multiple of π.
const ANGLE_BITS: u64 = 256;

impl Real {
    /// Whether it is exact, and would become an infinity, a zero or a subnormal as a flonum.
    pub(super) fn is_beyond_flonums(&self) -> bool {
        self.is_exact() && !self.is_exact_zero() && !self.to_flonum().is_normal()
    }

    /// The nearest flonum that is zero or infinite only if this number is.
    pub(super) fn to_bounded_flonum(&self) -> f64 {
        let flonum = self.to_flonum();
        if !self.is_beyond_flonums() {
            return flonum;
        }
        let magnitude = flonum.abs().clamp(f64::from_bits(1), f64::MAX);
        if self.is_negative() { -magnitude } else { magnitude }
    }

    /// The nearest flonum, and the one nearest to what that leaves out.
    pub(super) fn to_wide(&self) -> Wide {
        let high = self.to_flonum();
        match Self::Flonum(high).to_exact() {
            Some(rounded) if self.is_exact() => Wide { high, low: (self - &rounded).to_flonum() },
            _ => Wide::of(high),
        }
    }

    /// For an exact number that is not zero, its binary exponent to within 1.
    fn exponent(&self) -> i64 {
        self.fraction().map_or(0, |(numerator, denominator)| {
            numerator.bits() as i64 - denominator.bits() as i64
        })
    }

    /// An exact number times a power of two.
    fn shifted(&self, exponent: i64) -> Self {
        let power = Self::Integer(BigInt::from(1) << exponent.unsigned_abs());
        if exponent < 0 { self.divide(&power).unwrap_or(power) } else { self * &power }
    }

    /// The square root of an exact number that is not negative, as an exact one good to 100 bits.
    pub(super) fn close_root(&self) -> Self {
        let Some((numerator, denominator)) = self.fraction() else { return self.clone() };
        let half_shift = ROOT_BITS - self.exponent() / 2;
        let numerator = numerator << (2 * half_shift).max(0);
        let denominator = &*denominator << (-2 * half_shift).max(0);
        let square = numerator / denominator;
        Self::Integer(integer_sqrt(&square)).shifted(-half_shift)
    }

    /// The logarithm of the magnitude.
    pub(super) fn log_magnitude(&self) -> Wide {
        let fits_flonum = match self {
            Self::Integer(integer) => integer.bits() <= u64::from(f64::MANTISSA_DIGITS),
            Self::Ratio(_) => false,
            Self::Flonum(_) => true,
        };
        if fits_flonum {
            let magnitude = self.to_flonum().abs();
            if math::is_positive_and_finite(magnitude) {
                return math::ln_wide(magnitude);
            }
            return Wide::of(math::ln(magnitude));
        }
        // A number close to 1 is left as it is, since its logarithm would cancel.
        let exponent = if self.exponent().abs() > 1 { self.exponent() } else { 0 };
        let excess = &self.magnitude().shifted(-exponent) - &Self::from(1);
        math::ln_of_one_plus(excess.to_wide()).plus(Wide::LN_2.times(Wide::of(exponent as f64)))
    }

    /// The sine and the cosine.
    pub(super) fn sin_cos(&self) -> (f64, f64) {
        match self.huge_angle() {
            Some(angle) => math::sin_cos_wide(angle),
            None => math::sin_cos(self.to_flonum()),
        }
    }

    /// For an exact number so large that the nearest flonum may be radians away, the same angle
    /// within the first turn.
    fn huge_angle(&self) -> Option<Wide> {
        let (numerator, denominator) = self.fraction()?;
        if self.exponent() < i64::from(f64::MANTISSA_DIGITS) {
            return None;
        }
        let bits = self.exponent() as u64 + ANGLE_BITS;
        let angle = (numerator.abs() << bits) / &*denominator;
        let full_turn = scaled_pi(bits + 1);
        let reduced = angle.mod_floor(&full_turn) >> (bits - ANGLE_BITS);
        let sign = if self.is_negative() { -1.0 } else { 1.0 };
        Some(
            Self::Integer(reduced)
                .to_wide()
                .scaled(sign * math::power_of_two(-(ANGLE_BITS as i32))),
        )
    }

    /// `atan2(self, x)`: the angle of the point whose coordinates are `x` and this number.
    pub(crate) fn angle_over(&self, x: &Self) -> f64 {
        if let Self::Flonum(y @ 0.0) = *self
            && x.is_exact_zero()
        {
            return core::f64::consts::FRAC_PI_2.copysign(y);
        }
        // Numbers beyond the range of flonums may still have a slope within it.
        let is_ordinary = |part: &Self| part.to_bounded_flonum().is_finite() && !part.is_zero();
        if (self.is_beyond_flonums() || x.is_beyond_flonums())
            && is_ordinary(self)
            && is_ordinary(x)
            && let Ok(slope) = self.divide(&x.magnitude())
        {
            return math::atan2(slope.to_flonum(), if x.is_negative() { -1.0 } else { 1.0 });
        }
        math::atan2(self.to_bounded_flonum(), x.to_bounded_flonum())
    }
}
