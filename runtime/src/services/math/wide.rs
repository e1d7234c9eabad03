//! Double-double arithmetic, after Dekker: a number of about 106 bits as the sum of two flonums.
//!
//! Nothing here guards against overflow or underflow. The operations are constant functions, and
//! not operators, so that tables can be computed with them.

use super::power_of_two;

/// The sum of a flonum and a much smaller one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Wide {
    pub high: f64,
    pub low: f64,
}

/// A flonum with all but this many of its leading bits cleared.
#[inline(always)]
pub(super) const fn leading_bits(x: f64, bits: u32) -> f64 {
    f64::from_bits(x.to_bits() & u64::MAX << (f64::MANTISSA_DIGITS - bits))
}

/// Two flonums of 26 bits each whose sum is `x`, by Veltkamp's splitting.
#[inline(always)]
const fn halves(x: f64) -> (f64, f64) {
    let spread = x * (power_of_two(27) + 1.0);
    let high = spread - (spread - x);
    (high, x - high)
}

impl Wide {
    pub const PI: Self = Self { high: core::f64::consts::PI, low: 1.2246467991473532e-16 };
    pub const LN_2: Self = Self { high: core::f64::consts::LN_2, low: 2.3190468138462996e-17 };

    /// The low part is a negative zero. Adding that changes no flonum, so the compiler omits it.
    #[inline(always)]
    pub const fn of(x: f64) -> Self {
        Self { high: x, low: -0.0 }
    }

    /// The nearest flonum.
    #[inline(always)]
    pub const fn round(self) -> f64 {
        self.high + self.low
    }

    /// The exact sum of two flonums: Knuth's TwoSum.
    #[inline(always)]
    pub const fn sum(a: f64, b: f64) -> Self {
        let high = a + b;
        let from_b = high - a;
        Self { high, low: (a - (high - from_b)) + (b - from_b) }
    }

    /// The exact sum of two flonums, of which the first is zero or the larger: Dekker's Fast2Sum.
    #[inline(always)]
    pub const fn ordered_sum(larger: f64, smaller: f64) -> Self {
        let high = larger + smaller;
        Self { high, low: smaller - (high - larger) }
    }

    /// The exact product of two flonums.
    #[inline(always)]
    pub const fn product(a: f64, b: f64) -> Self {
        let (a_high, a_low) = halves(a);
        let (b_high, b_low) = halves(b);
        let high = a * b;
        let low = a_high * b_high - high + a_high * b_low + a_low * b_high + a_low * b_low;
        Self { high, low }
    }

    /// The same number with only 26 bits in its high part, for [`short_times`](Self::short_times).
    pub const fn shortened(self) -> Self {
        let high = leading_bits(self.high, 26);
        Self { high, low: self.high - high + self.low }
    }

    /// The product of a shortened number, to about 78 bits. The low part has 25 of them.
    #[inline(always)]
    pub const fn short_times(self, other: Self) -> Self {
        let leading = leading_bits(other.high, 26);
        let rest = other.high - leading + other.low;
        Self { high: self.high * leading, low: self.high * rest + self.low * other.round() }
    }

    /// The same number with the nearest flonum as its high part.
    #[inline(always)]
    pub const fn normalised(self) -> Self {
        Self::ordered_sum(self.high, self.low)
    }

    /// The product with a power of two or its negation.
    #[inline(always)]
    pub const fn scaled(self, factor: f64) -> Self {
        Self { high: self.high * factor, low: self.low * factor }
    }

    #[inline(always)]
    pub const fn plus(self, other: Self) -> Self {
        let sum = Self::sum(self.high, other.high);
        Self::ordered_sum(sum.high, sum.low + (self.low + other.low))
    }

    #[inline(always)]
    pub const fn minus(self, other: Self) -> Self {
        self.plus(other.scaled(-1.0))
    }

    #[inline(always)]
    pub const fn times(self, other: Self) -> Self {
        let product = Self::product(self.high, other.high);
        Self::ordered_sum(
            product.high,
            product.low + (self.high * other.low + self.low * other.high),
        )
    }

    /// The quotient, whose low part may reach a unit in the last place of its high part.
    #[inline(always)]
    pub const fn over(self, divisor: Self) -> Self {
        let high = self.high / divisor.high;
        let taken = Self::product(high, divisor.high);
        let left = self.high - taken.high - taken.low + self.low - high * divisor.low;
        Self { high, low: left / divisor.high }
    }

    /// The quotient, to about 78 bits and shortened.
    #[inline(always)]
    pub fn short_over(self, divisor: Self) -> Self {
        let reciprocal = 1.0 / divisor.round();
        let high = leading_bits(self.round() * reciprocal, 26);
        let leading = leading_bits(divisor.high, 26);
        let left = self.high - high * leading - high * (divisor.high - leading + divisor.low);
        Self { high, low: (left + self.low) * reciprocal }
    }

    /// The square root of a number that is not negative, to about 78 bits and shortened.
    #[inline(always)]
    pub fn short_root(self) -> Self {
        let root = libm::sqrt(self.high);
        if root == 0.0 {
            return Self::of(root);
        }
        let high = leading_bits(root, 26);
        Self { high, low: (self.high - high * high + self.low) / (root + high) }
    }
}

/// A power of two that brings a flonum close enough to 1 for its square to have 106 bits.
#[inline(always)]
pub(super) fn moderating_factor(magnitude: f64) -> f64 {
    if magnitude > power_of_two(400) {
        power_of_two(-700)
    } else if magnitude < power_of_two(-400) {
        power_of_two(700)
    } else {
        1.0
    }
}

/// The length of the vector with these components.
pub(crate) fn hypot(x: f64, y: f64) -> f64 {
    if x.is_infinite() || y.is_infinite() {
        return f64::INFINITY;
    }
    let factor = moderating_factor(x.abs().max(y.abs()));
    let (x, y) = (x * factor, y * factor);
    Wide::product(x, x).plus(Wide::product(y, y)).short_root().round() / factor
}
