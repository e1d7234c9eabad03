//! Finds the file ports that the program has dropped.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use crate::image::program::object::Value;
use crate::services::FilePlace;

/// Weak references to file ports.
#[derive(Default)]
pub struct WatchedPorts {
    /// The latest port to have had each file. It may have been closed since.
    ports: BTreeMap<FilePlace, Value>,
    has_young: bool,
    /// The files whose ports a collection has found dead.
    dropped: Vec<FilePlace>,
}

impl WatchedPorts {
    pub fn watch(&mut self, port: Value, file: FilePlace) {
        self.ports.insert(file, port);
        self.has_young = true;
    }

    /// Follows the young ports out of the nursery. `survivor` gives an object's new place, or
    /// nothing if it is dead.
    pub fn after_minor(&mut self, survivor: impl Fn(Value) -> Option<Value>) {
        if self.has_young {
            self.follow(|port| if port.is_young() { survivor(port) } else { Some(port) });
            self.has_young = false;
        }
    }

    /// Follows every port to its new place, or notes that it is dead.
    pub fn follow(&mut self, survivor: impl Fn(Value) -> Option<Value>) {
        for (file, port) in core::mem::take(&mut self.ports) {
            match survivor(port) {
                Some(moved) => {
                    self.ports.insert(file, moved);
                }
                None => self.dropped.push(file),
            }
        }
    }

    /// The files to close. That must happen before another is opened, which may take their place.
    pub fn take_dropped(&mut self) -> Vec<FilePlace> {
        core::mem::take(&mut self.dropped)
    }
}
