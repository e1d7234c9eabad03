//! What the integer operators give for constants.

use crate::{Binary, Comparison};

impl Binary {
    /// Its result for two integers; none if it traps on them or is for floats.
    pub fn apply(self, left: i64, right: i64) -> Option<i64> {
        use Binary::*;
        let count = right as u32 & 63;
        Some(match self {
            Add => left.wrapping_add(right),
            Subtract => left.wrapping_sub(right),
            Multiply => left.wrapping_mul(right),
            MultiplyHigh => ((i128::from(left) * i128::from(right)) >> 64) as i64,
            Quotient => left.checked_div(right)?,
            Remainder => left.checked_rem(right)?,
            And => left & right,
            Or => left | right,
            Xor => left ^ right,
            ShiftLeft => left << count,
            ShiftRightSigned => left >> count,
            ShiftRightUnsigned => (left as u64 >> count) as i64,
            RotateLeft => left.rotate_left(count),
            FloatAdd | FloatSubtract | FloatMultiply | FloatDivide => return None,
        })
    }
}

impl Comparison {
    /// Whether it holds of two integers; none if it is for floats.
    pub fn holds(self, left: i64, right: i64) -> Option<bool> {
        use Comparison::*;
        Some(match self {
            Equal => left == right,
            Less => left < right,
            LessOrEqual => left <= right,
            Below => (left as u64) < right as u64,
            BelowOrEqual => left as u64 <= right as u64,
            Masked(mask) => left & i64::from(mask) == right,
            FloatEqual | FloatLess | FloatLessOrEqual => return None,
        })
    }
}
