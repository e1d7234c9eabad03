//! Reassociation: regroups sums and products so that a loop-carried value is used last.
//!
//! ```text
//! sum = (sum + a) + b    →    sum = sum + (a + b)
//! ```
//!
//! A trip round a loop can start when the values that it carries are ready, so the chain from those
//! to their next values sets its pace. A tree of additions, subtractions and multiplications by
//! constants is flattened into terms, and rebuilt from the earliest term to the latest.

use framewright_ir::Operand::{Integer, Place};
use framewright_ir::{
    Binary, BlockId, IdVec, Instruction, Kind, Operand, Operation, Procedure, Span, Variable,
};
use rustc_hash::FxHashMap;

use crate::graph::{Dominance, induction_variables, is_call, use_counts};

/// When a value is ready, in cycles. A loop-invariant value is ready at 0.
type Time = u32;
/// A counter is ready long before the other carried values, since its steps wait for nothing else.
const COUNTER_READY: Time = 100;
const CARRIED_READY: Time = 200;
const MULTIPLY_LATENCY: Time = 3;

/// The most instructions in one tree.
const LARGEST_TREE: usize = 32;

/// A product by a factor up to this may be one shift or `lea`. One by the factor's square would
/// not.
const SMALL_FACTOR: u64 = 9;

fn latency(operation: &Operation) -> Time {
    match operation {
        Operation::Binary { operator: Binary::Multiply, .. } => MULTIPLY_LATENCY,
        _ if is_call(operation) => CARRIED_READY,
        _ => 1,
    }
}

/// An operator with its left and right operands.
type Arithmetic = (Binary, Operand, Operand);

/// `base * factor + constant`.
#[derive(Clone, Copy)]
struct Affine {
    base: Variable,
    factor: i64,
    constant: i64,
}

/// `factor * variable`.
#[derive(Clone, Copy)]
struct Term {
    variable: Variable,
    factor: i64,
}

impl Term {
    fn needs_multiplication(self) -> bool {
        self.factor.unsigned_abs() != 1
    }

    fn is_subtracted(self) -> bool {
        self.factor == -1
    }
}

/// A constant plus some terms, from a tree of `size` instructions.
#[derive(Default)]
struct Sum {
    constant: i64,
    terms: Vec<Term>,
    size: usize,
}

struct Regrouping<'a> {
    procedure: &'a mut Procedure,
    uses: IdVec<Variable, u32>,
    ready: IdVec<Variable, Time>,
    /// The arithmetic since the block's last call whose result has one use.
    inner: FxHashMap<Variable, Arithmetic>,
    affine: FxHashMap<Variable, Affine>,
    /// The new instructions of the present block.
    output: Vec<Instruction>,
    changed: bool,
}

/// Returns whether it has replaced any instructions. The old ones are left as dead code.
pub fn reassociate(procedure: &mut Procedure) -> bool {
    let dominance = Dominance::of(&procedure.graph);
    let counters = induction_variables(procedure, &dominance);
    let mut is_in_innermost_loop = procedure.graph.table(false);
    for found in dominance.loops(&procedure.graph).iter().filter(|found| found.innermost) {
        for &id in &found.blocks {
            is_in_innermost_loop[id] = true;
        }
    }
    let mut regrouping = Regrouping {
        uses: use_counts(procedure),
        ready: IdVec::filled(0, procedure.variables.len()),
        procedure,
        inner: FxHashMap::default(),
        affine: FxHashMap::default(),
        output: Vec::new(),
        changed: false,
    };
    for &id in dominance.order.iter().filter(|&&id| is_in_innermost_loop[id]) {
        regrouping.visit_block(id, &counters);
    }
    regrouping.changed
}

impl Regrouping<'_> {
    fn ready(&self, operand: Operand) -> Time {
        operand.place().map_or(0, |variable| self.ready[variable])
    }

    fn finished(&self, operation: &Operation) -> Time {
        let mut start = 0;
        operation.each_operand(|&operand| start = start.max(self.ready(operand)));
        // What depends on nothing in the loop will be hoisted out of it.
        if start == 0 && !is_call(operation) { 0 } else { start + latency(operation) }
    }

    fn visit_block(&mut self, id: BlockId, counters: &IdVec<Variable, bool>) {
        for &parameter in &self.procedure.graph[id].parameters {
            self.ready[parameter] = if counters[parameter] { COUNTER_READY } else { CARRIED_READY };
        }
        let instructions = std::mem::take(&mut self.procedure.graph[id].instructions);
        for mut instruction in instructions {
            self.regroup(&mut instruction);
            self.push(instruction);
        }
        self.procedure.graph[id].instructions = std::mem::take(&mut self.output);
        self.inner.clear();
    }

    /// Tries each way to regroup an instruction, until one applies. That one emits all of the new
    /// arithmetic but the last step, which takes the instruction's place.
    fn regroup(&mut self, instruction: &mut Instruction) {
        let Operation::Binary { to, operator, left, right } = instruction.operation else { return };
        if self.procedure.variables[to].kind != Kind::Word {
            return;
        }
        let step = (operator, left, right);
        let span = instruction.span;
        let old_time = self.finished(&instruction.operation);
        let mut last = self.shorten_recurrence(step, span);
        if last.is_none() {
            last = self.regroup_sum(step, old_time, span);
        }
        if last.is_none() {
            last = self.regroup_product(step, span);
        }
        if let Some((operator, left, right)) = last {
            instruction.operation = Operation::Binary { to, operator, left, right };
            self.changed = true;
        }
    }

    fn push(&mut self, instruction: Instruction) {
        let operation = &instruction.operation;
        let finished = self.finished(operation);
        for &result in operation.results().iter() {
            self.ready[result] = finished;
        }
        if let Operation::Binary { to, operator, left, right } = *operation {
            self.affine.extend(self.as_affine((operator, left, right)).map(|affine| (to, affine)));
        }
        match *operation {
            Operation::Binary { to, operator, left, right }
                if self.uses[to] == 1 && self.procedure.variables[to].kind == Kind::Word =>
            {
                self.inner.insert(to, (operator, left, right));
            }
            _ if is_call(operation) => self.inner.clear(),
            _ => {}
        }
        self.output.push(instruction);
    }

    fn emit(&mut self, (operator, left, right): Arithmetic, span: Span) -> Operand {
        let to = self.procedure.temporary(Kind::Word);
        self.uses.push(1);
        self.ready.push(0);
        self.push(Instruction { operation: Operation::Binary { to, operator, left, right }, span });
        to.into()
    }

    /// Adds `factor` times an operand to a sum, and looks into the operand's definition if it can.
    fn collect(&self, operand: Operand, factor: i64, sum: &mut Sum) {
        match operand {
            Integer(value) => sum.constant = sum.constant.wrapping_add(value.wrapping_mul(factor)),
            Place(variable) => self.collect_variable(variable, factor, sum),
            _ => {}
        }
    }

    fn collect_parts(&self, parts: [(Operand, i64); 2], factor: i64, sum: &mut Sum) {
        sum.size += 1;
        for (operand, by) in parts {
            self.collect(operand, factor.wrapping_mul(by), sum);
        }
    }

    fn collect_variable(&self, variable: Variable, factor: i64, sum: &mut Sum) {
        if sum.size < LARGEST_TREE
            && let Some(&step) = self.inner.get(&variable)
            && let Some(parts) = linear_parts(step)
        {
            return self.collect_parts(parts, factor, sum);
        }
        match sum.terms.iter_mut().find(|term| term.variable == variable) {
            Some(term) => term.factor = term.factor.wrapping_add(factor),
            None => sum.terms.push(Term { variable, factor }),
        }
    }

    /// Rebuilds a sum that is now ready at `old_time`, if that makes it smaller or quicker and
    /// neither larger nor slower.
    fn regroup_sum(&mut self, step: Arithmetic, old_time: Time, span: Span) -> Option<Arithmetic> {
        let mut sum = Sum::default();
        self.collect_parts(linear_parts(step)?, 1, &mut sum);
        if sum.size == 1 {
            return None;
        }
        sum.terms.retain(|term| term.factor != 0);
        sum.terms.sort_by_key(|&term| (self.term_ready(term), term.is_subtracted()));
        let (size, time) = self.cost(&sum);
        let is_no_worse = size <= sum.size && time <= old_time;
        let is_better = size < sum.size || time < old_time;
        if !(is_no_worse && is_better) {
            return None;
        }
        Some(self.emit_sum(sum, span))
    }

    fn term_ready(&self, term: Term) -> Time {
        let time = self.ready[term.variable];
        if time > 0 && term.needs_multiplication() { time + MULTIPLY_LATENCY } else { time }
    }

    /// How many instructions it takes to add up the terms in order, and when the result is ready.
    fn cost(&self, sum: &Sum) -> (usize, Time) {
        // Without a constant, the first term need not be added to anything.
        let (mut time, added) = match sum.terms.split_first() {
            Some((&first, rest)) if sum.constant == 0 && !first.is_subtracted() => {
                (self.term_ready(first), rest)
            }
            _ => (0, &sum.terms[..]),
        };
        for &term in added {
            time = time.max(self.term_ready(term));
            if time > 0 {
                time += 1;
            }
        }
        let products = sum.terms.iter().filter(|term| term.needs_multiplication()).count();
        (products + added.len(), time)
    }

    /// Emits all of a sum but its last step, and returns that.
    fn emit_sum(&mut self, sum: Sum, span: Span) -> Arithmetic {
        let mut last = None;
        for term in sum.terms {
            let value = if term.needs_multiplication() {
                self.emit((Binary::Multiply, term.variable.into(), Integer(term.factor)), span)
            } else {
                term.variable.into()
            };
            let so_far = match last {
                None => Integer(sum.constant),
                Some((Binary::Add, Integer(0), only)) => only,
                Some(step) => self.emit(step, span),
            };
            let operator = if term.is_subtracted() { Binary::Subtract } else { Binary::Add };
            last = Some((operator, so_far, value));
        }
        last.unwrap_or((Binary::Add, Integer(sum.constant), Integer(0)))
    }

    fn as_affine(&self, step: Arithmetic) -> Option<Affine> {
        let (operator, Place(left), Integer(right)) = step else { return None };
        let itself = Affine { base: left, factor: 1, constant: 0 };
        let Affine { base, factor, constant } = self.affine.get(&left).copied().unwrap_or(itself);
        match operator {
            Binary::Add => Some(Affine { base, factor, constant: constant.wrapping_add(right) }),
            Binary::Multiply => Some(Affine {
                base,
                factor: factor.wrapping_mul(right),
                constant: constant.wrapping_mul(right),
            }),
            _ => None,
        }
    }

    /// Computes a later step of a linear recurrence straight from the carried value, so that it
    /// does not wait for the step before: `(x * a + b) * a` becomes `x * a² + b * a`.
    fn shorten_recurrence(&mut self, step: Arithmetic, span: Span) -> Option<Arithmetic> {
        let (Binary::Multiply, Place(left), Integer(by)) = step else { return None };
        let Affine { base, factor, constant } = self.as_affine(step)?;
        let follows_product = self.affine.get(&left)?.factor != 1;
        let is_carried = self.ready[base] == CARRIED_READY;
        if by.unsigned_abs() <= SMALL_FACTOR || !follows_product || !is_carried {
            return None;
        }
        let product = self.emit((Binary::Multiply, base.into(), Integer(factor)), span);
        Some((Binary::Add, product, Integer(constant)))
    }

    /// `(late * a) * b` as `late * (a * b)`.
    fn regroup_product(
        &mut self,
        (operator, left, right): Arithmetic,
        span: Span,
    ) -> Option<Arithmetic> {
        let later_first = |a, b| if self.ready(a) >= self.ready(b) { (a, b) } else { (b, a) };
        let (inner, outer) = later_first(left, right);
        let &(inner_operator, a, b) = self.inner.get(&inner.place()?)?;
        let (late, early) = later_first(a, b);
        let gains = self.ready(late) > self.ready(early).max(self.ready(outer));
        if operator != Binary::Multiply || inner_operator != Binary::Multiply || !gains {
            return None;
        }
        let early_product = self.emit((operator, early, outer), span);
        Some((operator, late, early_product))
    }
}

/// Two operands with their factors, whose sum is the value of a step, if the step is linear.
fn linear_parts(step: Arithmetic) -> Option<[(Operand, i64); 2]> {
    let parts = match step {
        (Binary::Add, left, right) => [(left, 1), (right, 1)],
        (Binary::Subtract, left, right) => [(left, 1), (right, -1)],
        (Binary::Multiply, left, Integer(by)) => [(left, by), (Integer(0), 0)],
        _ => return None,
    };
    let are_integers = parts.iter().all(|(operand, _)| matches!(operand, Place(_) | Integer(_)));
    are_integers.then_some(parts)
}
