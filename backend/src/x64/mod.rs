//! The machine: its registers, its opcodes, its instructions and the calling conventions.

mod condition;
mod convention;
mod instruction;
mod notation;
mod opcode;
mod operand;
mod register;
mod signature;
mod target;

pub use condition::Condition;
pub use convention::Convention;
pub use instruction::{Action, Call, Count, Counter, Exit, Instruction, Jump, Label, Mark, Stub};
pub(crate) use notation::Mnemonic;
pub use opcode::{Description, Destination, Forms, Opcode};
pub use operand::{Address, Operand, Operands, SYMBOL_REACH, Traffic};
pub use register::{Register, RegisterSet};
pub(crate) use signature::stack_words;
pub use signature::{Passing, Signature};
pub use target::Target;
