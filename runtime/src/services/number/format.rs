//! Writes a number as the shortest text that reads back as the same number.

use alloc::string::String;
use core::fmt;

use num_bigint::BigInt;
use num_traits::One;

use super::{Number, Real};

impl Number {
    /// The text of the number in a radix from 2 to 36, with no prefix.
    pub(crate) fn to_text(&self, radix: u32) -> String {
        match self {
            Self::Real(real) => real.to_text(radix),
            Self::Complex(parts) => {
                let [real, imaginary] = &**parts;
                let real = if real.is_exact_zero() { String::new() } else { real.to_text(radix) };
                let imaginary = imaginary.to_text(radix);
                match imaginary.as_str() {
                    "1" => format!("{real}+i"),
                    "-1" => format!("{real}-i"),
                    signed if signed.starts_with(['+', '-']) => format!("{real}{signed}i"),
                    unsigned => format!("{real}+{unsigned}i"),
                }
            }
        }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.to_text(10))
    }
}

impl Real {
    fn to_text(&self, radix: u32) -> String {
        match *self {
            Self::Integer(ref integer) => integer.to_str_radix(radix),
            Self::Ratio(ref ratio) => {
                [ratio.numer(), ratio.denom()].map(|part| part.to_str_radix(radix)).join("/")
            }
            Self::Flonum(flonum) if flonum.is_nan() => "+nan.0".into(),
            Self::Flonum(f64::INFINITY) => "+inf.0".into(),
            Self::Flonum(f64::NEG_INFINITY) => "-inf.0".into(),
            Self::Flonum(flonum) => {
                let sign = if flonum.is_sign_negative() { "-" } else { "" };
                let digits =
                    if radix == 10 { decimal(flonum.abs()) } else { in_radix(flonum.abs(), radix) };
                [sign, &digits].concat()
            }
        }
    }
}

/// A finite flonum with no sign: in full from 1e-7 up to 1e21, and with an exponent beyond.
fn decimal(flonum: f64) -> String {
    let mut buffer = ryu::Buffer::new();
    let shortest = buffer.format_finite(flonum);
    let Some((mantissa, exponent)) = shortest.split_once('e') else { return shortest.into() };
    let digits = mantissa.replace('.', "");
    match exponent.parse::<isize>().unwrap_or_default() {
        exponent @ -7..0 => format!("0.{}{digits}", "0".repeat(exponent.unsigned_abs() - 1)),
        exponent @ 0..21 => format!("{digits:0<width$}.0", width = exponent.unsigned_abs() + 1),
        exponent if digits.len() == 1 => format!("{digits}.0e{exponent:+}"),
        exponent => format!("{mantissa}e{exponent:+}"),
    }
}

/// A finite flonum with no sign, with as many places as it takes to read back.
fn in_radix(flonum: f64, radix: u32) -> String {
    let exact = Real::Flonum(flonum).to_exact().unwrap_or(0.into());
    let mut scale = BigInt::one();
    let mut places = 0;
    loop {
        scale *= radix;
        places += 1;
        let scale = Real::Integer(scale.clone());
        let scaled = (&exact * &scale).round(super::Rounding::Nearest);
        if scaled.divide(&scale).is_ok_and(|read| read.to_flonum() == flonum) {
            let mut digits = format!("{:0>width$}", scaled.to_text(radix), width = places + 1);
            digits.insert(digits.len() - places, '.');
            return digits;
        }
    }
}
