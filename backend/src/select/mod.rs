//! Instruction selection, by the rules in `rules/rewrites/select/`.
//!
//! Before: a procedure of the graph. After: the same blocks in x64 instructions over variables, as
//! numbered points, each block with its frequency.
//!
//! Each block is cut into trees of values that have one reader. The rules offer forms for a tree,
//! the table of opcodes prices them, and the cheapest becomes instructions.

mod block;
mod frequency;
mod lower;
mod prices;
mod required;
mod solved;
#[cfg(test)]
mod tests;
mod tree;

use framewright_ir::{BlockId, Cfg, IdVec, Procedure, ProcedureId, Variable, VariableInfo};
use framewright_rewrites::{RuleSet, term};

use crate::code::{Point, Selected, Unnumbered, number_points};
use crate::context::Context;
use crate::{Convention, Error};
use block::{Selector, Unselectable};
use prices::Goal;
pub use required::unselectable;
pub use solved::Solved;
use tree::Forest;

/// Also gives what was asked of the rules, if findings are kept.
pub(crate) fn select(id: ProcedureId, context: &Context) -> Result<(Selected, Vec<Solved>), Error> {
    let _timer = context.timings.start("select");
    let Context { options, target, .. } = context;
    let procedure = &context.program.procedures[id];
    let order = procedure.graph.reverse_postorder();
    let goals = goals(procedure, &order, options.convention);
    let Blocks { blocks, variables, solved } =
        select_blocks(procedure, &order, &goals, &options.rewrites, options.keep_findings)?;
    let mut selected =
        number_points(blocks, variables, procedure.span, target, options.parallel_assignment);
    let profile = options.profile.as_ref().and_then(|it| it.procedures.get(&context.names[id]));
    frequency::weigh(&mut selected, profile);

    let numbered = |(block, mut solved): (BlockId, Solved)| {
        // The entry starts with a point of its own.
        let first = selected.first_point(block).0 + u32::from(block == selected.code.entry());
        solved.renumber(|point| Point(first + point.0));
        solved
    };
    let solved = solved.into_iter().map(numbered).collect();
    Ok((selected, solved))
}

impl From<Unselectable> for Error {
    fn from(Unselectable(term, span): Unselectable) -> Self {
        Error::Unselectable { term: term::show(&term), span }
    }
}

/// Code in a loop is selected for speed, and other code for size.
fn goals(procedure: &Procedure, order: &[BlockId], convention: Convention) -> IdVec<BlockId, Goal> {
    let graph = &procedure.graph;
    if convention == Convention::Course {
        return graph.table(Goal::Course);
    }
    let mut goals = graph.table(Goal::Size);
    for (_, body) in graph.loops(order) {
        for id in body {
            goals[id] = Goal::Latency;
        }
    }
    goals
}

/// A procedure's selected instructions, still in single assignment form.
struct Blocks {
    blocks: Cfg<Unnumbered>,
    variables: IdVec<Variable, VariableInfo>,
    solved: Vec<(BlockId, Solved)>,
}

fn select_blocks(
    procedure: &Procedure,
    order: &[BlockId],
    goals: &IdVec<BlockId, Goal>,
    rules: &RuleSet,
    keeps_solved: bool,
) -> Result<Blocks, Unselectable> {
    let graph = &procedure.graph;
    let mut variables = procedure.variables.clone();
    let mut forest = Forest::new(&variables, order.iter().map(|&id| &graph[id].instructions[..]));
    let mut blocks = graph.map(|_, _| Unnumbered::default());
    let mut solved = Vec::new();
    for &id in order {
        let mut in_block = Vec::new();
        let selector = Selector {
            rules,
            goal: goals[id],
            forest: &mut forest,
            variables: &mut variables,
            block: &graph[id],
            solved: keeps_solved.then_some(&mut in_block),
        };
        blocks[id] = selector.select()?;
        solved.extend(in_block.into_iter().map(|each| (id, each)));
    }
    Ok(Blocks { blocks, variables, solved })
}
