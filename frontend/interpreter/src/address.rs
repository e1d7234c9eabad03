//! Positions in the interpreter's code.

use framewright_ir::id;

id! {
    /// The index of an instruction.
    pub struct Address;
}

/// An address that is in no procedure.
pub const NOWHERE: Address = Address(0);
/// Where the outermost call returns to.
pub const HALT: Address = Address(1);
