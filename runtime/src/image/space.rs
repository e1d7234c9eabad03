//! The old generation's memory.

use super::exit;
use super::memory::{Address, HUGE_PAGE, Pages};

/// Pages that fill from one end, and are committed as they fill.
pub struct Area {
    pages: Pages,
    committed: usize,
    /// The first free byte.
    pub top: Address,
}

impl Area {
    fn new(pages: Pages) -> Self {
        Self { pages, committed: 0, top: pages.start }
    }

    pub fn start(&self) -> Address {
        self.pages.start
    }

    pub fn used(&self) -> usize {
        self.top - self.pages.start
    }

    /// Makes this many bytes past the top usable.
    pub fn make_room(&mut self, bytes: usize) {
        let needed = (self.used() + bytes).next_multiple_of(HUGE_PAGE);
        if needed > self.pages.bytes {
            exit::refused_memory();
        }
        if needed > self.committed {
            self.pages.part(self.committed, needed).commit();
            self.committed = needed;
        }
    }

    pub fn allocate(&mut self, bytes: usize) -> Address {
        self.make_room(bytes);
        let start = self.top;
        self.top = start + bytes;
        start
    }

    /// Gives back the memory that lies more than this many bytes past the top.
    pub fn trim(&mut self, spare: usize) {
        let needed = (self.used() + spare).next_multiple_of(HUGE_PAGE);
        if needed < self.committed {
            self.pages.part(needed, self.committed).decommit();
            self.committed = needed;
        }
    }
}

/// Where old objects are.
///
/// Keeping values apart from other words lets the collector scan them without regard to where one
/// object ends and the next begins, so pairs, closures, records and flonums need no header.
pub struct Space {
    pub pages: Pages,
    /// The objects whose every word is a value.
    pub values: Area,
    /// All others.
    pub raw: Area,
}

impl Space {
    /// A space that can hold this many bytes of either sort.
    pub fn new(capacity: usize) -> Self {
        let half = capacity.next_multiple_of(HUGE_PAGE);
        let pages = Pages::reserve(2 * half);
        pages.prefer_huge();
        let (values, raw) = (pages.part(0, half), pages.part(half, 2 * half));
        Self { pages, values: Area::new(values), raw: Area::new(raw) }
    }

    pub fn used(&self) -> usize {
        self.values.used() + self.raw.used()
    }
}
