//! Moves a procedure's quick ways out into its callers, who then call only when there is work.
//!
//! A procedure's *opening* is the chain of cheap tests at its entry that each lead straight to a
//! return. When every caller has made those tests, the procedure itself drops them.

use framewright_analyses::calls::CallGraph;
use framewright_ir::{
    BlockId, Callee, IdVec, Linkage, Operation, Procedure, ProcedureId, Program, Span, Symbol,
};

use super::TIGHT_CYCLE;
use super::site::{Site, inline_all};
use crate::graph::{Ending, size, take_arm};
use crate::{Context, replace_procedures, simplify};

/// The most instructions in an opening, with its ways out.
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

pub fn peel_base_cases(program: &mut Program, context: &Context) {
    let graph = CallGraph::new(program, |_| true);
    let sites = graph.sites();
    let mut openings: IdVec<ProcedureId, Option<Opening>> = sites.iter().map(|_| None).collect();
    let tight = graph.components.iter().filter(|group| group.len() <= TIGHT_CYCLE).flatten();
    for &id in tight.filter(|&&id| graph.is_recursive(id)) {
        let is_affordable = |opening: &Opening| sites[id] * size(&opening.alone) <= MOST_COPIED;
        openings[id] = opening(&program.procedures[id], id).filter(is_affordable);
    }
    let mut callers: Vec<ProcedureId> = graph.components.concat();
    callers.retain(|&id| graph.callees[id].iter().any(|&callee| openings[callee].is_some()));
    replace_procedures(program, &callers, |id, program| {
        let mut procedure = program.procedures[id].clone();
        if let Some(Opening { onward, is_complete: true, .. }) = &openings[id] {
            onward.iter().for_each(|&(block, arm)| take_arm(&mut procedure, block, arm));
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
fn cheap(procedure: &Procedure, id: BlockId) -> Option<usize> {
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
fn way_out(procedure: &Procedure, mut id: BlockId) -> Option<usize> {
    let mut length = 0;
    while length <= LARGEST {
        length += cheap(procedure, id)?;
        match procedure.graph[id].ending() {
            Operation::Return { .. } => return Some(length),
            Operation::Jump { .. } => id = procedure.graph.successors(id)[0],
            _ => break,
        }
    }
    None
}

fn opening(procedure: &Procedure, id: ProcedureId) -> Option<Opening> {
    let (mut block, mut length, mut onward) = (procedure.graph.entry(), 0, Vec::new());
    while let (Some(own), &[yes, no]) =
        (cheap(procedure, block), &procedure.graph.successors(block)[..])
    {
        let ways = [(1, no, yes), (0, yes, no)].into_iter();
        let mut ways = ways.filter_map(|(arm, on, out)| Some((arm, on, way_out(procedure, out)?)));
        let Some((arm, on, out)) = ways.next().filter(|way| length + own + way.2 <= LARGEST) else {
            break;
        };
        onward.push((block, arm));
        (block, length) = (on, length + own + out);
    }
    if onward.is_empty() || procedure.graph[block].cold {
        return None;
    }
    let mut alone = procedure.clone();
    let arguments = alone.parameters().iter().map(|&parameter| parameter.into()).collect();
    let rest = &mut alone.graph[block];
    rest.instructions.truncate(1);
    // This call takes the span of the one that the opening is inlined at.
    rest.instructions[0].span = Span::NONE;
    *rest.ending_mut() =
        Operation::TailCall { callee: Callee::Direct(Symbol::Procedure(id)), arguments };
    alone.graph.set_successors(block, &[]);
    alone.graph.remove_unreachable();
    Some(Opening { onward, alone, is_complete: procedure.linkage == Linkage::Known })
}
