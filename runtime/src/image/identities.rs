//! Numbers that stand for objects wherever the collector moves them.

use hashbrown::HashMap;
use rustc_hash::FxBuildHasher;

use super::object::Value;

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
        *numbers.entry(object.0).or_insert_with(|| {
            self.count += 1;
            8 * self.count
        })
    }

    /// Follows the young objects out of the nursery. `survivor` gives an object's new place, or
    /// nothing if it is dead.
    pub fn after_minor(&mut self, survivor: impl Fn(Value) -> Option<Value>) {
        self.old.extend(moved(core::mem::take(&mut self.young), survivor));
    }

    /// Forgets the old objects that are dead.
    pub fn retain(&mut self, is_live: impl Fn(Value) -> bool) {
        self.old.retain(|&object, _| is_live(Value(object)));
    }

    /// Follows every old object to its new place.
    pub fn follow(&mut self, destination: impl Fn(Value) -> Value) {
        self.old = moved(core::mem::take(&mut self.old), |it| Some(destination(it))).collect();
    }
}

fn moved(
    numbers: Numbers,
    place: impl Fn(Value) -> Option<Value>,
) -> impl Iterator<Item = (i64, usize)> {
    numbers.into_iter().filter_map(move |(object, number)| Some((place(Value(object))?.0, number)))
}
