//! Reads the text of a number (R7RS section 7.1.1).

use num_bigint::BigInt;

use super::{Number, Real};

/// The greatest decimal exponent of an exact number, so that a short text stays a small number.
const LARGEST_EXACT_EXPONENT: u64 = 100_000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Exactness {
    Exact,
    Inexact,
}

/// What a number's prefixes say about its digits.
#[derive(Clone, Copy)]
struct Notation {
    radix: u32,
    exactness: Option<Exactness>,
}

impl Number {
    /// The number that `text` spells, if any. `radix`, from 2 to 36, holds unless a prefix
    /// gives another.
    pub fn parse(text: &str, radix: u32) -> Option<Self> {
        if let Ok(integer) = i64::from_str_radix(text, radix) {
            return Some(integer.into());
        }
        if !text.starts_with(|first: char| first.is_digit(radix) || "#+-.".contains(first)) {
            return None;
        }
        let text = text.to_ascii_lowercase();
        let (notation, text) = Notation::from_prefixes(&text, radix)?;
        let number = notation.complex(text)?;
        if notation.exactness == Some(Exactness::Exact) { number.to_exact() } else { Some(number) }
    }
}

impl Notation {
    fn from_prefixes(mut text: &str, default_radix: u32) -> Option<(Self, &str)> {
        let mut radix = None;
        let mut exactness = None;
        while let Some(rest) = text.strip_prefix('#') {
            // Each kind of prefix may occur once.
            match (rest.bytes().next()?, radix, exactness) {
                (b'b', None, _) => radix = Some(2),
                (b'o', None, _) => radix = Some(8),
                (b'd', None, _) => radix = Some(10),
                (b'x', None, _) => radix = Some(16),
                (b'e', _, None) => exactness = Some(Exactness::Exact),
                (b'i', _, None) => exactness = Some(Exactness::Inexact),
                _ => return None,
            }
            text = &rest[1..];
        }
        Some((Self { radix: radix.unwrap_or(default_radix), exactness }, text))
    }

    fn complex(self, text: &str) -> Option<Number> {
        if let Some(real) = self.real(text) {
            return Some(Number::Real(real));
        }
        if let Some((magnitude, angle)) = text.split_once('@') {
            return Some(Number::polar(self.real(magnitude)?, self.real(angle)?));
        }
        // The imaginary part starts at the last sign, unless that one belongs to its exponent.
        let text = text.strip_suffix('i')?;
        text.rmatch_indices(['+', '-']).take(2).find_map(|(start, _)| {
            let real = if start == 0 { 0.into() } else { self.real(&text[..start])? };
            let imaginary = match &text[start..] {
                "+" => self.real("1"),
                "-" => self.real("-1"),
                signed => self.real(signed),
            };
            Some(Number::rectangular(real, imaginary?))
        })
    }

    fn real(self, text: &str) -> Option<Real> {
        let Some(unsigned) = text.strip_prefix(['+', '-']) else { return self.unsigned(text) };
        let magnitude = match unsigned {
            "inf.0" => Real::Flonum(f64::INFINITY),
            "nan.0" => return Some(Real::Flonum(f64::NAN)),
            _ => self.unsigned(unsigned)?,
        };
        Some(if text.starts_with('-') { -&magnitude } else { magnitude })
    }

    fn unsigned(self, text: &str) -> Option<Real> {
        let inexact = self.exactness == Some(Exactness::Inexact);
        let exact = if let Some(integer) = self.digits(text) {
            integer
        } else if let Some((numerator, denominator)) = text.split_once('/') {
            self.digits(numerator)?.divide(&self.digits(denominator)?).ok()?
        } else {
            return self.positional(text);
        };
        Some(if inexact { exact.to_flonum().into() } else { exact })
    }

    fn digits(self, text: &str) -> Option<Real> {
        if !text.chars().all(|digit| digit.is_digit(self.radix)) {
            return None;
        }
        BigInt::parse_bytes(text.as_bytes(), self.radix).map(Real::Integer)
    }

    /// Digits with a point, or in decimal with an exponent.
    fn positional(self, text: &str) -> Option<Real> {
        let marked = text.split_once(['e', 's', 'f', 'd', 'l']).filter(|_| self.radix == 10);
        let (mantissa, exponent) = marked.unwrap_or((text, "0"));
        let exact = self.exactness == Some(Exactness::Exact);
        if self.radix == 10 && !exact {
            if !mantissa.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.') {
                return None;
            }
            return format!("{mantissa}e{exponent}").parse().ok().map(Real::Flonum);
        }
        let exponent: i64 = exponent.parse().ok()?;
        if exponent.unsigned_abs() > LARGEST_EXACT_EXPONENT {
            return None;
        }
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits = self.digits(&[whole, fraction].concat())?;
        let scale = Number::from(i64::from(self.radix));
        let scale = scale.power(&(exponent - fraction.len() as i64).into()).ok()?;
        let value = &digits * scale.real_part();
        Some(if exact { value } else { value.to_flonum().into() })
    }
}
