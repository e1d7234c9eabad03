//! The natural logarithm, by Tang's table-driven method.
//!
//! A flonum is a power of two times a fraction from 3/4 to 3/2. A table has a number close to that
//! fraction's reciprocal, and the logarithm of their product is a short series.

use super::wide::leading_bits;
use super::{Wide, is_positive_and_finite, polynomial, power_of_two};

const ROWS: usize = 128;
/// How many low bits of a flonum do not choose its row.
const ROW_SHIFT: u32 = 52 - ROWS.ilog2();
/// The bits of the fraction at the centre of the first row's range. One row is centred on 1.
const FIRST_CENTRE: u64 = 0.75_f64.to_bits();
const LEAST_FRACTION: u64 = FIRST_CENTRE - (1 << (ROW_SHIFT - 1));
const LN_2: Wide = aligned(Wide::LN_2);

#[derive(Clone, Copy)]
struct Row {
    /// About the reciprocal of the range's centre, in so few bits that products with it are exact.
    reciprocal: f64,
    /// The logarithm of that number's reciprocal.
    logarithm: Wide,
}

/// The same number with a multiple of 2^-42 as its high part, so that sums of those are exact.
const fn aligned(x: Wide) -> Wide {
    /// The last place of a sum with this is 2^-42, so adding it rounds away the bits below.
    const ROUNDER: f64 = 1.5 * power_of_two(10);
    let high = x.high + ROUNDER - ROUNDER;
    Wide { high, low: x.high - high + x.low }
}

/// The logarithm of a number near 1, by the series of the inverse hyperbolic tangent.
const fn slow_logarithm(x: f64) -> Wide {
    let ratio = Wide::sum(x, -1.0).over(Wide::sum(x, 1.0));
    let square = ratio.times(ratio);
    let mut sum = Wide::of(0.0);
    let mut degree = 35;
    while degree > 0 {
        sum = sum.times(square).plus(Wide::of(2.0).over(Wide::of(degree as f64)));
        degree -= 2;
    }
    sum.times(ratio)
}

static TABLE: [Row; ROWS] = {
    let mut table = [Row { reciprocal: 0.0, logarithm: Wide::of(0.0) }; ROWS];
    let mut index = 0;
    while index < ROWS {
        let centre = f64::from_bits(FIRST_CENTRE + ((index as u64) << ROW_SHIFT));
        let reciprocal = leading_bits(1.0 / centre, 20);
        let logarithm = aligned(slow_logarithm(reciprocal).scaled(-1.0));
        table[index] = Row { reciprocal, logarithm };
        index += 1;
    }
    table
};

/// For a positive, finite flonum: a logarithm and a small `r` such that the flonum's logarithm is
/// that one plus `ln(1 + r)`. The parts of `r` are not normalised.
#[inline(always)]
fn reduce(x: f64) -> (Wide, Wide) {
    let bits = if x >= f64::MIN_POSITIVE {
        x.to_bits()
    } else {
        core::hint::cold_path();
        (x * power_of_two(52)).to_bits().wrapping_sub(52 << 52)
    };
    let offset = bits.wrapping_sub(LEAST_FRACTION);
    let exponent = offset as i64 >> 52;
    let fraction = f64::from_bits(bits.wrapping_sub((exponent << 52) as u64));
    let Row { reciprocal, logarithm } = TABLE[(offset >> ROW_SHIFT) as usize % ROWS];

    let known = Wide {
        high: exponent as f64 * LN_2.high + logarithm.high,
        low: exponent as f64 * LN_2.low + logarithm.low,
    };
    let leading = leading_bits(fraction, 33);
    (known, Wide { high: leading * reciprocal - 1.0, low: (fraction - leading) * reciprocal })
}

/// The terms of `ln(1 + r)` from the cube on.
#[inline(always)]
fn higher_terms(r: f64) -> f64 {
    let coefficients =
        [1.0 / 3.0, -1.0 / 4.0, 1.0 / 5.0, -1.0 / 6.0, 1.0 / 7.0, -1.0 / 8.0, 1.0 / 9.0];
    r * r * r * polynomial(r, coefficients)
}

/// The logarithm of a positive, finite flonum, to about 68 bits.
#[inline(always)]
pub(crate) fn ln_wide(x: f64) -> Wide {
    let (known, r) = reduce(x);
    let r = Wide::ordered_sum(r.high, r.low);
    let leading = leading_bits(r.high, 26);
    let rest = r.high - leading + r.low;
    // The square of `r` is that of its leading bits, which is exact, and this.
    let rest_of_square = rest * (leading + r.high);
    let linear = Wide::ordered_sum(known.high, r.high);
    let quadratic = Wide::ordered_sum(linear.high, -0.5 * leading * leading);
    let small = known.low + r.low + linear.low + quadratic.low - 0.5 * rest_of_square;
    Wide::ordered_sum(quadratic.high, small + higher_terms(r.high))
}

/// The logarithm of one more than a number above -1, to about 68 bits however small that is.
pub(crate) fn ln_of_one_plus(x: Wide) -> Wide {
    if x.high.abs() < power_of_two(-30) {
        return x.plus(Wide::of(x.high * x.high * (x.high / 3.0 - 0.5)));
    }
    let sum = Wide::of(1.0).plus(x);
    ln_wide(sum.high).plus(Wide::of(sum.low / sum.high))
}

pub(crate) fn ln(x: f64) -> f64 {
    if !is_positive_and_finite(x) {
        return libm::log(x);
    }
    let (known, r) = reduce(x);
    let r = Wide::ordered_sum(r.high, r.low);
    let linear = Wide::ordered_sum(known.high, r.high);
    let small = known.low + r.low + linear.low - 0.5 * r.high * r.high;
    linear.high + (small + higher_terms(r.high))
}
