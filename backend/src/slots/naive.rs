//! A slot for each variable, and the call areas at the end.

use rustc_hash::FxHashMap;

use super::board::Board;
use super::usage::Item;
use super::{Layout, Usage};

pub(super) fn lay_out(usage: &Usage) -> Layout {
    let mut board = Board::new(usage);
    let start = board.beyond(&Vec::from_iter(usage.places.ids()));
    let mut owned = FxHashMap::default();
    for &(item, _) in &usage.items {
        if let Item::Slot(location) = item {
            let next = start + owned.len() as i32;
            board.put_slot(location, *owned.entry(usage.owners[location]).or_insert(next));
        }
    }
    for area in usage.areas.ids() {
        board.put_area(area, start + owned.len() as i32);
    }
    board.finish()
}
