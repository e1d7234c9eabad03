//! Drops the remembered slots of dead objects, before a minor collection.
//!
//! A dead old object keeps its young referents alive, which is called *nepotism*. It is worst for a
//! stream or a linked queue: one promoted cell leads to every cell that was made since, and the last
//! of those is promoted in turn. While little is live, tracing it all costs less than those copies.

use alloc::vec::Vec;

use hashbrown::HashSet;
use rustc_hash::FxBuildHasher;

use crate::image::program::object::{Contents, Value};
use crate::image::stack::captured::CapturedFrame;
use crate::image::system::address::{Address, AddressRange, WORD};

/// Traces both generations, and moves nothing.
pub struct Tracer {
    old: AddressRange,
    seen: HashSet<Address, FxBuildHasher>,
    unscanned: Vec<Value>,
    /// The slots of live old objects that point into the nursery.
    live_slots: Vec<Address>,
}

impl Tracer {
    pub fn new(old: AddressRange) -> Self {
        Self { old, seen: HashSet::default(), unscanned: Vec::new(), live_slots: Vec::new() }
    }

    /// Notes that the value in a slot is live.
    #[inline(always)]
    pub fn visit(&mut self, slot: Address) {
        let value: Value = slot.read();
        if value.is_young() {
            if self.old.contains(slot) {
                self.live_slots.push(slot);
            }
        } else if !value.is_pointer() || !self.old.contains(value.address()) {
            return;
        }
        let is_new = self.seen.insert(value.address());
        if is_new {
            self.unscanned.push(value);
        }
    }

    /// Once every root is visited, gives the old slots that a minor collection needs. Gives nothing
    /// if that would mean scanning more than `budget` bytes.
    pub fn finish(mut self, mut budget: usize) -> Option<Vec<Address>> {
        while let Some(object) = self.unscanned.pop() {
            let (words, contents) = object.shape(object.word(0));
            let scanned_words = if contents == Contents::Bytes { 1 } else { words };
            budget = budget.checked_sub(scanned_words * WORD)?;
            match contents {
                Contents::Values => {
                    (0..words).for_each(|index| self.visit(object.address().word(index)));
                }
                Contents::Frame => CapturedFrame(object).each_root(|slot| self.visit(slot)),
                Contents::Bytes => {}
            }
        }
        Some(self.live_slots)
    }
}
