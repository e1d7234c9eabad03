//! How often each block runs for one activation: estimated, or taken from a profile.

use framewright_ir::{BlockId, IdVec};
use smallvec::SmallVec;

use crate::code::{Block, Instruction, Operation, Selected};
use crate::profile::ProcedureProfile;
use crate::x64::{Condition, Opcode};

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

/// Gives each block its frequency, and its count if the profile describes this procedure.
pub(super) fn weigh(selected: &mut Selected, profile: Option<&ProcedureProfile>) {
    estimate(selected);
    if let Some(counts) = profile.and_then(|profile| profile.block_counts(selected)) {
        adopt(selected, &counts);
        selected.counts = Some(counts);
    }
}

/// Gives each block a frequency from the shape of the graph.
fn estimate(selected: &mut Selected) {
    let Selected { code: graph, order, .. } = selected;
    let mut nesting = graph.table(0u32);
    let mut is_header = graph.table(false);
    for (header, body) in graph.loops(order) {
        is_header[header] = true;
        for id in body {
            nesting[id] += 1;
        }
    }
    let mut arriving: IdVec<BlockId, f32> = graph.table(0.0);
    arriving[graph.entry()] = 1.0;
    // Whether some path reaches the block through no cold block.
    let mut reached_warm = graph.table(false);
    reached_warm[graph.entry()] = true;
    for &id in order.iter() {
        let trips = if is_header[id] { ITERATIONS } else { 1.0 };
        graph[id].frequency = (arriving[id] * trips).clamp(LEAST, MOST);
        graph[id].cold |= !reached_warm[id] || fails(&graph[id]);

        let successors = graph.successors(id);
        let stays_in_loop =
            nesting[id] > 0 && successors.iter().all(|&next| nesting[next] >= nesting[id]);
        let when_equal = match arm_if_equal(&graph[id]) {
            Some(arm) if stays_in_loop => Some(successors[arm]),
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
        let odds: SmallVec<[f32; 2]> = successors.iter().map(|&next| odds(next)).collect();
        let total: f32 = odds.iter().sum();
        for (&next, odds) in successors.iter().zip(odds) {
            arriving[next] += graph[id].frequency * odds / total;
            reached_warm[next] |= !graph[id].cold;
        }
    }
}

/// The arm that a block takes if two values are equal, where that is what it tests.
fn arm_if_equal(block: &Block<Instruction>) -> Option<usize> {
    let Operation::Branch { test, .. } = &block.last().operation else { return None };
    let sources = &test.compare.sources;
    let is_zero_test = test.compare.opcode == Opcode::Test && sources[0] == sources[1];
    let compares = test.compare.opcode == Opcode::Cmp || is_zero_test;
    match test.condition {
        Condition::Equal if compares => Some(0),
        Condition::NotEqual if compares => Some(1),
        _ => None,
    }
}

fn fails(block: &Block<Instruction>) -> bool {
    matches!(block.last().operation, Operation::Fail { .. })
}

fn calls(block: &Block<Instruction>) -> bool {
    block.instructions.iter().any(|each| each.operation.is_call())
}

/// Replaces the estimates by counts, if the procedure ran at all.
fn adopt(selected: &mut Selected, counts: &IdVec<BlockId, u64>) {
    let activations = counts[selected.code.entry()] as f32;
    if activations == 0.0 {
        return;
    }
    for block in selected.code.blocks_mut() {
        block.frequency = (counts[block.origin] as f32 / activations).clamp(LEAST, MOST);
        block.cold = block.frequency < COLD_ODDS;
    }
}
