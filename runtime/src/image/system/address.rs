//! Addresses, and ranges of them.

use core::ops::{Add, Sub};
use core::ptr;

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
    pub const NULL: Self = Self(0);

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
        items.enumerate().for_each(|(index, item)| {
            let slot = self + index * size_of::<T>();
            slot.write(item);
        });
    }

    /// Copies words here from a place that does not overlap.
    #[inline(always)]
    pub fn copy_from(self, source: Address, words: usize) {
        /// Up to this many words, a loop is faster than a call of `memmove`.
        const SHORT_WORDS: usize = 8;
        if words > SHORT_WORDS {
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

/// Consecutive bytes.
#[derive(Clone, Copy, Debug)]
pub struct AddressRange {
    pub start: Address,
    pub bytes: usize,
}

impl AddressRange {
    /// The bytes from `start` up to `end`.
    pub fn between(start: Address, end: Address) -> Self {
        Self { start, bytes: end - start }
    }

    pub fn end(self) -> Address {
        self.start + self.bytes
    }

    pub fn contains(self, address: Address) -> bool {
        address.0.wrapping_sub(self.start.0) < self.bytes
    }

    /// The bytes between two offsets.
    pub fn part(self, from: usize, to: usize) -> Self {
        Self { start: self.start + from, bytes: to - from }
    }
}
