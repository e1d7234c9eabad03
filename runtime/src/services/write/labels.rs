//! Finds the objects that need datum labels, as in `#0=(a . #0#)`.

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;
use rustc_hash::FxBuildHasher;

use super::style::{Style, field_count, printed_field};
use crate::services::Heap;

/// A value that unfolds to no more fields than this has no cycle, and needs no table to show it.
const SMALL_TREE: usize = 4096;

/// The objects that need labels, by identity, each with its number once it has been printed.
pub(super) type Labels = HashMap<usize, Option<usize>, FxBuildHasher>;

fn is_small_tree<H: Heap>(root: &H::Value, style: Style) -> bool {
    let mut pending = vec![root.clone()];
    let mut size = 0;
    while let Some(object) = pending.pop() {
        let count = field_count::<H>(&object, style);
        size += count;
        if size > SMALL_TREE {
            return false;
        }
        let fields = (0..count).map(|index| printed_field::<H>(&object, index, style));
        pending.extend(fields.filter(|field| field_count::<H>(field, style) > 0));
    }
    true
}

/// A depth-first search for the objects on cycles, or for all shared ones if the style asks that.
pub(super) fn find_labels<H: Heap>(root: &H::Value, style: Style) -> Labels {
    let mut labels = Labels::default();
    if style == Style::Simple || (style != Style::Shared && is_small_tree::<H>(root, style)) {
        return labels;
    }
    // Each object that has been met, and whether the search is still inside it.
    let mut on_path = HashMap::<_, _, FxBuildHasher>::from_iter([(H::identity(root), true)]);
    let mut path = vec![(root.clone(), 0)];
    while let Some((object, index)) = path.last_mut() {
        if *index == field_count::<H>(object, style) {
            on_path.insert(H::identity(object), false);
            path.pop();
            continue;
        }
        let field = printed_field::<H>(object, *index, style);
        *index += 1;
        if field_count::<H>(&field, style) > 0 {
            match on_path.entry(H::identity(&field)) {
                Entry::Vacant(entry) => {
                    entry.insert(true);
                    path.push((field, 0));
                }
                Entry::Occupied(entry) if *entry.get() || style == Style::Shared => {
                    labels.insert(*entry.key(), None);
                }
                Entry::Occupied(_) => {}
            }
        }
    }
    labels
}
