//! Turns a linear recursion into a loop, where all that follows each call is sums and products.
//!
//! Wrapping arithmetic is a ring, so whatever is pending at any depth is `scale * result + sum`,
//! and the loop carries those two.
//!
//! Runaway recursion must still overflow the stack, so the procedure as it was stays in the
//! program, and takes over when the loop has gone too deep. Where a counter limits the depth, one
//! test on entry settles that; elsewhere the loop counts its trips.

use framewright_ir::Operand::Integer;
use framewright_ir::{
    Binary, Block, BlockId, Callee, Comparison, Instruction, Kind, Operand, Operation, Procedure,
    ProcedureId, Program, Symbol, Test, Variable,
};

use super::depth::{DEEPEST, Limit, limit};
use super::site::Site;
use super::tails::open_entry;
use crate::graph::{Ending, lone, restore_normal_form};
use crate::{Context, simplify};

fn direct(id: ProcedureId) -> Callee {
    Callee::Direct(Symbol::Procedure(id))
}

/// Adds a cold copy of a procedure, which calls itself and not the original.
fn keep_original(program: &mut Program, id: ProcedureId) -> ProcedureId {
    let kept = program.procedures.push(program.procedures[id].clone());
    program.procedures[kept].linkage = framewright_ir::Linkage::Known;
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
enum Step {
    /// It adds, subtracts or multiplies by this operand.
    Apply(Binary, Operand),
    SubtractFrom(Operand),
}

/// The instructions after a call: those that do not depend on it, and the steps of the others.
struct Pending {
    independent: Vec<Instruction>,
    steps: Vec<Step>,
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
        let is_free = |operand: Operand| operand.place().is_none_or(|it| !dependent.contains(&it));
        if is_free(left) && is_free(right) {
            found.independent.push(instruction.clone());
            continue;
        }
        found.steps.push(match (operator, left == current.into(), right == current.into()) {
            (Binary::Add, true, true) => Step::Apply(Binary::Multiply, Integer(2)),
            (Binary::Add | Binary::Subtract | Binary::Multiply, true, _) if is_free(right) => {
                Step::Apply(operator, right)
            }
            (Binary::Add | Binary::Multiply, _, true) if is_free(left) => {
                Step::Apply(operator, left)
            }
            (Binary::Subtract, _, true) if is_free(left) => Step::SubtractFrom(left),
            _ => return None,
        });
        current = to;
        dependent.push(to);
    }
    (*block.ending() == Operation::Return { values: vec![current.into()] }).then_some(found)
}

/// Changes a procedure only if none of its calls of itself is left afterwards.
pub fn accumulate(program: &mut Program, id: ProcedureId, context: &Context) {
    let procedure = &program.procedures[id];
    // A tail call would have to come back for the pending work, and so stop being one.
    let has_tail_call = |it: &Block| matches!(it.ending(), Operation::TailCall { .. });
    if procedure.results != [Kind::Word] || procedure.graph.blocks().any(has_tail_call) {
        return;
    }
    let mut sites = Site::all(procedure);
    sites.retain(|site| site.callee == id);
    let plan = |site: &Site| pending(procedure, *site).filter(|_| site.fits(procedure, procedure));
    let plans: Option<Vec<Pending>> = sites.iter().map(plan).collect();
    let Some(plans) = plans.filter(|plans| !plans.is_empty()) else { return };

    let limit = limit(procedure, &sites);
    let original = keep_original(program, id);
    let procedure = &mut program.procedures[id];
    let mut accumulator = Accumulator::new(procedure, original, limit);
    sites.into_iter().zip(plans).for_each(|(site, plan)| accumulator.replace_call(site, plan));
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
        let (start, span) = (open_entry(procedure), procedure.span);
        let entry = procedure.graph.entry();
        let [scale, sum, trips_left] = [1, 0, DEEPEST].map(|value| {
            let to = procedure.temporary(Kind::Word);
            let operation = Operation::Copy { to, from: Integer(value) };
            procedure.graph[entry].append([Instruction { operation, span }]);
            to
        });
        let trips_left = limit.is_none().then_some(trips_left);
        let mut accumulator = Self { procedure, original, start, scale, sum, trips_left };
        if let Some(limit) = limit {
            let is_shallow = limit.test(accumulator.procedure);
            accumulator.go_on_if(entry, is_shallow);
        }
        accumulator
    }

    /// Makes a block's jump to the start depend on a test, and calls the original if that fails.
    fn go_on_if(&mut self, id: BlockId, test: Test) {
        let result = self.procedure.temporary(Kind::Word);
        let graph = &mut self.procedure.graph;
        let (span, cold, arguments) =
            (graph[id].ending_span(), graph[id].cold, graph[id].passed().to_vec());
        let jump =
            std::mem::replace(graph[id].ending_mut(), Operation::Branch { test, guard: None });
        let again = graph.add(Block { cold, ..lone(jump, span) });
        let deep = graph.add(Block {
            cold: true,
            ..lone(Operation::Return { values: vec![result.into()] }, span)
        });
        let operation =
            Operation::Call { results: vec![result], callee: direct(self.original), arguments };
        graph[deep].append([Instruction { operation, span }]);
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
        block.append([Instruction { operation, span: block.ending_span() }]);
    }

    /// `sum = sum operator scale * term`.
    fn add_scaled(&mut self, id: BlockId, operator: Binary, term: Operand) {
        let product = self.procedure.temporary(Kind::Word);
        self.assign(id, product, Binary::Multiply, self.scale, term);
        self.assign(id, self.sum, operator, self.sum, product.into());
    }

    fn replace_call(&mut self, site: Site, pending: Pending) {
        let (id, scale) = (site.block, self.scale);
        let block = &mut self.procedure.graph[id];
        block.instructions.truncate(site.index + 1);
        if let Operation::Call { arguments, .. } = block.ending().clone() {
            *block.ending_mut() = Operation::Jump { arguments };
        }
        block.append(pending.independent);
        for &step in pending.steps.iter().rev() {
            match step {
                Step::Apply(Binary::Multiply, by) => {
                    self.assign(id, scale, Binary::Multiply, scale, by)
                }
                Step::Apply(operator, term) => self.add_scaled(id, operator, term),
                Step::SubtractFrom(term) => {
                    self.add_scaled(id, Binary::Add, term);
                    self.assign(id, scale, Binary::Multiply, scale, Integer(-1));
                }
            }
        }
        self.procedure.graph.set_successors(id, &[self.start]);
        if let Some(trips_left) = self.trips_left {
            self.assign(id, trips_left, Binary::Add, trips_left, Integer(-1));
            self.go_on_if(id, Test::new(Comparison::Less, Integer(0), trips_left.into()));
        }
    }

    fn finish_returns(&mut self) {
        for id in self.procedure.graph.ids().collect::<Vec<_>>() {
            if let Operation::Return { values } = self.procedure.graph[id].ending_mut() {
                let value = std::mem::replace(&mut values[0], self.sum.into());
                self.add_scaled(id, Binary::Add, value);
            }
        }
    }
}
