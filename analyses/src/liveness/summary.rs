//! From points to the blocks that `rules/liveness.dl` sees, and from its answer back to points.

use std::ops::Range;

use framewright_ir::{Id, IdVec};
use framewright_rules::columns::Block;
use framewright_rules::{Location, Point, liveness};

use super::Flow;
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

    /// Sums up each block, and runs the rules.
    pub fn live_out_of_blocks(&self) -> Lists<Block, Location> {
        let (mut reads_first, mut writes) = (Vec::new(), Vec::new());
        let mut last_mention = IdVec::filled(None, self.flow.locations);
        let mut read_first_somewhere = IdVec::filled(false, self.flow.locations);
        for point in (0..self.flow.points).map(Point::new) {
            let block = self.blocks.of(point);
            for &location in self.uses.get(point) {
                if last_mention[location].replace(block) != Some(block) {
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
            self.flow.edges.iter().filter_map(|&it| self.blocks.crossing(it)).collect();
        let found = liveness::run(liveness::Input {
            jump: &jump,
            reads_first: &reads_first,
            writes: &writes,
        });
        Lists::group(self.blocks.count(), found.live_out.unordered()).sorted()
    }

    /// Undoes the summing up: carries the rules' answer from each block's end back to its points.
    pub fn spread(&self, live_out: &Lists<Block, Location>) -> LiveSets {
        let bounds = IdVec::filled([0..0, 0..0], self.flow.points);
        let mut sets = LiveSets { bounds, members: Vec::with_capacity(8 * self.flow.points) };
        let mut live = Vec::new();
        for block in (0..self.blocks.count()).map(Block::new) {
            live_out.get(block).clone_into(&mut live);
            let mut after = sets.keep(&live);
            for point in (self.blocks.first(block).0..=self.blocks.last(block).0).rev().map(Point) {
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
        sets
    }
}
