//! Memory from the kernel. Every range given here must be whole pages that belong to the image.

use rustix::mm::{self, Advice, MapFlags, MremapFlags, ProtFlags};

use super::address::{Address, AddressRange};

/// The system would not give more memory.
pub struct Refused;

/// Maps zeros, which take up memory once they are touched.
fn map(start: Address, bytes: usize, placement: MapFlags) -> Result<AddressRange, Refused> {
    let access = ProtFlags::READ | ProtFlags::WRITE;
    let flags = placement | MapFlags::PRIVATE | MapFlags::NORESERVE;
    // SAFETY: a mapping replaces another only where `AddressRange::map` has found none.
    let mapped = unsafe { mm::mmap_anonymous(start.pointer(), bytes, access, flags) };
    mapped.map(|start| AddressRange { start: Address::of(start), bytes }).map_err(|_| Refused)
}

impl AddressRange {
    /// New memory, wherever the kernel likes.
    pub fn anywhere(bytes: usize) -> Result<Self, Refused> {
        map(Address::NULL, bytes, MapFlags::empty())
    }

    /// Puts new memory at these addresses, which must be free.
    pub fn map(self) -> Result<(), Refused> {
        let mapped = map(self.start, self.bytes, MapFlags::FIXED_NOREPLACE)?;
        if mapped.start != self.start {
            // Valgrind treats the address as a hint, and ignores hints outside its own range.
            mapped.unmap();
            map(self.start, self.bytes, MapFlags::FIXED)?;
        }
        Ok(())
    }

    /// Gives the memory and the addresses back.
    pub fn unmap(self) {
        // SAFETY: the pages are the image's own, and it is done with them.
        let _ = unsafe { mm::munmap(self.start.pointer(), self.bytes) };
    }

    /// Changes the size of a whole mapping, which keeps its contents but may move.
    pub fn resize(self, bytes: usize) -> Result<Self, Refused> {
        if bytes == self.bytes {
            return Ok(self);
        }
        // SAFETY: the pages are the image's own, and their owner takes the new address.
        match unsafe { mm::mremap(self.start.pointer(), self.bytes, bytes, MremapFlags::MAYMOVE) } {
            Ok(start) => Ok(Self { start: Address::of(start), bytes }),
            Err(_) => Err(Refused),
        }
    }

    /// Asks for huge pages, which spare most page faults.
    pub fn prefer_huge(self) {
        // SAFETY: the advice changes no contents, and does no harm if it is refused.
        let _ = unsafe { mm::madvise(self.start.pointer(), self.bytes, Advice::LinuxHugepage) };
    }
}
