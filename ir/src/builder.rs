//! Builds a procedure one instruction at a time.

use crate::{
    Binary, Block, BlockId, Cfg, IdVec, Instruction, Kind, Linkage, Operand, Operation, Procedure,
    Span, Test, Variable, VariableInfo,
};

/// A procedure under construction, and the block that instructions are being added to.
#[derive(Debug)]
pub struct Builder {
    procedure: Procedure,
    current: BlockId,
    /// The span that new instructions get.
    pub span: Span,
}

impl Builder {
    /// Starts a procedure at its empty entry block.
    pub fn new(name: impl Into<String>, span: Span, linkage: Linkage, results: Vec<Kind>) -> Self {
        let graph = Cfg::new(Block::default());
        let current = graph.entry();
        let variables = IdVec::default();
        let procedure = Procedure { name: name.into(), span, linkage, results, variables, graph };
        Self { procedure, current, span }
    }

    /// The procedure so far.
    pub fn procedure(&mut self) -> &mut Procedure {
        &mut self.procedure
    }

    /// The entry block.
    pub fn entry(&self) -> BlockId {
        self.procedure.graph.entry()
    }

    /// The block being added to.
    pub fn current(&self) -> BlockId {
        self.current
    }

    /// Adds an empty block.
    pub fn block(&mut self) -> BlockId {
        self.procedure.graph.add(Block::default())
    }

    /// Adds to `block` from now on.
    pub fn switch_to(&mut self, block: BlockId) {
        self.current = block;
    }

    /// Adds a variable, for an instruction to define.
    pub fn variable(&mut self, name: Option<&str>, kind: Kind) -> Variable {
        self.procedure.variables.push(VariableInfo { name: name.map(Into::into), kind })
    }

    /// Gives a block one more parameter.
    pub fn parameter(&mut self, block: BlockId, name: Option<&str>, kind: Kind) -> Variable {
        let variable = self.variable(name, kind);
        self.procedure.graph[block].parameters.push(variable);
        variable
    }

    /// Appends an instruction that has no successor block.
    pub fn push(&mut self, operation: Operation) {
        let instruction = Instruction { operation, span: self.span };
        self.procedure.graph[self.current].instructions.push(instruction);
    }

    /// Appends the instruction that `make` gives for a new variable, and returns that variable.
    pub fn define(&mut self, kind: Kind, make: impl FnOnce(Variable) -> Operation) -> Operand {
        let to = self.variable(None, kind);
        self.push(make(to));
        to.into()
    }

    /// Appends `left operator right`.
    pub fn binary(
        &mut self,
        kind: Kind,
        operator: Binary,
        left: Operand,
        right: Operand,
    ) -> Operand {
        self.define(kind, |to| Operation::Binary { to, operator, left, right })
    }

    /// Ends the current block with an operation that picks among `successors`.
    pub fn end(&mut self, operation: Operation, successors: &[BlockId]) {
        self.push(operation);
        self.procedure.graph.set_successors(self.current, successors);
    }

    /// Ends the current block with a jump.
    pub fn jump(&mut self, target: BlockId, arguments: Vec<Operand>) {
        self.end(Operation::Jump { arguments }, &[target]);
    }

    /// Ends the current block with a branch.
    pub fn branch(&mut self, test: Test, yes: BlockId, no: BlockId) {
        self.end(Operation::Branch { test, guard: None }, &[yes, no]);
    }

    /// The procedure, without the blocks that nothing reaches.
    pub fn finish(mut self) -> Procedure {
        self.procedure.graph.remove_unreachable();
        self.procedure
    }
}
