//! The services for exact integers as strings of bits, in two's complement.

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive, Zero};

use super::Heap;
use super::context::Context;
use super::machine_numbers::{as_i128, i128_to_value};
use super::number::{Undefined, integer_from_value, integer_to_value};
use super::outcome::{Failure, Outcome};

/// A shift may add at most this many bits, which is also the limit of an exact power.
const LONGEST_SHIFT: u64 = 1 << 32;

fn exact_integer<H: Heap>(value: &H::Value) -> Outcome<H, BigInt> {
    integer_from_value::<H>(value).ok_or_else(|| Failure::wrong("not an exact integer", value))
}

macro_rules! logical_operations {
    ($($name:ident $operator:tt;)*) => {$(
        pub(super) fn $name<H: Heap>(
            context: &mut Context<H>,
            a: &H::Value,
            b: &H::Value,
        ) -> Outcome<H> {
            if let (Some(a), Some(b)) = (as_i128::<H>(a), as_i128::<H>(b)) {
                return Ok(i128_to_value(context.heap, a $operator b));
            }
            let result = exact_integer::<H>(a)? $operator exact_integer::<H>(b)?;
            Ok(integer_to_value(context.heap, &result))
        }
    )*};
}

logical_operations! {
    and &;
    or |;
    xor ^;
}

/// The result of a shift, if it fits 128 bits.
fn shift_i128(integer: i128, count: i64) -> Option<i128> {
    if count <= 0 {
        return Some(integer >> count.unsigned_abs().min(127));
    }
    let shifted = integer.checked_shl(count.try_into().ok()?)?;
    (shifted >> count == integer).then_some(shifted)
}

pub(super) fn shift<H: Heap>(
    context: &mut Context<H>,
    integer: &H::Value,
    count: &H::Value,
) -> Outcome<H> {
    if let (Some(integer), Some(count)) = (as_i128::<H>(integer), H::as_fixnum(count))
        && let Some(shifted) = shift_i128(integer, count)
    {
        return Ok(i128_to_value(context.heap, shifted));
    }
    let operand = exact_integer::<H>(integer)?;
    let signed_count = exact_integer::<H>(count)?;
    let distance = signed_count.abs().to_u64().unwrap_or(u64::MAX);
    let shifted = if signed_count.is_negative() || operand.is_zero() {
        &operand >> distance.min(operand.bits())
    } else if distance <= LONGEST_SHIFT {
        operand << distance
    } else {
        return Err(Undefined::TooLarge.failure(count));
    };
    Ok(integer_to_value(context.heap, &shifted))
}

/// The bits that differ from the sign.
fn significant_bits<H: Heap>(value: &H::Value) -> Outcome<H, BigInt> {
    let integer = exact_integer::<H>(value)?;
    Ok(if integer.is_negative() { !integer } else { integer })
}

pub(super) fn count<H: Heap>(_: &mut Context<H>, value: &H::Value) -> Outcome<H> {
    Ok(H::fixnum(significant_bits::<H>(value)?.magnitude().count_ones() as i64))
}

pub(super) fn length<H: Heap>(_: &mut Context<H>, value: &H::Value) -> Outcome<H> {
    Ok(H::fixnum(significant_bits::<H>(value)?.bits() as i64))
}
