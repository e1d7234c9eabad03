//! Ranges of addresses whose pages are mapped only as they are needed.
//!
//! A reservation would count against `ulimit -v`, so there is none. The regions lie where the
//! kernel maps nothing unasked: far above the executable, and far below the process's stack.

use crate::image::exit::OrExit;
use crate::image::system::address::{Address, AddressRange, HUGE_PAGE};
use crate::image::system::mapping::Refused;

/// Where the first region starts: at 256 GiB.
const FIRST_ADDRESS: Address = Address(1 << 38);

/// Hands out ranges of addresses that do not overlap.
pub struct AddressSpace {
    next: Address,
}

impl AddressSpace {
    pub fn new() -> Self {
        Self { next: FIRST_ADDRESS }
    }

    /// A range of this size at least, which starts and ends at a huge page. None of it is mapped.
    pub fn take(&mut self, bytes: usize) -> AddressRange {
        let range = AddressRange { start: self.next, bytes: bytes.next_multiple_of(HUGE_PAGE) };
        self.next = range.end();
        range
    }
}

/// The pages that suit a region.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PageSize {
    /// For one of which little is usually touched.
    Small,
    /// For one that fills: they spare most page faults.
    Huge,
}

/// A range of addresses of which a first part is mapped.
pub struct Region {
    range: AddressRange,
    page_size: PageSize,
    /// The end of the mapped part.
    end: Address,
}

impl Region {
    pub fn new(range: AddressRange, page_size: PageSize) -> Self {
        Self { range, page_size, end: range.start }
    }

    pub fn start(&self) -> Address {
        self.range.start
    }

    pub fn end(&self) -> Address {
        self.end
    }

    /// Maps everything below an address, or ends the program.
    #[inline(always)]
    pub fn map_up_to(&mut self, address: Address) {
        if address > self.end {
            self.try_map_up_to(address).or_exit();
        }
    }

    /// Maps everything below an address, if the system allows.
    #[cold]
    pub fn try_map_up_to(&mut self, address: Address) -> Result<(), Refused> {
        let end = Address(address.0.next_multiple_of(HUGE_PAGE));
        if end > self.range.end() {
            return Err(Refused);
        }
        if end > self.end {
            let added = AddressRange::between(self.end, end);
            added.map()?;
            if self.page_size == PageSize::Huge {
                added.prefer_huge();
            }
            self.end = end;
        }
        Ok(())
    }

    /// Gives back the memory from an address on.
    pub fn release_from(&mut self, address: Address) {
        let end = Address(address.0.next_multiple_of(HUGE_PAGE));
        if end < self.end {
            AddressRange::between(end, self.end).unmap();
            self.end = end;
        }
    }
}
