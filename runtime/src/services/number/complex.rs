//! Arithmetic on the whole tower, in terms of real and imaginary parts.

use std::borrow::Cow;
use std::ops::{Add, Mul, Sub};

use num_complex::Complex64;

use super::{Number, Real, Undefined};

impl Number {
    pub(crate) fn rectangular(real: Real, imaginary: Real) -> Self {
        if imaginary.is_exact_zero() {
            Self::Real(real)
        } else if real.is_exact() == imaginary.is_exact() {
            Self::Complex(Box::new([real, imaginary]))
        } else {
            Self::inexact_complex(Complex64::new(real.to_flonum(), imaginary.to_flonum()))
        }
    }

    pub(crate) fn polar(magnitude: Real, angle: Real) -> Self {
        if angle.is_exact_zero() {
            return Self::Real(magnitude);
        }
        Self::inexact_complex(Complex64::from_polar(magnitude.to_flonum(), angle.to_flonum()))
    }

    pub(super) fn inexact_complex(complex: Complex64) -> Self {
        Self::Complex(Box::new([complex.re.into(), complex.im.into()]))
    }

    pub(crate) fn real_part(&self) -> &Real {
        match self {
            Self::Real(real) => real,
            Self::Complex(parts) => &parts[0],
        }
    }

    pub(crate) fn imaginary_part(&self) -> Cow<'_, Real> {
        match self {
            Self::Real(_) => Cow::Owned(0.into()),
            Self::Complex(parts) => Cow::Borrowed(&parts[1]),
        }
    }

    pub(crate) fn is_exact(&self) -> bool {
        self.real_part().is_exact()
    }

    pub(crate) fn to_complex(&self) -> Complex64 {
        Complex64::new(self.real_part().to_flonum(), self.imaginary_part().to_flonum())
    }

    pub(crate) fn to_inexact(&self) -> Self {
        match self {
            Self::Real(real) => real.to_flonum().into(),
            Self::Complex(_) => Self::inexact_complex(self.to_complex()),
        }
    }

    pub(crate) fn to_exact(&self) -> Option<Self> {
        Some(Self::rectangular(self.real_part().to_exact()?, self.imaginary_part().to_exact()?))
    }

    /// Scheme's `=`.
    pub(crate) fn same_value(&self, other: &Self) -> bool {
        let same = |a: &Real, b: &Real| a.compare(b).is_some_and(|order| order.is_eq());
        same(self.real_part(), other.real_part())
            && same(&self.imaginary_part(), &other.imaginary_part())
    }

    pub(crate) fn divide(&self, divisor: &Self) -> Result<Self, Undefined> {
        match divisor {
            Self::Real(divisor) => {
                let real = self.real_part().divide(divisor)?;
                let Self::Complex(parts) = self else { return Ok(Self::Real(real)) };
                Ok(Self::rectangular(real, parts[1].divide(divisor)?))
            }
            Self::Complex(parts) if self.is_exact() && divisor.is_exact() => {
                let conjugate = Self::rectangular(parts[0].clone(), -&parts[1]);
                (self * &conjugate).divide(&(divisor * &conjugate))
            }
            // `fdiv` scales first, so that it does not overflow where the quotient would not.
            Self::Complex(_) => {
                Ok(Self::inexact_complex(self.to_complex().fdiv(divisor.to_complex())))
            }
        }
    }

    /// Applies a real operation to the real parts, and to the imaginary parts if there are any.
    fn by_parts(&self, other: &Self, operation: impl Fn(&Real, &Real) -> Real) -> Self {
        let real = operation(self.real_part(), other.real_part());
        if let (Self::Real(_), Self::Real(_)) = (self, other) {
            return Self::Real(real);
        }
        Self::rectangular(real, operation(&self.imaginary_part(), &other.imaginary_part()))
    }
}

impl Add for &Number {
    type Output = Number;

    fn add(self, other: Self) -> Number {
        self.by_parts(other, |a, b| a + b)
    }
}

impl Sub for &Number {
    type Output = Number;

    fn sub(self, other: Self) -> Number {
        self.by_parts(other, |a, b| a - b)
    }
}

impl Mul for &Number {
    type Output = Number;

    fn mul(self, other: Self) -> Number {
        match (self, other) {
            (Number::Real(a), Number::Real(b)) => Number::Real(a * b),
            (Number::Real(scale), Number::Complex(parts))
            | (Number::Complex(parts), Number::Real(scale)) => {
                Number::rectangular(scale * &parts[0], scale * &parts[1])
            }
            (Number::Complex(left), Number::Complex(right)) => {
                let ([a, b], [c, d]) = (&**left, &**right);
                Number::rectangular(&(a * c) - &(b * d), &(a * d) + &(b * c))
            }
        }
    }
}
