//! What the back end makes of a program, short of bytes.

use framewright_ir::{IdVec, ProcedureId, Variable, VariableInfo};

use crate::Convention;
use crate::machine::{Arrangement, Graph, Register, Signature};

/// A program in final code.
#[derive(Debug)]
pub struct Compiled {
    pub convention: Convention,
    /// The registers in which `Linkage::Standard` passes words.
    pub argument_registers: Vec<Register>,
    /// None for a procedure that nothing reaches.
    pub procedures: IdVec<ProcedureId, Option<CompiledProcedure>>,
    /// How many counters the code counts in.
    pub counters: u32,
}

/// A procedure in final code.
#[derive(Debug)]
pub struct CompiledProcedure {
    pub signature: Signature,
    pub code: Graph,
    pub arrangement: Arrangement,
    /// The size of its frame in words.
    pub frame_words: u32,
}

/// A procedure as the rules see it: every point reachable, no edge into the entry, no critical
/// edge. Its points are numbered from 0, through the blocks in `order`.
#[derive(Debug)]
pub struct Selected {
    pub graph: Graph,
    /// The blocks in reverse post-order.
    pub order: Vec<framewright_ir::BlockId>,
    pub variables: IdVec<Variable, VariableInfo>,
}
