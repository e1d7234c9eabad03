//! Regroups sums and products so that what a loop carries is used last.
//!
//! A trip round a loop can start when the values that it carries are ready, so the chain from those
//! to their next values sets its pace. A tree of additions, subtractions and multiplications by
//! constants is flattened into terms, and rebuilt from the earliest term to the latest.

use framewright_ir::Operand::{Integer, Place};
use framewright_ir::{
    Binary, IdVec, Instruction, Kind, Operand, Operation, Procedure, Span, Variable,
};
use rustc_hash::FxHashMap;

use super::counters;
use crate::graph::{Dominance, is_call, use_counts};

/// When a value is ready, in cycles. A counter runs far ahead of the other carried values.
type Time = u32;
const COUNTER_READY: Time = 100;
const CARRIED_READY: Time = 200;

/// The most instructions in one tree.
const LARGEST_TREE: usize = 32;

/// Up to here a product may be a shift or an lea, which its powers would not be.
const SMALL_FACTOR: u64 = 9;

fn latency(operation: &Operation) -> Time {
    match operation {
        Operation::Binary { operator: Binary::Multiply, .. } => 3,
        _ if is_call(operation) => CARRIED_READY,
        _ => 1,
    }
}

type Step = (Binary, Operand, Operand);

/// `constant + Σ factor * variable`, from a tree of `size` instructions.
#[derive(Default)]
struct Terms {
    constant: i64,
    terms: Vec<(Variable, i64)>,
    size: usize,
}

struct Regrouping<'a> {
    procedure: &'a mut Procedure,
    uses: IdVec<Variable, u32>,
    ready: IdVec<Variable, Time>,
    /// The arithmetic since the block's last call whose result has one use.
    inner: FxHashMap<Variable, Step>,
    /// For a value that is `base * factor + constant`, those three.
    affine: FxHashMap<Variable, (Variable, i64, i64)>,
    output: Vec<Instruction>,
    changed: bool,
}

/// Says whether it has replaced any instructions, which it leaves for the sweep.
pub fn reassociate(procedure: &mut Procedure) -> bool {
    let dominance = Dominance::of(&procedure.graph);
    let counters = counters(procedure, &dominance);
    let mut headers = procedure.graph.table(None);
    for found in dominance.loops(&procedure.graph).iter().filter(|found| found.innermost) {
        found.blocks.iter().for_each(|&id| headers[id] = Some(found.header));
    }
    let (uses, ready) = (use_counts(procedure), IdVec::filled(0, procedure.variables.len()));
    let mut regrouping = Regrouping {
        procedure,
        uses,
        ready,
        inner: FxHashMap::default(),
        affine: FxHashMap::default(),
        output: Vec::new(),
        changed: false,
    };
    for &id in dominance.order.iter().filter(|&&id| headers[id].is_some()) {
        let block = &mut regrouping.procedure.graph[id];
        for &parameter in &block.parameters {
            regrouping.ready[parameter] =
                if counters[parameter] { COUNTER_READY } else { CARRIED_READY };
        }
        std::mem::take(&mut block.instructions).into_iter().for_each(|it| regrouping.visit(it));
        regrouping.procedure.graph[id].instructions = std::mem::take(&mut regrouping.output);
        regrouping.inner.clear();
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

    fn visit(&mut self, mut instruction: Instruction) {
        if let Operation::Binary { to, operator, left, right } = instruction.operation
            && self.procedure.variables[to].kind == Kind::Word
        {
            let (step, span) = ((operator, left, right), instruction.span);
            let old = self.finished(&instruction.operation);
            let regrouped = self
                .leap(step, span)
                .or_else(|| self.regroup_sum(step, old, span))
                .or_else(|| self.regroup_product(step, span));
            if let Some((operator, left, right)) = regrouped {
                instruction.operation = Operation::Binary { to, operator, left, right };
                self.changed = true;
            }
        }
        self.push(instruction);
    }

    fn push(&mut self, instruction: Instruction) {
        let operation = &instruction.operation;
        let finished = self.finished(operation);
        operation.results().iter().for_each(|&result| self.ready[result] = finished);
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

    fn emit(&mut self, (operator, left, right): Step, span: Span) -> Operand {
        let to = self.procedure.temporary(Kind::Word);
        self.uses.push(1);
        self.ready.push(0);
        self.push(Instruction { operation: Operation::Binary { to, operator, left, right }, span });
        to.into()
    }

    /// Adds `factor` times the value of a step, if that is linear.
    fn collect(&self, step: Step, factor: i64, sum: &mut Terms) -> bool {
        let parts = match step {
            (Binary::Add, left, right) => [(left, 1), (right, 1)],
            (Binary::Subtract, left, right) => [(left, 1), (right, -1)],
            (Binary::Multiply, left, Integer(by)) => [(left, by), (Integer(0), 0)],
            _ => return false,
        };
        if parts.iter().any(|(operand, _)| !matches!(operand, Place(_) | Integer(_))) {
            return false;
        }
        sum.size += 1;
        for (operand, by) in parts {
            let factor = factor.wrapping_mul(by);
            match operand {
                Integer(value) => {
                    sum.constant = sum.constant.wrapping_add(value.wrapping_mul(factor))
                }
                Place(variable) => self.collect_variable(variable, factor, sum),
                _ => {}
            }
        }
        true
    }

    fn collect_variable(&self, variable: Variable, factor: i64, sum: &mut Terms) {
        let step = self.inner.get(&variable).filter(|_| sum.size < LARGEST_TREE);
        if step.is_some_and(|&step| self.collect(step, factor, sum)) {
            return;
        }
        match sum.terms.iter_mut().find(|(other, _)| *other == variable) {
            Some((_, total)) => *total = total.wrapping_add(factor),
            None => sum.terms.push((variable, factor)),
        }
    }

    /// The last step of a better way to work out a sum that is now ready at `old`.
    fn regroup_sum(&mut self, step: Step, old: Time, span: Span) -> Option<Step> {
        let mut sum = Terms::default();
        if !self.collect(step, 1, &mut sum) || sum.size == 1 {
            return None;
        }
        sum.terms.retain(|&(_, factor)| factor != 0);
        let is_product = |factor: i64| factor.unsigned_abs() != 1;
        let ready = |&(variable, factor): &(Variable, i64)| match self.ready[variable] {
            time if time > 0 && is_product(factor) => time + 3,
            time => time,
        };
        sum.terms.sort_by_key(|term| (ready(term), term.1 == -1));
        let starts_bare = sum.constant == 0 && sum.terms.first().is_some_and(|term| term.1 != -1);
        let products = sum.terms.iter().filter(|term| is_product(term.1)).count();
        let size = products + sum.terms.len() - usize::from(starts_bare);
        let mut times = sum.terms.iter().map(ready);
        let start = if starts_bare { times.next().unwrap_or(0) } else { 0 };
        let new = times.fold(start, |time, term| time.max(term) + Time::from(time.max(term) > 0));
        if size > sum.size || new > old || (size, new) == (sum.size, old) {
            return None;
        }
        let mut last = (Binary::Add, Integer(sum.constant), Integer(0));
        for (index, (variable, factor)) in sum.terms.into_iter().enumerate() {
            let term = match is_product(factor) {
                true => self.emit((Binary::Multiply, variable.into(), Integer(factor)), span),
                false => variable.into(),
            };
            let so_far = match last {
                (Binary::Add, Integer(0), only) if index > 0 => only,
                _ if index == 0 => Integer(sum.constant),
                _ => self.emit(last, span),
            };
            last = (if factor == -1 { Binary::Subtract } else { Binary::Add }, so_far, term);
        }
        Some(last)
    }

    fn as_affine(&self, step: Step) -> Option<(Variable, i64, i64)> {
        let (operator, Place(left), Integer(right)) = step else { return None };
        let (base, factor, constant) = self.affine.get(&left).copied().unwrap_or((left, 1, 0));
        match operator {
            Binary::Add => Some((base, factor, constant.wrapping_add(right))),
            Binary::Multiply => {
                Some((base, factor.wrapping_mul(right), constant.wrapping_mul(right)))
            }
            _ => None,
        }
    }

    /// Takes a further step of a linear recurrence from its carried value, and not from the last.
    fn leap(&mut self, step: Step, span: Span) -> Option<Step> {
        let (Binary::Multiply, Place(left), Integer(by)) = step else { return None };
        let (base, factor, constant) = self.as_affine(step)?;
        let &(_, so_far, _) = self.affine.get(&left)?;
        (by.unsigned_abs() > SMALL_FACTOR && so_far != 1 && self.ready[base] == CARRIED_READY).then(
            || {
                let product = self.emit((Binary::Multiply, base.into(), Integer(factor)), span);
                (Binary::Add, product, Integer(constant))
            },
        )
    }

    /// `(late * a) * b` as `late * (a * b)`.
    fn regroup_product(&mut self, (operator, left, right): Step, span: Span) -> Option<Step> {
        let by_time = |a, b| if self.ready(a) >= self.ready(b) { (a, b) } else { (b, a) };
        let (inner, outer) = by_time(left, right);
        let &(inner_operator, a, b) = self.inner.get(&inner.place()?)?;
        let (late, early) = by_time(a, b);
        let gains = self.ready(late) > self.ready(early).max(self.ready(outer));
        (operator == Binary::Multiply && inner_operator == operator && gains)
            .then(|| (operator, late, self.emit((operator, early, outer), span)))
    }
}
