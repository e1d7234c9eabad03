//! Turns tail calls into jumps: a procedure's calls of itself, and those within a group of
//! procedures that tail-call each other.

use std::collections::VecDeque;

use framewright_analyses::calls::{CallGraph, invoked};
use framewright_ir::{BlockId, Linkage, Operation, Procedure, ProcedureId, Program, Sources, Span};
use rustc_hash::FxHashMap;

use super::site::fits;
use super::{ALLOWANCE, call_graph};
use crate::graph::{BlockParts, add_forwarder, end_with_jump, size, splice};
use crate::simplify::simplify;
use crate::{ProgramContext, replace_procedures};

/// The largest group that becomes one procedure, in instructions.
const LARGEST_GROUP: usize = 1000;

/// Adds an entry block that only jumps to the old one, and returns the old one.
pub fn add_entry_block(procedure: &mut Procedure) -> BlockId {
    let old = procedure.graph.entry();
    let new = add_forwarder(procedure, old);
    procedure.graph.set_entry(new);
    old
}

/// Turns a procedure's tail calls of itself into jumps.
pub fn loop_self_tail_calls(procedure: &mut Procedure, id: ProcedureId) {
    if procedure.graph.blocks().any(|block| invoked(block.terminator()) == Some(id)) {
        loop_tail_calls(procedure, id, &[]);
    }
}

/// Takes in one copy of each of `others`, and turns the tail calls of those, and of `id` itself,
/// into jumps.
fn loop_tail_calls(
    procedure: &mut Procedure,
    id: ProcedureId,
    others: &[(ProcedureId, Procedure)],
) {
    // The block where each procedure starts, and its body unless it is `procedure` itself.
    let mut starts: FxHashMap<ProcedureId, (BlockId, Option<&Procedure>)> = FxHashMap::default();
    for (other, body) in others {
        let blocks = splice(procedure, body);
        starts.insert(*other, (blocks[0], Some(body)));
    }
    let own_start = add_entry_block(procedure);
    starts.insert(id, (own_start, None));
    for block in procedure.graph.ids().collect::<Vec<_>>() {
        let terminator = procedure.graph[block].terminator();
        if let Some(callee) = invoked(terminator)
            && let Some(&(start, body)) = starts.get(&callee)
            && fits(terminator, procedure, body.unwrap_or(procedure))
            && let Operation::TailCall { arguments, .. } = terminator.clone()
        {
            end_with_jump(procedure, block, start, arguments);
        }
    }
    procedure.graph.remove_unreachable();
}

/// Gives each way into a cycle of tail calls the whole cycle, as a loop.
pub fn loop_mutual_tail_calls(program: &mut Program, context: &ProgramContext) {
    let tails = CallGraph::new(program, Operation::is_exit);
    if tails.components.iter().all(|group| group.len() == 1) {
        return;
    }
    let chosen = affordable_ways_in(program, &tails);
    replace_procedures(program, &chosen, |id, program| {
        let mut nested = nested_members(program, id, tails.group(id), context.sources);
        let mut others = Vec::new();
        for member in tails.group(id) {
            let copy = nested.remove_entry(member);
            others.extend(copy);
        }
        let mut procedure = program.procedures[id].clone();
        if others.is_empty() {
            loop_self_tail_calls(&mut procedure, id);
        } else {
            loop_tail_calls(&mut procedure, id, &others);
        }
        simplify(&mut procedure, context);
        Some(procedure)
    });
}

/// The procedures at which a cycle of tail calls is entered, if it is small enough to copy for
/// each.
fn affordable_ways_in(program: &Program, tails: &CallGraph) -> Vec<ProcedureId> {
    // How many calls of each procedure are not tail calls within its own cycle.
    let mut entering = call_graph(program).sites();
    for &caller in tails.components.iter().flatten() {
        for &callee in &tails.callees[caller] {
            if tails.component[callee] == tails.component[caller] {
                entering[callee] -= 1;
            }
        }
    }
    let is_way_in =
        |id: &ProcedureId| entering[*id] > 0 || program.procedures[*id].linkage != Linkage::Known;

    let mut chosen = Vec::new();
    for group in tails.components.iter().filter(|group| group.len() > 1) {
        let total: usize = group.iter().map(|&id| size(&program.procedures[id])).sum();
        let ways_in: Vec<ProcedureId> = group.iter().copied().filter(is_way_in).collect();
        let growth = total * ways_in.len().saturating_sub(1);
        if total <= LARGEST_GROUP && growth <= ALLOWANCE {
            chosen.extend(ways_in);
        }
    }
    chosen
}

/// Copies of the other members of a group, with the spans that they have inside `way_in`. A loop
/// does not record which way it went, so each one's chain is the shortest that leads to it.
fn nested_members(
    program: &Program,
    way_in: ProcedureId,
    group: &[ProcedureId],
    sources: &Sources,
) -> FxHashMap<ProcedureId, Procedure> {
    let tail_calls = |procedure: &Procedure| -> Vec<(ProcedureId, Span)> {
        let blocks = procedure.graph.blocks();
        blocks
            .filter_map(|block| Some((invoked(block.terminator())?, block.terminator_span())))
            .collect()
    };
    let mut nested = FxHashMap::default();
    let mut waiting = VecDeque::from(tail_calls(&program.procedures[way_in]));
    while let Some((callee, span)) = waiting.pop_front() {
        if callee == way_in || nested.contains_key(&callee) || !group.contains(&callee) {
            continue;
        }
        let mut body = program.procedures[callee].clone();
        let chain = sources.chains.enter(&body.name, Span { is_tail_call: true, ..span });
        for instruction in body.graph.blocks_mut().flat_map(|block| &mut block.instructions) {
            instruction.span = sources.chains.nest(instruction.span, chain);
        }
        waiting.extend(tail_calls(&body));
        nested.insert(callee, body);
    }
    nested
}
