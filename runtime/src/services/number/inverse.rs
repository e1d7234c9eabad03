//! The inverse trigonometric functions on the whole tower.

use core::f64::consts::{FRAC_PI_2, LN_2};

use num_complex::Complex64;

use super::{Number, branches};
use crate::services::math;

/// This close to a branch point, rounding an exact argument would lose much of the result.
const CLOSE: f64 = 1.0 / 1024.0;

impl Number {
    fn is_huge(&self) -> bool {
        branches::largest_part(self.to_complex()) > branches::HUGE
    }

    /// Whether it is exact, and is close to this point or its negation.
    fn is_exact_near(&self, point: Complex64) -> bool {
        let z = self.to_complex();
        self.is_exact()
            && [z - point, z + point].iter().any(|&it| branches::largest_part(it) < CLOSE)
    }

    /// Whether it is a real number from -1 to 1, or a NaN.
    fn is_sine(&self) -> bool {
        let Self::Real(real) = self else { return false };
        real.magnitude().compare(&1.into()).is_none_or(|order| order.is_le())
    }

    /// The argument of an arcsine or an arccosine, as a complex number. By the report's formulas, a
    /// real number lies below the branch cut from 1 up, and above the one from -1 down.
    fn beside_real_cuts(&self) -> Complex64 {
        let z = self.to_complex();
        match self {
            Self::Real(_) => Complex64::new(z.re, 0.0_f64.copysign(-z.re)),
            Self::Complex(_) => z,
        }
    }

    fn roots_about_one(&self) -> [Complex64; 2] {
        if self.is_exact_near(Complex64::ONE) {
            let one = Self::from(1);
            return [&one - self, &one + self].map(|square| square.square_root().to_complex());
        }
        branches::roots_about_one(self.beside_real_cuts())
    }

    /// The imaginary part of the arcsine of a huge number.
    fn far_arcsine(&self) -> f64 {
        (self.log_magnitude().round() + LN_2).copysign(self.beside_real_cuts().im)
    }

    pub(crate) fn arcsine(&self) -> Self {
        let real = self.real_part();
        if self.is_sine() && !self.is_exact_near(Complex64::ONE) {
            return math::asin(real.to_flonum()).into();
        } else if self.is_huge() {
            let angle = real.angle_over(&self.imaginary_part().magnitude());
            return Self::inexact_complex(Complex64::new(angle, self.far_arcsine()));
        }
        let result = branches::arcsine(real.to_flonum(), self.roots_about_one());
        if self.is_sine() { result.re.into() } else { Self::inexact_complex(result) }
    }

    pub(crate) fn arccosine(&self) -> Self {
        let real = self.real_part();
        if self.is_sine() && !self.is_exact_near(Complex64::ONE) {
            return math::acos(real.to_flonum()).into();
        } else if self.is_huge() {
            let angle = self.imaginary_part().magnitude().angle_over(real);
            return Self::inexact_complex(Complex64::new(angle, -self.far_arcsine()));
        }
        let result = branches::arccosine(self.roots_about_one());
        if self.is_sine() { result.re.into() } else { Self::inexact_complex(result) }
    }

    pub(crate) fn arctangent(&self) -> Self {
        let mut z = self.to_complex();
        match self {
            Self::Real(_) => return math::atan(z.re).into(),
            _ if self.is_exact_near(Complex64::I) => return self.arctangent_by_logarithms(),
            // The report's formula puts it right of the upper cut, and left of the lower.
            Self::Complex(parts) if parts[0].is_exact_zero() && z.im < -1.0 => z.re = -0.0,
            Self::Complex(_) => {}
        }
        if self.is_exact() && self.is_huge() {
            let imaginary = self.imaginary_part().divide(&self.norm());
            let imaginary = imaginary.map_or(0.0, |it| it.to_flonum());
            return Self::inexact_complex(Complex64::new(FRAC_PI_2.copysign(z.re), imaginary));
        }
        Self::inexact_complex(branches::arctangent(z))
    }

    /// The report's formula: (log(1 + iz) - log(1 - iz)) / 2i.
    fn arctangent_by_logarithms(&self) -> Self {
        let one = Self::from(1);
        let iz = &Self::rectangular(0.into(), 1.into()) * self;
        let [first, second] = [&one + &iz, &one - &iz].map(|it| it.logarithm().to_complex());
        let difference = (first - second) / 2.0;
        Self::inexact_complex(Complex64::new(difference.im, -difference.re))
    }
}
