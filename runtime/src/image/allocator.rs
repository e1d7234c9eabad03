//! The allocator of the runtime's own Rust values, such as buffers and bignums in the making.
//!
//! It keeps a free list for each class of sizes. Rust says how large a block is when it frees it,
//! so blocks need no header. A large block is a mapping of its own, which goes back to the system.

use core::alloc::{GlobalAlloc, Layout};
use core::cell::UnsafeCell;

use super::exit;
use super::memory::{Address, MEBIBYTE, PAGE, Pages};

/// Every block starts at a multiple of this. No type in the runtime asks for more.
const ALIGNMENT: usize = 16;
/// Up to this size the classes are one alignment apart. Then there are four for each doubling.
const SMALL: usize = 8 * ALIGNMENT;
/// A block of more than this is large.
const LARGE: usize = MEBIBYTE / 4;
const CLASSES: usize = class_of(LARGE).0 + 1;
/// How much is taken from the system at a time, to be cut into blocks.
const CHUNK: usize = MEBIBYTE;
/// A few freed large blocks are kept, so that a loop over long bignums does not fault their pages
/// in again and again.
const SPARE_MAPPINGS: usize = 6;
const LARGEST_SPARE: usize = 4 * MEBIBYTE;

/// The number of the class that holds a size, and the size of its blocks.
#[inline(always)]
const fn class_of(bytes: usize) -> (usize, usize) {
    if bytes <= SMALL {
        let units = bytes.div_ceil(ALIGNMENT);
        return (units, units * ALIGNMENT);
    }
    let quarter = (bytes - 1).ilog2() - 2;
    let quarters = ((bytes - 1) >> quarter) + 1;
    (4 * (quarter - ALIGNMENT.ilog2()) as usize + quarters, quarters << quarter)
}

struct Pool {
    /// The first free block of each class, or null. A free block's first word is the next one.
    free: [Address; CLASSES],
    /// What is left of the latest chunk.
    uncut: Pages,
    spares: [Option<Pages>; SPARE_MAPPINGS],
}

impl Pool {
    #[inline(always)]
    fn allocate(&mut self, bytes: usize) -> Address {
        if bytes > LARGE {
            return self.allocate_large(bytes);
        }
        let (class, bytes) = class_of(bytes);
        let block = self.free[class];
        if block.0 == 0 {
            return self.cut(bytes);
        }
        self.free[class] = block.read();
        block
    }

    #[inline(always)]
    fn free(&mut self, block: Address, bytes: usize) {
        if bytes > LARGE {
            return self.free_large(mapping(block, bytes));
        }
        let class = class_of(bytes).0;
        block.write(self.free[class]);
        self.free[class] = block;
    }

    #[inline(never)]
    fn cut(&mut self, bytes: usize) -> Address {
        if self.uncut.bytes < bytes {
            self.uncut = Pages::anywhere(CHUNK);
        }
        let block = self.uncut.start;
        self.uncut = self.uncut.part(bytes, self.uncut.bytes);
        block
    }

    #[inline(never)]
    fn allocate_large(&mut self, bytes: usize) -> Address {
        let bytes = bytes.next_multiple_of(PAGE);
        let distance =
            |spare: &Option<Pages>| spare.map_or(usize::MAX, |it| it.bytes.abs_diff(bytes));
        let closest = self.spares.iter_mut().min_by_key(|spare| distance(spare));
        match closest.and_then(Option::take) {
            Some(spare) => spare.resize(bytes).start,
            None => Pages::anywhere(bytes).start,
        }
    }

    #[inline(never)]
    fn free_large(&mut self, pages: Pages) {
        match self.spares.iter_mut().find(|spare| spare.is_none()) {
            Some(vacancy) if pages.bytes <= LARGEST_SPARE => *vacancy = Some(pages),
            _ => pages.unmap(),
        }
    }
}

/// The pages of a large block.
fn mapping(start: Address, bytes: usize) -> Pages {
    Pages { start, bytes: bytes.next_multiple_of(PAGE) }
}

/// Running out of memory is a run-time error, so it never gives null.
struct Allocator(UnsafeCell<Pool>);

// SAFETY: the image has one thread, and its signal handler interrupts only compiled code.
unsafe impl Sync for Allocator {}

// Clippy sees this module as part of the compiler, which has an allocator of its own.
#[cfg_attr(image, global_allocator)]
#[cfg_attr(not(image), used)]
static ALLOCATOR: Allocator = Allocator(UnsafeCell::new(Pool {
    free: [Address(0); CLASSES],
    uncut: Pages { start: Address(0), bytes: 0 },
    spares: [None; SPARE_MAPPINGS],
}));

// SAFETY: a block is as large and as aligned as was asked, and is in no list until it is freed.
// The pool is borrowed by one method at a time: one that runs out of memory never continues.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if layout.align() > ALIGNMENT {
            exit::refused_memory();
        }
        unsafe { &mut *self.0.get() }.allocate(layout.size()).pointer()
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { &mut *self.0.get() }.free(Address::of(block), layout.size());
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, new: usize) -> *mut u8 {
        let (pool, old) = (unsafe { &mut *self.0.get() }, layout.size());
        if old.min(new) > LARGE {
            let resized = mapping(Address::of(block), old).resize(new.next_multiple_of(PAGE));
            return resized.start.pointer();
        }
        if class_of(old) == class_of(new) {
            return block;
        }
        let moved = pool.allocate(new).pointer::<u8>();
        unsafe { moved.copy_from_nonoverlapping(block, old.min(new)) };
        pool.free(Address::of(block), old);
        moved
    }
}
