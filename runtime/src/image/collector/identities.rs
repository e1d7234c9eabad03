//! Stable identities for hashing: numbers that stand for objects wherever the collector moves them.

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;
use rustc_hash::FxBuildHasher;

use crate::image::program::object::Value;
use crate::image::system::address::WORD;

type Numbers = HashMap<i64, usize, FxBuildHasher>;

/// The numbers of the objects that have been asked for theirs. It keeps none of them alive.
#[derive(Default)]
pub struct Identities {
    young: Numbers,
    old: Numbers,
    count: usize,
}

impl Identities {
    /// An object's number. Like an address, it is a multiple of 8.
    pub fn of(&mut self, object: Value) -> usize {
        let numbers = if object.is_young() { &mut self.young } else { &mut self.old };
        match numbers.entry(object.0) {
            Entry::Occupied(entry) => *entry.get(),
            Entry::Vacant(entry) => {
                self.count += 1;
                *entry.insert(WORD * self.count)
            }
        }
    }

    /// Follows the young objects out of the nursery. `survivor` gives an object's new place, or
    /// nothing if it is dead.
    pub fn after_minor(&mut self, survivor: impl Fn(Value) -> Option<Value>) {
        let young = core::mem::take(&mut self.young);
        self.old.extend(moved(young, survivor));
    }

    /// Forgets the old objects that are dead.
    pub fn retain(&mut self, is_live: impl Fn(Value) -> bool) {
        self.old.retain(|&object, _| is_live(Value(object)));
    }

    /// Follows every old object to its new place.
    pub fn follow(&mut self, destination: impl Fn(Value) -> Value) {
        let old = core::mem::take(&mut self.old);
        self.old = moved(old, |object| Some(destination(object))).collect();
    }
}

/// The entries of the objects that `place` keeps, under their new addresses.
fn moved(
    numbers: Numbers,
    place: impl Fn(Value) -> Option<Value>,
) -> impl Iterator<Item = (i64, usize)> {
    numbers.into_iter().filter_map(move |(object, number)| {
        let moved = place(Value(object))?;
        Some((moved.0, number))
    })
}
