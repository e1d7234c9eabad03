//! Addresses, and memory from the kernel.

use std::ffi::c_int;
use std::ops::{Add, Sub};
use std::ptr;

use super::exit;

pub const WORD: usize = 8;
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
        unsafe { std::slice::from_raw_parts(self.pointer(), length) }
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

/// Whole pages that the image has to itself.
#[derive(Clone, Copy, Debug)]
pub struct Pages {
    pub start: Address,
    pub bytes: usize,
}

impl Pages {
    /// Address space that starts at a huge page, and costs nothing until it is committed.
    pub fn reserve(bytes: usize) -> Self {
        let mapped = Self::map(Address(0), bytes + HUGE_PAGE, libc::PROT_NONE, 0);
        Self { start: Address(mapped.start.0.next_multiple_of(HUGE_PAGE)), bytes }
    }

    /// Address space at a given place.
    pub fn reserve_at(start: Address, bytes: usize) -> Self {
        Self::map(start, bytes, libc::PROT_NONE, libc::MAP_FIXED_NOREPLACE)
    }

    /// Usable memory that the kernel accounts for as a stack, not as data.
    pub fn stack(bytes: usize) -> Self {
        Self::map(Address(0), bytes, libc::PROT_READ | libc::PROT_WRITE, libc::MAP_GROWSDOWN)
    }

    fn map(start: Address, bytes: usize, access: c_int, flags: c_int) -> Self {
        let flags = flags | libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
        // SAFETY: none of the flags lets the mapping replace another.
        let mapped = unsafe { libc::mmap(start.pointer(), bytes, access, flags, -1, 0) };
        if mapped == libc::MAP_FAILED || start.0 != 0 && Address::of(mapped) != start {
            exit::refused_memory();
        }
        Self { start: Address::of(mapped), bytes }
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

    /// Makes them usable. They take up memory once they are touched.
    pub fn commit(self) {
        self.protect(libc::PROT_READ | libc::PROT_WRITE);
    }

    /// Gives their memory back, and makes any access a fault.
    pub fn decommit(self) {
        self.discard();
        self.protect(libc::PROT_NONE);
    }

    /// Gives their memory back. They read as zeros afterwards.
    pub fn discard(self) {
        self.advise(libc::MADV_DONTNEED);
    }

    /// Asks for huge pages, which spare most page faults.
    pub fn prefer_huge(self) {
        self.advise(libc::MADV_HUGEPAGE);
    }

    fn protect(self, access: c_int) {
        // SAFETY: the pages are the image's own.
        if unsafe { libc::mprotect(self.start.pointer(), self.bytes, access) } != 0 {
            exit::refused_memory();
        }
    }

    fn advise(self, advice: c_int) {
        // SAFETY: the pages are the image's own. Advice that is refused does no harm.
        unsafe { libc::madvise(self.start.pointer(), self.bytes, advice) };
    }
}
