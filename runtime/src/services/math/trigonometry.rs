//! The sine, the cosine and the tangent.
//!
//! An angle is a whole number of *steps*, whose sine is in a table, and a small rest.

use super::{Wide, nearest_whole, polynomial, power_of_two};

/// How many steps make a turn.
const STEPS: usize = 256;
const QUARTER: usize = STEPS / 4;
const STEP: Wide = Wide::PI.scaled(2.0 / STEPS as f64);
/// The step as a sum. The first two terms have 30 bits, so that their multiples are exact.
const STEP_TERMS: [f64; 3] = [0.024543692590668797, 1.5501462174430033e-11, 8.07841090905329e-21];
/// Below this, the sine and the tangent of an angle round to the angle.
const TINY: f64 = power_of_two(-27);

/// The binary digits of 1/(2π), after a word of zeros that stands before the point.
#[rustfmt::skip]
static TURNS_PER_RADIAN: [u64; 21] = [
    0,
    0x28BE60DB9391054A, 0x7F09D5F47D4D3770, 0x36D8A5664F10E410, 0x7F9458EAF7AEF158,
    0x6DC91B8E909374B8, 0x01924BBA82746487, 0x3F877AC72C4A69CF, 0xBA208D7D4BAED121,
    0x3A671C09AD17DF90, 0x4E64758E60D4CE7D, 0x272117E2EF7E4A0E, 0xC7FE25FFF7816603,
    0xFBCBC462D6829B47, 0xDB4D9FB3C9F2C26D, 0xD3D18FD9A797FA8B, 0x5D49EEB1FAF97C5E,
    0xCF41CE7DE294A4BA, 0x9AFED7EC47E35742, 0x1580CC11BF1EDAEA, 0xFC33EF0826BD0D87,
];

/// The sine of an angle of a quarter turn at most, by its series.
const fn slow_sine(angle: Wide) -> Wide {
    let square = angle.times(angle);
    let mut sum = Wide::of(1.0);
    let mut degree = 31;
    while degree > 1 {
        let divisor = Wide::of((degree * (degree - 1)) as f64);
        sum = Wide::of(1.0).minus(sum.times(square).over(divisor));
        degree -= 2;
    }
    sum.times(angle)
}

/// The sine of each number of steps, shortened.
static SINES: [Wide; STEPS] = {
    let mut sines = [Wide::of(0.0); STEPS];
    let mut steps = 1;
    while steps <= QUARTER {
        let angle = STEP.times(Wide::of(steps as f64));
        let sine = if steps == QUARTER { Wide::of(1.0) } else { slow_sine(angle).shortened() };
        sines[steps] = sine;
        sines[2 * QUARTER - steps] = sine;
        sines[2 * QUARTER + steps] = sine.scaled(-1.0);
        sines[STEPS - steps] = sine.scaled(-1.0);
        steps += 1;
    }
    sines
};

#[derive(Clone, Copy)]
struct Angle {
    /// It counts modulo a turn.
    steps: usize,
    /// Half a step at most, in radians.
    rest: Wide,
}

impl Angle {
    /// Cody and Waite's reduction, where that is accurate enough.
    #[inline(always)]
    fn of(x: f64) -> Self {
        if x.abs() < power_of_two(17) {
            let (whole, steps) = nearest_whole(x * (1.0 / STEP.high));
            let rest = Wide::ordered_sum(x - whole * STEP_TERMS[0], -whole * STEP_TERMS[1]);
            let rest = Wide { low: rest.low - whole * STEP_TERMS[2], ..rest };
            if rest.high.abs() > power_of_two(-14) || steps == 0 {
                return Self { steps: steps as usize, rest };
            }
        }
        Self::of_any(x)
    }

    /// Payne and Hanek's reduction, for a flonum that is not below half a step. It multiplies by
    /// only those digits of 1/(2π) that bear on the fraction of a turn.
    #[inline(never)]
    fn of_any(x: f64) -> Self {
        if !x.is_finite() {
            return Self { steps: 0, rest: Wide::of(f64::NAN) };
        }
        // The magnitude is `mantissa` times two to the `exponent`, both integers.
        let mantissa = u128::from(x.to_bits() & ((1 << 52) - 1) | 1 << 52);
        let exponent = (x.abs().to_bits() >> 52) as isize - 1075;
        let first_digit = (exponent + 64) as usize;
        let digits = |word: usize| {
            let [high, low] = [0, 1].map(|next| TURNS_PER_RADIAN[first_digit / 64 + word + next]);
            (u128::from(high) << 64 | u128::from(low)) << (first_digit % 64) >> 64
        };
        // In units of 2^-128 turns, so that whole turns overflow away.
        let turn = ((mantissa * digits(0)) << 64)
            .wrapping_add(mantissa * digits(1))
            .wrapping_add((mantissa * digits(2)) >> 64);
        let turn = if x < 0.0 { turn.wrapping_neg() } else { turn };

        let step_bits = u128::BITS - STEPS.ilog2();
        let steps = turn.wrapping_add(1 << (step_bits - 1)) >> step_bits;
        let rest = turn.wrapping_sub(steps << step_bits) as i128;
        // Three pieces of 40 bits, each of which a flonum holds exactly.
        let piece =
            |shift: i32| ((rest >> shift) as i64 & ((1 << 40) - 1)) as f64 * power_of_two(shift);
        let top = (rest >> 80) as i64 as f64 * power_of_two(80);
        let rest = Wide::sum(top, piece(40)).plus(Wide::of(piece(0)));
        Self { steps: steps as usize, rest: rest.times(Wide::PI.scaled(power_of_two(-127))) }
    }

    /// By the formula for the sine of a sum. The result is not normalised.
    #[inline(always)]
    fn sine(self) -> Wide {
        let sine = SINES[self.steps % STEPS];
        let cosine = SINES[self.steps.wrapping_add(QUARTER) % STEPS];
        let rest = self.rest.round();
        let square = rest * rest;
        let sine_less_rest =
            rest * square * polynomial(square, [-1.0 / 6.0, 1.0 / 120.0, -1.0 / 5040.0]);
        let cosine_less_one = square * polynomial(square, [-1.0 / 2.0, 1.0 / 24.0, -1.0 / 720.0]);

        let linear = cosine.short_times(self.rest);
        let sum = Wide::ordered_sum(sine.high, linear.high);
        let curve = sine.round() * cosine_less_one + cosine.round() * sine_less_rest;
        Wide { high: sum.high, low: sum.low + sine.low + linear.low + curve }
    }

    #[inline(always)]
    fn cosine(self) -> Wide {
        Self { steps: self.steps.wrapping_add(QUARTER), ..self }.sine()
    }
}

pub(crate) fn sin(x: f64) -> f64 {
    if x.abs() < TINY { x } else { Angle::of(x).sine().round() }
}

pub(crate) fn cos(x: f64) -> f64 {
    Angle::of(x).cosine().round()
}

pub(crate) fn tan(x: f64) -> f64 {
    if x.abs() < TINY {
        return x;
    }
    let angle = Angle::of(x);
    angle.sine().normalised().short_over(angle.cosine().normalised()).round()
}

pub(crate) fn sin_cos(x: f64) -> (f64, f64) {
    (sin(x), cos(x))
}

/// The sine and the cosine of an angle whose low part is below 2^-30.
pub(crate) fn sin_cos_wide(x: Wide) -> (f64, f64) {
    let angle = Angle::of(x.high);
    let angle = Angle { rest: angle.rest.plus(Wide::of(x.low)), ..angle };
    (angle.sine().round(), angle.cosine().round())
}
