//! Inlines recursive procedures into themselves, so that one activation does the work of several.

use framewright_analyses::calls::invoked;
use framewright_ir::{Operation, Procedure, ProcedureId, Program};

use super::overlap::unroll_overlapping;
use super::site::{inline_all, recursive_sites};
use super::{LARGEST_TIGHT_CYCLE, call_graph};
use crate::graph::size;
use crate::simplify::simplify;
use crate::sink::sink;
use crate::{ProgramContext, replace_procedures};

/// The size that unrolling stops at, in instructions.
const LARGEST: usize = 160;
/// The same for a procedure that also calls others, so that its recursion is a small part of its
/// cost.
const LARGEST_IF_CALLING_OTHERS: usize = 60;
/// How many times a procedure is inlined into itself along one chain of calls.
const DEEPEST: usize = 7;
/// The same for a procedure that allocates, which gains little from more.
const DEEPEST_IF_ALLOCATING: usize = 3;

pub fn unroll_recursion(program: &mut Program, context: &ProgramContext) {
    let graph = call_graph(program);
    let tight =
        graph.components.iter().filter(|group| group.len() <= LARGEST_TIGHT_CYCLE).flatten();
    let recursive: Vec<ProcedureId> = tight.copied().filter(|&id| graph.calls_itself(id)).collect();
    replace_procedures(program, &recursive, |id, program| {
        let original = &program.procedures[id];
        let limit =
            if calls_only_itself(original, id) { LARGEST } else { LARGEST_IF_CALLING_OTHERS };
        if 2 * size(original) > limit || recursive_sites(original, id).is_empty() {
            return None;
        }
        let mut original = original.clone();
        // Arguments that are worked out only when their call comes need no saving.
        sink(&mut original);
        unroll_overlapping(&original, id, limit, context)
            .or_else(|| Some(unroll(&original, id, limit, context)))
    });
}

/// Whether a procedure calls nothing but itself, outside its cold blocks.
fn calls_only_itself(procedure: &Procedure, id: ProcedureId) -> bool {
    let warm = procedure.graph.blocks().filter(|block| !block.cold);
    warm.flat_map(|block| &block.instructions).all(|it| match &it.operation {
        call @ Operation::Call { .. } => invoked(call) == Some(id),
        _ => true,
    })
}

fn unroll(
    original: &Procedure,
    id: ProcedureId,
    limit: usize,
    context: &ProgramContext,
) -> Procedure {
    let mut procedure = original.clone();
    let allocates =
        original.instructions().any(|it| matches!(it.operation, Operation::Allocate { .. }));
    let depth = if allocates { DEEPEST_IF_ALLOCATING } else { DEEPEST };
    for _ in 0..depth {
        let sites = recursive_sites(&procedure, id);
        if sites.is_empty() || size(&procedure) + sites.len() * size(original) > limit {
            break;
        }
        inline_all(&mut procedure, &sites, |_| original, context);
        simplify(&mut procedure, context);
    }
    procedure
}
