//! The complex functions whose textbook formulas cancel or overflow, after Kahan's "Branch Cuts for
//! Complex Elementary Functions". The sign of a zero chooses the side of a cut.

use num_complex::Complex64;

/// Beyond this, the hyperbolic tangent rounds to 1.
const SATURATED: f64 = 22.0;

pub(crate) fn root(z: Complex64) -> Complex64 {
    let larger = (z.re.abs() / 2.0 + (z / 2.0).norm()).sqrt();
    if !larger.is_normal() {
        return z.sqrt();
    }
    let smaller = z.im / (2.0 * larger);
    if z.re >= 0.0 {
        Complex64::new(larger, smaller)
    } else {
        Complex64::new(smaller.abs(), larger.copysign(z.im))
    }
}

/// The roots of `1 - z` and `1 + z`.
fn roots_about_one(z: Complex64) -> (Complex64, Complex64) {
    (root(Complex64::new(1.0 - z.re, -z.im)), root(Complex64::new(1.0 + z.re, z.im)))
}

pub(crate) fn arcsine(z: Complex64) -> Complex64 {
    let (below, above) = roots_about_one(z);
    Complex64::new(z.re.atan2((below * above).re), (below.conj() * above).im.asinh())
}

pub(crate) fn arccosine(z: Complex64) -> Complex64 {
    let (below, above) = roots_about_one(z);
    Complex64::new(2.0 * below.re.atan2(above.re), (above.conj() * below).im.asinh())
}

pub(crate) fn tangent(z: Complex64) -> Complex64 {
    if z.im.abs() > SATURATED {
        Complex64::new(2.0 * (2.0 * z.re).sin() * (-2.0 * z.im.abs()).exp(), z.im.signum())
    } else {
        z.tan()
    }
}
