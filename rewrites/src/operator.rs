//! The operators that a rewrite can name.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

/// The most operands that an operator has.
pub const MOST_OPERANDS: usize = 4;

/// A name, and how many operands it takes.
type Declaration = (&'static str, usize);

const PRIMITIVE: &[Declaration] = &[
    ("+", 2),
    ("-", 2),
    ("*", 2),
    ("*high", 2),
    ("quotient", 2),
    ("remainder", 2),
    ("and", 2),
    ("or", 2),
    ("xor", 2),
    ("<<", 2),
    (">>", 2),
    (">>>", 2),
    ("=", 2),
    ("<", 2),
    ("below", 2),
    ("select", 3),
    ("log2", 1),
    ("reciprocal", 1),
    ("float+", 2),
    ("float-", 2),
    ("float*", 2),
    ("float/", 2),
    ("float-sqrt", 1),
    ("float=", 2),
    ("float<", 2),
    ("integer->float", 1),
    ("float->integer", 1),
];

const UNINTERPRETED: &[Declaration] = &[("load", 1), ("write", 3), ("unspecified", 3), ("nan", 0)];

const CODE: &[Declaration] = &[
    ("then", 2),
    ("nothing", 0),
    ("copy", 2),
    ("set", 2),
    ("depth", 1),
    ("at", 1),
    ("register", 1),
    ("position", 1),
    ("literal", 1),
    ("memory", 1),
    ("flags", 0),
    ("flag", 1),
    ("dead", 1),
];

const DEFINED: &[Declaration] = include!(concat!(env!("OUT_DIR"), "/defined.rs"));

const COUNT: usize = PRIMITIVE.len() + UNINTERPRETED.len() + CODE.len() + DEFINED.len();

const TABLE: &[(Declaration, OperatorKind); COUNT] = &{
    let groups = [
        (PRIMITIVE, OperatorKind::Primitive),
        (UNINTERPRETED, OperatorKind::Uninterpreted),
        (CODE, OperatorKind::Code),
        (DEFINED, OperatorKind::Defined),
    ];
    let mut table = [(("", 0), OperatorKind::Primitive); COUNT];
    let mut group = 0;
    let mut filled = 0;
    while group < groups.len() {
        let (entries, kind) = groups[group];
        let mut index = 0;
        while index < entries.len() {
            let is_opcode = entries[index].0.as_bytes()[0].is_ascii_uppercase();
            table[filled] = (entries[index], if is_opcode { OperatorKind::Opcode } else { kind });
            filled += 1;
            index += 1;
        }
        group += 1;
    }
    table
};

/// Where an operator's meaning comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OperatorKind {
    /// A function of words that [`meaning`](crate::meaning) computes.
    Primitive,
    /// A function of words, of which nothing else is known.
    Uninterpreted,
    /// A part of the notation for code.
    Code,
    /// A general operator that a file defines.
    Defined,
    /// An instruction or a condition of the processor, which a file defines.
    Opcode,
}

/// An operator. A constant of this type can be a pattern of a `match`.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Operator(u16);

impl Operator {
    /// How many there are. Each [`Operator::index`] is less.
    pub const COUNT: usize = COUNT;

    /// The operator with this name, for a constant. A wrong name stops the build.
    pub const fn of(name: &str) -> Self {
        let mut index = 0;
        while !is_same(TABLE[index].0.0, name) {
            index += 1;
            assert!(index < COUNT, "no operator has this name");
        }
        Self(index as u16)
    }

    /// The operator with this name, if there is one.
    pub fn named(name: &str) -> Option<Self> {
        static BY_NAME: LazyLock<FxHashMap<&str, Operator>> =
            LazyLock::new(|| Operator::all().map(|it| (it.name(), it)).collect());
        BY_NAME.get(name).copied()
    }

    /// Every operator. A defined one comes after the primitives.
    pub fn all() -> impl Iterator<Item = Self> {
        (0..COUNT as u16).map(Self)
    }

    pub const fn index(self) -> usize {
        self.0 as usize
    }

    pub const fn name(self) -> &'static str {
        TABLE[self.index()].0.0
    }

    #[inline]
    pub const fn arity(self) -> usize {
        TABLE[self.index()].0.1
    }

    #[inline]
    pub const fn kind(self) -> OperatorKind {
        TABLE[self.index()].1
    }

    /// The operator that gives the flags which this opcode leaves, if it changes them.
    pub fn flags(self) -> Option<Self> {
        Self::named(&format!("{}.flags", self.name()))
    }
}

impl std::fmt::Debug for Operator {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(self.name())
    }
}

/// `==`, which a `const fn` cannot use on strings.
const fn is_same(one: &str, other: &str) -> bool {
    let (one, other) = (one.as_bytes(), other.as_bytes());
    if one.len() != other.len() {
        return false;
    }
    let mut index = 0;
    while index < one.len() && one[index] == other[index] {
        index += 1;
    }
    index == one.len()
}

pub(crate) const THEN: Operator = Operator::of("then");
pub(crate) const REGISTER: Operator = Operator::of("register");
pub(crate) const FLAGS: Operator = Operator::of("flags");
pub(crate) const FLAG: Operator = Operator::of("flag");
pub(crate) const DEAD: Operator = Operator::of("dead");
