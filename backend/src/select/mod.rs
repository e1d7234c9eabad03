//! Instruction selection, by the rewrites in `rules/rewrites/selection/`.
//!
//! A procedure comes and goes in static single assignment form, with the same blocks, calls, loads
//! and stores. Afterwards each instruction is about one of x64's.
//!
//! Each instruction is rewritten in a *window* that also holds the instructions that only it reads.
//! Those that its cheapest form absorbs are dropped; the others keep their places, names and spans,
//! and are rewritten in windows of their own. No window reaches across a call or a slow path, where
//! the collector could move what an address was reckoned from.

mod cost;
mod lower;
#[cfg(test)]
mod tests;
mod window;

use std::sync::LazyLock;

use framewright_ir::{BlockId, IdVec, Instruction, Operation, Procedure, Variable};
use framewright_rules::rewrites::SELECTION;

use crate::Convention;
use crate::egraph::{Answer, Rewrite, Rewriter, load};
use window::{Absorbable, Window, is_arithmetic};

static REWRITES: LazyLock<Vec<Rewrite>> = LazyLock::new(|| load(SELECTION));
static BY_COUNT: LazyLock<Rewriter> = LazyLock::new(|| Rewriter::new(&REWRITES, cost::by_count));
static BY_LATENCY: LazyLock<Rewriter> =
    LazyLock::new(|| Rewriter::new(&REWRITES, cost::by_latency));
static FOR_COURSE: LazyLock<Rewriter> =
    LazyLock::new(|| Rewriter::new(&REWRITES, cost::for_course));

/// Rewrites a procedure so that each instruction is about one of x64's.
pub fn select(procedure: &mut Procedure, convention: Convention) {
    let order = procedure.graph.reverse_postorder();
    if convention == Convention::Course {
        return select_blocks(procedure, &order, &FOR_COURSE);
    }
    let mut looping = procedure.graph.table(false);
    procedure
        .graph
        .loops(&order)
        .into_iter()
        .flat_map(|(_, body)| body)
        .for_each(|id| looping[id] = true);
    let (inside, outside): (Vec<BlockId>, Vec<BlockId>) =
        order.iter().partition(|&&id| looping[id]);
    select_blocks(procedure, &inside, &BY_LATENCY);
    select_blocks(procedure, &outside, &BY_COUNT);
}

fn select_blocks(procedure: &mut Procedure, blocks: &[BlockId], rewriter: &Rewriter) {
    if blocks.is_empty() {
        return;
    }
    let mut uses = IdVec::filled(0_u32, procedure.variables.len());
    procedure.instructions().for_each(|each| each.operation.each_use(|used| uses[used] += 1));
    let mut windows = windows(procedure, blocks, &uses);
    let mut answers = rewriter.improve(windows.iter().flatten().map(|window| &window.term));
    let was_used: IdVec<Variable, bool> = uses.iter().map(|&count| count > 0).collect();

    // Readers go first, so an instruction that they have absorbed is unused when its turn comes.
    for &id in blocks.iter().rev() {
        let mut selected = Vec::with_capacity(procedure.graph[id].instructions.len());
        while let Some(Instruction { mut operation, span }) = procedure.graph[id].instructions.pop()
        {
            let window = windows.pop().flatten();
            let answer: Answer = window.as_ref().and_then(|_| answers.pop()?);
            let (Some(window), Some(answer)) = (window, answer) else {
                selected.push(Instruction { operation, span });
                continue;
            };
            operation.each_use(|used| uses[used] -= 1);
            if is_arithmetic(&operation)
                && operation.results().iter().all(|&it| was_used[it] && uses[it] == 0)
            {
                continue;
            }
            let steps = lower::lower(&mut operation, &answer, &window, &mut procedure.variables);
            for operation in std::iter::once(operation).chain(steps.into_iter().rev()) {
                operation.each_use(|used| {
                    uses.get_mut(used.0 as usize).into_iter().for_each(|it| *it += 1)
                });
                selected.push(Instruction { operation, span });
            }
        }
        selected.reverse();
        procedure.graph[id].instructions = selected;
    }
}

/// The window of each instruction of these blocks, in order.
fn windows(
    procedure: &Procedure,
    blocks: &[BlockId],
    uses: &IdVec<Variable, u32>,
) -> Vec<Option<Window>> {
    let mut absorbable: Absorbable = IdVec::filled(None, uses.len());
    let mut windows = Vec::new();
    let mut stretch = 0;
    for instruction in blocks.iter().flat_map(|&id| &procedure.graph[id].instructions) {
        let operation = &instruction.operation;
        windows.push(Window::of(operation, &absorbable, stretch));
        if is_arithmetic(operation) && uses[operation.results()[0]] == 1 {
            absorbable[operation.results()[0]] = Some((operation, stretch));
        }
        let interrupts =
            matches!(operation, Operation::Call { .. }) || operation.resumes_from_slow_path();
        stretch += usize::from(interrupts || operation.successor_count().is_some());
    }
    windows
}
