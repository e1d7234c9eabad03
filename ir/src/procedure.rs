//! A procedure: a graph of blocks in static single assignment form.
//!
//! Each variable is defined once, by an instruction or as a block's parameter, and that definition
//! dominates its uses. The entry block's parameters are the procedure's, and no edge enters it.

use std::sync::Arc;

use crate::{Cfg, IdVec, Operation, Span, id};

id! {
    /// A value within one procedure.
    pub struct Variable;
}

/// What sort of bits a variable holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Kind {
    /// 64 bits that the collector ignores.
    Word,
    /// 64 bits that the collector examines and may update. A word may be passed where an object is
    /// expected, if the collector can tell that it is no pointer into the heap.
    Object,
    Float,
}

/// What is known of a variable.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct VariableInfo {
    /// Its name in the source, which other variables may share.
    pub name: Option<Arc<str>>,
    pub kind: Kind,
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
