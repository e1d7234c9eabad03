//! What a machine instruction can name.

use framewright_ir::Symbol;
use smallvec::SmallVec;

use super::Register;

/// `symbol + base + index * scale + offset`, where `P` is what holds the base and the index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Address<P = Register> {
    pub symbol: Option<Symbol>,
    pub base: Option<P>,
    /// The index, and its scale of 1, 2, 4 or 8.
    pub index: Option<(P, u8)>,
    pub offset: i32,
}

/// How far from a symbol an address may be and still be sure to fit in a displacement.
pub const SYMBOL_REACH: u32 = 1 << 28;

impl<P: Copy> Address<P> {
    /// `base + offset`.
    pub fn at(base: P, offset: i32) -> Self {
        Self { symbol: None, base: Some(base), index: None, offset }
    }

    /// `symbol + offset`.
    pub fn of(symbol: Symbol, offset: i32) -> Self {
        Self { symbol: Some(symbol), base: None, index: None, offset }
    }

    /// The base and the index, where it has them.
    pub fn places(self) -> impl Iterator<Item = P> {
        self.base.into_iter().chain(self.index.map(|(index, _)| index))
    }

    /// The same address over another sort of place.
    pub fn map<Q>(self, mut convert: impl FnMut(P) -> Q) -> Address<Q> {
        let base = self.base.map(&mut convert);
        let index = self.index.map(|(index, scale)| (convert(index), scale));
        Address { symbol: self.symbol, base, index, offset: self.offset }
    }
}

/// Why an instruction touches the stack, which decides what `compare` counts it as.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Traffic {
    /// A save, a spill or a reload: a store or a load, and a stack reference.
    #[default]
    Saved,
    /// An argument, a result, or a register that a slow path keeps: only a stack reference.
    Passed,
    /// The course's return address in its slot: only a store or a load.
    SavedLink,
    /// The native return address, as an exit moves it: none of these.
    ReturnAddress,
}

/// An operand of a machine instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    Register(Register),
    /// The word of the stack at a position. No [`Operand::Memory`] overlaps it.
    Stack(i32, Traffic),
    Memory(Address),
    /// These bits in the constant pool, aligned and padded to 16 bytes.
    Pooled(u64),
    /// An integer, or the bits of a float.
    Integer(i64),
    /// A symbol's address plus a number of bytes, which fits in 31 bits.
    Symbol(Symbol, i32),
}

/// An instruction's operands, as Intel orders them.
pub type Operands = SmallVec<[Operand; 2]>;

impl Operand {
    /// The register that it is.
    pub fn register(self) -> Option<Register> {
        match self {
            Operand::Register(register) => Some(register),
            _ => None,
        }
    }

    pub fn is_memory(self) -> bool {
        matches!(self, Operand::Stack(..) | Operand::Memory(_) | Operand::Pooled(_))
    }

    /// Whether it can be an instruction's 32-bit immediate.
    pub(crate) fn is_immediate(self) -> bool {
        match self {
            Operand::Integer(integer) => i32::try_from(integer).is_ok(),
            Operand::Symbol(..) => true,
            _ => false,
        }
    }

    /// Whether both name the same thing, whatever their traffic.
    pub fn is_same(self, other: Operand) -> bool {
        match (self, other) {
            (Operand::Stack(ours, _), Operand::Stack(theirs, _)) => ours == theirs,
            _ => self == other,
        }
    }
}

impl From<Register> for Operand {
    fn from(register: Register) -> Self {
        Operand::Register(register)
    }
}
