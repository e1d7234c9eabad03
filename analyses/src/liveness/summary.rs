//! From points to the blocks that `rules/liveness.dl` sees, and from its answer back to points.

use std::ops::Range;

use framewright_ir::{Id, IdVec};
use framewright_rules::columns::Block;
use framewright_rules::{Location, Point, liveness};

use super::{Flow, Limits, TooLarge};
use crate::blocks::Blocks;
use crate::lists::Lists;

/// What is live around each point, as sorted lists that neighbouring points share.
#[derive(Clone, Debug)]
pub(super) struct LiveSets {
    /// For each point, the list before it and the list after it.
    bounds: IdVec<Point, [Range<u32>; 2]>,
    members: Vec<Location>,
}

impl LiveSets {
    pub fn before(&self, point: Point) -> &[Location] {
        self.list(&self.bounds[point][0])
    }

    pub fn after(&self, point: Point) -> &[Location] {
        self.list(&self.bounds[point][1])
    }

    fn list(&self, bounds: &Range<u32>) -> &[Location] {
        &self.members[bounds.start as usize..bounds.end as usize]
    }

    fn keep(&mut self, list: &[Location]) -> Range<u32> {
        let start = self.members.len() as u32;
        self.members.extend_from_slice(list);
        start..self.members.len() as u32
    }
}

/// A flow, arranged by block and by point.
pub(super) struct Summary<'a> {
    flow: &'a Flow,
    blocks: Blocks,
    pub defines: Lists<Point, Location>,
    uses: Lists<Point, Location>,
}

impl<'a> Summary<'a> {
    pub fn new(flow: &'a Flow) -> Self {
        Self {
            flow,
            blocks: Blocks::new(flow.points, &flow.edges),
            defines: Lists::group(flow.points, flow.defines.iter().copied()),
            uses: Lists::group(flow.points, flow.uses.iter().copied()),
        }
    }

    /// Finds what each block writes and what it reads before writing, and runs the rules.
    pub fn live_out_of_blocks(&self, limits: Limits) -> Result<Lists<Block, Location>, TooLarge> {
        let mut reads_first = Vec::new();
        let mut writes = Vec::new();
        let mut last_mention = IdVec::filled(None, self.flow.locations);
        let mut read_first_somewhere = IdVec::filled(false, self.flow.locations);
        for point in (0..self.flow.points).map(Point::new) {
            let block = self.blocks.of(point);
            for &location in self.uses.get(point) {
                if last_mention[location] != Some(block) {
                    last_mention[location] = Some(block);
                    reads_first.push((block, location));
                    read_first_somewhere[location] = true;
                }
            }
            for &location in self.defines.get(point) {
                last_mention[location] = Some(block);
                writes.push((block, location));
            }
        }
        // Most locations never leave their block, and no rule would look at their writes.
        writes.retain(|&(_, location)| read_first_somewhere[location]);
        let jump: Vec<_> =
            self.flow.edges.iter().filter_map(|&edge| self.blocks.crossing(edge)).collect();

        // No location's liveness depends on another's. Taking a batch of them at a time finds out
        // that there are too many rows before they have filled the memory.
        reads_first.sort_unstable_by_key(|&(block, location)| (location, block));
        writes.sort_unstable_by_key(|&(block, location)| (location, block));
        let mut rows = Vec::new();
        let mut size = 0;
        let mut start = Location(0);
        for end in self.batch_ends(&jump, limits.batch) {
            let batch = start..end;
            let reads_first = within(&reads_first, &batch);
            let writes = within(&writes, &batch);
            let found = liveness::run(liveness::Input { jump: &jump, reads_first, writes });
            size += found.live_out.unordered().len();
            if size > limits.pairs {
                return Err(TooLarge);
            }
            rows.extend(found.live_out.unordered());
            start = end;
        }
        Ok(Lists::group(self.blocks.count(), rows.into_iter()).sorted())
    }

    /// Cuts the locations into ranges that should each have at most `rows` rows.
    fn batch_ends(&self, jumps: &[(Block, Block)], rows: usize) -> Vec<Location> {
        let blocks = self.blocks.count();
        let all = Location::new(self.flow.locations);
        if blocks.saturating_mul(self.flow.locations) <= rows {
            return vec![all];
        }
        let mut headers: Vec<Block> =
            jumps.iter().filter(|(from, to)| to <= from).map(|&(_, to)| to).collect();
        headers.sort_unstable();
        let mut spans: IdVec<Location, Option<(Block, Block)>> = IdVec::filled(None, all.index());
        for &(point, location) in self.flow.defines.iter().chain(&self.flow.uses) {
            let block = self.blocks.of(point);
            let (first, last) = spans[location].unwrap_or((block, block));
            spans[location] = Some((first.min(block), last.max(block)));
        }
        let mut ends = Vec::new();
        let mut estimate = 0;
        for (location, &span) in spans.entries() {
            let Some((first, last)) = span else { continue };
            // A location is live between its first and last mention, and all round a loop that it
            // enters.
            let headers_to = |block| headers.partition_point(|&header| header <= block);
            let enters_loop = headers_to(first) < headers_to(last);
            let most = if enters_loop { blocks } else { last.index() - first.index() };
            if estimate + most > rows {
                ends.push(location);
                estimate = 0;
            }
            estimate += most;
        }
        ends.push(all);
        ends
    }

    /// Walks each block backwards, from what is live out of it, to find what is live at its points.
    pub fn live_at_points(
        &self,
        live_out: &Lists<Block, Location>,
        limits: Limits,
    ) -> Result<LiveSets, TooLarge> {
        let bounds = IdVec::filled([0..0, 0..0], self.flow.points);
        let mut sets = LiveSets { bounds, members: Vec::with_capacity(8 * self.flow.points) };
        let mut live = Vec::new();
        let mut size = 0;
        for block in (0..self.blocks.count()).map(Block::new) {
            live_out.get(block).clone_into(&mut live);
            let mut after = sets.keep(&live);
            for point in (self.blocks.first(block).0..=self.blocks.last(block).0).rev().map(Point) {
                size += live.len() * self.defines.get(point).len().max(1);
                if size > limits.pairs {
                    return Err(TooLarge);
                }
                let mut changed = false;
                for location in self.defines.get(point) {
                    if let Ok(index) = live.binary_search(location) {
                        live.remove(index);
                        changed = true;
                    }
                }
                for location in self.uses.get(point) {
                    if let Err(index) = live.binary_search(location) {
                        live.insert(index, *location);
                        changed = true;
                    }
                }
                let before = if changed { sets.keep(&live) } else { after.clone() };
                sets.bounds[point] = [before.clone(), after];
                after = before;
            }
        }
        Ok(sets)
    }
}

/// The facts about some locations, out of facts that are sorted by location.
fn within<'a>(facts: &'a [(Block, Location)], batch: &Range<Location>) -> &'a [(Block, Location)] {
    let before = |bound| facts.partition_point(|&(_, location)| location < bound);
    &facts[before(batch.start)..before(batch.end)]
}
