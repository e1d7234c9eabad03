//! Bounds a loop's counter by its start and by the test that ends the loop.
//!
//! In `for (i = 0; i != 600; i++)`, `i` lies from 0 to 600, so `i * 600` cannot overflow.

use framewright_ir::{BlockId, Comparison, Operand, Operation, Procedure, Test, Variable};

use crate::graph::{BlockParts, Dominance, Loop, as_offset};
use crate::simplify::bounds::{Bounds, Limit};

/// A parameter of a loop's header that each trip raises by a constant, once it has passed a test.
#[derive(Clone, Copy)]
pub struct Counter {
    /// Its place among the parameters.
    pub position: usize,
    pub end: Operand,
    limit: Limit,
    step: i64,
}

impl Counter {
    /// The counter that the header's branch tests, in a loop with one back edge.
    pub fn of(found: &Loop, procedure: &Procedure, dominance: &Dominance) -> Option<Self> {
        let graph = &procedure.graph;
        let [latch] = found.latches[..] else { return None };
        let test = test_passed(found.header, latch, procedure, dominance)?;
        let position_of = |operand: Operand| {
            graph[found.header].parameters.iter().position(|&it| operand == it.into())
        };
        let (counter, limit, end) = match (test.comparison, test.negated) {
            (Comparison::Less, false) => (test.left, Limit::Below, test.right),
            (Comparison::LessOrEqual, false) => (test.left, Limit::UpTo, test.right),
            (Comparison::Less, true) => (test.right, Limit::UpTo, test.left),
            (Comparison::LessOrEqual, true) => (test.right, Limit::Below, test.left),
            (Comparison::Equal, true) => (test.left, Limit::Until, test.right),
            _ => return None,
        };
        let position = position_of(counter)?;
        let next = graph[latch].jump_arguments()[position].place()?;
        let step = step_between(counter.place()?, next, found, procedure)?;
        Some(Self { position, end, limit, step })
    }

    pub fn bounds(self, start: Bounds, end: Bounds) -> Option<Bounds> {
        start.counting(self.step, self.limit, end)
    }
}

/// The test of the header that holds on every way to the latch.
fn test_passed(
    header: BlockId,
    latch: BlockId,
    procedure: &Procedure,
    dominance: &Dominance,
) -> Option<Test> {
    let Operation::Branch { test, guard: None } = *procedure.graph[header].terminator() else {
        return None;
    };
    let arms = procedure.graph.successors(header);
    let taken = arms.iter().position(|&arm| dominance.dominates(arm, latch))?;
    Some(if taken == 0 { test } else { test.negate() })
}

/// The constant that the loop adds to `counter` to make `next`.
fn step_between(
    counter: Variable,
    next: Variable,
    found: &Loop,
    procedure: &Procedure,
) -> Option<i64> {
    let definition = found.operations(&procedure.graph).find(|it| it.results() == [next])?;
    let (base, step) = as_offset(definition)?;
    (base == counter).then_some(step)
}
