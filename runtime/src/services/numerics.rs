//! The services that classify, convert and take apart numbers, and the elementary functions.

use super::arithmetic::{number, real};
use super::context::{Context, text};
use super::machine_numbers::flonum;
use super::number::Rounding;
use super::outcome::{Failure, Outcome};
use super::{Compound, Heap, Number, Real, View, math};

/// The narrowest level of the tower that holds a number.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    ExactInteger,
    Integer,
    Rational,
    Real,
    Complex,
}

fn level<H: Heap>(value: &H::Value) -> Option<Level> {
    Some(match H::view(value) {
        View::Fixnum(_) | View::Bignum { .. } => Level::ExactInteger,
        View::Flonum(flonum) if !flonum.is_finite() => Level::Real,
        View::Flonum(flonum) if math::is_whole(flonum) => Level::Integer,
        View::Flonum(_) | View::Compound(Compound::Ratio, _) => Level::Rational,
        View::Compound(Compound::Complex, _) => Level::Complex,
        _ => return None,
    })
}

/// Whether either part of a number is a flonum that passes a test.
fn has_flonum<H: Heap>(value: &H::Value, test: fn(f64) -> bool) -> Outcome<H, bool> {
    match H::view(value) {
        View::Flonum(flonum) => Ok(test(flonum)),
        View::Compound(Compound::Complex, _) => Ok(has_flonum::<H>(&H::field(value, 0), test)?
            || has_flonum::<H>(&H::field(value, 1), test)?),
        _ if level::<H>(value).is_some() => Ok(false),
        _ => Err(Failure::wrong("not a number", value)),
    }
}

macro_rules! predicates {
    ($($name:ident |$value:ident| $holds:expr;)*) => {$(
        pub(super) fn $name<H: Heap>(_: &mut Context<H>, $value: &H::Value) -> Outcome<H> {
            Ok(H::boolean($holds))
        }
    )*};
}

predicates! {
    is_real |value| level::<H>(value).is_some_and(|level| level <= Level::Real);
    is_rational |value| level::<H>(value).is_some_and(|level| level <= Level::Rational);
    is_integer |value| level::<H>(value).is_some_and(|level| level <= Level::Integer);
    is_exact_integer |value| level::<H>(value) == Some(Level::ExactInteger);
    is_inexact |value| has_flonum::<H>(value, |_| true)?;
    is_finite |value| !has_flonum::<H>(value, |flonum| !flonum.is_finite())?;
    is_infinite |value| has_flonum::<H>(value, f64::is_infinite)?;
    is_nan |value| has_flonum::<H>(value, f64::is_nan)?;
}

/// Each function has its arguments as values, and gives a `Number` or a `Real`.
macro_rules! functions {
    ($($name:ident |$($argument:ident),*| $result:expr;)*) => {$(
        pub(super) fn $name<H: Heap>(
            context: &mut Context<H>,
            $($argument: &H::Value),*
        ) -> Outcome<H> {
            Ok($result.to_value(context.heap))
        }
    )*};
}

functions! {
    exact |z| number::<H>(z)?.to_exact().ok_or_else(|| Failure::wrong("not a finite number", z))?;
    inexact |z| number::<H>(z)?.to_inexact();
    numerator |q| { let [numerator, _] = fraction::<H>(q)?; numerator };
    denominator |q| { let [_, denominator] = fraction::<H>(q)?; denominator };
    make_rectangular |x, y| Number::rectangular(real::<H>(x)?, real::<H>(y)?);
    make_polar |x, y| Number::polar(real::<H>(x)?, real::<H>(y)?);
    magnitude |z| number::<H>(z)?.magnitude();
    angle |z| number::<H>(z)?.angle();
    square_root |z| number::<H>(z)?.square_root();
    logarithm_to |z, base| {
        let logarithm = number::<H>(z)?.logarithm_to(&number::<H>(base)?);
        logarithm.map_err(|why| why.failure(base))?
    };
}

macro_rules! roundings {
    ($($name:ident $rounding:ident;)*) => {$(
        pub(super) fn $name<H: Heap>(context: &mut Context<H>, value: &H::Value) -> Outcome<H> {
            if let Some(flonum) = H::as_flonum(value) {
                return Ok(context.heap.flonum(Rounding::$rounding.of_flonum(flonum)));
            }
            Ok(real::<H>(value)?.round(Rounding::$rounding).to_value(context.heap))
        }
    )*};
}

roundings! {
    floor Floor;
    ceiling Ceiling;
    truncate Truncate;
    round Nearest;
}

/// Applies a function of the whole tower. It is not inlined, to keep the path for flonums short.
#[inline(never)]
fn on_tower<H: Heap>(
    heap: &mut H,
    value: &H::Value,
    function: fn(&Number) -> Number,
) -> Outcome<H> {
    Ok(function(&number::<H>(value)?).to_value(heap))
}

/// A row names a method of `Number`, and a function of flonums that is tried first. If that gives a
/// NaN, the result may be complex, and the method decides.
macro_rules! elementary_functions {
    ($($name:ident $real:path;)*) => {$(
        #[inline(always)]
        pub(super) fn $name<H: Heap>(context: &mut Context<H>, value: &H::Value) -> Outcome<H> {
            if let Some(argument) = flonum::<H>(value)
                && let result = $real(argument)
                && !result.is_nan()
            {
                return Ok(context.heap.flonum(result));
            }
            on_tower(context.heap, value, Number::$name)
        }
    )*};
}

elementary_functions! {
    logarithm real_logarithm;
    exponential math::exp;
    sine math::sin;
    cosine math::cos;
    tangent math::tan;
    arcsine math::asin;
    arccosine math::acos;
    arctangent math::atan;
}

/// The report puts negative zero below the cut, where the logarithm is not real.
fn real_logarithm(flonum: f64) -> f64 {
    if flonum.is_sign_negative() { f64::NAN } else { math::ln(flonum) }
}

pub(super) fn angle_of<H: Heap>(
    context: &mut Context<H>,
    y: &H::Value,
    x: &H::Value,
) -> Outcome<H> {
    let angle = match H::as_flonum(y).zip(H::as_flonum(x)) {
        Some((y, x)) => math::atan2(y, x),
        None => real::<H>(y)?.angle_over(&real::<H>(x)?),
    };
    Ok(context.heap.flonum(angle))
}

/// The numerator and the denominator, each as exact as the number.
fn fraction<H: Heap>(value: &H::Value) -> Outcome<H, [Real; 2]> {
    let rational = real::<H>(value)?;
    let exact = rational.to_exact();
    let fraction = exact.as_ref().and_then(Real::fraction);
    let (numerator, denominator) =
        fraction.ok_or_else(|| Failure::wrong("not a rational number", value))?;
    let parts = [numerator.clone(), denominator.into_owned()].map(Real::Integer);
    let Real::Flonum(flonum) = rational else { return Ok(parts) };
    let [numerator, denominator] = parts.map(|part| part.to_flonum());
    Ok([numerator.copysign(flonum).into(), denominator.into()])
}

pub(super) fn real_part<H: Heap>(_: &mut Context<H>, value: &H::Value) -> Outcome<H> {
    complex_part::<H>(value, 0, value.clone())
}

pub(super) fn imaginary_part<H: Heap>(_: &mut Context<H>, value: &H::Value) -> Outcome<H> {
    complex_part::<H>(value, 1, H::fixnum(0))
}

/// A field of a complex number, or `of_real` for a real one.
#[inline(always)]
fn complex_part<H: Heap>(value: &H::Value, index: usize, of_real: H::Value) -> Outcome<H> {
    if H::as_compound(value, Compound::Complex).is_some() {
        return Ok(H::field(value, index));
    }
    match level::<H>(value) {
        Some(_) => Ok(of_real),
        None => Err(Failure::wrong("not a number", value)),
    }
}

fn radix<H: Heap>(value: &H::Value) -> Outcome<H, u32> {
    match H::view(value) {
        View::Fixnum(radix @ 2..=36) => Ok(radix as u32),
        _ => Err(Failure::wrong("not a radix from 2 to 36", value)),
    }
}

pub(super) fn to_string<H: Heap>(
    context: &mut Context<H>,
    value: &H::Value,
    base: &H::Value,
) -> Outcome<H> {
    Ok(match (H::view(value), radix::<H>(base)?) {
        (View::Fixnum(fixnum), 10) => context.string(itoa::Buffer::new().format(fixnum)),
        (_, radix) => context.string(&number::<H>(value)?.to_text(radix)),
    })
}

pub(super) fn from_string<H: Heap>(
    context: &mut Context<H>,
    string: &H::Value,
    base: &H::Value,
) -> Outcome<H> {
    let number = Number::parse(&text::<H>(string)?, radix::<H>(base)?);
    Ok(number.map_or(H::boolean(false), |number| number.to_value(context.heap)))
}
