//! Arithmetic on the whole tower, in terms of real and imaginary parts.

use alloc::borrow::Cow;
use alloc::boxed::Box;
use core::ops::{Add, Mul, Sub};

use num_complex::Complex64;
use num_traits::Zero;

use super::{Number, Real, Undefined, branches};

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
            Self::Complex(_) => Ok(Self::inexact_complex(self.inexact_quotient(divisor))),
        }
    }

    fn inexact_quotient(&self, divisor: &Self) -> Complex64 {
        let (z, w) = (self.to_bounded_complex(), divisor.to_bounded_complex());
        if branches::is_moderate(z) && branches::is_moderate(w) && !w.is_zero() {
            return branches::moderate_quotient(z, w);
        }
        let exact = self.to_exact().zip(divisor.to_exact()).and_then(|(a, b)| a.divide(&b).ok());
        match exact {
            Some(exact) => exact.rounded_with_zeros_of(signs(z) * signs(w).conj()),
            None => branches::limiting_quotient(z, w),
        }
    }

    /// The product where a term may be beyond the range of flonums although the result is not.
    /// There is none if a part is infinite or a NaN.
    fn product_rounded_once(&self, other: &Self) -> Option<Self> {
        let exact = &self.to_exact()? * &other.to_exact()?;
        let signs = signs(self.to_bounded_complex()) * signs(other.to_bounded_complex());
        Some(Self::inexact_complex(exact.rounded_with_zeros_of(signs)))
    }

    fn to_bounded_complex(&self) -> Complex64 {
        Complex64::new(
            self.real_part().to_bounded_flonum(),
            self.imaginary_part().to_bounded_flonum(),
        )
    }

    /// Rounds an exact number. A part that is zero takes its sign from the model's.
    fn rounded_with_zeros_of(&self, model: Complex64) -> Complex64 {
        let round = |part: &Real, model: f64| {
            if part.is_exact_zero() && model == 0.0 { model } else { part.to_flonum() }
        };
        Complex64::new(round(self.real_part(), model.re), round(&self.imaginary_part(), model.im))
    }
}

/// The number with 1 or -1 for each part that is not zero.
fn signs(z: Complex64) -> Complex64 {
    let sign = |part: f64| if part == 0.0 { part } else { part.signum() };
    Complex64::new(sign(z.re), sign(z.im))
}

// A real number has no imaginary part, not a zero one, so it leaves the sign of another's alone.

impl Add for &Number {
    type Output = Number;

    fn add(self, other: Self) -> Number {
        let real = self.real_part() + other.real_part();
        match (self, other) {
            (Number::Real(_), Number::Real(_)) => Number::Real(real),
            (Number::Real(_), Number::Complex(parts))
            | (Number::Complex(parts), Number::Real(_)) => {
                Number::rectangular(real, parts[1].clone())
            }
            (Number::Complex(a), Number::Complex(b)) => Number::rectangular(real, &a[1] + &b[1]),
        }
    }
}

impl Sub for &Number {
    type Output = Number;

    fn sub(self, other: Self) -> Number {
        let real = self.real_part() - other.real_part();
        match (self, other) {
            (Number::Real(_), Number::Real(_)) => Number::Real(real),
            (Number::Real(_), Number::Complex(b)) => Number::rectangular(real, -&b[1]),
            (Number::Complex(a), Number::Real(_)) => Number::rectangular(real, a[1].clone()),
            (Number::Complex(a), Number::Complex(b)) => Number::rectangular(real, &a[1] - &b[1]),
        }
    }
}

impl Mul for &Number {
    type Output = Number;

    fn mul(self, other: Self) -> Number {
        match (self, other) {
            (Number::Real(a), Number::Real(b)) => Number::Real(a * b),
            (Number::Real(scale), Number::Complex(parts))
            | (Number::Complex(parts), Number::Real(scale)) => {
                let real = if parts[0].is_exact_zero() { 0.into() } else { scale * &parts[0] };
                Number::rectangular(real, scale * &parts[1])
            }
            // An exact imaginary number only swaps and scales the other's parts.
            (Number::Complex(imaginary), Number::Complex(parts))
            | (Number::Complex(parts), Number::Complex(imaginary))
                if imaginary[0].is_exact_zero() =>
            {
                Number::rectangular(-&(&imaginary[1] * &parts[1]), &imaginary[1] * &parts[0])
            }
            (Number::Complex(left), Number::Complex(right)) => {
                let ([a, b], [c, d]) = (&**left, &**right);
                let product = Number::rectangular(&(a * c) - &(b * d), &(a * d) + &(b * c));
                if product.is_exact() || product.to_complex().is_finite() {
                    return product;
                }
                self.product_rounded_once(other).unwrap_or(product)
            }
        }
    }
}
