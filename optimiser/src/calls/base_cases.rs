//! Partial inlining: moves a recursive procedure's base cases into its callers, who then call only
//! when there is work.
//!
//! ```text
//! f(n) = if n < 2 then n else ...          f(n) = ...
//! x = f(a)                           →     x = if a < 2 then a else f(a)
//! ```
//!
//! A procedure's *opening* is the chain of cheap tests at its entry that each lead straight to a
//! return. When every caller has made those tests, the procedure itself drops them.

use framewright_ir::{
    BlockId, Callee, IdVec, Linkage, Operation, Procedure, ProcedureId, Program, Span, Symbol,
};

use super::site::{Site, inline_all};
use super::{LARGEST_TIGHT_CYCLE, call_graph};
use crate::graph::{BlockParts, size, take_arm};
use crate::simplify::simplify;
use crate::{ProgramContext, replace_procedures};

/// The most instructions in an opening, with its base cases.
const LARGEST: usize = 16;
/// The most instructions in one of its blocks.
const LARGEST_BLOCK: usize = 4;

/// The most instructions in all the copies of one opening.
const MOST_COPIED: usize = 400;

struct Opening {
    /// Each branch, and the arm that does not return.
    onward: Vec<(BlockId, usize)>,
    /// The opening as a procedure, which ends by tail-calling the whole one.
    alone: Procedure,
    /// Whether every call will have made the tests.
    is_complete: bool,
}

pub fn peel_base_cases(program: &mut Program, context: &ProgramContext) {
    let graph = call_graph(program);
    let sites = graph.sites();
    let mut openings: IdVec<ProcedureId, Option<Opening>> = sites.iter().map(|_| None).collect();
    let tight =
        graph.components.iter().filter(|group| group.len() <= LARGEST_TIGHT_CYCLE).flatten();
    for &id in tight.filter(|&&id| graph.is_recursive(id)) {
        let is_affordable = |opening: &Opening| sites[id] * size(&opening.alone) <= MOST_COPIED;
        openings[id] = opening(&program.procedures[id], id).filter(is_affordable);
    }
    let mut callers: Vec<ProcedureId> = graph.components.concat();
    callers.retain(|&id| graph.callees[id].iter().any(|&callee| openings[callee].is_some()));
    replace_procedures(program, &callers, |id, program| {
        let mut procedure = program.procedures[id].clone();
        if let Some(Opening { onward, is_complete: true, .. }) = &openings[id] {
            for &(block, arm) in onward {
                take_arm(&mut procedure, block, arm);
            }
            procedure.graph.remove_unreachable();
        }
        let mut sites = Site::all(&procedure);
        let alone = |callee: ProcedureId| openings[callee].as_ref().map(|opening| &opening.alone);
        sites.retain(|site| alone(site.callee).is_some_and(|body| site.fits(&procedure, body)));
        inline_all(&mut procedure, &sites, |callee| alone(callee).expect("it was kept"), context);
        simplify(&mut procedure, context);
        Some(procedure)
    });
}

/// A block's size, if it is small and may run twice.
fn size_if_cheap(procedure: &Procedure, id: BlockId) -> Option<usize> {
    use Operation::*;
    let block = &procedure.graph[id];
    let repeatable = |operation: &Operation| {
        matches!(
            operation,
            Copy { .. } | Binary { .. } | Select { .. } | Load { .. } | Check { .. }
        )
    };
    let length = block.instructions.len();
    (length <= LARGEST_BLOCK && block.body().iter().all(|it| repeatable(&it.operation)))
        .then_some(length)
}

/// How many instructions lead from a block to a return, if they are few and do not branch.
fn distance_to_return(procedure: &Procedure, mut id: BlockId) -> Option<usize> {
    let mut length = 0;
    while length <= LARGEST {
        length += size_if_cheap(procedure, id)?;
        match procedure.graph[id].terminator() {
            Operation::Return { .. } => return Some(length),
            Operation::Jump { .. } => id = procedure.graph.successors(id)[0],
            _ => break,
        }
    }
    None
}

/// A branch that has a base case as one arm.
struct BaseCase {
    /// The position of the other arm, and its block.
    onward_arm: usize,
    onward_block: BlockId,
    /// How many instructions the branch's block and the base case have.
    size: usize,
}

fn base_case(procedure: &Procedure, id: BlockId) -> Option<BaseCase> {
    let own = size_if_cheap(procedure, id)?;
    let [yes, no] = procedure.graph.successors(id)[..] else { return None };
    if let Some(distance) = distance_to_return(procedure, yes) {
        return Some(BaseCase { onward_arm: 1, onward_block: no, size: own + distance });
    }
    let distance = distance_to_return(procedure, no)?;
    Some(BaseCase { onward_arm: 0, onward_block: yes, size: own + distance })
}

fn opening(procedure: &Procedure, id: ProcedureId) -> Option<Opening> {
    let mut block = procedure.graph.entry();
    let mut length = 0;
    let mut onward = Vec::new();
    while let Some(case) = base_case(procedure, block)
        && length + case.size <= LARGEST
    {
        onward.push((block, case.onward_arm));
        block = case.onward_block;
        length += case.size;
    }
    if onward.is_empty() || procedure.graph[block].cold {
        return None;
    }
    let alone = cut_off_at(procedure, id, block);
    Some(Opening { onward, alone, is_complete: procedure.linkage == Linkage::Known })
}

/// A copy of a procedure in which `block` only tail-calls the whole procedure.
fn cut_off_at(procedure: &Procedure, id: ProcedureId, block: BlockId) -> Procedure {
    let mut alone = procedure.clone();
    let arguments = alone.parameters().iter().map(|&parameter| parameter.into()).collect();
    let rest = &mut alone.graph[block];
    rest.instructions.truncate(1);
    // This call takes the span of the one that the opening is inlined at.
    rest.instructions[0].span = Span::NONE;
    *rest.terminator_mut() =
        Operation::TailCall { callee: Callee::Direct(Symbol::Procedure(id)), arguments };
    alone.graph.set_successors(block, &[]);
    alone.graph.remove_unreachable();
    alone
}
