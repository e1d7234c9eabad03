//! How often each block runs for one activation: estimated, or taken from a profile.

use framewright_ir::{BlockId, Comparison, IdVec, Operation};

use crate::Selected;
use crate::machine::Block;
use crate::profile::{ProcedureProfile, Profile};

/// How many times a loop is taken to go round.
const ITERATIONS: f32 = 8.0;
/// The odds of an arm that is marked cold or fails, against an ordinary one.
const COLD_ODDS: f32 = 1.0 / 512.0;
/// The odds of an arm that makes a call and then joins one that does not.
const DETOUR_ODDS: f32 = 0.5;
/// The odds, within a loop, of the arm on which two values are equal.
const EQUAL_ODDS: f32 = 0.4;
const LEAST: f32 = 1e-6;
const MOST: f32 = 1e12;

/// Gives each block its frequency. Returns how often each ran, if the profile describes this graph.
pub(crate) fn weigh(
    selected: &mut Selected,
    name: &str,
    profile: Option<&Profile>,
) -> Option<IdVec<BlockId, u64>> {
    estimate(selected);
    let counts = recorded(selected, profile?.procedures.get(name)?)?;
    adopt(selected, &counts);
    Some(counts)
}

/// Gives each block a frequency from the shape of the graph.
fn estimate(selected: &mut Selected) {
    let Selected { graph, order, .. } = selected;
    let mut nesting = graph.table(0u32);
    let mut is_header = graph.table(false);
    for (header, body) in graph.loops(order) {
        is_header[header] = true;
        body.into_iter().for_each(|id| nesting[id] += 1);
    }
    let mut arriving: IdVec<BlockId, f32> = graph.table(0.0);
    let mut reached_warm = graph.table(false);
    (arriving[graph.entry()], reached_warm[graph.entry()]) = (1.0, true);
    for &id in order.iter() {
        let frequency = arriving[id] * if is_header[id] { ITERATIONS } else { 1.0 };
        graph[id].frequency = frequency.clamp(LEAST, MOST);
        graph[id].cold |= !reached_warm[id] || fails(&graph[id]);

        let successors = graph.successors(id);
        let stays = nesting[id] > 0 && successors.iter().all(|&next| nesting[next] >= nesting[id]);
        let when_equal = match graph[id].last().operation() {
            Some(Operation::Branch { test, .. })
                if stays && test.comparison == Comparison::Equal =>
            {
                Some(successors[usize::from(test.negated)])
            }
            _ => None,
        };
        let odds = |next: BlockId| {
            let block = &graph[next];
            let rejoins = graph.successors(next).iter().any(|&beyond| graph.is_join(beyond));
            if block.cold || fails(block) {
                COLD_ODDS
            } else if nesting[next] < nesting[id] {
                1.0 / (ITERATIONS - 1.0)
            } else if when_equal == Some(next) {
                EQUAL_ODDS
            } else if rejoins && calls(block) {
                DETOUR_ODDS
            } else {
                1.0
            }
        };
        let total: f32 = successors.iter().map(|&next| odds(next)).sum();
        for &next in &successors {
            arriving[next] += graph[id].frequency * odds(next) / total;
            reached_warm[next] |= !graph[id].cold;
        }
    }
}

fn fails(block: &Block) -> bool {
    matches!(block.last().operation(), Some(Operation::Fail { .. }))
}

fn calls(block: &Block) -> bool {
    block.instructions.iter().any(|each| matches!(each.operation(), Some(Operation::Call { .. })))
}

/// How often each block ran, or none if the profile is of another graph.
fn recorded(selected: &Selected, profile: &ProcedureProfile) -> Option<IdVec<BlockId, u64>> {
    let edges = selected.edges();
    if edges.len() != profile.edges.len() {
        return None;
    }
    let mut counts = selected.graph.table(0u64);
    counts[selected.graph.entry()] = profile.activations;
    for (edge, recorded) in edges.iter().zip(&profile.edges) {
        if (edge.from.0, edge.to.0) != (recorded.from, recorded.to) {
            return None;
        }
        counts[edge.target] = counts[edge.target].saturating_add(recorded.count);
    }
    Some(counts)
}

/// Replaces the estimates by counts, if the procedure ran at all.
fn adopt(selected: &mut Selected, counts: &IdVec<BlockId, u64>) {
    let activations = counts[selected.graph.entry()] as f32;
    if activations == 0.0 {
        return;
    }
    for block in selected.graph.blocks_mut() {
        block.frequency = (counts[block.origin] as f32 / activations).clamp(LEAST, MOST);
        block.cold = block.frequency < COLD_ODDS;
    }
}
