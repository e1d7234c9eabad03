//! A slot for each variable, and the call areas at the end.

use rustc_hash::FxHashMap;

use super::draft::Draft;
use super::usage::Item;
use super::{Layout, Usage};

pub(super) fn lay_out(usage: &Usage) -> Layout {
    let mut draft = Draft::new(usage);
    let start = draft.beyond(&Vec::from_iter(usage.places.ids()));
    let mut owned = FxHashMap::default();
    for &(item, _) in &usage.items {
        if let Item::Slot(location) = item {
            let next = start + owned.len() as i32;
            let position = *owned.entry(usage.owners[location]).or_insert(next);
            draft.put_slot(location, position);
        }
    }
    for area in usage.areas.ids() {
        draft.put_area(area, start + owned.len() as i32);
    }
    draft.finish()
}
