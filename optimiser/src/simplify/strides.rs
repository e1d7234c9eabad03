//! Limits how far one instruction can move a Scheme counter.
//!
//! The front end does not test a counter for overflow, because reaching the end of the fixnums in
//! small steps takes too long. Folding could take many steps at once, and inlining the folded code
//! twice would double that. So before every simplification, each chain of additions of constants is
//! cut where its sum passes [`LONGEST_STRIDE`], by a copy that no pass sees through:
//!
//! ```text
//! b = a + 64          b = a + 64
//! c = b + 64    →     t = address-of b
//!                     c = t + 64
//! ```
//!
//! Whichever pass built the chain, only simplification adds up its constants. It may also thread a
//! jump round a loop, once in each of its few rounds, so a chain at the limit is cut before it goes
//! round a loop or through memory. No instruction then stands for more than a few such chains.

use framewright_ir::{
    Binary, BlockId, Checked, IdVec, Instruction, Kind, Memory, Operand, Operation, Procedure,
    Span, Unary, Variable,
};
use rustc_hash::FxHashMap;

use crate::graph::BlockParts;

/// How far a fixnum is shifted in its word.
const FIXNUM_SHIFT: u32 = 3;
/// The most that the constants of a chain add up to, in fixnums.
const LONGEST_STRIDE: u64 = 64;
/// A larger constant is no counter's step, nor a sum of such steps.
const LARGEST_FOLDED: u64 = 64 * LONGEST_STRIDE;
/// The largest step of a counter as the front end writes it. Checked steps are not folded until
/// they have lost their checks.
const LARGEST_CHECKED: u64 = 4;

/// The variable that an operation moves by a constant, and by how many fixnums.
fn as_step(operation: &Operation) -> Option<(Variable, u64)> {
    let (left, right, largest) = match *operation {
        Operation::Binary { operator: Binary::Add | Binary::Subtract, left, right, .. } => {
            (left, right, LARGEST_FOLDED)
        }
        Operation::Checked { operator: Checked::Add | Checked::Subtract, left, right, .. } => {
            (left, right, LARGEST_CHECKED)
        }
        _ => return None,
    };
    let ((Operand::Place(moved), Operand::Integer(bits))
    | (Operand::Integer(bits), Operand::Place(moved))) = (left, right)
    else {
        return None;
    };
    let size = bits.unsigned_abs() >> FIXNUM_SHIFT;
    (size <= largest).then_some((moved, size))
}

pub fn cut_chains(procedure: &mut Procedure) {
    // A procedure without objects has no fixnums, and its arithmetic is meant to wrap.
    if procedure.variables.iter().all(|variable| variable.kind != Kind::Object) {
        return;
    }
    let steps = procedure.instructions().filter_map(|each| as_step(&each.operation));
    if steps.map(|(_, size)| size).sum::<u64>() <= LONGEST_STRIDE {
        return;
    }
    let order = procedure.graph.reverse_postorder();
    let mut cutter = Cutter {
        strides: IdVec::filled(0, procedure.variables.len()),
        stored: FxHashMap::default(),
        visited: procedure.graph.table(false),
        output: Vec::new(),
        procedure,
    };
    for id in order {
        cutter.visit_block(id);
    }
}

struct Cutter<'a> {
    procedure: &'a mut Procedure,
    /// The sum of the constants along the longest chain that ends in each variable.
    strides: IdVec<Variable, u64>,
    /// The longest stride of a value that has been stored in each class of memory.
    stored: FxHashMap<Memory, u64>,
    visited: IdVec<BlockId, bool>,
    /// The new instructions of the present block.
    output: Vec<Instruction>,
}

impl Cutter<'_> {
    fn visit_block(&mut self, id: BlockId) {
        self.visited[id] = true;
        let successors = self.procedure.graph.successors(id);
        let jumps_back = successors.iter().any(|&next| self.visited[next]);
        for instruction in std::mem::take(&mut self.procedure.graph[id].instructions) {
            self.visit(instruction, jumps_back);
        }
        self.procedure.graph[id].instructions = std::mem::take(&mut self.output);

        let graph = &self.procedure.graph;
        if let [next] = successors[..]
            && !jumps_back
        {
            for (&parameter, &argument) in
                graph[next].parameters.iter().zip(graph[id].jump_arguments())
            {
                self.strides[parameter] = self.strides[parameter].max(self.stride(argument));
            }
        }
    }

    /// `jumps_back` says whether the block ends with a loop's back edge.
    fn visit(&mut self, Instruction { mut operation, span }: Instruction, jumps_back: bool) {
        let step = as_step(&operation).map(|(_, size)| size);
        let is_carried = match operation {
            Operation::Jump { .. } => jumps_back,
            Operation::Store { .. } => true,
            _ => false,
        };
        if step.is_some() || is_carried {
            let room = LONGEST_STRIDE.saturating_sub(step.unwrap_or(0));
            operation.each_operand_mut(|operand| {
                if self.stride(*operand) > room {
                    *operand = self.opaque_copy(*operand, span);
                }
            });
        }

        if let Operation::Store { value, memory, .. } = operation {
            let stride = self.stride(value);
            let stored = self.stored.entry(memory).or_default();
            *stored = stride.max(*stored);
        }
        let stride = self.stride_of_result(&operation, step);
        for &result in operation.results() {
            self.strides[result] = stride;
        }
        self.output.push(Instruction { operation, span });
    }

    /// `step` is the size of the constant that the operation adds, if it adds one.
    fn stride_of_result(&self, operation: &Operation, step: Option<u64>) -> u64 {
        let mut longest = 0;
        operation.each_use(|used| longest = longest.max(self.strides[used]));
        match *operation {
            // The front end never treats the result of one of these as a counter.
            Operation::Binary {
                operator: Binary::And | Binary::Or | Binary::Multiply | Binary::Remainder,
                ..
            } => 0,
            Operation::Copy { .. } | Operation::Select { .. } | Operation::Binary { .. } => {
                longest + step.unwrap_or(0)
            }
            Operation::Checked { .. } => step.map_or(0, |size| longest + size),
            Operation::Load { memory, .. } => self.stored.get(&memory).copied().unwrap_or(0),
            _ => 0,
        }
    }

    fn stride(&self, operand: Operand) -> u64 {
        operand.place().map_or(0, |variable| self.strides[variable])
    }

    /// A copy of an operand, of which later passes know nothing.
    fn opaque_copy(&mut self, operand: Operand, span: Span) -> Operand {
        let Operand::Place(variable) = operand else { return operand };
        let kind = self.procedure.variables[variable].kind;
        if kind == Kind::Float {
            return operand;
        }
        let to = self.procedure.temporary(kind);
        self.strides.push(0);
        let operation = Operation::Unary { to, operator: Unary::AddressOf, operand };
        self.output.push(Instruction { operation, span });
        to.into()
    }
}
