//! What a machine instruction can name: registers, memory, numbers and addresses.

use framewright_ir::{Symbol, id};

use crate::x64::{Counter, Register};

id! {
    /// A place in the code of one [`Routine`](super::Routine).
    pub struct Label;
}

/// Something whose address is not known until the program is linked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LinkTarget {
    /// A label of the routine that names it.
    Label(Label),
    Symbol(Symbol),
    /// The code that prints rax and exits.
    Done,
    /// Where the host's own start-up begins.
    Host,
    /// These bits in the constant pool, aligned and padded to 16 bytes.
    Constant(u64),
    Counter(Counter),
    /// The start-up code's own memory.
    Workspace,
}

/// The memory at `target + base + index * scale + offset`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Location {
    pub(super) target: Option<LinkTarget>,
    pub(super) base: Option<Register>,
    /// The index and its scale.
    pub(super) index: Option<(Register, u8)>,
    pub(super) offset: i32,
}

impl Location {
    /// `base + offset`.
    pub fn at(base: Register, offset: i32) -> Self {
        Self { target: None, base: Some(base), index: None, offset }
    }

    /// `base + index`.
    pub(crate) fn sum(base: Register, index: Register) -> Self {
        // rsp cannot be an index.
        let (base, index) = if index == Register::Rsp { (index, base) } else { (base, index) };
        Self { index: Some((index, 1)), ..Self::at(base, 0) }
    }

    /// `target + offset`.
    pub(super) fn of(target: LinkTarget, offset: i32) -> Self {
        Self { target: Some(target), base: None, index: None, offset }
    }
}

/// An operand of a machine instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value {
    Register(Register),
    Memory(Location),
    /// An integer, or the bits of a float.
    Integer(i64),
    /// A target's address plus a number of bytes, which fits in 31 bits.
    Address(LinkTarget, i32),
}

impl Value {
    /// The register that it is.
    pub(super) fn register(self) -> Option<Register> {
        match self {
            Value::Register(register) => Some(register),
            _ => None,
        }
    }

    pub(super) fn is_memory(self) -> bool {
        matches!(self, Value::Memory(_))
    }

    pub(super) fn is_constant(self) -> bool {
        matches!(self, Value::Integer(_) | Value::Address(..))
    }

    /// Whether it can be an instruction's sign-extended 32-bit immediate.
    pub(super) fn is_immediate(self) -> bool {
        match self {
            Value::Integer(integer) => i32::try_from(integer).is_ok(),
            other => other.is_constant(),
        }
    }

    /// The same value, read from the constant pool if it is an integer.
    pub(super) fn pooled(self) -> Value {
        match self {
            Value::Integer(bits) => Location::of(LinkTarget::Constant(bits as u64), 0).into(),
            _ => self,
        }
    }

    /// The same value, read from the constant pool if it is too wide for an immediate.
    pub(crate) fn narrowed(self) -> Value {
        if self.is_immediate() { self } else { self.pooled() }
    }
}

impl From<Register> for Value {
    fn from(register: Register) -> Self {
        Value::Register(register)
    }
}

impl From<Location> for Value {
    fn from(location: Location) -> Self {
        Value::Memory(location)
    }
}

impl From<i64> for Value {
    fn from(integer: i64) -> Self {
        Value::Integer(integer)
    }
}
