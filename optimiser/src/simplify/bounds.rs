//! What is known of one integer: an interval of signed values, and its known lowest bits.

use framewright_ir::Binary;

/// The bounds of a machine word.
pub type Bounds = BoundsAt<64>;

/// How a counter must compare with its end for a loop to go on.
#[derive(Clone, Copy, Debug)]
pub enum Limit {
    Below,
    UpTo,
    /// It must differ from the end, which never changes.
    Until,
}

/// The integers from `low` to `high` whose lowest `known` bits are `bits`.
///
/// An integer has `WIDTH` bits. The tests choose so few that they can try every case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BoundsAt<const WIDTH: u32> {
    pub low: i64,
    pub high: i64,
    known: u8,
    bits: u8,
}

impl<const WIDTH: u32> BoundsAt<WIDTH> {
    pub const MIN: i64 = -1 << (WIDTH - 1);
    pub const MAX: i64 = !Self::MIN;
    pub const ANY: Self = Self { low: Self::MIN, high: Self::MAX, known: 0, bits: 0 };

    /// Tags fit in a byte, and nothing else is worth knowing.
    const MOST_KNOWN: u32 = if WIDTH < 16 { WIDTH / 2 } else { 8 };

    pub fn exactly(value: i64) -> Self {
        Self { low: value, high: value, ..Self::ending_in(value, Self::MOST_KNOWN) }
    }

    pub fn between(low: i64, high: i64) -> Self {
        Self { low, high, ..Self::ANY }
    }

    /// The integers whose lowest `count` bits are those of `bits`.
    pub fn ending_in(bits: i64, count: u32) -> Self {
        let known = count.min(Self::MOST_KNOWN);
        Self { known: known as u8, bits: (bits & ((1 << known) - 1)) as u8, ..Self::ANY }
    }

    /// The range between two exact results, unless some integer in it would overflow.
    fn if_representable(low: i128, high: i128) -> Option<Self> {
        let fits = i128::from(Self::MIN) <= low && high <= i128::from(Self::MAX);
        fits.then(|| Self::between(low as i64, high as i64))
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

    /// How many of the bits below the sign are surely copies of it.
    pub fn spare_bits(self) -> u32 {
        let magnitude = self.high.max(!self.low);
        magnitude.leading_zeros() - (64 - WIDTH) - 1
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
        let bits = i128::from(ending.bits);
        let mask = i128::from(ending.mask());
        let mut low = i128::from(self.low.max(other.low));
        let mut high = i128::from(self.high.min(other.high));
        // Each end moves inwards to the nearest integer that has the known bits.
        low += (bits - low) & mask;
        high -= (high - bits) & mask;
        match low.cmp(&high) {
            std::cmp::Ordering::Less => Self { low: low as i64, high: high as i64, ..ending },
            std::cmp::Ordering::Equal => Self::exactly(low as i64),
            std::cmp::Ordering::Greater => self,
        }
    }

    /// What is known when either holds.
    pub fn or(self, other: Self) -> Self {
        let agreed = (self.bits ^ other.bits).trailing_zeros();
        let ending = Self::ending_in(self.bits.into(), agreed.min(self.known_in_both(other)));
        Self { low: self.low.min(other.low), high: self.high.max(other.high), ..ending }
    }

    fn known_in_both(self, other: Self) -> u32 {
        self.known.min(other.known).into()
    }

    /// The range of a sum, difference or product, if it cannot overflow.
    pub fn without_overflow(self, operator: Binary, right: Self) -> Option<Self> {
        let [a, b, c, d] = [self.low, self.high, right.low, right.high].map(i128::from);
        match operator {
            Binary::Add => Self::if_representable(a + c, b + d),
            Binary::Subtract => Self::if_representable(a - d, b - c),
            Binary::Multiply => {
                let corners = [a * c, a * d, b * c, b * d];
                Self::if_representable(*corners.iter().min()?, *corners.iter().max()?)
            }
            _ => None,
        }
    }

    /// The bounds of a counter that starts within `self`, and rises by `step` for as long as it is
    /// within its limit. `None` if it might wrap around.
    pub fn counting(self, step: i64, limit: Limit, end: Self) -> Option<Self> {
        if step <= 0 {
            return None;
        }
        let last = match limit {
            Limit::Below => i128::from(end.high) - 1 + i128::from(step),
            Limit::UpTo => i128::from(end.high) + i128::from(step),
            Limit::Until => {
                let lands_on_end = step.count_ones() == 1
                    && self.zeros().min(end.zeros()) >= step.trailing_zeros()
                    && self.high <= end.low;
                lands_on_end.then_some(end.high)?.into()
            }
        };
        let range = Self::if_representable(self.low.into(), last.max(self.high.into()))?;
        let unchanged_bits = step.trailing_zeros().min(self.known.into());
        Some(range.and(Self::ending_in(self.bits.into(), unchanged_bits)))
    }

    /// The bounds of `self operator right`.
    pub fn apply(self, operator: Binary, right: Self) -> Self {
        if let (Binary::ShiftLeft, Some(count)) = (operator, right.constant()) {
            let count = count as u32 % WIDTH;
            let factor = if count == WIDTH - 1 { Self::MIN } else { 1 << count };
            return self.apply(Binary::Multiply, Self::exactly(factor));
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
                let count = right.constant()? as u32 % WIDTH;
                (count > 0).then(|| Self::between(0, Self::MAX >> (count - 1)))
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
            Add | Subtract | Or | Xor => Self::ending_in(bits, self.known_in_both(right)),
            Multiply => Self::ending_in(0, self.zeros() + right.zeros()),
            And => Self::ending_in(0, self.zeros().max(right.zeros())),
            Remainder => Self::ending_in(0, self.zeros().min(right.zeros())),
            _ => Self::ANY,
        }
    }
}

#[cfg(test)]
pub(super) mod tests;
