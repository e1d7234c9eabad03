//! The course's operators, and the graph's for the same work.

use crate::{Binary, Comparison, Operand, Test};

/// Arithmetic that wraps at 64 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binop {
    Add,
    Subtract,
    Multiply,
    And,
    Or,
    Xor,
    /// Keeps the sign. A count outside 0 to 63 shifts as 63 does.
    ShiftRight,
}

impl Binop {
    const ALL: [Binop; 7] = {
        use Binop::*;
        [Add, Subtract, Multiply, And, Or, Xor, ShiftRight]
    };

    /// How the course writes them.
    pub const NAMES: [&str; 7] =
        ["+", "-", "*", "bitwise-and", "bitwise-ior", "bitwise-xor", "arithmetic-shift-right"];

    /// How the course writes it.
    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }

    /// The operator written so.
    pub fn named(name: &str) -> Option<Binop> {
        Self::ALL.into_iter().find(|binop| binop.name() == name)
    }

    /// The one that does the same as an operator of the graph.
    pub fn of(operator: Binary) -> Option<Binop> {
        Self::ALL.into_iter().find(|&binop| Binary::from(binop) == operator)
    }

    /// Its result.
    #[inline]
    pub fn apply(self, left: i64, right: i64) -> i64 {
        match self {
            Binop::Add => left.wrapping_add(right),
            Binop::Subtract => left.wrapping_sub(right),
            Binop::Multiply => left.wrapping_mul(right),
            Binop::And => left & right,
            Binop::Or => left | right,
            Binop::Xor => left ^ right,
            Binop::ShiftRight => left >> Self::shift_count(right),
        }
    }

    /// How far [`Binop::ShiftRight`] shifts for a right operand.
    #[inline]
    pub fn shift_count(operand: i64) -> i64 {
        (operand as u64).min(63) as i64
    }
}

impl From<Binop> for Binary {
    fn from(binop: Binop) -> Self {
        use Binary::*;
        [Add, Subtract, Multiply, And, Or, Xor, ShiftRightSigned][binop as usize]
    }
}

/// A signed comparison.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relop {
    Less,
    LessOrEqual,
    Equal,
    GreaterOrEqual,
    Greater,
    NotEqual,
}

impl Relop {
    /// Each stands three places from its opposite.
    const ALL: [Relop; 6] = {
        use Relop::*;
        [Less, LessOrEqual, Equal, GreaterOrEqual, Greater, NotEqual]
    };

    /// How the course writes it.
    pub fn name(self) -> &'static str {
        ["<", "<=", "=", ">=", ">", "!="][self as usize]
    }

    /// The comparison written so.
    pub fn named(name: &str) -> Option<Relop> {
        Self::ALL.into_iter().find(|relop| relop.name() == name)
    }

    /// Whether it holds.
    #[inline]
    pub fn holds(self, left: i64, right: i64) -> bool {
        match self {
            Relop::Less => left < right,
            Relop::LessOrEqual => left <= right,
            Relop::Equal => left == right,
            Relop::GreaterOrEqual => left >= right,
            Relop::Greater => left > right,
            Relop::NotEqual => left != right,
        }
    }

    /// The comparison that holds when this one does not.
    pub fn opposite(self) -> Relop {
        Self::ALL[(self as usize + 3) % 6]
    }

    /// The one that a test of the graph makes.
    pub fn of<P: Copy + PartialEq>(test: &Test<P>) -> Option<Relop> {
        Self::ALL.into_iter().find(|relop| relop.test(test.left, test.right) == *test)
    }

    /// The graph's test for it.
    pub fn test<P>(self, left: Operand<P>, right: Operand<P>) -> Test<P> {
        match self {
            Relop::Less => Test::new(Comparison::Less, left, right),
            Relop::LessOrEqual => Test::new(Comparison::LessOrEqual, left, right),
            Relop::Equal => Test::new(Comparison::Equal, left, right),
            _ => self.opposite().test(left, right).negate(),
        }
    }
}
