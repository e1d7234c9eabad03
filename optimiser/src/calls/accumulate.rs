//! Turns a linear recursion into a loop, where all that follows each call is sums and products.
//!
//! Wrapping arithmetic is a ring, so whatever is pending at any depth is `scale * result + sum`,
//! and the loop carries those two. It also counts the calls that it has saved: once no stack could
//! have held them, it overflows the real one.

use std::borrow::Cow;

use framewright_ir::Operand::Integer;
use framewright_ir::{
    Binary, Block, BlockId, Builder, Callee, Comparison, Instruction, Kind, Linkage, Operand,
    Operation, Procedure, ProcedureId, Program, Span, Symbol, Test, Variable,
};

use super::site::Site;
use super::tails::open_entry;
use crate::graph::{Ending, lone, restore_normal_form};
use crate::{Context, simplify};

/// More calls than any stack holds: a gibibyte of return addresses.
const DEEPEST: i64 = 1 << 27;

fn direct(id: ProcedureId) -> Callee {
    Callee::Direct(Symbol::Procedure(id))
}

/// Adds a procedure that calls itself until the stack overflows. Nothing reaches it yet.
pub fn add_overflow(program: &mut Program) -> ProcedureId {
    let id = ProcedureId(program.procedures.len() as u32);
    let mut builder = Builder::new("stack-overflow", Span::NONE, Linkage::Known, vec![Kind::Word]);
    let call =
        |result| Operation::Call { results: vec![result], callee: direct(id), arguments: vec![] };
    let result = builder.define(Kind::Word, call);
    builder.push(Operation::Return { values: vec![result] });
    let mut procedure = builder.finish();
    procedure.graph.blocks_mut().for_each(|block| block.cold = true);
    program.procedures.push(procedure)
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
pub fn accumulate(procedure: &mut Cow<Procedure>, id: ProcedureId, context: &Context) {
    let Some(overflow) = context.overflow else { return };
    let sites = Site::all(procedure);
    // A tail call would have to come back for the pending work, and so stop being one.
    let has_tail_call = |it: &Block| matches!(it.ending(), Operation::TailCall { .. });
    if procedure.results != [Kind::Word] || procedure.graph.blocks().any(has_tail_call) {
        return;
    }
    let own = sites.into_iter().filter(|site| site.callee == id);
    let plans: Option<Vec<_>> = own.map(|site| Some((site, pending(procedure, site)?))).collect();
    let Some(plans) = plans.filter(|plans| !plans.is_empty()) else { return };

    let procedure = procedure.to_mut();
    let mut accumulator = Accumulator::new(procedure, overflow);
    plans.into_iter().for_each(|(site, pending)| accumulator.replace_call(site, pending));
    accumulator.finish_returns();
    restore_normal_form(procedure);
    simplify(procedure, context);
}

/// Its variables are assigned many times, until the normal form is restored.
struct Accumulator<'a> {
    procedure: &'a mut Procedure,
    start: BlockId,
    too_deep: BlockId,
    scale: Variable,
    sum: Variable,
    calls_left: Variable,
}

impl<'a> Accumulator<'a> {
    fn new(procedure: &'a mut Procedure, overflow: ProcedureId) -> Self {
        let (start, span) = (open_entry(procedure), procedure.span);
        let [scale, sum, calls_left] = [1, 0, DEEPEST].map(|value| {
            let (to, entry) = (procedure.temporary(Kind::Word), procedure.graph.entry());
            let operation = Operation::Copy { to, from: Integer(value) };
            procedure.graph[entry].append([Instruction { operation, span }]);
            to
        });
        let too_deep =
            lone(Operation::TailCall { callee: direct(overflow), arguments: vec![] }, span);
        let too_deep = procedure.graph.add(Block { cold: true, ..too_deep });
        Self { procedure, start, too_deep, scale, sum, calls_left }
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
        let (span, cold) = (block.ending_span(), block.cold);
        let test = Test::new(Comparison::Equal, self.calls_left.into(), Integer(0)).negate();
        let call = std::mem::replace(block.ending_mut(), Operation::Branch { test, guard: None });
        let Operation::Call { arguments, .. } = call else {
            unreachable!("only a call has results")
        };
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
        self.assign(id, self.calls_left, Binary::Add, self.calls_left, Integer(-1));
        let again =
            self.procedure.graph.add(Block { cold, ..lone(Operation::Jump { arguments }, span) });
        self.procedure.graph.set_successors(again, &[self.start]);
        self.procedure.graph.set_successors(id, &[again, self.too_deep]);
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
