//! Unrolls a pure tree recursion whose branches meet again, so that value numbering merges the
//! calls that they share.
//!
//! ```text
//! f(n - 1) + f(n - 2)    →    (f(n - 2) + f(n - 3)) + f(n - 2)
//! ```
//!
//! Plain inlining hides those calls behind the join with the base case. Here each base case gets
//! its own copy of what follows, which leaves one *main path* on which every call dominates the
//! next. The call on it that has moved least from the parameters is inlined first.

use framewright_analyses::calls::Effect;
use framewright_ir::{BlockId, IdVec, Operand, Procedure, ProcedureId, Variable};

use super::site::{Site, inline, recursive_sites};
use crate::ProgramContext;
use crate::graph::{Dominance, as_offset, duplicate, restore_normal_form, size};
use crate::simplify::simplify;

/// How many calls may be inlined in a row without any merging.
const MOST_FRUITLESS: usize = 3;
/// How many are inlined at all. Merging can keep a procedure small for ever.
const MOST_INLINED: usize = 16;

/// The unrolled procedure, of at most about `limit` instructions, or `None` if no calls merge.
pub fn unroll_overlapping(
    original: &Procedure,
    id: ProcedureId,
    limit: usize,
    context: &ProgramContext,
) -> Option<Procedure> {
    if context.effect_of(id) == Effect::Anything
        || Dominance::of(&original.graph).is_cycle_header.contains(&true)
    {
        return None;
    }
    let mut path = main_path(original, id);
    let fan_out = path.len();
    let mut procedure = original.clone();
    let mut best = None;
    let mut fruitless = 0;
    for _ in 0..MOST_INLINED {
        if fan_out < 2 || fruitless == MOST_FRUITLESS || size(&procedure) + size(original) > limit {
            break;
        }
        let Some(site) = nearest_call(&procedure, &path) else { break };
        // How many calls the path would have afterwards if none merged.
        let unmerged = path.len() - 1 + fan_out;
        inline_apart(&mut procedure, site, original, context);
        path = main_path(&procedure, id);
        fruitless += 1;
        if (2..unmerged).contains(&path.len()) {
            best = Some(procedure.clone());
            fruitless = 0;
        }
    }
    best
}

/// The procedure's calls of itself along the path that has the most, or of those the longest.
fn main_path(procedure: &Procedure, id: ProcedureId) -> Vec<Site> {
    let graph = &procedure.graph;
    let mut sites = graph.table(Vec::new());
    for site in recursive_sites(procedure, id) {
        sites[site.block].push(site);
    }
    // How many calls, and how many blocks, the best path from each block has.
    let mut lengths = graph.table((0, 0));
    let mut next = graph.table(None);
    for block in graph.reverse_postorder().into_iter().rev() {
        next[block] = graph.successors(block).into_iter().max_by_key(|&it| lengths[it]);
        let (calls, blocks) = next[block].map_or((0, 0), |it| lengths[it]);
        lengths[block] = (calls + sites[block].len(), blocks + 1);
    }
    let path = std::iter::successors(Some(graph.entry()), |&block| next[block]);
    path.flat_map(|block| sites[block].clone()).collect()
}

/// The call whose arguments lie closest to the parameters, among those that only add constants.
fn nearest_call(procedure: &Procedure, sites: &[Site]) -> Option<Site> {
    let mut distances: IdVec<Variable, Option<u64>> =
        IdVec::filled(None, procedure.variables.len());
    for &parameter in procedure.parameters().iter() {
        distances[parameter] = Some(0);
    }
    for operation in procedure.instructions().map(|each| &each.operation) {
        if let Some((base, offset)) = as_offset(operation)
            && procedure.parameters().contains(&base)
        {
            distances[operation.results()[0]] = Some(offset.unsigned_abs());
        }
    }
    let distance = |site: &Site| {
        let mut total = Some(0_u64);
        site.operation(procedure).each_operand(|argument: &Operand| {
            let own = argument.place().map_or(Some(0), |variable| distances[variable]);
            total = total.zip(own).map(|(total, own)| total.saturating_add(own));
        });
        Some((total?, *site))
    };
    sites.iter().filter_map(distance).min_by_key(|&(distance, _)| distance).map(|(_, site)| site)
}

/// Inlines a call so that only its deepest path reaches the original of what follows.
fn inline_apart(procedure: &mut Procedure, site: Site, body: &Procedure, context: &ProgramContext) {
    let after = inline(procedure, site, body, context);
    if let Some(after) = after {
        duplicate_for_base_cases(procedure, after);
    }
    restore_normal_form(procedure);
    simplify(procedure, context);
}

/// Tail duplication: the jumps to `join` go to a copy of all that follows it, except for the one
/// with the most calls before it.
fn duplicate_for_base_cases(procedure: &mut Procedure, join: BlockId) {
    let graph = &procedure.graph;
    let mut calls_above = graph.table(0);
    for site in Site::all(procedure) {
        calls_above[site.block] += 1;
    }
    let mut follows = graph.table(false);
    let mut following = Vec::new();
    for id in graph.reverse_postorder() {
        calls_above[id] += graph.predecessors(id).map(|it| calls_above[it]).max().unwrap_or(0);
        if id == join || graph.predecessors(id).any(|it| follows[it]) {
            follows[id] = true;
            following.push(id);
        }
    }
    let mut shallow: Vec<BlockId> = graph.predecessors(join).collect();
    shallow.sort_by_key(|&id| calls_above[id]);
    shallow.pop();
    if !shallow.is_empty() {
        duplicate(procedure, &following, &shallow);
    }
}
