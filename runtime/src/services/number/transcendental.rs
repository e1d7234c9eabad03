//! Roots, powers, logarithms and trigonometry. A result is exact only where roots and powers of
//! exact numbers allow, and is complex only where no real one exists.

use std::f64::consts::{FRAC_PI_2, LN_2, PI};

use num_bigint::BigInt;
use num_complex::Complex64;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive};

use super::{Number, Real, Undefined, branches};

/// The most bits that an exact power may have: 512 MiB.
const LARGEST_POWER_BITS: u64 = 1 << 32;

impl Real {
    /// The exact square root of a number that is not negative, if it has one.
    fn exact_root(&self) -> Option<Self> {
        let root = |square: &BigInt| Some(square.sqrt()).filter(|root| root * root == *square);
        let (numerator, denominator) = self.fraction()?;
        Some(Self::reduced(root(numerator)?, root(&denominator)?))
    }

    /// A flonum and an even power of two whose product is this number, which may be an exact
    /// one beyond the range of flonums.
    fn scaled(&self) -> (f64, i64) {
        let Some((numerator, denominator)) = self.fraction() else { return (self.to_flonum(), 0) };
        let exponent = (numerator.bits() as i64 - denominator.bits() as i64) & !1;
        if exponent.abs() < 1000 {
            return (self.to_flonum(), 0);
        }
        let fraction = Self::reduced(
            numerator << (-exponent).max(0),
            denominator.into_owned() << exponent.max(0),
        );
        (fraction.to_flonum(), exponent)
    }

    /// The square root of a number that is not negative.
    fn root(&self) -> Self {
        self.exact_root().unwrap_or_else(|| {
            let (fraction, exponent) = self.scaled();
            Self::Flonum(fraction.sqrt() * ((exponent / 2) as f64).exp2())
        })
    }

    /// The angle of the point that lies this far above `x`.
    pub(crate) fn angle_over(&self, x: &Self) -> f64 {
        if let Self::Flonum(y) = *self
            && y == 0.0
            && x.is_exact_zero()
        {
            return FRAC_PI_2.copysign(y);
        }
        // Exact numbers beyond the range of flonums may still have a slope within it.
        if (self.scaled().1 != 0 || x.scaled().1 != 0)
            && let Ok(slope) = self.divide(&x.magnitude())
            && slope.is_exact()
        {
            return slope.to_flonum().atan2(if x.is_negative() { -1.0 } else { 1.0 });
        }
        self.to_flonum().atan2(x.to_flonum())
    }
}

impl Number {
    /// Applies `real` where it is defined, and `complex` elsewhere.
    pub(crate) fn map_inexact(
        &self,
        real: fn(f64) -> f64,
        complex: fn(Complex64) -> Complex64,
    ) -> Self {
        let mut argument = self.to_complex();
        if let Self::Real(_) = self {
            let result = real(argument.re);
            if !result.is_nan() || !argument.re.is_finite() {
                return result.into();
            }
            // The report's formulas put a real number below a cut on the right, and above one on
            // the left.
            argument.im = 0.0_f64.copysign(-argument.re);
        }
        Self::inexact_complex(complex(argument))
    }

    pub(crate) fn magnitude(&self) -> Real {
        match self {
            Self::Real(real) => real.magnitude(),
            Self::Complex(parts) if self.is_exact() => {
                (&(&parts[0] * &parts[0]) + &(&parts[1] * &parts[1])).root()
            }
            Self::Complex(_) => self.to_complex().norm().into(),
        }
    }

    pub(crate) fn angle(&self) -> Real {
        match self {
            Self::Real(real) if real.is_exact() && !real.is_negative() => 0.into(),
            _ => self.imaginary_part().angle_over(self.real_part()).into(),
        }
    }

    /// The root with a positive real part, or else with an imaginary part that is not negative.
    pub(crate) fn square_root(&self) -> Self {
        match self {
            Self::Real(real) if real.is_negative() => Self::rectangular(0.into(), (-real).root()),
            Self::Real(real) => Self::Real(real.root()),
            Self::Complex(parts) => self.exact_complex_root(parts).unwrap_or_else(|| {
                let root = branches::root(self.to_complex());
                let imaginary = if root.re == 0.0 { root.im.abs() } else { root.im };
                Self::inexact_complex(Complex64::new(root.re, imaginary))
            }),
        }
    }

    fn exact_complex_root(&self, [real, imaginary]: &[Real; 2]) -> Option<Self> {
        let two = Real::from(2);
        let first = (&self.magnitude() + real).divide(&two).ok()?.exact_root()?;
        let second = imaginary.divide(&(&two * &first)).ok()?;
        Some(Self::rectangular(first, second))
    }

    pub(crate) fn logarithm(&self) -> Self {
        let Self::Real(real) = self else { return Self::inexact_complex(self.to_complex().ln()) };
        let (fraction, exponent) = real.scaled();
        let logarithm = fraction.abs().ln() + exponent as f64 * LN_2;
        if fraction.is_sign_negative() && !fraction.is_nan() {
            Self::inexact_complex(Complex64::new(logarithm, PI))
        } else {
            logarithm.into()
        }
    }

    pub(crate) fn power(&self, exponent: &Self) -> Result<Self, Undefined> {
        match (self, exponent) {
            (Self::Real(Real::Flonum(base)), Self::Real(Real::Integer(exponent))) => {
                // An exponent may be too long for a flonum to keep its parity.
                let magnitude = base.abs().powf(exponent.to_f64().unwrap_or(f64::NAN));
                Ok(if exponent.is_odd() { magnitude.copysign(*base) } else { magnitude }.into())
            }
            (_, Self::Real(Real::Integer(exponent))) if exponent.is_negative() => {
                Self::from(1).divide(&self.natural_power(&-exponent)?)
            }
            (_, Self::Real(Real::Integer(exponent))) => self.natural_power(exponent),
            (Self::Real(base), _) if base.is_exact_zero() && exponent.is_exact() => {
                let real = exponent.real_part();
                let positive = !real.is_negative() && !real.is_exact_zero();
                if positive { Ok(self.clone()) } else { Err(Undefined::DivisionByZero) }
            }
            _ => Ok(self.inexact_power(exponent)),
        }
    }

    fn inexact_power(&self, exponent: &Self) -> Self {
        let power = exponent.to_complex();
        if let (Self::Real(base), Self::Real(_)) = (self, exponent)
            && (!base.is_negative() || power.re.fract() == 0.0 || !power.re.is_finite())
        {
            let (fraction, scale) = base.scaled();
            let factor = if scale == 0 { 1.0 } else { (scale as f64 * power.re).exp2() };
            let result = fraction.powf(power.re) * factor;
            return if result.is_nan() { base.to_flonum().powf(power.re) } else { result }.into();
        }
        if power.re > 0.0 && self.same_value(&0.into()) {
            return 0.0.into();
        }
        Self::inexact_complex(self.to_complex().powc(power))
    }

    fn natural_power(&self, exponent: &BigInt) -> Result<Self, Undefined> {
        let bits = |part: &Real| part.fraction().map_or(0, |(a, b)| a.bits().max(b.bits()) - 1);
        let diagonal = !self.real_part().is_exact_zero() && !self.imaginary_part().is_exact_zero();
        let growth = bits(self.real_part()).max(bits(&self.imaginary_part()));
        if exponent * growth.max((diagonal && self.is_exact()).into()) > LARGEST_POWER_BITS.into() {
            return Err(Undefined::TooLarge);
        }
        if let Self::Real(base) = self
            && let Some(((numerator, denominator), exponent)) =
                base.fraction().zip(exponent.to_u32())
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
