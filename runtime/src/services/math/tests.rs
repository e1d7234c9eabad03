//! Holds the functions to the system's C library, which errs by less than a unit in the last place.
//! `tests/library/tower.scm` has values that are rounded correctly.

use fastrand::Rng;

const SAMPLES: usize = 30_000;
const SPECIAL: [f64; 12] = [
    0.0,
    5e-324,
    f64::MIN_POSITIVE,
    0.5,
    1.0,
    2.0,
    3.0,
    core::f64::consts::PI,
    709.78,
    f64::MAX,
    f64::INFINITY,
    f64::NAN,
];

/// A flonum of any size, or more often one of an everyday size, or a special one.
fn sample(random: &mut Rng) -> f64 {
    let magnitude = match random.u8(..8) {
        0 => SPECIAL[random.usize(..SPECIAL.len())],
        1 => f64::from_bits(random.u64(..)),
        2 => 1.0 + (random.f64() - 0.5) * super::power_of_two(random.i32(-52..0)),
        3 => f64::from(random.u32(..100_000)) * core::f64::consts::FRAC_PI_2,
        4 => random.f64() * 750.0,
        _ => random.f64() * super::power_of_two(random.i32(-8..5)),
    };
    if random.bool() { magnitude } else { -magnitude }
}

fn compare(name: &str, own: impl Fn(f64, f64) -> f64, reference: impl Fn(f64, f64) -> f64) {
    let mut random = Rng::with_seed(1);
    let mut differences = 0;
    for _ in 0..SAMPLES {
        let (x, y) = (sample(&mut random), sample(&mut random));
        let (found, expected) = (own(x, y), reference(x, y));
        if !(found.is_nan() && expected.is_nan()) {
            let distance = found.to_bits().abs_diff(expected.to_bits());
            assert!(distance <= 1, "{name} of {x:e} and {y:e} is {expected:e}, not {found:e}");
            differences += distance as usize;
        }
    }
    // GNU's library also rounds all but a few results correctly.
    assert!(!cfg!(target_env = "gnu") || differences < SAMPLES / 200, "{name}: {differences}");
}

#[test]
fn functions_of_one_flonum_agree_with_the_c_library() {
    compare("exp", |x, _| super::exp(x), |x, _| x.exp());
    compare("ln", |x, _| super::ln(x), |x, _| x.ln());
    compare("sin", |x, _| super::sin(x), |x, _| x.sin());
    compare("cos", |x, _| super::cos(x), |x, _| x.cos());
    compare("tan", |x, _| super::tan(x), |x, _| x.tan());
    compare("asin", |x, _| super::asin(x), |x, _| x.asin());
    compare("acos", |x, _| super::acos(x), |x, _| x.acos());
    compare("atan", |x, _| super::atan(x), |x, _| x.atan());
}

#[test]
fn functions_of_two_flonums_agree_with_the_c_library() {
    compare("pow", super::pow, f64::powf);
    compare("atan2", super::atan2, f64::atan2);
    compare("hypot", super::hypot, f64::hypot);
}

#[test]
fn powers_that_a_flonum_holds_are_exact() {
    for base in 2..200_u64 {
        for exponent in 0..=(1_u64 << 53).ilog(base) {
            assert_eq!(super::pow(base as f64, exponent.into()), base.pow(exponent) as f64);
        }
    }
    for exponent in -1074..=1023 {
        assert_eq!(super::pow(2.0, exponent.into()), libm::scalbn(1.0, exponent));
    }
}
