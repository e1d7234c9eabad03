//! Accumulator introduction: turns a linear recursion into a loop, where all that follows each call
//! is sums and products.
//!
//! ```text
//! f(n) = if n = 0 then 1 else n * f(n - 1)    →    while n ≠ 0 { scale *= n; n -= 1 }; scale * 1
//! ```
//!
//! Wrapping arithmetic is a ring, so whatever is pending at any depth is `scale * result + sum`,
//! and the loop carries those two.
//!
//! Runaway recursion must still overflow the stack, so the procedure as it was stays in the
//! program, and takes over when the loop has gone too deep. Where a counter limits the depth, one
//! test on entry settles that; elsewhere the loop counts its trips.

use framewright_ir::Operand::Integer;
use framewright_ir::{
    Binary, Block, BlockId, Callee, Comparison, Instruction, Kind, Linkage, Operand, Operation,
    Procedure, ProcedureId, Program, Symbol, Test, Variable,
};

use super::depth::{DEEPEST, Limit, limit};
use super::site::Site;
use super::tails::add_entry_block;
use crate::ProgramContext;
use crate::graph::{BlockParts, block_of, restore_normal_form};
use crate::simplify::simplify;

fn direct(id: ProcedureId) -> Callee {
    Callee::Direct(Symbol::Procedure(id))
}

/// Adds a cold copy of a procedure, which calls itself and not the original.
fn keep_original(program: &mut Program, id: ProcedureId) -> ProcedureId {
    let kept = program.procedures.push(program.procedures[id].clone());
    program.procedures[kept].linkage = Linkage::Known;
    for block in program.procedures[kept].graph.blocks_mut() {
        block.cold = true;
        for instruction in &mut block.instructions {
            match &mut instruction.operation {
                Operation::Call { callee, .. } if *callee == direct(id) => *callee = direct(kept),
                _ => {}
            }
        }
    }
    kept
}

/// What an instruction does to the value that came from the call.
#[derive(Clone, Copy)]
enum PendingStep {
    /// It adds, subtracts or multiplies by this operand.
    Apply(Binary, Operand),
    SubtractFrom(Operand),
}

/// The instructions after a call: those that do not depend on it, and the steps of the others.
struct Pending {
    independent: Vec<Instruction>,
    steps: Vec<PendingStep>,
}

fn pending(procedure: &Procedure, site: Site) -> Option<Pending> {
    let block = &procedure.graph[site.block];
    let &[mut current] = site.operation(procedure).results() else { return None };
    let mut dependent = vec![current];
    let mut found = Pending { independent: Vec::new(), steps: Vec::new() };
    for instruction in &block.body()[site.index + 1..] {
        let Operation::Binary { to, operator, left, right } = instruction.operation else {
            return None;
        };
        let is_independent =
            |operand: Operand| operand.place().is_none_or(|it| !dependent.contains(&it));
        if is_independent(left) && is_independent(right) {
            found.independent.push(instruction.clone());
            continue;
        }
        let step = match (operator, left == current.into(), right == current.into()) {
            (Binary::Add, true, true) => PendingStep::Apply(Binary::Multiply, Integer(2)),
            (Binary::Add | Binary::Subtract | Binary::Multiply, true, _)
                if is_independent(right) =>
            {
                PendingStep::Apply(operator, right)
            }
            (Binary::Add | Binary::Multiply, _, true) if is_independent(left) => {
                PendingStep::Apply(operator, left)
            }
            (Binary::Subtract, _, true) if is_independent(left) => PendingStep::SubtractFrom(left),
            _ => return None,
        };
        found.steps.push(step);
        current = to;
        dependent.push(to);
    }
    (*block.terminator() == Operation::Return { values: vec![current.into()] }).then_some(found)
}

/// Changes a procedure only if none of its calls of itself is left afterwards.
pub fn accumulate(program: &mut Program, id: ProcedureId, context: &ProgramContext) {
    let procedure = &program.procedures[id];
    // A tail call would have to come back for the pending work, and so stop being one.
    let has_tail_call = |it: &Block| matches!(it.terminator(), Operation::TailCall { .. });
    if procedure.results != [Kind::Word] || procedure.graph.blocks().any(has_tail_call) {
        return;
    }
    let mut sites = Site::all(procedure);
    sites.retain(|site| site.callee == id);
    if sites.is_empty() || !sites.iter().all(|site| site.fits(procedure, procedure)) {
        return;
    }
    let plans: Option<Vec<Pending>> = sites.iter().map(|&site| pending(procedure, site)).collect();
    let Some(plans) = plans else { return };

    let limit = limit(procedure, &sites);
    let original = keep_original(program, id);
    let procedure = &mut program.procedures[id];
    let mut accumulator = Accumulator::new(procedure, original, limit);
    for (site, plan) in sites.into_iter().zip(plans) {
        accumulator.replace_call(site, plan);
    }
    accumulator.finish_returns();
    restore_normal_form(procedure);
    simplify(procedure, context);
}

/// Its variables are assigned many times, until the normal form is restored.
struct Accumulator<'a> {
    procedure: &'a mut Procedure,
    original: ProcedureId,
    start: BlockId,
    scale: Variable,
    sum: Variable,
    trips_left: Option<Variable>,
}

impl<'a> Accumulator<'a> {
    fn new(procedure: &'a mut Procedure, original: ProcedureId, limit: Option<Limit>) -> Self {
        let start = add_entry_block(procedure);
        let span = procedure.span;
        let entry = procedure.graph.entry();
        let mut initialise = |value: i64| {
            let to = procedure.temporary(Kind::Word);
            let operation = Operation::Copy { to, from: Integer(value) };
            procedure.graph[entry].extend_body([Instruction { operation, span }]);
            to
        };
        let scale = initialise(1);
        let sum = initialise(0);
        let trips_left = initialise(DEEPEST);
        let trips_left = limit.is_none().then_some(trips_left);
        let mut accumulator = Self { procedure, original, start, scale, sum, trips_left };
        if let Some(limit) = limit {
            let is_shallow = limit.test(accumulator.procedure);
            accumulator.loop_again_if(entry, is_shallow);
        }
        accumulator
    }

    /// Makes a block's jump to the start depend on a test, and calls the original if that fails.
    fn loop_again_if(&mut self, id: BlockId, test: Test) {
        let result = self.procedure.temporary(Kind::Word);
        let graph = &mut self.procedure.graph;
        let span = graph[id].terminator_span();
        let cold = graph[id].cold;
        let arguments = graph[id].jump_arguments().to_vec();
        let jump =
            std::mem::replace(graph[id].terminator_mut(), Operation::Branch { test, guard: None });
        let again = graph.add(Block { cold, ..block_of(jump, span) });
        let deep = graph.add(Block {
            cold: true,
            ..block_of(Operation::Return { values: vec![result.into()] }, span)
        });
        let operation =
            Operation::Call { results: vec![result], callee: direct(self.original), arguments };
        graph[deep].extend_body([Instruction { operation, span }]);
        graph.set_successors(again, &[self.start]);
        graph.set_successors(id, &[again, deep]);
    }

    fn assign(
        &mut self,
        id: BlockId,
        to: Variable,
        operator: Binary,
        left: Variable,
        right: Operand,
    ) {
        let block = &mut self.procedure.graph[id];
        let operation = Operation::Binary { to, operator, left: left.into(), right };
        block.extend_body([Instruction { operation, span: block.terminator_span() }]);
    }

    /// `sum = sum operator scale * term`.
    fn add_scaled(&mut self, id: BlockId, operator: Binary, term: Operand) {
        let product = self.procedure.temporary(Kind::Word);
        self.assign(id, product, Binary::Multiply, self.scale, term);
        self.assign(id, self.sum, operator, self.sum, product.into());
    }

    fn replace_call(&mut self, site: Site, pending: Pending) {
        let id = site.block;
        let scale = self.scale;
        let block = &mut self.procedure.graph[id];
        block.instructions.truncate(site.index + 1);
        if let Operation::Call { arguments, .. } = block.terminator().clone() {
            *block.terminator_mut() = Operation::Jump { arguments };
        }
        block.extend_body(pending.independent);
        for &step in pending.steps.iter().rev() {
            match step {
                PendingStep::Apply(Binary::Multiply, by) => {
                    self.assign(id, scale, Binary::Multiply, scale, by)
                }
                PendingStep::Apply(operator, term) => self.add_scaled(id, operator, term),
                PendingStep::SubtractFrom(term) => {
                    self.add_scaled(id, Binary::Add, term);
                    self.assign(id, scale, Binary::Multiply, scale, Integer(-1));
                }
            }
        }
        self.procedure.graph.set_successors(id, &[self.start]);
        if let Some(trips_left) = self.trips_left {
            self.assign(id, trips_left, Binary::Add, trips_left, Integer(-1));
            self.loop_again_if(id, Test::new(Comparison::Less, Integer(0), trips_left.into()));
        }
    }

    fn finish_returns(&mut self) {
        for id in self.procedure.graph.ids().collect::<Vec<_>>() {
            if let Operation::Return { values } = self.procedure.graph[id].terminator_mut() {
                let value = std::mem::replace(&mut values[0], self.sum.into());
                self.add_scaled(id, Binary::Add, value);
            }
        }
    }
}
