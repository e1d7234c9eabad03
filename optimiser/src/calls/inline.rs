//! Inlines procedures that are small, used once, or leaves called from hot code. Callees go first,
//! so each is judged by its size after its own inlining.

use framewright_analyses::calls::{CallGraph, invoked};
use framewright_ir::{BlockId, IdVec, Linkage, Procedure, ProcedureId, Program};

use super::accumulate::accumulate;
use super::site::{Site, inline_all};
use super::tails::loop_self_tail_calls;
use super::{ALLOWANCE, LARGEST_TIGHT_CYCLE, call_graph};
use crate::graph::{has_warm_call, size};
use crate::simplify::simplify;
use crate::{ProgramContext, replace_procedures};

/// A body of this many instructions, plus one for each argument, is no larger than a call.
const SMALL: usize = 5;
/// The largest body that is copied into hot code.
const LARGEST_HOT: usize = 100;
/// The largest body that moves to its only call. Without a limit, a chain of such procedures would
/// be copied once for each link.
const LARGEST_ONCE_USED: usize = 150;
/// The size past which a caller takes in only small bodies.
const LARGEST_CALLER: usize = 1500;

/// How many instructions a procedure may grow by, if it has neither a loop nor recursion.
const GROWTH: usize = 10;
const GROWTH_WITH_LOOP: usize = 100;
const GROWTH_IF_RECURSIVE: usize = 40;
/// A closure this small does little but make a call, and may grow as a recursion may.
const LARGEST_WRAPPER: usize = 8;
/// It may also grow by one instruction for every so many that it has.
const SIZE_PER_EXTRA_INSTRUCTION: usize = 10;

struct Inliner<'a> {
    context: &'a ProgramContext<'a>,
    graph: CallGraph,
    /// How many calls each procedure has.
    sites: IdVec<ProcedureId, usize>,
    /// Whether a loop or a recursion leads to the procedure.
    hot: IdVec<ProcedureId, bool>,
}

/// Also gives accumulators to linear recursions, which makes them loops that can be inlined.
pub fn inline_calls(program: &mut Program, context: &ProgramContext) {
    let graph = call_graph(program);
    let sites = graph.sites();
    let hot = hot_procedures(program, &graph);
    let inliner = Inliner { context, graph, sites, hot };
    for level in levels(&inliner.graph) {
        replace_procedures(program, &level, |id, program| inliner.expand(id, program));
        for id in level {
            if inliner.graph.is_recursive(id)
                && inliner.graph.group(id).len() <= LARGEST_TIGHT_CYCLE
            {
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
        for id in blocks {
            looping[id] = true;
        }
    }
    looping
}

/// Whether a procedure makes no non-tail call, outside its cold blocks.
fn is_leaf(procedure: &Procedure) -> bool {
    !procedure.graph.blocks().any(has_warm_call)
}

fn hot_procedures(program: &Program, graph: &CallGraph) -> IdVec<ProcedureId, bool> {
    let mut hot = IdVec::filled(false, program.procedures.len());
    for &id in graph.components.iter().rev().flatten() {
        let procedure = &program.procedures[id];
        // Nothing is known of how often a procedure is called through its address.
        hot[id] |=
            graph.is_recursive(id) || (procedure.linkage != Linkage::Known && id != program.entry);
        if hot[id] {
            for &callee in &graph.callees[id] {
                hot[callee] = true;
            }
        } else if !graph.callees[id].is_empty() {
            let looping = blocks_in_loops(procedure);
            for site in Site::all(procedure).iter() {
                hot[site.callee] |= looping[site.block];
            }
        }
    }
    hot
}

impl Inliner<'_> {
    /// Inlines the calls that leave the component. Then inlines the other members of a tight cycle,
    /// until the recursion is a procedure's own and the later passes can unroll it.
    fn expand(&self, id: ProcedureId, program: &Program) -> Option<Procedure> {
        let original = &program.procedures[id];
        let members = self.graph.group(id).len();
        let rounds = if (2..=LARGEST_TIGHT_CYCLE).contains(&members) { members - 1 } else { 1 };
        let mut allowance = self.allowance(id, original);
        let mut expanded = None;
        for _ in 0..rounds {
            let chosen =
                self.choose(id, expanded.as_ref().unwrap_or(original), program, &mut allowance);
            if chosen.is_empty() {
                break;
            }
            let procedure = expanded.get_or_insert_with(|| original.clone());
            inline_all(procedure, &chosen, |callee| &program.procedures[callee], self.context);
            loop_self_tail_calls(procedure, id);
            simplify(procedure, self.context);
        }
        expanded
    }

    /// How many instructions a procedure may grow by.
    fn allowance(&self, id: ProcedureId, procedure: &Procedure) -> usize {
        let is_wrapper = procedure.linkage != Linkage::Known && size(procedure) <= LARGEST_WRAPPER;
        let own = if blocks_in_loops(procedure).contains(&true) {
            GROWTH_WITH_LOOP
        } else if self.graph.is_recursive(id) || is_wrapper {
            GROWTH_IF_RECURSIVE
        } else {
            GROWTH
        };
        let share_of_cycle = ALLOWANCE / self.graph.group(id).len();
        own.min(share_of_cycle) + size(procedure) / SIZE_PER_EXTRA_INSTRUCTION
    }

    /// The calls to inline, whose cost is taken from `allowance`. Calls in loops have the first
    /// claim.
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
            let has_room = !site.is_cold(caller) && total + length <= LARGEST_CALLER;
            let is_hot = self.hot[id] || looping[site.block];
            let growth = length.saturating_sub(SMALL + callee.parameters().len());
            let cost = if growth == 0 || (has_room && self.is_used_once(site.callee, callee)) {
                0
            } else if has_room && is_hot && self.is_worth_copying(id, site.callee, callee) {
                growth
            } else {
                continue;
            };
            if cost <= *allowance {
                *allowance -= cost;
                total += length;
                taken[index] = true;
            }
        }
        sites.into_iter().zip(taken).filter_map(|(site, taken)| taken.then_some(site)).collect()
    }

    /// Whether a procedure disappears from the program when its call is inlined.
    fn is_used_once(&self, id: ProcedureId, callee: &Procedure) -> bool {
        self.sites[id] == 1 && callee.linkage == Linkage::Known && !self.graph.is_recursive(id)
    }

    /// Whether a copy in hot code pays. If the callee makes calls itself, one call fewer saves
    /// little.
    fn is_worth_copying(&self, caller: ProcedureId, id: ProcedureId, callee: &Procedure) -> bool {
        size(callee) <= LARGEST_HOT && (self.graph.group(caller).contains(&id) || is_leaf(callee))
    }

    fn is_candidate(&self, caller: ProcedureId, id: ProcedureId, callee: &Procedure) -> bool {
        // The copies that `accumulate` adds are not in the call graph, and are never inlined.
        let Some(&component) = self.graph.component.get(id.0 as usize) else { return false };
        let members = self.graph.group(id).len();
        let in_same_tight_cycle =
            component == self.graph.component[caller] && members <= LARGEST_TIGHT_CYCLE;
        if members > 1 && !in_same_tight_cycle {
            return false;
        }
        // Counting blocks is quicker than counting instructions, so it comes first.
        if callee.graph.count() > LARGEST_ONCE_USED || size(callee) > LARGEST_ONCE_USED {
            return false;
        }
        let calls_itself = self.graph.is_recursive(id)
            && callee.instructions().any(|each| invoked(&each.operation) == Some(id));
        !calls_itself
    }
}
