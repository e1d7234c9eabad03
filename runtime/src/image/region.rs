//! Ranges of addresses whose pages are mapped only as they are needed.
//!
//! A reservation would count against `ulimit -v`, so there is none. The regions lie where the
//! kernel maps nothing unasked: far above the executable, and far below the process's stack.

use super::exit;
use super::memory::{Address, HUGE_PAGE, Pages, Refused};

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
    pub fn take(&mut self, bytes: usize) -> Pages {
        let range = Pages { start: self.next, bytes: bytes.next_multiple_of(HUGE_PAGE) };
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
    range: Pages,
    page_size: PageSize,
    /// The end of the mapped part.
    end: Address,
}

impl Region {
    pub fn new(range: Pages, page_size: PageSize) -> Self {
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
    pub fn reach(&mut self, address: Address) {
        if address > self.end && self.try_to_reach(address).is_err() {
            exit::refused_memory();
        }
    }

    /// Maps everything below an address, if the system allows.
    #[cold]
    pub fn try_to_reach(&mut self, address: Address) -> Result<(), Refused> {
        let end = Address(address.0.next_multiple_of(HUGE_PAGE));
        if end > self.range.end() {
            return Err(Refused);
        }
        if end > self.end {
            let added = Pages { start: self.end, bytes: end - self.end };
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
            Pages { start: end, bytes: self.end - end }.unmap();
            self.end = end;
        }
    }
}
