//! A procedure: a graph of blocks in static single assignment form.
//!
//! Each variable is defined once, by an instruction or as a block's parameter, and that definition
//! dominates its uses. The entry block's parameters are the procedure's, and no edge enters it.

use crate::{Cfg, IdVec, Kind, Linkage, Operation, Span, Variable, VariableInfo};

/// An operation and the source text that it stands for.
#[derive(Clone, Debug, PartialEq)]
pub struct Instruction {
    pub operation: Operation,
    pub span: Span,
}

/// Instructions that run in order. The last one, and only it, ends the block.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Block {
    pub parameters: Vec<Variable>,
    pub instructions: Vec<Instruction>,
    /// Whether it starts an arm of a conditional in tail position.
    pub tail_arm: bool,
    /// Whether it is expected to run seldom.
    pub cold: bool,
}

/// One procedure.
#[derive(Clone, Debug)]
pub struct Procedure {
    /// Its name in the source, which other procedures may share.
    pub name: String,
    pub span: Span,
    pub linkage: Linkage,
    /// The kinds of the values that it returns.
    pub results: Vec<Kind>,
    pub variables: IdVec<Variable, VariableInfo>,
    pub graph: Cfg<Block>,
}

impl Procedure {
    /// The variables that take the arguments.
    pub fn parameters(&self) -> &[Variable] {
        &self.graph[self.graph.entry()].parameters
    }

    /// Adds a variable without a name.
    pub fn temporary(&mut self, kind: Kind) -> Variable {
        self.variables.push(VariableInfo { name: None, kind })
    }

    /// Every instruction, in no useful order.
    pub fn instructions(&self) -> impl Iterator<Item = &Instruction> {
        self.graph.blocks().flat_map(|block| &block.instructions)
    }
}
