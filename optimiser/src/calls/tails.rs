//! Turns tail calls into jumps: a procedure's calls of itself, and those within a group of
//! procedures that tail-call each other.

use std::collections::VecDeque;

use framewright_analyses::calls::{CallGraph, invoked};
use framewright_ir::{BlockId, Linkage, Operation, Procedure, ProcedureId, Program, Sources, Span};
use rustc_hash::FxHashMap;

use super::ALLOWANCE;
use super::site::fits;
use crate::graph::{Ending, add_forwarder, end_with_jump, size, splice};
use crate::{Context, replace_procedures, simplify};

/// The largest group that becomes one procedure, in instructions.
const LARGEST_GROUP: usize = 1000;

/// Adds an entry block that only jumps to the old one, and returns the old one.
pub fn open_entry(procedure: &mut Procedure) -> BlockId {
    let old = procedure.graph.entry();
    let new = add_forwarder(procedure, old);
    procedure.graph.set_entry(new);
    old
}

/// Takes in one copy of each of `others`, and turns the tail calls of those, and of `id` itself,
/// into jumps.
pub fn loop_tail_calls(
    procedure: &mut Procedure,
    id: ProcedureId,
    others: &[(ProcedureId, Procedure)],
) {
    if others.is_empty() && !procedure.graph.blocks().any(|it| invoked(it.ending()) == Some(id)) {
        return;
    }
    let mut starts: FxHashMap<ProcedureId, (BlockId, Option<&Procedure>)> = others
        .iter()
        .map(|(other, body)| (*other, (splice(procedure, body)[0], Some(body))))
        .collect();
    starts.insert(id, (open_entry(procedure), None));
    for block in procedure.graph.ids().collect::<Vec<_>>() {
        let ending = procedure.graph[block].ending();
        if let Some(&(start, body)) = invoked(ending).and_then(|callee| starts.get(&callee))
            && fits(ending, procedure, body.unwrap_or(procedure))
            && let Operation::TailCall { arguments, .. } = ending.clone()
        {
            end_with_jump(procedure, block, start, arguments);
        }
    }
    procedure.graph.remove_unreachable();
}

/// Gives each way into a cycle of tail calls the whole cycle, as a loop.
pub fn loop_mutual_tail_calls(program: &mut Program, context: &Context) {
    let tails = CallGraph::new(program, Operation::is_exit);
    if tails.components.iter().all(|group| group.len() == 1) {
        return;
    }
    let mut entering = CallGraph::new(program, |_| true).sites();
    for &caller in tails.components.iter().flatten() {
        let within = |callee: &&ProcedureId| tails.component[**callee] == tails.component[caller];
        tails.callees[caller].iter().filter(within).for_each(|&callee| entering[callee] -= 1);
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
    replace_procedures(program, &chosen, |id, program| {
        let mut nested = nested_members(program, id, tails.group(id), context.sources);
        let members = tails.group(id).iter();
        let others: Vec<_> =
            members.filter_map(|&other| Some((other, nested.remove(&other)?))).collect();
        let mut procedure = program.procedures[id].clone();
        loop_tail_calls(&mut procedure, id, &others);
        simplify(&mut procedure, context);
        Some(procedure)
    });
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
        blocks.filter_map(|block| Some((invoked(block.ending())?, block.ending_span()))).collect()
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
