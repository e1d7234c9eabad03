//! The services of SRFI 144 that R7RS has no counterpart for. Each means what it does in C.

use super::context::Context;
use super::outcome::{Failure, Outcome};
use super::{Heap, math};

fn flonum<H: Heap>(value: &H::Value) -> Outcome<H, f64> {
    H::as_flonum(value).ok_or_else(|| Failure::wrong("not an inexact real", value))
}

/// A fixnum, clamped to the range of `i32`.
fn whole<H: Heap>(value: &H::Value) -> Outcome<H, i32> {
    let fixnum =
        H::as_fixnum(value).ok_or_else(|| Failure::wrong("not a small exact integer", value))?;
    Ok(fixnum.clamp((-i32::MAX).into(), i32::MAX.into()) as i32)
}

/// A row has the operands, each with the function that checks it, and then the flonum to return.
macro_rules! functions {
    ($($name:ident ($($operand:ident: $read:ident),*) $result:expr;)*) => {$(
        pub(super) fn $name<H: Heap>(
            context: &mut Context<H>,
            $($operand: &H::Value),*
        ) -> Outcome<H> {
            $(let $operand = $read::<H>($operand)?;)*
            Ok(context.heap.flonum($result))
        }
    )*};
}

functions! {
    adjacent(x: flonum, y: flonum) libm::nextafter(x, y);
    scale(x: flonum, n: whole) libm::ldexp(x, n);
    multiply_add(x: flonum, y: flonum, z: flonum) libm::fma(x, y, z);
    remainder(x: flonum, y: flonum) libm::fmod(x, y);
    power(x: flonum, y: flonum) math::pow(x, y);
    hypotenuse(x: flonum, y: flonum) math::hypot(x, y);
    exp_minus_one(x: flonum) libm::expm1(x);
    cube_root(x: flonum) libm::cbrt(x);
    log_of_one_plus(x: flonum) libm::log1p(x);
    log2(x: flonum) libm::log2(x);
    log10(x: flonum) libm::log10(x);
    sinh(x: flonum) libm::sinh(x);
    cosh(x: flonum) libm::cosh(x);
    tanh(x: flonum) libm::tanh(x);
    asinh(x: flonum) libm::asinh(x);
    acosh(x: flonum) if x < 1.0 { f64::NAN } else { libm::acosh(x) };
    atanh(x: flonum) libm::atanh(x);
    gamma(x: flonum) libm::tgamma(x);
    erf(x: flonum) libm::erf(x);
    erfc(x: flonum) libm::erfc(x);
    first_bessel(x: flonum, n: whole) libm::jn(n, x);
    second_bessel(x: flonum, n: whole) libm::yn(n, x);
}

pub(super) fn exponent<H: Heap>(_: &mut Context<H>, x: &H::Value) -> Outcome<H> {
    Ok(H::fixnum(libm::ilogb(flonum::<H>(x)?).into()))
}

/// A pair of the remainder and the low bits of the quotient.
pub(super) fn remainder_and_quotient<H: Heap>(
    context: &mut Context<H>,
    x: &H::Value,
    y: &H::Value,
) -> Outcome<H> {
    let (remainder, quotient) = libm::remquo(flonum::<H>(x)?, flonum::<H>(y)?);
    let remainder = context.heap.flonum(remainder);
    Ok(context.pair(remainder, H::fixnum(quotient.into())))
}

/// A pair of the logarithm of the function's magnitude, and its sign.
pub(super) fn log_gamma<H: Heap>(context: &mut Context<H>, x: &H::Value) -> Outcome<H> {
    let (logarithm, sign) = libm::lgamma_r(flonum::<H>(x)?);
    let [logarithm, sign] = [logarithm, sign.into()].map(|part| context.heap.flonum(part));
    Ok(context.pair(logarithm, sign))
}
