//! The elementary functions of inexact complex numbers, after Kahan's "Branch Cuts for Complex
//! Elementary Functions". The textbook formulas cancel or overflow where these do not. The sign of
//! a zero chooses the side of a cut.

use core::f64::consts::{FRAC_PI_2, LN_2};

use libm::{asinh, cosh, log1p, sinh, sqrt};
use num_complex::Complex64;

use crate::services::math::{self, Wide, atan2, hypot, power_of_two};

/// Beyond this, the hyperbolic tangent rounds to 1.
const SATURATED: f64 = 22.0;
/// Up to this, the exponential of a number and of its negation are normal flonums.
const LARGEST_EXPONENT: f64 = 700.0;
/// Beside a number of this size, 1 is lost even in a square root.
pub(super) const HUGE: f64 = 1e40;

pub(super) fn largest_part(z: Complex64) -> f64 {
    z.re.abs().max(z.im.abs())
}

/// A product in which a zero prevails over an infinity or a NaN.
pub(super) fn times(a: f64, b: f64) -> f64 {
    match (a, b) {
        (0.0, other) | (other, 0.0) if other.is_nan() => 0.0,
        (0.0, _) | (_, 0.0) => 0.0 * a.signum() * b.signum(),
        _ => a * b,
    }
}

/// `factor` times e^x, which may be a flonum although e^x is not.
pub(super) fn times_exp(factor: f64, x: Wide) -> f64 {
    if x.high.abs() < LARGEST_EXPONENT {
        return factor * math::exp_wide(x);
    }
    let fourth_root = math::exp_wide(x.scaled(0.25));
    (0..4).fold(factor, |product, _| times(product, fourth_root))
}

fn times_cosh(factor: f64, x: f64) -> f64 {
    if x.abs() < LARGEST_EXPONENT {
        return factor * cosh(x);
    }
    let exponent =
        if x.is_finite() { Wide::of(x.abs()).minus(Wide::LN_2) } else { Wide::of(x.abs()) };
    times_exp(factor, exponent)
}

fn times_sinh(factor: f64, x: f64) -> f64 {
    if x.abs() < LARGEST_EXPONENT {
        times(factor, sinh(x))
    } else {
        times_cosh(factor * 1.0_f64.copysign(x), x)
    }
}

// These four take the sine and the cosine of one part, not the part itself. For a huge exact
// number, the caller can compute them more accurately than its nearest flonum allows.

pub(super) fn exponential(real: Wide, (sine, cosine): (f64, f64)) -> Complex64 {
    Complex64::new(times_exp(cosine, real), times_exp(sine, real))
}

pub(super) fn sine((sine, cosine): (f64, f64), imaginary: f64) -> Complex64 {
    Complex64::new(times_cosh(sine, imaginary), times_sinh(cosine, imaginary))
}

pub(super) fn cosine((sine, cosine): (f64, f64), imaginary: f64) -> Complex64 {
    Complex64::new(times_cosh(cosine, imaginary), -times_sinh(sine, imaginary))
}

pub(super) fn tangent((sine, cosine): (f64, f64), imaginary: f64) -> Complex64 {
    if imaginary.abs() > SATURATED {
        let real = times_exp(4.0 * sine * cosine, Wide::of(-2.0 * imaginary.abs()));
        return Complex64::new(real, imaginary.signum());
    }
    let sinh = sinh(imaginary);
    let divisor = cosine * cosine + sinh * sinh;
    Complex64::new(times(sine, cosine / divisor), times(sinh, cosh(imaginary) / divisor))
}

pub(super) fn root(z: Complex64) -> Complex64 {
    if z.im.is_infinite() {
        return Complex64::new(f64::INFINITY, z.im);
    } else if z.re == 0.0 && z.im == 0.0 {
        return Complex64::new(0.0, z.im);
    }
    let scale = if largest_part(z) > 1.0 { 0.5 } else { power_of_two(54) };
    let scaled = z * (scale * scale);
    let larger = sqrt((scaled.re.abs() + hypot(scaled.re, scaled.im)) / 2.0) / scale;
    let smaller = z.im / (2.0 * larger);
    if z.re >= 0.0 {
        Complex64::new(larger, smaller)
    } else {
        Complex64::new(smaller.abs(), larger.copysign(z.im))
    }
}

/// The logarithm of the magnitude.
pub(super) fn log_magnitude(z: Complex64) -> Wide {
    let largest = largest_part(z);
    if !z.is_finite() || largest == 0.0 {
        return Wide::of(math::ln(hypot(z.re, z.im)));
    }
    let smallest = z.re.abs().min(z.im.abs());
    if (0.5..2.0).contains(&largest) {
        // Close to the unit circle, only the exact squares tell how close.
        let excess = Wide::product(largest, largest).minus(Wide::of(1.0));
        let other = Wide::product(smallest, smallest);
        let highs = Wide::sum(excess.high, other.high);
        let excess = highs.plus(Wide::sum(excess.low, other.low));
        return math::ln_of_one_plus(excess).scaled(0.5);
    }
    let exponent = libm::ilogb(largest);
    let [a, b] = [largest, smallest].map(|part| libm::scalbn(part, -exponent));
    let excess = Wide::product(a, a).plus(Wide::product(b, b)).minus(Wide::of(1.0));
    math::ln_of_one_plus(excess).scaled(0.5).plus(Wide::LN_2.times(Wide::of(exponent.into())))
}

/// The roots of `1 - z` and `1 + z`, from which the arcsine and the arccosine follow.
pub(super) fn roots_about_one(z: Complex64) -> [Complex64; 2] {
    [Complex64::new(1.0 - z.re, -z.im), Complex64::new(1.0 + z.re, z.im)].map(root)
}

pub(super) fn arcsine(real: f64, [below, above]: [Complex64; 2]) -> Complex64 {
    Complex64::new(atan2(real, (below * above).re), asinh((below.conj() * above).im))
}

pub(super) fn arccosine([below, above]: [Complex64; 2]) -> Complex64 {
    Complex64::new(2.0 * atan2(below.re, above.re), asinh((above.conj() * below).im))
}

pub(super) fn arctangent(z: Complex64) -> Complex64 {
    let (x, y) = (z.re, z.im.abs());
    if largest_part(z) > HUGE {
        let half = hypot(x / 2.0, y / 2.0);
        let imaginary = if half.is_infinite() { 0.0 } else { y / half / 4.0 / half };
        let real = if x.is_nan() { x } else { FRAC_PI_2.copysign(x) };
        return Complex64::new(real, imaginary.copysign(z.im));
    }
    let inside = Wide::of(1.0).minus(Wide::product(y, y)).minus(Wide::product(x, x));
    let imaginary = if y == 1.0 && x.abs() < 1.0 / HUGE {
        // Beside a pole, where the square of `x` may underflow.
        (LN_2 - math::ln(x.abs())) / 2.0
    } else {
        log1p(4.0 * y / ((1.0 - y) * (1.0 - y) + x * x)) / 4.0
    };
    Complex64::new(atan2(2.0 * x, inside.round()) / 2.0, imaginary.copysign(z.im))
}

/// Whether both parts are zero or so close to 1 that products of two have 106 bits.
pub(super) fn is_moderate(z: Complex64) -> bool {
    let is_moderate = |part: f64| part == 0.0 || (1e-60..1e60).contains(&part.abs());
    is_moderate(z.re) && is_moderate(z.im)
}

/// The quotient of moderate numbers, of which the divisor is not zero. Working with 106 bits keeps
/// a result exact if flonums can hold it.
pub(super) fn moderate_quotient(z: Complex64, w: Complex64) -> Complex64 {
    let norm = Wide::product(w.re, w.re).plus(Wide::product(w.im, w.im));
    let part = |a: f64, b: f64| {
        let sum = Wide::product(a, w.re).plus(Wide::product(b, w.im));
        // Only plain arithmetic gives a zero its sign.
        if sum.high == 0.0 { a * w.re + b * w.im } else { sum.over(norm).round() }
    };
    Complex64::new(part(z.re, z.im), part(z.im, -z.re))
}

/// The quotient where a part is infinite or a NaN, or the divisor is zero. As in Annex G of the C
/// standard, a number with an infinite part is infinite whatever its other part.
pub(super) fn limiting_quotient(z: Complex64, w: Complex64) -> Complex64 {
    let direction = |z: Complex64| {
        let unit = |part: f64| f64::from(part.is_infinite()).copysign(part);
        Complex64::new(unit(z.re), unit(z.im))
    };
    let is_infinite = |z: Complex64| z.re.is_infinite() || z.im.is_infinite();
    if w.re == 0.0 && w.im == 0.0 {
        z / w.re
    } else if is_infinite(z) && w.is_finite() {
        direction(z) * w.conj() * f64::INFINITY
    } else if z.is_finite() && is_infinite(w) {
        z / 2.0 * direction(w).conj() * 0.0
    } else {
        Complex64::new(f64::NAN, f64::NAN)
    }
}
