//! What code can name outside its own procedure, and how it calls that.

use crate::id;

id! {
    /// A procedure of a [`Program`](crate::Program).
    pub struct ProcedureId;
}
id! {
    /// A piece of a program's static data.
    pub struct DataId;
}
id! {
    /// A routine or a variable of the host.
    pub struct ExternalId;
}

/// Something with an address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Symbol {
    Procedure(ProcedureId),
    Data(DataId),
    External(ExternalId),
}

/// What a procedure's callers may assume about where its arguments go.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Linkage {
    /// Every call names it and passes exactly its parameters, so the back end may choose.
    Known,
    /// Its address is taken. Calls pass exactly its parameters, where the options say.
    Standard,
    /// At most [`Linkage::FIXED_PARAMETERS`] words and as many floats, in registers that no option
    /// changes. A call may pass more or fewer than it declares; the missing ones hold any bits.
    /// Slow paths, externals and whatever the host calls have this linkage.
    Fixed,
}

impl Linkage {
    /// How many words, and how many floats, [`Linkage::Fixed`] can pass.
    pub const FIXED_PARAMETERS: usize = 8;
}
