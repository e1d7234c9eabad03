//! The services for arithmetic and comparison.

use core::cmp::Ordering;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};

use super::context::Context;
use super::machine_numbers::{as_i128, i128_to_value};
use super::machine_numbers::{flonum, fraction, fraction_to_value, inexact_complex, is_flonum};
use super::number::{Undefined, greatest_common_divisor, integer_sqrt};
use super::number::{integer_from_value, integer_to_value};
use super::outcome::{Failure, Outcome};
use super::{Compound, Heap, Number, Real, View, math};

pub(super) fn number<H: Heap>(value: &H::Value) -> Outcome<H, Number> {
    Number::from_value::<H>(value).ok_or_else(|| Failure::wrong("not a number", value))
}

pub(super) fn real<H: Heap>(value: &H::Value) -> Outcome<H, Real> {
    match number::<H>(value)? {
        Number::Real(real) => Ok(real),
        Number::Complex(_) => Err(Failure::wrong("not a real number", value)),
    }
}

/// An exact or an inexact integer.
fn integer<H: Heap>(value: &H::Value) -> Outcome<H, BigInt> {
    let inexact = || match Real::from_value::<H>(value)?.to_exact()? {
        Real::Integer(integer) => Some(integer),
        _ => None,
    };
    let integer = integer_from_value::<H>(value).or_else(inexact);
    integer.ok_or_else(|| Failure::wrong("not an integer", value))
}

impl Undefined {
    pub(super) fn failure<V: Clone>(self, irritant: &V) -> Failure<V> {
        match self {
            Self::DivisionByZero => Failure::wrong("division by zero", irritant),
            Self::TooLarge => Failure::wrong("the result is too large", irritant),
        }
    }
}

/// Defines `+`, `-` and `*`. A row has the operator, its checked form on `i128`, and its formula
/// for the fractions a/b and c/d.
macro_rules! ring_operations {
    ($($name:ident $operator:tt $checked:ident $on_fractions:expr;)*) => {$(
        #[inline(always)]
        pub(super) fn $name<H: Heap>(
            context: &mut Context<H>,
            a: &H::Value,
            b: &H::Value,
        ) -> Outcome<H> {
            #[inline(never)]
            fn general<H: Heap>(heap: &mut H, a: &H::Value, b: &H::Value) -> Outcome<H> {
                Ok(if let Some(a) = as_i128::<H>(a)
                    && let Some(b) = as_i128::<H>(b)
                    && let Some(result) = a.$checked(b)
                {
                    i128_to_value(heap, result)
                } else if let (Some(a), Some(b)) = (flonum::<H>(a), flonum::<H>(b)) {
                    heap.flonum(a $operator b)
                } else if let (Some(a), Some(b)) = (fraction::<H>(a), fraction::<H>(b)) {
                    fraction_to_value(heap, $on_fractions(a, b))
                } else if let Some(a) = integer_from_value::<H>(a)
                    && let Some(b) = integer_from_value::<H>(b)
                {
                    // Owned operands lend their storage to the result.
                    integer_to_value(heap, &(a $operator b))
                } else {
                    (&number::<H>(a)? $operator &number::<H>(b)?).to_value(heap)
                })
            }

            let heap = &mut *context.heap;
            let (Some(z), Some(w)) = (inexact_complex::<H>(a), inexact_complex::<H>(b)) else {
                return general(heap, a, b);
            };
            let result = z $operator w;
            if !result.is_finite() {
                return general(heap, a, b);
            }
            let parts = [heap.flonum(result.re), heap.flonum(result.im)];
            Ok(heap.compound(Compound::Complex, &parts))
        }
    )*};
}

ring_operations! {
    add + checked_add |(a, b), (c, d)| (a * d + c * b, b * d);
    subtract - checked_sub |(a, b), (c, d)| (a * d - c * b, b * d);
    multiply * checked_mul |(a, b), (c, d)| (a * c, b * d);
}

pub(super) fn divide<H: Heap>(context: &mut Context<H>, a: &H::Value, b: &H::Value) -> Outcome<H> {
    let heap = &mut *context.heap;
    if H::as_fixnum(b) != Some(0) {
        if let (Some((a, b)), Some((c, d))) = (fraction::<H>(a), fraction::<H>(b)) {
            return Ok(fraction_to_value(heap, (a * d, b * c)));
        } else if let (Some(a), Some(b)) = (flonum::<H>(a), flonum::<H>(b)) {
            return Ok(heap.flonum(a / b));
        }
    }
    let quotient = number::<H>(a)?.divide(&number::<H>(b)?).map_err(|why| why.failure(a))?;
    Ok(quotient.to_value(heap))
}

/// Orders a bignum and an exact integer by their limbs, with no copy.
fn compare_integers<H: Heap>(a: &H::Value, b: &H::Value) -> Option<Ordering> {
    let by_sign = |negative| if negative { Ordering::Less } else { Ordering::Greater };
    Some(match (H::view(a), H::view(b)) {
        (View::Bignum { negative, .. }, View::Fixnum(_)) => by_sign(negative),
        (View::Fixnum(_), View::Bignum { negative, .. }) => by_sign(negative).reverse(),
        (View::Bignum { negative, limbs: a }, View::Bignum { negative: other, limbs: b }) => {
            if negative != other {
                by_sign(negative)
            } else if negative {
                compare_magnitudes(b, a)
            } else {
                compare_magnitudes(a, b)
            }
        }
        _ => return None,
    })
}

#[inline]
fn compare_magnitudes(a: &[u64], b: &[u64]) -> Ordering {
    a.len().cmp(&b.len()).then_with(|| a.iter().rev().cmp(b.iter().rev()))
}

fn compare<H: Heap>(a: &H::Value, b: &H::Value) -> Outcome<H, Option<Ordering>> {
    Ok(if let (Some(a), Some(b)) = (flonum::<H>(a), flonum::<H>(b)) {
        a.partial_cmp(&b)
    } else if let (Some((a, b)), Some((c, d))) = (fraction::<H>(a), fraction::<H>(b)) {
        Some((a * d).cmp(&(c * b)))
    } else if let Some(order) = compare_integers::<H>(a, b) {
        Some(order)
    } else {
        real::<H>(a)?.compare(&real::<H>(b)?)
    })
}

macro_rules! comparisons {
    ($($name:ident $holds:ident;)*) => {$(
        pub(super) fn $name<H: Heap>(_: &mut Context<H>, a: &H::Value, b: &H::Value) -> Outcome<H> {
            Ok(H::boolean(compare::<H>(a, b)?.is_some_and(Ordering::$holds)))
        }
    )*};
}

comparisons! {
    less is_lt;
    less_or_equal is_le;
    greater is_gt;
    greater_or_equal is_ge;
}

pub(super) fn equal<H: Heap>(_: &mut Context<H>, a: &H::Value, b: &H::Value) -> Outcome<H> {
    let is_complex = |value| H::as_compound(value, Compound::Complex).is_some();
    Ok(H::boolean(if is_complex(a) || is_complex(b) {
        number::<H>(a)?.same_value(&number::<H>(b)?)
    } else {
        compare::<H>(a, b)?.is_some_and(Ordering::is_eq)
    }))
}

/// Applies an operation on integers. The result is inexact if an operand is.
fn on_integers<H: Heap>(
    heap: &mut H,
    [a, b]: [&H::Value; 2],
    operation: impl FnOnce(BigInt, BigInt) -> Option<BigInt>,
) -> Outcome<H> {
    let result = operation(integer::<H>(a)?, integer::<H>(b)?);
    let result = result.ok_or_else(|| Undefined::DivisionByZero.failure(a))?;
    Ok(if is_flonum::<H>(a) || is_flonum::<H>(b) {
        heap.flonum(Real::Integer(result).to_flonum())
    } else {
        integer_to_value(heap, &result)
    })
}

/// Gives an inexact quotient of zero the sign that dividing flonums would.
fn sign_quotient<H: Heap>(heap: &mut H, [a, b]: [&H::Value; 2], result: H::Value) -> Outcome<H> {
    if H::as_flonum(&result) != Some(0.0) {
        return Ok(result);
    }
    let sign = real::<H>(a)?.to_flonum().signum() * real::<H>(b)?.to_flonum().signum();
    Ok(heap.flonum(0.0 * sign))
}

/// Defines the divisions of integers. A row has a formula that serves for both `i128` and `BigInt`,
/// and may name a function that adjusts the result.
macro_rules! divisions {
    ($($name:ident |$a:ident, $b:ident| $result:expr $(, $finish:ident)?;)*) => {$(
        pub(super) fn $name<H: Heap>(
            context: &mut Context<H>,
            a: &H::Value,
            b: &H::Value,
        ) -> Outcome<H> {
            if let (Some($a), Some($b @ (..=-1 | 1..))) = (as_i128::<H>(a), as_i128::<H>(b)) {
                return Ok(i128_to_value(context.heap, $result));
            }
            let divide = |$a: BigInt, $b: BigInt| (!$b.is_zero()).then(|| $result);
            let result = on_integers(context.heap, [a, b], divide);
            $(let result = $finish(context.heap, [a, b], result?);)?
            result
        }
    )*};
}

divisions! {
    quotient |a, b| a / b, sign_quotient;
    remainder |a, b| a % b;
    floor_quotient |a, b| Integer::div_floor(&a, &b), sign_quotient;
    modulo |a, b| a.mod_floor(&b);
}

pub(super) fn gcd<H: Heap>(context: &mut Context<H>, a: &H::Value, b: &H::Value) -> Outcome<H> {
    if let (Some(a), Some(b)) = (H::as_fixnum(a), H::as_fixnum(b)) {
        return Ok(i128_to_value(context.heap, a.gcd(&b).into()));
    }
    on_integers(context.heap, [a, b], |a, b| Some(greatest_common_divisor(&a, &b)))
}

pub(super) fn lcm<H: Heap>(context: &mut Context<H>, a: &H::Value, b: &H::Value) -> Outcome<H> {
    on_integers(context.heap, [a, b], |a, b| {
        Some(if a.is_zero() { a } else { (&b / greatest_common_divisor(&a, &b) * a).abs() })
    })
}

#[inline(always)]
pub(super) fn power<H: Heap>(context: &mut Context<H>, z: &H::Value, w: &H::Value) -> Outcome<H> {
    if let (Some(base), Some(exponent)) = (flonum::<H>(z), flonum::<H>(w))
        && (is_flonum::<H>(z) || is_flonum::<H>(w))
        && (base >= 0.0 || math::is_whole(exponent))
    {
        return Ok(context.heap.flonum(math::pow(base, exponent)));
    }
    general_power(context, z, w)
}

#[inline(never)]
fn general_power<H: Heap>(context: &mut Context<H>, z: &H::Value, w: &H::Value) -> Outcome<H> {
    if let (Some(base), Some(exponent)) = (H::as_fixnum(z), H::as_fixnum(w))
        && let Ok(exponent) = u32::try_from(exponent)
        && let Some(power) = i128::from(base).checked_pow(exponent)
    {
        return Ok(i128_to_value(context.heap, power));
    }
    let power = number::<H>(z)?.power(&number::<H>(w)?).map_err(|why| why.failure(w))?;
    Ok(power.to_value(context.heap))
}

pub(super) fn integer_root<H: Heap>(context: &mut Context<H>, value: &H::Value) -> Outcome<H> {
    match integer_from_value::<H>(value) {
        Some(square) if !square.is_negative() => {
            Ok(integer_to_value(context.heap, &integer_sqrt(&square)))
        }
        _ => Err(Failure::wrong("not an exact integer that is zero or more", value)),
    }
}
