//! Roots, logarithms, exponentials and trigonometry. Only the root of an exact number may be exact,
//! and a result is complex only where no real one exists.

use core::f64::consts::PI;

use num_bigint::BigInt;
use num_complex::Complex64;

use super::integers::integer_sqrt;
use super::{Number, Real, Undefined, branches};
use crate::services::math::{self, Wide};

impl Real {
    /// The exact square root of a number that is not negative, if it has one.
    fn exact_root(&self) -> Option<Self> {
        let root =
            |square: &BigInt| Some(integer_sqrt(square)).filter(|root| root * root == *square);
        let (numerator, denominator) = self.fraction()?;
        Some(Self::reduced(root(numerator)?, root(&denominator)?))
    }

    /// The square root of a number that is not negative.
    fn root(&self) -> Self {
        if let Some(root) = self.exact_root() {
            root
        } else if self.is_beyond_flonums() {
            self.close_root().to_flonum().into()
        } else {
            libm::sqrt(self.to_flonum()).into()
        }
    }
}

impl Number {
    /// Whether a part is exact, and would become an infinity, a zero or a subnormal as a flonum.
    pub(super) fn is_beyond_flonums(&self) -> bool {
        self.real_part().is_beyond_flonums() || self.imaginary_part().is_beyond_flonums()
    }

    /// The square of the magnitude.
    pub(super) fn norm(&self) -> Real {
        let (real, imaginary) = (self.real_part(), &*self.imaginary_part());
        &(real * real) + &(imaginary * imaginary)
    }

    pub(crate) fn magnitude(&self) -> Real {
        match self {
            Self::Real(real) => real.magnitude(),
            Self::Complex(_) if self.is_exact() => self.norm().root(),
            Self::Complex(parts) => math::hypot(parts[0].to_flonum(), parts[1].to_flonum()).into(),
        }
    }

    pub(crate) fn angle(&self) -> Real {
        match self {
            Self::Real(real) if real.is_exact() && !real.is_negative() => 0.into(),
            _ => self.imaginary_part().angle_over(self.real_part()).into(),
        }
    }

    pub(crate) fn polar(magnitude: Real, angle: Real) -> Self {
        if angle.is_exact_zero() {
            return Self::Real(magnitude);
        }
        if angle.is_beyond_flonums() && angle.to_flonum().is_finite() {
            // So small an angle is its own sine.
            let imaginary = &magnitude * &angle;
            return Self::rectangular(magnitude, imaginary).to_inexact();
        }
        let (sine, cosine) = angle.sin_cos();
        let [real, imaginary] = [cosine, sine].map(|factor| match magnitude {
            Real::Flonum(length) => branches::times(length, factor).into(),
            _ => &magnitude * &factor.into(),
        });
        Self::rectangular(real, imaginary)
    }

    /// The root with a positive real part, or else with an imaginary part that is not negative.
    pub(crate) fn square_root(&self) -> Self {
        match self {
            Self::Real(real) if real.is_negative() => Self::rectangular(0.into(), (-real).root()),
            Self::Real(real) => Self::Real(real.root()),
            Self::Complex(_) if self.is_exact() => {
                let exact = self.complex_root(Real::exact_root);
                let close = || Some(self.complex_root(|it| Some(it.close_root()))?.to_inexact());
                exact.or_else(close).expect("a number that is not real is not zero")
            }
            Self::Complex(parts) => {
                let root = branches::root(self.to_complex());
                let is_on_cut = parts[0].is_negative() && parts[1].is_zero();
                let imaginary = if is_on_cut { root.im.abs() } else { root.im };
                Self::inexact_complex(Complex64::new(root.re, imaginary))
            }
        }
    }

    /// The root of an exact complex number, in terms of a way to take real roots.
    fn complex_root(&self, root: impl Fn(&Real) -> Option<Real>) -> Option<Self> {
        let real = self.real_part();
        let imaginary = self.imaginary_part();
        let two = Real::from(2);
        let magnitude = root(&self.norm())?;
        let mean = (&magnitude + &real.magnitude()).divide(&two).ok()?;
        let larger = root(&mean)?;
        let smaller = imaginary.divide(&(&two * &larger)).ok()?;
        Some(match (real.is_negative(), imaginary.is_negative()) {
            (false, _) => Self::rectangular(larger, smaller),
            (true, false) => Self::rectangular(smaller, larger),
            (true, true) => Self::rectangular(-&smaller, -&larger),
        })
    }

    /// The logarithm of the magnitude.
    pub(super) fn log_magnitude(&self) -> Wide {
        match self {
            Self::Real(real) => real.log_magnitude(),
            Self::Complex(_) if self.is_exact() => self.norm().log_magnitude().scaled(0.5),
            Self::Complex(_) => branches::log_magnitude(self.to_complex()),
        }
    }

    pub(crate) fn logarithm(&self) -> Self {
        let angle = match self {
            // The report puts negative zero below the cut.
            Self::Real(Real::Flonum(zero @ 0.0)) if zero.is_sign_negative() => PI,
            Self::Real(real) if real.is_negative() => PI,
            Self::Real(_) => return self.log_magnitude().round().into(),
            Self::Complex(_) => self.angle().to_flonum(),
        };
        Self::inexact_complex(Complex64::new(self.log_magnitude().round(), angle))
    }

    /// The logarithm to a base. It is rounded only once, so that of a power of the base is whole.
    pub(crate) fn logarithm_to(&self, base: &Self) -> Result<Self, Undefined> {
        let is_positive =
            |it: &Self| matches!(it, Self::Real(real) if real.to_bounded_flonum() > 0.0);
        if is_positive(self) && is_positive(base) {
            let quotient = self.log_magnitude().over(base.log_magnitude()).round();
            if quotient.is_normal() {
                return Ok(quotient.into());
            }
        }
        self.logarithm().divide(&base.logarithm())
    }

    pub(crate) fn exponential(&self) -> Self {
        match self {
            Self::Real(real) => math::exp(real.to_flonum()).into(),
            Self::Complex(parts) => {
                let real = Wide::of(parts[0].to_flonum());
                Self::inexact_complex(branches::exponential(real, parts[1].sin_cos()))
            }
        }
    }

    /// Applies a function of complex numbers that takes the sine and cosine of the real part.
    fn periodic(&self, function: fn((f64, f64), f64) -> Complex64) -> Self {
        let result = function(self.real_part().sin_cos(), self.imaginary_part().to_flonum());
        match self {
            Self::Real(_) => result.re.into(),
            Self::Complex(_) => Self::inexact_complex(result),
        }
    }

    pub(crate) fn sine(&self) -> Self {
        self.periodic(branches::sine)
    }

    pub(crate) fn cosine(&self) -> Self {
        self.periodic(branches::cosine)
    }

    pub(crate) fn tangent(&self) -> Self {
        match self {
            Self::Real(real)
                if real.to_flonum().abs() < math::power_of_two(53) || !real.is_exact() =>
            {
                math::tan(real.to_flonum()).into()
            }
            _ => self.periodic(branches::tangent),
        }
    }
}
