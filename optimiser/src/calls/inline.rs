//! Inlines procedures that are small, used once, or leaves called from hot code. Callees go first, so
//! each is judged by its size after its own inlining.

use framewright_analyses::calls::{CallGraph, invoked};
use framewright_ir::{BlockId, IdVec, Linkage, Procedure, ProcedureId, Program};

use super::accumulate::accumulate;
use super::site::{Site, inline_all};
use super::tails::loop_tail_calls;
use super::{ALLOWANCE, TIGHT_CYCLE};
use crate::graph::{is_call, size};
use crate::{Context, replace_procedures, simplify};

/// The size, besides one instruction for each argument, at which a body is no larger than a call.
const SMALL: usize = 5;
/// The largest body that is copied into hot code.
const LARGEST_HOT: usize = 100;
/// The largest body that moves to its only call. Without a limit, a chain of such procedures would
/// be copied once for each link.
const LARGEST_ONCE_USED: usize = 150;
/// The size past which a caller takes in only small bodies.
const LARGEST_CALLER: usize = 1500;

/// What a procedure may grow by if it has a loop, if it is only recursive, and otherwise.
const SHARE_WITH_LOOP: usize = 100;
const SHARE_IF_RECURSIVE: usize = 40;
const SHARE: usize = 10;

struct Inliner<'a> {
    context: &'a Context<'a>,
    graph: CallGraph,
    sites: IdVec<ProcedureId, usize>,
    /// Whether a loop or a recursion leads to the procedure.
    hot: IdVec<ProcedureId, bool>,
}

/// Also gives accumulators to linear recursions, which makes them loops that can be inlined.
pub fn inline_calls(program: &mut Program, context: &Context) {
    let graph = CallGraph::new(program, |_| true);
    let (sites, hot) = (graph.sites(), hot_procedures(program, &graph));
    let inliner = Inliner { context, graph, sites, hot };
    for level in levels(&inliner.graph) {
        replace_procedures(program, &level, |id, program| inliner.expand(id, program));
        for id in level {
            if inliner.graph.is_recursive(id) && inliner.graph.group(id).len() <= TIGHT_CYCLE {
                accumulate(program, id, context);
            }
        }
    }
}

/// Sets of procedures that call only earlier sets and their own components.
fn levels(graph: &CallGraph) -> Vec<Vec<ProcedureId>> {
    let mut level_of: Vec<usize> = Vec::new();
    let mut levels: Vec<Vec<ProcedureId>> = Vec::new();
    for members in &graph.components {
        let callees = members.iter().flat_map(|&id| &graph.callees[id]);
        let below = callees.filter_map(|&callee| level_of.get(graph.component[callee])).max();
        let level = below.map_or(0, |level| level + 1);
        level_of.push(level);
        levels.resize(levels.len().max(level + 1), Vec::new());
        levels[level].extend(members);
    }
    levels
}

fn blocks_in_loops(procedure: &Procedure) -> IdVec<BlockId, bool> {
    let graph = &procedure.graph;
    let mut looping = graph.table(false);
    for (_, blocks) in graph.loops(&graph.reverse_postorder()) {
        blocks.into_iter().for_each(|id| looping[id] = true);
    }
    looping
}

/// Whether a procedure makes no non-tail call, outside its cold blocks.
fn is_leaf(procedure: &Procedure) -> bool {
    let warm = procedure.graph.blocks().filter(|block| !block.cold);
    !warm.flat_map(|block| &block.instructions).any(|it| is_call(&it.operation))
}

fn hot_procedures(program: &Program, graph: &CallGraph) -> IdVec<ProcedureId, bool> {
    let mut hot = IdVec::filled(false, program.procedures.len());
    for &id in graph.components.iter().rev().flatten() {
        let procedure = &program.procedures[id];
        // Nothing is known of how often a procedure is called through its address.
        hot[id] |=
            graph.is_recursive(id) || (procedure.linkage != Linkage::Known && id != program.entry);
        if hot[id] {
            graph.callees[id].iter().for_each(|&callee| hot[callee] = true);
        } else if !graph.callees[id].is_empty() {
            let looping = blocks_in_loops(procedure);
            Site::all(procedure).iter().for_each(|site| hot[site.callee] |= looping[site.block]);
        }
    }
    hot
}

impl Inliner<'_> {
    /// Inlines the calls that leave the component. Then inlines the other members of a tight cycle,
    /// until the recursion is a procedure's own and the later passes can unroll it.
    fn expand(&self, id: ProcedureId, program: &Program) -> Option<Procedure> {
        let (original, group) = (&program.procedures[id], self.graph.group(id));
        let rounds = if group.len() <= TIGHT_CYCLE { group.len().max(2) - 1 } else { 1 };
        let mut allowance = self.share(id, original) + size(original) / 10;
        let mut expanded = None;
        for _ in 0..rounds {
            let chosen =
                self.choose(id, expanded.as_ref().unwrap_or(original), program, &mut allowance);
            if chosen.is_empty() {
                break;
            }
            let procedure = expanded.get_or_insert_with(|| original.clone());
            inline_all(procedure, &chosen, |callee| &program.procedures[callee], self.context);
            loop_tail_calls(procedure, id, &[]);
            simplify(procedure, self.context);
        }
        expanded
    }

    /// What a procedure may grow by, besides a tenth of its size.
    fn share(&self, id: ProcedureId, procedure: &Procedure) -> usize {
        let own = if blocks_in_loops(procedure).contains(&true) {
            SHARE_WITH_LOOP
        } else if self.graph.is_recursive(id) {
            SHARE_IF_RECURSIVE
        } else {
            SHARE
        };
        own.min(ALLOWANCE / self.graph.group(id).len())
    }

    fn choose(
        &self,
        id: ProcedureId,
        caller: &Procedure,
        program: &Program,
        allowance: &mut usize,
    ) -> Vec<Site> {
        let mut sites = Site::all(caller);
        sites.retain(|site| {
            let callee = &program.procedures[site.callee];
            site.callee != id
                && self.is_candidate(id, site.callee, callee)
                && site.fits(caller, callee)
        });
        if sites.is_empty() {
            return sites;
        }
        let looping = blocks_in_loops(caller);
        let mut total = size(caller);
        let mut taken = vec![false; sites.len()];
        let mut by_urgency: Vec<usize> = (0..sites.len()).collect();
        by_urgency.sort_by_key(|&index| !looping[sites[index].block]);
        for index in by_urgency {
            let site = sites[index];
            let callee = &program.procedures[site.callee];
            let length = size(callee);
            let growth = length.saturating_sub(SMALL + callee.parameters().len());
            let only_use = self.sites[site.callee] == 1 && callee.linkage == Linkage::Known;
            let hot = self.hot[id] || looping[site.block];
            let has_room = !site.is_cold(caller) && total + length <= LARGEST_CALLER;
            let is_free =
                growth == 0 || (has_room && only_use && !self.graph.is_recursive(site.callee));
            // Beside the calls that a callee makes, its own costs little.
            let pays = hot && (self.graph.group(id).contains(&site.callee) || is_leaf(callee));
            if is_free || (has_room && pays && length <= LARGEST_HOT && growth <= *allowance) {
                *allowance -= if is_free { 0 } else { growth };
                total += length;
                taken[index] = true;
            }
        }
        sites.into_iter().zip(taken).filter_map(|(site, taken)| taken.then_some(site)).collect()
    }

    fn is_candidate(&self, caller: ProcedureId, id: ProcedureId, callee: &Procedure) -> bool {
        // The originals that accumulators fall back on are newer than the graph.
        let Some(&component) = self.graph.component.get(id.0 as usize) else { return false };
        let in_same_cycle = component == self.graph.component[caller];
        let group = self.graph.group(id).len();
        (group == 1 || (in_same_cycle && group <= TIGHT_CYCLE))
            && callee.graph.count() <= LARGEST_ONCE_USED
            && size(callee) <= LARGEST_ONCE_USED
            && !(self.graph.is_recursive(id)
                && callee.instructions().any(|it| invoked(&it.operation) == Some(id)))
    }
}
