//! Holds each function on bounds to its definition, for all bounds on integers of four bits.

use framewright_ir::Binary::{self, *};

use super::{Bounds, BoundsAt, Limit};

const WIDTH: u32 = 4;
type Small = BoundsAt<WIDTH>;

const OPERATORS: [Binary; 13] = [
    Add,
    Subtract,
    Multiply,
    MultiplyHigh,
    Quotient,
    Remainder,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRightSigned,
    ShiftRightUnsigned,
    RotateLeft,
];

impl<const WIDTH: u32> BoundsAt<WIDTH> {
    /// What bounds mean.
    pub fn contains(self, value: i64) -> bool {
        let ending = value.rem_euclid(1 << self.known);
        self.low <= value && value <= self.high && ending == i64::from(self.bits)
    }

    /// All bounds that contain an integer, with the integers that they contain.
    pub fn all() -> Vec<(Self, Vec<i64>)> {
        let mut all = Vec::new();
        for known in 0..=Self::MOST_KNOWN as u8 {
            for bits in 0..1 << known {
                for low in Self::MIN..=Self::MAX {
                    all.extend((low..=Self::MAX).map(|high| Self { low, high, known, bits }));
                }
            }
        }
        let members = |it: Self| (it.low..=it.high).filter(|&value| it.contains(value)).collect();
        let mut all: Vec<(Self, Vec<i64>)> = all.into_iter().map(|it| (it, members(it))).collect();
        all.retain(|(_, members)| !members.is_empty());
        all
    }

    /// An integer's lowest `WIDTH` bits, as a signed number.
    pub fn wrap(value: i64) -> i64 {
        (value - Self::MIN).rem_euclid(1 << WIDTH) + Self::MIN
    }
}

/// The true result of an operator, before it wraps; none where the operator is not defined.
fn exact(operator: Binary, left: i64, right: i64) -> Option<i64> {
    let unsigned = left.rem_euclid(1 << WIDTH);
    let count = (0..WIDTH.into()).contains(&right).then_some(right);
    let divisor = (right != 0 && (left, right) != (Small::MIN, -1)).then_some(right);
    Some(match operator {
        Add => left + right,
        Subtract => left - right,
        Multiply => left * right,
        MultiplyHigh => (left * right) >> WIDTH,
        Quotient => left / divisor?,
        Remainder => left % divisor?,
        And => left & right,
        Or => left | right,
        Xor => left ^ right,
        ShiftLeft => left << count?,
        ShiftRightSigned => left >> count?,
        ShiftRightUnsigned => unsigned >> count?,
        RotateLeft => unsigned << count? | unsigned >> (i64::from(WIDTH) - count?),
        _ => return None,
    })
}

/// Integers of the small width as the bits of a set.
fn set(values: impl IntoIterator<Item = i64>) -> u16 {
    values.into_iter().fold(0, |set, value| set | 1 << (value - Small::MIN))
}

fn members(bounds: Small) -> u16 {
    let mut members = 0;
    for value in bounds.low..bounds.high + 1 {
        members |= u16::from(bounds.contains(value)) << (value - Small::MIN);
    }
    members
}

#[test]
fn every_result_lies_within_its_bounds() {
    let all = Small::all();
    for operator in OPERATORS {
        for (left, lefts) in &all {
            // The results for each right operand.
            let with = |b| lefts.iter().filter_map(move |&a| exact(operator, a, b));
            let results: Vec<u16> =
                (Small::MIN..=Small::MAX).map(|b| set(with(b).map(Small::wrap))).collect();
            for (right, rights) in &all {
                let results =
                    rights.iter().fold(0, |set, b| set | results[(b - Small::MIN) as usize]);
                if results != 0 {
                    let bounds = left.apply(operator, *right);
                    assert_eq!(results & !members(bounds), 0, "{left:?} {operator:?} {right:?}");
                }
            }
        }
    }
}

/// Every value that a counter takes, if its end may be any of `ends` on each trip.
fn values_of_counter(start: i64, step: i64, limit: Limit, ends: &[i64]) -> u16 {
    let goes_on = |counter: i64, end: i64| match limit {
        Limit::Below => counter < end,
        Limit::UpTo => counter <= end,
        Limit::Until => counter != end,
    };
    let mut counter = start;
    let mut values = 0;
    while values & set([counter]) == 0 {
        values |= set([counter]);
        if ends.iter().any(|&end| goes_on(counter, end)) {
            counter = Small::wrap(counter + step);
        }
    }
    values
}

#[test]
fn a_counter_stays_within_its_bounds() {
    let all = Small::all();
    for limit in [Limit::Below, Limit::UpTo, Limit::Until] {
        for step in [-1, 1, 2, 3, 4] {
            for (end, ends) in &all {
                let from = |first: i64| match limit {
                    Limit::Until => ends
                        .iter()
                        .fold(0, |set, &end| set | values_of_counter(first, step, limit, &[end])),
                    _ => values_of_counter(first, step, limit, ends),
                };
                let values: Vec<u16> = (Small::MIN..=Small::MAX).map(from).collect();
                for (start, starts) in &all {
                    let Some(bounds) = start.counting(step, limit, *end) else { continue };
                    let taken =
                        starts.iter().fold(0, |set, it| set | values[(it - Small::MIN) as usize]);
                    assert_eq!(taken & !members(bounds), 0, "{start:?} {step} {limit:?} {end:?}");
                }
            }
        }
    }
    let up_to_four = Small::exactly(0).counting(2, Limit::Until, Small::exactly(4));
    assert_eq!(up_to_four.map(members), Some(set([0, 2, 4])));
}

#[test]
fn what_is_said_not_to_overflow_does_not() {
    let mut ranges = Small::all();
    ranges.retain(|(bounds, _)| bounds.known == 0);
    for operator in [Add, Subtract, Multiply] {
        for (left, lefts) in &ranges {
            for (right, rights) in &ranges {
                let with = |&a| rights.iter().filter_map(move |&b| exact(operator, a, b));
                let fits = lefts.iter().flat_map(with).all(|it| Small::ANY.contains(it));
                let said = left.without_overflow(operator, *right).is_some();
                assert_eq!(said, fits, "{left:?} {operator:?} {right:?}");
            }
        }
    }
}

#[test]
fn meeting_and_joining_lose_no_integer() {
    let all: Vec<(Small, u16)> = Small::all().into_iter().map(|(it, all)| (it, set(all))).collect();
    for &(left, lefts) in &all {
        for &(right, rights) in &all {
            assert_eq!((lefts | rights) & !members(left.or(right)), 0, "{left:?} or {right:?}");
            assert_eq!(lefts & rights & !members(left.and(right)), 0, "{left:?} and {right:?}");
            assert!(left.overlaps(right) || lefts & rights == 0, "{left:?} and {right:?}");
        }
    }
}

#[test]
fn what_is_said_of_the_bits_holds_of_every_integer() {
    for (bounds, values) in Small::all() {
        assert!(values.iter().all(|value| value.trailing_zeros() >= bounds.zeros()), "{bounds:?}");
        let mut shifted = values.iter().map(|value| value << bounds.spare_bits());
        assert!(shifted.all(|it| Small::ANY.contains(it)), "{bounds:?}");
        assert!(bounds.constant().is_none_or(|constant| values == [constant]), "{bounds:?}");
        for mask in Small::MIN..=Small::MAX {
            for bits in (Small::MIN..=Small::MAX).filter(|bits| bits & mask == *bits) {
                let Some(said) = bounds.matches(mask, bits) else { continue };
                let agrees = values.iter().all(|value| (value & mask == bits) == said);
                assert!(agrees, "{bounds:?} & {mask} = {bits}");
            }
        }
    }
}

#[test]
fn results_at_the_edges_of_a_whole_word_lie_within_their_bounds() {
    const SAMPLES: [i64; 13] =
        [i64::MIN, i64::MIN + 8, -24, -7, -1, 0, 1, 3, 8, 40, 63, 1 << 62, i64::MAX];
    let pairs = || SAMPLES.iter().flat_map(|&a| SAMPLES.map(|b| (a, b)));
    let around = |a, b| Bounds::exactly(a).or(Bounds::exactly(b));
    for operator in OPERATORS {
        for ((left, a), (right, b)) in pairs().flat_map(|x| pairs().map(move |y| (x, y))) {
            let bounds = around(left, a).apply(operator, around(right, b));
            let result = operator.apply(left, right);
            assert!(result.is_none_or(|it| bounds.contains(it)), "{left} {operator:?} {right}");
        }
    }
}

#[test]
fn a_range_shrinks_to_its_tag() {
    let tagged = Bounds::between(1, 15).and(Bounds::ending_in(0, 3));
    assert_eq!(tagged.constant(), Some(8));
}
