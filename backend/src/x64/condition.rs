//! Conditions on the flags.

/// What a conditional jump or move asks of the flags.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Condition {
    Overflow,
    NoOverflow,
    Below,
    AboveOrEqual,
    Equal,
    NotEqual,
    BelowOrEqual,
    Above,
    Less,
    GreaterOrEqual,
    LessOrEqual,
    Greater,
    Sign,
    NoSign,
}

impl Condition {
    pub const ALL: [Condition; 14] = {
        use Condition::*;
        [
            Overflow,
            NoOverflow,
            Below,
            AboveOrEqual,
            Equal,
            NotEqual,
            BelowOrEqual,
            Above,
            Less,
            GreaterOrEqual,
            LessOrEqual,
            Greater,
            Sign,
            NoSign,
        ]
    };

    /// The bits of RFLAGS that it reads.
    pub fn flags(self) -> u16 {
        use Condition::*;
        const CARRY: u16 = 1;
        const ZERO: u16 = 1 << 6;
        const SIGN: u16 = 1 << 7;
        const OVERFLOW: u16 = 1 << 11;
        match self {
            Overflow | NoOverflow => OVERFLOW,
            Below | AboveOrEqual => CARRY,
            Equal | NotEqual => ZERO,
            BelowOrEqual | Above => CARRY | ZERO,
            Less | GreaterOrEqual => SIGN | OVERFLOW,
            LessOrEqual | Greater => SIGN | OVERFLOW | ZERO,
            Sign | NoSign => SIGN,
        }
    }

    /// Whether the course's Paren-x64 has it.
    pub(crate) fn is_in_course(self) -> bool {
        use Condition::*;
        matches!(self, Equal | NotEqual | Less | GreaterOrEqual | LessOrEqual | Greater)
    }

    /// The condition that holds when this one does not.
    pub fn opposite(self) -> Self {
        use Condition::*;
        match self {
            Overflow => NoOverflow,
            NoOverflow => Overflow,
            Below => AboveOrEqual,
            AboveOrEqual => Below,
            Equal => NotEqual,
            NotEqual => Equal,
            BelowOrEqual => Above,
            Above => BelowOrEqual,
            Less => GreaterOrEqual,
            GreaterOrEqual => Less,
            LessOrEqual => Greater,
            Greater => LessOrEqual,
            Sign => NoSign,
            NoSign => Sign,
        }
    }

    /// Its letters in an instruction's name, as the `ge` of `jge`.
    pub fn suffix(self) -> &'static str {
        use Condition::*;
        match self {
            Overflow => "o",
            NoOverflow => "no",
            Below => "b",
            AboveOrEqual => "ae",
            Equal => "e",
            NotEqual => "ne",
            BelowOrEqual => "be",
            Above => "a",
            Less => "l",
            GreaterOrEqual => "ge",
            LessOrEqual => "le",
            Greater => "g",
            Sign => "s",
            NoSign => "ns",
        }
    }
}
