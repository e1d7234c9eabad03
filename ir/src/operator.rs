//! The operators of the graph. Integers are 64 bits wide and wrap; floats are IEEE doubles.

/// A pure function of one operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Unary {
    Negate,
    /// An object's present address, as a word. The collector may change it, so this operation is
    /// never merged with another or moved. Every other operation on an object must give a result
    /// that a collection leaves true.
    AddressOf,
    FloatNegate,
    FloatAbsolute,
    FloatSquareRoot,
    IntegerToFloat,
    /// Rounds towards zero. A float out of range gives the least integer.
    FloatToInteger,
    FloatToBits,
    BitsToFloat,
}

/// A pure function of two operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    /// The upper half of the signed 128-bit product.
    MultiplyHigh,
    /// Truncating. It traps on a zero divisor and on overflow, so it stays below its checks.
    Quotient,
    /// Of [`Binary::Quotient`], and trapping like it.
    Remainder,
    And,
    Or,
    Xor,
    /// The right operand of a shift or rotation is a constant from 0 to 63.
    ShiftLeft,
    ShiftRightSigned,
    ShiftRightUnsigned,
    RotateLeft,
    FloatAdd,
    FloatSubtract,
    FloatMultiply,
    FloatDivide,
}

impl Binary {
    /// Whether the operands may change places.
    pub fn commutes(self) -> bool {
        use Binary::*;
        matches!(self, Add | Multiply | MultiplyHigh | And | Or | Xor | FloatAdd | FloatMultiply)
    }
}

/// Signed arithmetic that notices overflow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Checked {
    Add,
    Subtract,
    /// `left * (right >> shift)`: the product of two numbers that are both scaled by `2^shift`.
    Multiply {
        shift: u8,
    },
}

/// A relation between two operands. A test reaches the others by negating or swapping these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Comparison {
    Equal,
    Less,
    LessOrEqual,
    /// Unsigned less.
    Below,
    /// Unsigned less or equal.
    BelowOrEqual,
    /// `left & mask == right`, where `right` is a constant within the mask.
    Masked(i32),
    /// False when either operand is a NaN, like the two that follow.
    FloatEqual,
    FloatLess,
    FloatLessOrEqual,
}
