//! The inverse trigonometric functions, from Taylor polynomials about evenly spaced centres.

use super::wide::moderating_factor;
use super::{Wide, nearest_whole, polynomial, power_of_two};

/// The distance between two centres.
const SPACING: f64 = 1.0 / 64.0;
/// How many terms follow the linear one.
const CURVE_TERMS: usize = 8;
const HALF_PI: Wide = Wide::PI.scaled(0.5);
/// Below this, the arcsine and the arctangent of a number round to the number.
const TINY: f64 = power_of_two(-27);

/// The Taylor polynomial of a function about one centre.
#[derive(Clone, Copy)]
struct Piece {
    value: Wide,
    /// The first derivative, shortened.
    slope: Wide,
    curve: [f64; CURVE_TERMS],
}

/// The derivative of the arctangent is (1 + x²)^-1. Its pieces reach to 1.
static ARCTANGENT: [Piece; 65] = integrate(1.0, -1.0);
/// The derivative of the arcsine is (1 - x²)^(-1/2). Its pieces reach to 1/2.
static ARCSINE: [Piece; 33] = integrate(-1.0, -0.5);

/// The pieces of the integral from 0 of f = g^power, where g = 1 + sign x².
///
/// Comparing coefficients in g f' = power g' f gives each term of f from the two before. The whole
/// series about one centre then gives the values at the next.
const fn integrate<const N: usize>(sign: f64, power: f64) -> [Piece; N] {
    const TERMS: usize = 18;
    let zero = Wide::of(0.0);
    let mut pieces = [Piece { value: zero, slope: zero, curve: [0.0; CURVE_TERMS] }; N];
    let mut value = zero;
    let mut slope = Wide::of(1.0);
    let mut index = 0;
    while index < N {
        let centre = index as f64 * SPACING;
        let g = [1.0 + sign * centre * centre, 2.0 * sign * centre, sign];
        pieces[index].value = value;
        pieces[index].slope = slope.shortened();

        let mut earlier = zero;
        let mut term = slope;
        let mut spacing_power = 1.0;
        let mut degree = 0;
        while degree < TERMS {
            let n = degree as f64;
            let integrated = term.over(Wide::of(n + 1.0));
            if 1 <= degree && degree <= CURVE_TERMS {
                pieces[index].curve[degree - 1] = integrated.round();
            }
            let from_term = term.times(Wide::of((power - n) * g[1]));
            let from_earlier = earlier.times(Wide::of((2.0 * power - n + 1.0) * g[2]));
            earlier = term;
            term = from_term.plus(from_earlier).over(Wide::of((n + 1.0) * g[0]));
            spacing_power *= SPACING;
            value = value.plus(integrated.scaled(spacing_power));
            slope = slope.plus(term.scaled(spacing_power));
            degree += 1;
        }
        index += 1;
    }
    pieces
}

/// A function at a number that its pieces reach. The result is not normalised.
#[inline(always)]
fn evaluate(pieces: &[Piece], x: Wide) -> Wide {
    let (whole, index) = nearest_whole(x.high * (1.0 / SPACING));
    let Piece { value, slope, curve } = &pieces[index as usize];
    let offset = Wide { high: x.high - whole * SPACING, low: x.low };
    let linear = slope.short_times(offset);
    let sum = Wide::ordered_sum(value.high, linear.high);
    let offset = offset.round();
    let curve = offset * offset * polynomial(offset, *curve);
    Wide { high: sum.high, low: sum.low + value.low + linear.low + curve }
}

/// The difference of two angles, of which the first is the larger. It is not normalised.
#[inline(always)]
fn difference(larger: Wide, smaller: Wide) -> Wide {
    let high = Wide::ordered_sum(larger.high, -smaller.high);
    Wide { low: high.low + (larger.low - smaller.low), ..high }
}

/// The angle of a point in the first quadrant, whose coordinates are of moderate size.
#[inline(always)]
fn acute_angle(y: f64, x: f64) -> Wide {
    let (smaller, larger) = if y <= x { (y, x) } else { (x, y) };
    let angle = evaluate(&ARCTANGENT, Wide::of(smaller).short_over(Wide::of(larger)));
    if y <= x { angle } else { difference(HALF_PI, angle) }
}

pub(crate) fn atan(x: f64) -> f64 {
    let angle = match x.abs() {
        magnitude @ TINY..=1.0 => evaluate(&ARCTANGENT, Wide::of(magnitude)),
        magnitude @ 1.0..1e20 => acute_angle(magnitude, 1.0),
        1e20.. => HALF_PI,
        _ => return x,
    };
    angle.round().copysign(x)
}

/// The angle of a point, with the special cases of IEEE 754.
pub(crate) fn atan2(y: f64, x: f64) -> f64 {
    let slope = (y / x).abs();
    if !(1e-20..1e20).contains(&slope) {
        // The result is a multiple of π/4, a NaN, or the slope.
        return if x > 0.0 && slope < 1.0 { y / x } else { libm::atan2(y, x) };
    }
    let factor = moderating_factor(x.abs());
    let acute = acute_angle(y.abs() * factor, x.abs() * factor);
    let angle = if x < 0.0 { difference(Wide::PI, acute) } else { acute };
    angle.round().copysign(y)
}

/// The arccosine of a number from 1/2 to 1, by the formula for half an angle.
#[inline(always)]
fn small_arccosine(x: f64) -> Wide {
    evaluate(&ARCSINE, Wide::of((1.0 - x) / 2.0).short_root()).scaled(2.0)
}

pub(crate) fn asin(x: f64) -> f64 {
    let angle = match x.abs() {
        ..TINY => return x,
        magnitude @ TINY..0.5 => evaluate(&ARCSINE, Wide::of(magnitude)),
        magnitude @ 0.5..=1.0 => difference(HALF_PI, small_arccosine(magnitude)),
        _ => return f64::NAN,
    };
    angle.round().copysign(x)
}

pub(crate) fn acos(x: f64) -> f64 {
    let angle = match x {
        -1.0..-0.5 => difference(Wide::PI, small_arccosine(-x)),
        -0.5..0.5 => {
            let arcsine = evaluate(&ARCSINE, Wide::of(x.abs()));
            difference(HALF_PI, arcsine.scaled(1.0_f64.copysign(x)))
        }
        0.5..=1.0 => small_arccosine(x),
        _ => return f64::NAN,
    };
    angle.round()
}
