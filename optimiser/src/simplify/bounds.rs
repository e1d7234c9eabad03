//! What is known of one integer: a signed range, and its lowest bits.

use framewright_ir::Binary;

/// The integers from `low` to `high` whose lowest `known` bits are `bits`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bounds {
    pub low: i64,
    pub high: i64,
    known: u8,
    bits: u8,
}

/// Tags fit in a byte, and nothing else is worth knowing.
const MOST_KNOWN: u32 = 8;

impl Bounds {
    pub const ANY: Bounds = Bounds { low: i64::MIN, high: i64::MAX, known: 0, bits: 0 };

    pub fn exactly(value: i64) -> Self {
        Self { low: value, high: value, known: MOST_KNOWN as u8, bits: value as u8 }
    }

    pub fn between(low: i64, high: i64) -> Self {
        Self { low, high, ..Self::ANY }
    }

    /// The integers whose lowest `count` bits are those of `bits`.
    pub fn ending_in(bits: i64, count: u32) -> Self {
        let known = count.min(MOST_KNOWN);
        Self { known: known as u8, bits: (bits & ((1 << known) - 1)) as u8, ..Self::ANY }
    }

    /// A range of true results, if no integer in it wraps.
    fn unwrapped(low: i128, high: i128) -> Option<Self> {
        Some(Self::between(low.try_into().ok()?, high.try_into().ok()?))
    }

    pub fn constant(self) -> Option<i64> {
        (self.low == self.high).then_some(self.low)
    }

    fn mask(self) -> i64 {
        (1 << self.known) - 1
    }

    /// How many of the lowest bits are surely zero.
    pub fn zeros(self) -> u32 {
        self.bits.trailing_zeros().min(self.known.into())
    }

    /// Whether `value & mask == bits`, if that is the same for every value.
    pub fn matches(self, mask: i64, bits: i64) -> Option<bool> {
        if let Some(value) = self.constant() {
            Some(value & mask == bits)
        } else if (i64::from(self.bits) ^ bits) & mask & self.mask() != 0 {
            Some(false)
        } else {
            (mask & !self.mask() == 0).then_some(true)
        }
    }

    /// Whether an integer may be within both.
    pub fn overlaps(self, other: Self) -> bool {
        let clash = i64::from(self.bits ^ other.bits) & self.mask() & other.mask() != 0;
        self.low <= other.high && other.low <= self.high && !clash
    }

    /// What is known when both hold. If they cannot, the code is dead and any answer will do.
    pub fn and(self, other: Self) -> Self {
        let ending = if other.known > self.known { other } else { self };
        let (bits, mask) = (i128::from(ending.bits), i128::from(ending.mask()));
        let (low, high) = (self.low.max(other.low), self.high.min(other.high));
        let (low, high) = (i128::from(low), i128::from(high));
        let (low, high) = (low + ((bits - low) & mask), high - ((high - bits) & mask));
        match low.cmp(&high) {
            std::cmp::Ordering::Less => Self { low: low as i64, high: high as i64, ..ending },
            std::cmp::Ordering::Equal => Self::exactly(low as i64),
            std::cmp::Ordering::Greater => self,
        }
    }

    /// What is known when either holds.
    pub fn or(self, other: Self) -> Self {
        let agreed = (self.bits ^ other.bits).trailing_zeros();
        let ending = Self::ending_in(self.bits.into(), agreed.min(self.common(other)));
        Self { low: self.low.min(other.low), high: self.high.max(other.high), ..ending }
    }

    fn common(self, other: Self) -> u32 {
        self.known.min(other.known).into()
    }

    /// The range of a sum, difference or product, if it cannot overflow.
    pub fn without_overflow(self, operator: Binary, right: Self) -> Option<Self> {
        let [a, b, c, d] = [self.low, self.high, right.low, right.high].map(i128::from);
        match operator {
            Binary::Add => Self::unwrapped(a + c, b + d),
            Binary::Subtract => Self::unwrapped(a - d, b - c),
            Binary::Multiply => {
                let corners = [a * c, a * d, b * c, b * d];
                Self::unwrapped(*corners.iter().min()?, *corners.iter().max()?)
            }
            _ => None,
        }
    }

    /// The bounds of `self operator right`.
    pub fn apply(self, operator: Binary, right: Self) -> Self {
        if let (Binary::ShiftLeft, Some(count)) = (operator, right.constant()) {
            return self.apply(Binary::Multiply, Self::exactly(1 << (count & 63)));
        }
        self.range_of(operator, right).unwrap_or(Self::ANY).and(self.ending_of(operator, right))
    }

    fn range_of(self, operator: Binary, right: Self) -> Option<Self> {
        let monotonic = |constant: i64| {
            let at = |end| operator.apply(end, constant);
            Some(Self::between(at(self.low)?, at(self.high)?))
        };
        match operator {
            Binary::ShiftRightSigned => monotonic(right.constant()?),
            Binary::ShiftRightUnsigned if self.low >= 0 => monotonic(right.constant()?),
            Binary::ShiftRightUnsigned => {
                let high = operator.apply(-1, right.constant()?)?;
                (high >= 0).then(|| Self::between(0, high))
            }
            Binary::Quotient if right.low > 0 => monotonic(right.constant()?),
            Binary::Remainder if right.low > 0 => {
                let most = right.high - 1;
                Some(Self::between(if self.low >= 0 { 0 } else { -most }, most))
            }
            Binary::And => {
                let ceilings = [self, right].into_iter().filter(|side| side.low >= 0);
                Some(Self::between(0, ceilings.map(|side| side.high).min()?))
            }
            _ => self.without_overflow(operator, right),
        }
    }

    fn ending_of(self, operator: Binary, right: Self) -> Self {
        use Binary::*;
        let bits = operator.apply(self.bits.into(), right.bits.into()).unwrap_or(0);
        match operator {
            Add | Subtract | Or | Xor => Self::ending_in(bits, self.common(right)),
            Multiply => Self::ending_in(0, self.zeros() + right.zeros()),
            And => Self::ending_in(0, self.zeros().max(right.zeros())),
            Remainder => Self::ending_in(0, self.zeros().min(right.zeros())),
            _ => Self::ANY,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SAMPLES: [i64; 13] =
        [i64::MIN, i64::MIN + 8, -24, -7, -1, 0, 1, 3, 8, 40, 63, 1 << 62, i64::MAX];

    fn holds(bounds: Bounds, value: i64) -> bool {
        (bounds.low..=bounds.high).contains(&value)
            && value & bounds.mask() == i64::from(bounds.bits)
    }

    #[test]
    fn every_result_lies_within_its_bounds() {
        use Binary::*;
        let operators = [Add, Subtract, Multiply, Quotient, Remainder, And, Or, Xor];
        let shifts = [ShiftLeft, ShiftRightSigned, ShiftRightUnsigned];
        let pairs = || SAMPLES.iter().flat_map(|&a| SAMPLES.map(|b| (a, b)));
        let around = |a, b| Bounds::exactly(a).or(Bounds::exactly(b));
        for operator in operators.into_iter().chain(shifts) {
            for ((left, a), (right, b)) in pairs().flat_map(|x| pairs().map(move |y| (x, y))) {
                let bounds = around(left, a).apply(operator, around(right, b));
                let result = operator.apply(left, right);
                assert!(result.is_none_or(|it| holds(bounds, it)), "{left} {operator:?} {right}");
            }
        }
    }

    #[test]
    fn a_range_shrinks_to_its_tag() {
        let tagged = Bounds::between(1, 15).and(Bounds::ending_in(0, 3));
        assert_eq!(tagged.constant(), Some(8));
    }
}
