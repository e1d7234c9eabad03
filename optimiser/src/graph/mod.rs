//! Ways to inspect and reshape a procedure, which the passes share.
//!
//! Between passes a procedure is in *normal form*: it is in static single assignment form, every
//! block is reachable, and each successor of a branch has no other predecessor. So every edge into
//! a join comes from a jump.

mod dominance;
mod duplicate;
mod induction;
mod ssa;

use framewright_ir::{
    Binary, Block, BlockId, Guard, IdVec, Instruction, Kind, Operand, Operation, Procedure, Span,
    Unary, Variable,
};

pub use dominance::{Dominance, Loop};
pub use duplicate::{duplicate, splice};
pub use induction::induction_variables;
pub use ssa::{renumber_variables, restore_normal_form};

/// The two parts of a block: its *body*, and its last instruction, the *terminator*.
pub trait BlockParts {
    fn terminator(&self) -> &Operation;
    fn terminator_mut(&mut self) -> &mut Operation;
    fn terminator_span(&self) -> Span;
    /// The instructions before the last.
    fn body(&self) -> &[Instruction];
    /// Adds instructions just before the last.
    fn extend_body(&mut self, instructions: impl IntoIterator<Item = Instruction>);

    /// What its jump passes; nothing if it ends otherwise.
    fn jump_arguments(&self) -> &[Operand] {
        match self.terminator() {
            Operation::Jump { arguments } => arguments,
            _ => &[],
        }
    }
}

impl BlockParts for Block {
    fn terminator(&self) -> &Operation {
        &self.instructions[self.instructions.len() - 1].operation
    }

    fn terminator_mut(&mut self) -> &mut Operation {
        let last = self.instructions.len() - 1;
        &mut self.instructions[last].operation
    }

    fn terminator_span(&self) -> Span {
        self.instructions[self.instructions.len() - 1].span
    }

    fn body(&self) -> &[Instruction] {
        &self.instructions[..self.instructions.len() - 1]
    }

    fn extend_body(&mut self, instructions: impl IntoIterator<Item = Instruction>) {
        let last = self.instructions.len() - 1;
        self.instructions.splice(last..last, instructions);
    }
}

/// A block of one instruction.
pub fn block_of(operation: Operation, span: Span) -> Block {
    Block { instructions: vec![Instruction { operation, span }], ..Block::default() }
}

/// Adds a variable with the same name and kind as another.
pub fn fresh_like(procedure: &mut Procedure, model: Variable) -> Variable {
    let description = procedure.variables[model].clone();
    procedure.variables.push(description)
}

/// Adds a block that has parameters like another's, and only passes them on to it.
pub fn add_forwarder(procedure: &mut Procedure, to: BlockId) -> BlockId {
    let mut parameters = procedure.graph[to].parameters.clone();
    for parameter in &mut parameters {
        *parameter = fresh_like(procedure, *parameter);
    }
    let arguments = parameters.iter().map(|&parameter| parameter.into()).collect();
    let span = procedure.graph[to].instructions[0].span;
    let id =
        procedure.graph.add(Block { parameters, ..block_of(Operation::Jump { arguments }, span) });
    procedure.graph.set_successors(id, &[to]);
    id
}

/// Makes a block end with a jump.
pub fn end_with_jump(procedure: &mut Procedure, id: BlockId, to: BlockId, arguments: Vec<Operand>) {
    *procedure.graph[id].terminator_mut() = Operation::Jump { arguments };
    procedure.graph.set_successors(id, &[to]);
}

/// The position, among a branch's successors, of the arm that it takes when its test has this
/// result.
pub fn arm_for(holds: bool) -> usize {
    if holds { 0 } else { 1 }
}

/// Makes a block that ends with a branch always take one arm.
pub fn take_arm(procedure: &mut Procedure, id: BlockId, arm: usize) {
    let target = procedure.graph.successors(id)[arm];
    end_with_jump(procedure, id, target, Vec::new());
}

/// Removes unreachable blocks and splits critical edges.
pub fn normalise_edges(procedure: &mut Procedure) {
    procedure.graph.remove_unreachable();
    procedure.graph.split_critical_edges(|from, to| Block {
        cold: from.cold || to.cold,
        ..block_of(Operation::Jump { arguments: Vec::new() }, from.terminator_span())
    });
}

/// How many instructions a procedure has.
pub fn size(procedure: &Procedure) -> usize {
    procedure.graph.blocks().map(|block| block.instructions.len()).sum()
}

/// How many operands read each variable.
pub fn use_counts(procedure: &Procedure) -> IdVec<Variable, u32> {
    let mut counts = IdVec::filled(0, procedure.variables.len());
    for instruction in procedure.instructions() {
        instruction.operation.each_use(|variable| counts[variable] += 1);
    }
    counts
}

/// The variables that a block defines.
pub fn defined_in(block: &Block) -> impl Iterator<Item = Variable> {
    let results = block.instructions.iter().flat_map(|each| each.operation.results());
    block.parameters.iter().chain(results).copied()
}

/// The block that defines each variable.
pub fn defining_blocks(procedure: &Procedure) -> IdVec<Variable, BlockId> {
    let mut blocks = IdVec::filled(procedure.graph.entry(), procedure.variables.len());
    for id in procedure.graph.ids() {
        for variable in defined_in(&procedure.graph[id]) {
            blocks[variable] = id;
        }
    }
    blocks
}

/// Whether an operation is a non-tail call.
pub fn is_call(operation: &Operation) -> bool {
    matches!(operation, Operation::Call { .. })
}

/// Whether a block makes a non-tail call.
pub fn has_call(block: &Block) -> bool {
    block.instructions.iter().any(|instruction| is_call(&instruction.operation))
}

/// Whether a block that is not cold makes a non-tail call.
pub fn has_warm_call(block: &Block) -> bool {
    !block.cold && has_call(block)
}

/// Whether an operation may run anywhere that its operands exist, and any number of times.
pub fn is_movable(operation: &Operation, procedure: &Procedure) -> bool {
    match *operation {
        Operation::Unary { operator, .. } => operator != Unary::AddressOf,
        Operation::Binary { operator: Binary::Quotient | Binary::Remainder, .. } => false,
        // An object's address may be an offset from another's, which a collection would make wrong.
        Operation::Binary { to, .. } => procedure.variables[to].kind != Kind::Object,
        Operation::Select { .. } => true,
        _ => false,
    }
}

/// The variable and the constant, if an operation adds one to the other.
pub fn as_offset(operation: &Operation) -> Option<(Variable, i64)> {
    match *operation {
        Operation::Binary {
            operator: Binary::Add,
            left: Operand::Place(base),
            right: Operand::Integer(offset),
            ..
        } => Some((base, offset)),
        _ => None,
    }
}

/// Whether a guard lets every operand pass.
pub fn tests_nothing(guard: &Guard) -> bool {
    guard.left_mask == 0 && guard.right_mask == 0
}
