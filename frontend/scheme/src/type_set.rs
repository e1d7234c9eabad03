//! Sets of types.

use std::ops::{BitAnd, BitOr, Sub};

use framewright_expander::ast::Constant;
use framewright_expander::primitive::{Primitive, Sort};

/// The types that a value may have, as a bit mask.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Types(pub u64);

macro_rules! basic_types {
    ($($(#[$meaning:meta])* $bit:literal $name:ident $text:literal;)*) => {
        impl Types {
            $($(#[$meaning])* pub const $name: Types = Types(1 << $bit);)*
            const NAMES: &[(Types, &str)] = &[$((Self::$name, $text)),*];
        }
    };
}

basic_types! {
    /// A fixnum that comes from a small one by adding or subtracting at most [`Types::STEP`] at a
    /// time. The optimiser's `strides` folds only a few dozen such steps into one instruction, so
    /// reaching 2^59 would take weeks of dependent additions. Hence neither one more step nor the
    /// sum of two such numbers needs a test for overflow.
    0 SMALL "small";
    /// Any fixnum.
    1 LARGE "fixnum";
    2 FLONUM "flonum";
    /// A bignum or a ratio.
    3 BIG "bignum-or-ratio";
    4 COMPLEX "complex";
    5 FALSE "false";
    6 TRUE "true";
    7 NULL "null";
    8 CHARACTER "character";
    9 SYMBOL "symbol";
    /// The unspecified value, or the end of a file.
    10 MARKER "marker";
    11 PAIR "pair";
    12 VECTOR "vector";
    13 STRING "string";
    14 BYTEVECTOR "bytevector";
    15 PROCEDURE "procedure";
    16 ERROR "error";
    /// A port, a numeric vector or a captured stack.
    17 OPAQUE "opaque";
    /// What stands for several values, where one was expected.
    18 BUFFER "values";
}

/// After the basic types come the bits for types of record.
const FIRST_RECORD: usize = 19;
/// Then come those that say how many values an expression has, where that is not one.
const FIRST_COUNT: usize = 40;
/// The bit of [`Types::FOREIGN`]. It also stands for the counts that have no bit of their own.
const FOREIGN: usize = 63;

/// A constant nearer to zero than this is [`Types::SMALL`]. That is far from the end of the
/// fixnums.
const SMALL_LIMIT: i64 = 1 << 40;

impl Types {
    /// The largest constant that keeps a number [`Types::SMALL`].
    pub const STEP: i64 = 4;

    pub const NONE: Types = Types(0);
    pub const FIXNUM: Types = Self::SMALL.with(Self::LARGE);
    pub const EXACT: Types = Self::FIXNUM.with(Self::BIG);
    pub const BOXED_NUMBER: Types = Self::FLONUM.with(Self::BIG).with(Self::COMPLEX);
    pub const NUMBER: Types = Self::FIXNUM.with(Self::BOXED_NUMBER);
    pub const BOOLEAN: Types = Self::FALSE.with(Self::TRUE);
    /// Every type whose values are no pointers.
    pub const IMMEDIATE: Types = Self::FIXNUM.with(Types(Self::PAIR.0 - Self::FALSE.0));
    pub const RECORD: Types = Types((1 << FIRST_COUNT) - (1 << FIRST_RECORD));
    /// Whatever a variable can hold.
    pub const ANY: Types = Types((1 << FIRST_COUNT) - 1);
    /// Marks the result of a call of an unknown procedure, until it is bound.
    pub const FOREIGN: Types = Types(1 << FOREIGN);
    /// Whatever an expression can deliver.
    pub const UNKNOWN: Types = Types(u64::MAX);

    const fn with(self, other: Types) -> Types {
        Types(self.0 | other.0)
    }

    /// The records of the type with this number, if there is a bit for it. One bit is left over
    /// for all the types that have none.
    pub fn record(number: usize) -> Option<Types> {
        (FIRST_RECORD + 1 + number < FIRST_COUNT).then(|| Types(2 << (FIRST_RECORD + number)))
    }

    /// Exactly this many values, other than one.
    pub fn several(count: usize) -> Types {
        Self::BUFFER | Types(1 << (FIRST_COUNT + count).min(FOREIGN))
    }

    /// How many values there always are, if that is known and is not one.
    pub fn count(self) -> Option<usize> {
        let count = (self.0 >> FIRST_COUNT).trailing_zeros() as usize;
        (FIRST_COUNT + count < FOREIGN && self == Self::several(count)).then_some(count)
    }

    pub fn meets(self, other: Types) -> bool {
        self & other != Self::NONE
    }

    pub fn within(self, other: Types) -> bool {
        self - other == Self::NONE
    }

    /// Whether a value with these types has one of the others, if they settle it.
    pub fn decides(self, other: Types) -> Option<bool> {
        let is_possible = self.meets(other);
        (!is_possible || self.within(other)).then_some(is_possible)
    }

    pub fn of_constant(constant: &Constant) -> Types {
        match constant {
            Constant::Unspecified => Self::MARKER,
            Constant::Null => Self::NULL,
            Constant::Boolean(false) => Self::FALSE,
            Constant::Boolean(true) => Self::TRUE,
            Constant::Character(_) => Self::CHARACTER,
            Constant::Fixnum(integer) if integer.abs() < SMALL_LIMIT => Self::SMALL,
            Constant::Fixnum(_) => Self::LARGE,
            Constant::Flonum(_) => Self::FLONUM,
            Constant::Bignum { .. } | Constant::Ratio(..) => Self::BIG,
            Constant::Complex(..) => Self::COMPLEX,
            Constant::Symbol(_) => Self::SYMBOL,
            Constant::String(_) => Self::STRING,
            Constant::Bytevector(_) => Self::BYTEVECTOR,
            Constant::NumericVector(..) => Self::OPAQUE,
            Constant::Pair(..) => Self::PAIR,
            Constant::Vector(_) => Self::VECTOR,
        }
    }

    pub fn of_sort(sort: Sort) -> Types {
        match sort {
            Sort::Any | Sort::NumericItem => Self::ANY,
            Sort::NumericVector => Self::OPAQUE,
            Sort::Boolean => Self::BOOLEAN,
            Sort::Fixnum | Sort::Length | Sort::Index | Sort::Byte | Sort::Scalar => Self::FIXNUM,
            Sort::Flonum => Self::FLONUM,
            Sort::Number => Self::NUMBER,
            Sort::Character => Self::CHARACTER,
            Sort::Pair => Self::PAIR,
            Sort::Symbol => Self::SYMBOL,
            Sort::String => Self::STRING,
            Sort::Vector => Self::VECTOR,
            Sort::Bytevector => Self::BYTEVECTOR,
            Sort::Procedure => Self::PROCEDURE,
            Sort::List => Self::PAIR | Self::NULL,
        }
    }

    /// The types of which a predicate holds, if it only tests for them.
    pub fn tested_by(primitive: Primitive) -> Option<Types> {
        Some(match primitive {
            Primitive::IsNull => Self::NULL,
            Primitive::IsFixnum => Self::FIXNUM,
            Primitive::IsFlonum => Self::FLONUM,
            Primitive::IsNumber => Self::NUMBER,
            Primitive::IsCharacter => Self::CHARACTER,
            Primitive::IsPair => Self::PAIR,
            Primitive::IsSymbol => Self::SYMBOL,
            Primitive::IsString => Self::STRING,
            Primitive::IsVector => Self::VECTOR,
            Primitive::IsBytevector => Self::BYTEVECTOR,
            Primitive::IsProcedure => Self::PROCEDURE,
            Primitive::IsError => Self::ERROR,
            _ => return None,
        })
    }

    /// The names of the types, with spaces between.
    pub fn describe(self) -> String {
        if Self::ANY.within(self) {
            return "any".into();
        }
        let all = Self::NAMES.iter().chain(&[(Self::RECORD, "record")]);
        all.filter(|it| self.meets(it.0)).map(|it| it.1).collect::<Vec<_>>().join(" ")
    }
}

impl Default for Types {
    fn default() -> Self {
        Self::UNKNOWN
    }
}

impl BitOr for Types {
    type Output = Types;
    fn bitor(self, other: Types) -> Types {
        self.with(other)
    }
}

impl BitAnd for Types {
    type Output = Types;
    fn bitand(self, other: Types) -> Types {
        Types(self.0 & other.0)
    }
}

impl Sub for Types {
    type Output = Types;
    fn sub(self, other: Types) -> Types {
        Types(self.0 & !other.0)
    }
}
