//! The old generation's memory.

use crate::image::memory::region::{AddressSpace, PageSize, Region};
use crate::image::program::object::Contents;
use crate::image::system::address::{Address, AddressRange};

/// Memory that fills from one end.
pub struct Area {
    region: Region,
    /// The first free byte.
    pub top: Address,
}

impl Area {
    fn new(range: AddressRange) -> Self {
        Self { region: Region::new(range, PageSize::Huge), top: range.start }
    }

    pub fn start(&self) -> Address {
        self.region.start()
    }

    pub fn used(&self) -> usize {
        self.top - self.start()
    }

    /// The part that objects take.
    pub fn filled(&self) -> AddressRange {
        AddressRange { start: self.start(), bytes: self.used() }
    }

    fn has_room(&self, bytes: usize) -> bool {
        self.top + bytes <= self.region.end()
    }
}

/// Where old objects are.
///
/// Keeping values apart from other words lets the collector scan them without regard to where one
/// object ends and the next begins, so pairs, closures, records and flonums need no header.
pub struct Space {
    /// The addresses of both areas.
    pub pages: AddressRange,
    /// The objects whose every word is a value.
    pub values: Area,
    /// All others.
    pub raw: Area,
}

impl Space {
    /// A space that can hold this many bytes of either sort.
    pub fn new(addresses: &mut AddressSpace, capacity: usize) -> Self {
        let values = addresses.take(capacity);
        let raw = addresses.take(capacity);
        let pages = AddressRange { start: values.start, bytes: raw.end() - values.start };
        Self { pages, values: Area::new(values), raw: Area::new(raw) }
    }

    pub fn used(&self) -> usize {
        self.values.used() + self.raw.used()
    }

    /// Makes this many bytes usable past the top of each area.
    pub fn make_room(&mut self, values: usize, raw: usize) {
        if self.values.has_room(values) && self.raw.has_room(raw) {
            return;
        }
        let values_end = self.values.top + values;
        let raw_end = self.raw.top + raw;
        let for_values = self.values.region.try_map_up_to(values_end);
        let for_raw = self.raw.region.try_map_up_to(raw_end);
        if for_values.is_err() || for_raw.is_err() {
            // One area may have kept spare pages that the other now needs.
            self.values.region.release_from(values_end);
            self.raw.region.release_from(raw_end);
            self.values.region.map_up_to(values_end);
            self.raw.region.map_up_to(raw_end);
        }
    }

    pub fn allocate(&mut self, contents: Contents, bytes: usize) -> Address {
        let area = if contents == Contents::Values {
            self.make_room(bytes, 0);
            &mut self.values
        } else {
            self.make_room(0, bytes);
            &mut self.raw
        };
        let start = area.top;
        area.top = start + bytes;
        start
    }

    /// Gives back the memory that lies more than this many bytes past the top of an area.
    pub fn trim(&mut self, spare: usize) {
        for area in [&mut self.values, &mut self.raw] {
            area.region.release_from(area.top + spare);
        }
    }
}
