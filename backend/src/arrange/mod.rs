//! Threads jumps, and orders blocks so that the frequent edges fall through.

mod equal_copies;
mod tails;

use framewright_ir::{BlockId, IdVec};
use petgraph::unionfind::UnionFind;

use crate::code::{Block, Final, InstructionId};
use crate::context::Context;
use crate::x64::{Action, Instruction};
pub use tails::SharedTail;

/// A jump that falls through disappears, where a branch that falls through only goes untaken.
const JUMP_BONUS: f32 = 1.2;
/// A loop is aligned if its first block runs at least this often for each activation.
const HOT: f32 = 2.0;

/// The order in which final code is emitted.
///
/// A block that emits nothing but its jump may be left out. An edge into it then leads to the first
/// block along its jumps that is listed, which [`Arrangement::destination`] finds.
#[derive(Clone, Debug, Default)]
pub struct Arrangement {
    /// The entry comes first.
    pub order: Vec<BlockId>,
    /// For each block, the listed block that control reaches by entering it.
    pub destination: IdVec<BlockId, BlockId>,
    /// The listed blocks that head a hot loop, and so deserve alignment. Sorted.
    pub aligned: Vec<BlockId>,
    /// Each block that merging removed, with the block that runs in its place.
    pub merged: Vec<(BlockId, BlockId)>,
    pub tails: Vec<SharedTail>,
}

impl Arrangement {
    /// Where an instruction may stand that was there before the code was arranged. A stub is at one
    /// of the two, and any other instruction at the first.
    pub(crate) fn places_of(&self, id: InstructionId) -> [InstructionId; 2] {
        let kept = self.merged.iter().find(|&&(removed, _)| removed == id.block);
        let block = kept.map_or(id.block, |&(_, kept)| kept);
        let unmoved = InstructionId { block: self.destination[block], ..id };
        let moved = match self.tails.iter().find(|it| it.block == block) {
            Some(it) if id.stub.is_some() => InstructionId { block: it.tail, ..id },
            Some(it) if id.index >= it.kept => {
                InstructionId { block: it.tail, index: id.index - it.kept, ..id }
            }
            _ => unmoved,
        };
        [moved, unmoved]
    }

    /// The block of the placed code whose steps a block carries out.
    pub fn placed_block(&self, block: BlockId) -> BlockId {
        self.tails.iter().find(|it| it.tail == block).map_or(block, |it| it.block)
    }
}

pub(crate) fn arrange(code: &mut Final, context: &Context) -> Arrangement {
    let _timer = context.timings.start("arrange");
    let mut all = code.reverse_postorder();
    let mut destination = thread_jumps(code, &all);
    let mut merged = Vec::new();
    if let Some(kept) = equal_copies::merge_equal_copies(code, &all, &destination) {
        let removed = all.iter().filter(|&&id| !code.contains(id));
        merged.extend(removed.map(|&id| (id, kept[destination[id]])));
        all = code.reverse_postorder();
        destination = thread_jumps(code, &all);
    }
    let mut tails = Vec::new();
    if context.options.local_optimizations {
        tails = tails::share_tails(code, &all, &destination);
    } else {
        destination = each_to_itself(code);
    }
    if !tails.is_empty() {
        all = code.reverse_postorder();
        destination = thread_jumps(code, &all);
    }
    Arrangement { merged, tails, ..chain_blocks(code, &all, destination) }
}

/// A table in which each block stands for itself.
fn each_to_itself(code: &Final) -> IdVec<BlockId, BlockId> {
    code.table(()).ids().collect()
}

/// An edge between two listed blocks, and what it gains by falling through.
struct WeightedEdge {
    weight: f32,
    from: BlockId,
    to: BlockId,
}

/// Chains blocks along their heaviest edges, after Pettis and Hansen. Cold chains go last.
fn chain_blocks(
    code: &Final,
    all: &[BlockId],
    destination: IdVec<BlockId, BlockId>,
) -> Arrangement {
    let listed: Vec<BlockId> = all.iter().copied().filter(|&id| destination[id] == id).collect();

    let mut edges = Vec::new();
    for &id in &listed {
        let successors = code.successors(id);
        for &next in &successors {
            let weight = match successors.len() {
                1 => code[id].frequency * JUMP_BONUS,
                _ => code[next].frequency.min(code[id].frequency),
            };
            if code[id].cold == code[destination[next]].cold {
                edges.push(WeightedEdge { weight, from: id, to: destination[next] });
            }
        }
    }
    edges.sort_by(|a, b| b.weight.total_cmp(&a.weight));
    // The block that comes next after each in its chain, and whether each comes after another.
    let mut follower = code.table(None);
    let mut follows = code.table(false);
    let mut chains: UnionFind<u32> = UnionFind::new(follower.len());
    for &WeightedEdge { from, to, .. } in &edges {
        if follower[from].is_none() && !follows[to] && !chains.equiv(from.0, to.0) {
            chains.union(from.0, to.0);
            follower[from] = Some(to);
            follows[to] = true;
        }
    }

    let mut heads: Vec<BlockId> = listed.into_iter().filter(|&id| !follows[id]).collect();
    heads.sort_by_key(|&id| id != code.entry() && code[id].cold);
    let chain = |head| std::iter::successors(Some(head), |&id| follower[id]);
    let order: Vec<BlockId> = heads.into_iter().flat_map(chain).collect();
    let aligned = loop_tops(code, &order, &edges);
    Arrangement { order, destination, aligned, ..Arrangement::default() }
}

/// For each block, the first along its jumps that emits anything.
fn thread_jumps(code: &Final, order: &[BlockId]) -> IdVec<BlockId, BlockId> {
    let mut destination = each_to_itself(code);
    let end_of = |destination: &IdVec<BlockId, BlockId>, mut id: BlockId| {
        while destination[id] != id {
            id = destination[id];
        }
        id
    };
    // In a loop of empty blocks, the last one to be met leads to itself and so stays.
    for &id in order[1..].iter().rev().filter(|&&id| only_jumps(&code[id])) {
        destination[id] = end_of(&destination, code.successors(id)[0]);
    }
    for &id in order {
        destination[id] = end_of(&destination, id);
    }
    destination
}

fn only_jumps(block: &Block<Instruction>) -> bool {
    block.instructions.iter().all(|it| matches!(it.action, Action::Mark(_) | Action::Jump(_)))
}

/// The blocks that a frequent edge jumps back to.
fn loop_tops(code: &Final, order: &[BlockId], edges: &[WeightedEdge]) -> Vec<BlockId> {
    let rank = code.ranks(order);
    let mut tops = Vec::new();
    for &WeightedEdge { weight, from, to } in edges {
        let is_backward = rank[to] <= rank[from];
        if is_backward && weight >= HOT && weight * 2.0 >= code[to].frequency {
            tops.push(to);
        }
    }
    tops.sort_unstable();
    tops.dedup();
    tops
}
