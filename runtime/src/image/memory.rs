//! Addresses, and memory from the kernel.

use core::ops::{Add, Sub};
use core::ptr;

use rustix::mm::{self, Advice, MapFlags, MremapFlags, ProtFlags};

use super::exit;

pub const WORD: usize = 8;
pub const PAGE: usize = 4096;
pub const MEBIBYTE: usize = 1 << 20;
/// The size of a huge page, which is the unit in which memory is taken and given back.
pub const HUGE_PAGE: usize = 2 * MEBIBYTE;

/// An address in the heap, the stack or the program's data.
///
/// Only tagged pointers, site records and mappings give rise to one, so an access is sound exactly
/// when compiled code keeps to the layout. No signature can say that, so accesses are not marked
/// unsafe one by one, and the type does not leave the image.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[repr(transparent)]
pub struct Address(pub usize);

impl Address {
    pub fn of<T>(pointer: *const T) -> Self {
        Self(pointer.expose_provenance())
    }

    pub fn pointer<T>(self) -> *mut T {
        ptr::with_exposed_provenance_mut(self.0)
    }

    /// The address this many words further on.
    pub fn word(self, index: usize) -> Self {
        self + index * WORD
    }

    pub fn read<T: Copy>(self) -> T {
        // SAFETY: see the type.
        unsafe { self.pointer::<T>().read() }
    }

    pub fn write<T: Copy>(self, value: T) {
        // SAFETY: see the type.
        unsafe { self.pointer::<T>().write(value) }
    }

    /// The items that start here. The slice must not outlive the next collection.
    pub fn slice<'a, T>(self, length: usize) -> &'a [T] {
        // SAFETY: see the type.
        unsafe { core::slice::from_raw_parts(self.pointer(), length) }
    }

    /// Writes items one after another.
    pub fn fill<T: Copy>(self, items: impl Iterator<Item = T>) {
        items.enumerate().for_each(|(index, item)| (self + index * size_of::<T>()).write(item));
    }

    /// Copies words here from a place that does not overlap.
    #[inline(always)]
    pub fn copy_from(self, source: Address, words: usize) {
        if words > 8 {
            // SAFETY: see the type.
            return unsafe { self.pointer::<u64>().copy_from(source.pointer(), words) };
        }
        for index in 0..words {
            // SAFETY: see the type. Being volatile keeps the loop from becoming a call.
            let word = unsafe { source.word(index).pointer::<u64>().read_volatile() };
            self.word(index).write(word);
        }
    }
}

impl Add<usize> for Address {
    type Output = Self;
    fn add(self, bytes: usize) -> Self {
        Self(self.0 + bytes)
    }
}

impl Sub<usize> for Address {
    type Output = Self;
    fn sub(self, bytes: usize) -> Self {
        Self(self.0 - bytes)
    }
}

impl Sub for Address {
    type Output = usize;
    fn sub(self, start: Self) -> usize {
        self.0 - start.0
    }
}

/// The system would not give more memory.
pub struct Refused;

/// A range of addresses. One that is mapped or unmapped is whole pages, which the image has to
/// itself.
#[derive(Clone, Copy, Debug)]
pub struct Pages {
    pub start: Address,
    pub bytes: usize,
}

/// Maps zeros, which take up memory once they are touched.
fn map(start: Address, bytes: usize, placement: MapFlags) -> Result<Pages, Refused> {
    let access = ProtFlags::READ | ProtFlags::WRITE;
    let flags = placement | MapFlags::PRIVATE | MapFlags::NORESERVE;
    // SAFETY: a mapping replaces another only where `Pages::map` has found none.
    let mapped = unsafe { mm::mmap_anonymous(start.pointer(), bytes, access, flags) };
    mapped.map(|start| Pages { start: Address::of(start), bytes }).map_err(|_| Refused)
}

impl Pages {
    /// New memory, wherever the kernel likes.
    pub fn anywhere(bytes: usize) -> Self {
        map(Address(0), bytes, MapFlags::empty()).unwrap_or_else(|_| exit::refused_memory())
    }

    /// Puts new memory at these addresses, which must be free.
    pub fn map(self) -> Result<(), Refused> {
        let mapped = map(self.start, self.bytes, MapFlags::FIXED_NOREPLACE)?;
        if mapped.start != self.start {
            // Valgrind takes the address for a hint, and follows none beyond its own range.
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
    pub fn resize(self, bytes: usize) -> Self {
        if bytes == self.bytes {
            return self;
        }
        // SAFETY: the pages are the image's own, and their owner takes the new address.
        match unsafe { mm::mremap(self.start.pointer(), self.bytes, bytes, MremapFlags::MAYMOVE) } {
            Ok(start) => Self { start: Address::of(start), bytes },
            Err(_) => exit::refused_memory(),
        }
    }

    pub fn end(self) -> Address {
        self.start + self.bytes
    }

    pub fn contains(self, address: Address) -> bool {
        address.0.wrapping_sub(self.start.0) < self.bytes
    }

    /// The pages between two offsets.
    pub fn part(self, from: usize, to: usize) -> Self {
        Self { start: self.start + from, bytes: to - from }
    }

    /// Asks for huge pages, which spare most page faults.
    pub fn prefer_huge(self) {
        // SAFETY: the advice changes no contents, and does no harm if it is refused.
        let _ = unsafe { mm::madvise(self.start.pointer(), self.bytes, Advice::LinuxHugepage) };
    }
}
