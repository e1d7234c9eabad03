//! The greedy layout of GHC's notes on stack layout.
//!
//! It walks the code in reverse post-order with two maps: from each variable's slot to its
//! position, and from each position to what is there now. A slot is placed when it is first met,
//! and its position is free again after its last reference. An area goes at the young end.

use std::collections::BTreeMap;

use framewright_analyses::{Location, Point};
use rustc_hash::FxHashMap;

use super::draft::{Draft, first_free};
use super::usage::Item;
use super::{Layout, Usage};

pub(super) fn lay_out(usage: &Usage) -> Layout {
    let mut draft = Draft::new(usage);
    let mut ranges: FxHashMap<_, Vec<Location>> = FxHashMap::default();
    for &(item, _) in &usage.items {
        if let Item::Slot(location) = item {
            ranges.entry(usage.owners[location]).or_default().push(location);
        }
    }
    for &(item, point) in &usage.items {
        match item {
            Item::Area(area) => {
                let contents = contents(&draft, usage.liveness.live_in(point));
                let young_end = contents.last_key_value().map_or(usage.first, |(at, _)| at + 1);
                draft.put_area(area, draft.room_for(area, young_end));
            }
            Item::Slot(location) if draft.positions[location].is_some() => {}
            Item::Slot(location) => {
                // The notes look only at the stack's present contents. A variable that is stored
                // again further on must also avoid whatever has been placed there already.
                let ranges = &ranges[&usage.owners[location]];
                let mut taken = draft.taken(ranges);
                taken.extend(contents(&draft, usage.liveness.live_out(point)).keys());
                taken.sort_unstable();
                let arrival = source(usage, point).and_then(|from| draft.positions[from]);
                let stay = arrival.filter(|position| taken.binary_search(position).is_err());
                let position = stay.unwrap_or_else(|| first_free(&taken, usage.first));
                for &range in ranges {
                    draft.put_slot(range, position);
                }
            }
        }
    }
    draft.finish()
}

/// The second map: which of the `live` locations is at each position.
fn contents(draft: &Draft, live: &[Location]) -> BTreeMap<i32, Location> {
    live.iter().filter_map(|&each| Some((draft.positions[each]?, each))).collect()
}

/// The source of the point's copy, if it copies from the stack to the stack.
fn source(usage: &Usage, point: Point) -> Option<Location> {
    let index = usage.flow.moves.binary_search_by_key(&point, |copy| copy.0).ok()?;
    Some(usage.flow.moves[index].2)
}
