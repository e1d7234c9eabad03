//! The language that rewrites are written in.

use egg::{FromOp, Id, Language};
use framewright_ir::{Binary, Comparison};
use smallvec::SmallVec;

/// What a term starts with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Head {
    Integer(i64),
    /// An operand that is no integer, numbered in the order of first appearance.
    Input(u8),
    /// The result of an instruction that could be absorbed but is not. It has a bit for that
    /// instruction, which is the lowest, and one for each that it would keep with it.
    Kept(u8),
    /// Two ways to write one value.
    Either,

    Binary(Binary),
    Negate,
    Mode,
    Lea,
    Select,
    /// Any comparison but a masked one. A test is 1 if it holds and 0 if not.
    Compare(Comparison),
    Masked,
    Not,

    // These are only ever applied to constants.
    Constant,
    Fits32,
    PowerOfTwo,
    Scale,
    Log2,
    Reciprocal,

    // Final code, for the peepholes.
    Then,
    Nothing,
    Copy,
    Depth,
    At,
    Register,
    Position,
    Literal,
}

/// Each operator's name in the rewrite files.
pub(super) const NAMES: &[(&str, Head)] = &[
    ("+", Head::Binary(Binary::Add)),
    ("-", Head::Binary(Binary::Subtract)),
    ("*", Head::Binary(Binary::Multiply)),
    ("*high", Head::Binary(Binary::MultiplyHigh)),
    ("quotient", Head::Binary(Binary::Quotient)),
    ("remainder", Head::Binary(Binary::Remainder)),
    ("and", Head::Binary(Binary::And)),
    ("or", Head::Binary(Binary::Or)),
    ("xor", Head::Binary(Binary::Xor)),
    ("<<", Head::Binary(Binary::ShiftLeft)),
    (">>", Head::Binary(Binary::ShiftRightSigned)),
    (">>>", Head::Binary(Binary::ShiftRightUnsigned)),
    ("negate", Head::Negate),
    ("mode", Head::Mode),
    ("lea", Head::Lea),
    ("select", Head::Select),
    ("=", Head::Compare(Comparison::Equal)),
    ("<", Head::Compare(Comparison::Less)),
    ("<=", Head::Compare(Comparison::LessOrEqual)),
    ("below", Head::Compare(Comparison::Below)),
    ("below=", Head::Compare(Comparison::BelowOrEqual)),
    ("masked", Head::Masked),
    ("not", Head::Not),
    ("constant", Head::Constant),
    ("fits-32", Head::Fits32),
    ("power-of-two", Head::PowerOfTwo),
    ("scale", Head::Scale),
    ("log2", Head::Log2),
    ("reciprocal", Head::Reciprocal),
    ("then", Head::Then),
    ("nothing", Head::Nothing),
    ("copy", Head::Copy),
    ("depth", Head::Depth),
    ("at", Head::At),
    ("register", Head::Register),
    ("position", Head::Position),
    ("literal", Head::Literal),
];

/// The most operands that an operator has.
pub const MOST_OPERANDS: usize = 4;

impl Head {
    /// Whether a rewrite file can name it.
    pub fn has_name(self) -> bool {
        NAMES.iter().any(|&(_, head)| head == self)
    }

    pub fn arity(self) -> usize {
        use Head::*;
        match self {
            Integer(_) | Input(_) | Kept(_) | Nothing => 0,
            Either | Binary(_) | Compare(_) | Then | Copy => 2,
            Select | Masked => 3,
            Mode => 4,
            _ => 1,
        }
    }

    /// Its value for constant operands, if it has one.
    pub fn evaluate(self, operands: [i64; MOST_OPERANDS]) -> Option<i64> {
        let [a, b, c, d] = operands;
        Some(match self {
            Head::Integer(value) => value,
            Head::Binary(operator) => operator.apply(a, b)?,
            Head::Negate => a.wrapping_neg(),
            Head::Mode => a.wrapping_add(b.wrapping_mul(c)).wrapping_add(d),
            Head::Lea => a,
            Head::Select => [c, b][usize::from(a != 0)],
            Head::Compare(comparison) => comparison.holds(a, b)?.into(),
            Head::Masked => (a & b == c).into(),
            Head::Not => (a == 0).into(),
            Head::Constant => 1,
            Head::Fits32 => i32::try_from(a).is_ok().into(),
            Head::PowerOfTwo => (a > 0 && a.count_ones() == 1).into(),
            Head::Scale => matches!(a, 1 | 2 | 4 | 8).into(),
            Head::Log2 => a.checked_ilog2()?.into(),
            // The low 64 bits of 2^(64 + log2 a) / a, rounded up.
            Head::Reciprocal => ((1_u128 << (64 + a.checked_ilog2()?)) / a as u128 + 1) as i64,
            _ => return None,
        })
    }
}

/// A term in prefix order: each head is followed by its operands.
pub type Term = SmallVec<[Head; 8]>;

/// The operands of the term that `heads` starts with. Those that it lacks are empty.
pub fn operands(heads: &[Head]) -> [&[Head]; MOST_OPERANDS] {
    let mut found = [&heads[..0]; MOST_OPERANDS];
    let mut rest = &heads[1..];
    for operand in &mut found[..heads[0].arity()] {
        let (mut length, mut missing) = (0, 1);
        while missing > 0 {
            missing = missing - 1 + rest[length].arity();
            length += 1;
        }
        (*operand, rest) = rest.split_at(length);
    }
    found
}

/// A node of the e-graph.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Node {
    pub head: Head,
    /// For an unknown value, the number of its term in the batch, which keeps the terms apart.
    pub owner: u32,
    children: [Id; MOST_OPERANDS],
}

impl Node {
    pub fn new(head: Head, owner: u32, operands: &[Id]) -> Self {
        let mut children = [Id::default(); MOST_OPERANDS];
        children[..operands.len()].copy_from_slice(operands);
        let owner = if matches!(head, Head::Input(_) | Head::Kept(_)) { owner } else { 0 };
        Self { head, owner, children }
    }

    /// Its value, if `constant` knows those of its children.
    pub fn evaluate(&self, constant: impl Fn(Id) -> Option<i64>) -> Option<i64> {
        let mut operands = [0; MOST_OPERANDS];
        for (operand, &child) in operands.iter_mut().zip(self.children()) {
            *operand = constant(child)?;
        }
        self.head.evaluate(operands)
    }
}

impl Language for Node {
    type Discriminant = Head;

    fn discriminant(&self) -> Head {
        self.head
    }

    fn matches(&self, other: &Self) -> bool {
        self.head == other.head && self.owner == other.owner
    }

    fn children(&self) -> &[Id] {
        &self.children[..self.head.arity()]
    }

    fn children_mut(&mut self) -> &mut [Id] {
        &mut self.children[..self.head.arity()]
    }
}

impl FromOp for Node {
    type Error = String;

    fn from_op(name: &str, children: Vec<Id>) -> Result<Self, String> {
        let named = NAMES.iter().find(|(known, _)| *known == name).map(|&(_, head)| head);
        match named.or_else(|| name.parse().ok().map(Head::Integer)) {
            Some(head) if head.arity() == children.len() => Ok(Self::new(head, 0, &children)),
            _ => Err(format!("no operator {name} has {} operands", children.len())),
        }
    }
}
