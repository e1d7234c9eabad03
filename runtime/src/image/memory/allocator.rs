//! The allocator of the runtime's own Rust values, such as buffers and bignums in the making.
//!
//! It has segregated free lists, one for each size class. Rust says how large a block is when it
//! frees it, so blocks need no header. A large block is a mapping of its own, which goes back to
//! the system.

use core::alloc::{GlobalAlloc, Layout};
use core::cell::UnsafeCell;

use crate::image::exit::{self, OrExit};
use crate::image::system::address::{Address, AddressRange, MEBIBYTE, PAGE};

/// Every block starts at a multiple of this. No type in the runtime asks for more.
const ALIGNMENT: usize = 16;
/// Up to this size the classes are one alignment apart. Then there are four for each doubling.
const SMALL: usize = 8 * ALIGNMENT;
/// A block of more than this is large.
const LARGE: usize = MEBIBYTE / 4;
const CLASSES: usize = class_of(LARGE).index + 1;
/// How much is taken from the system at a time, to be cut into blocks.
const CHUNK: usize = MEBIBYTE;
/// A few freed large blocks are kept, so that a loop over long bignums does not fault their pages
/// in again and again.
const SPARE_MAPPINGS: usize = 6;
const LARGEST_SPARE: usize = 4 * MEBIBYTE;

#[derive(PartialEq, Eq)]
struct SizeClass {
    index: usize,
    block_bytes: usize,
}

/// The smallest class whose blocks hold this many bytes.
#[inline(always)]
const fn class_of(bytes: usize) -> SizeClass {
    if bytes <= SMALL {
        let units = bytes.div_ceil(ALIGNMENT);
        return SizeClass { index: units, block_bytes: units * ALIGNMENT };
    }
    // Round up to a whole number of steps, from 5 to 8. A step is a quarter of the power of two
    // below the size.
    let step_shift = (bytes - 1).ilog2() - 2;
    let steps = ((bytes - 1) >> step_shift) + 1;
    let doublings = (step_shift - ALIGNMENT.ilog2()) as usize;
    SizeClass { index: 4 * doublings + steps, block_bytes: steps << step_shift }
}

struct Pool {
    /// The first free block of each class, or null. A free block's first word is the next one.
    free: [Address; CLASSES],
    /// What is left of the latest chunk.
    uncut: AddressRange,
    spares: [Option<AddressRange>; SPARE_MAPPINGS],
}

impl Pool {
    #[inline(always)]
    fn allocate(&mut self, bytes: usize) -> Address {
        if bytes > LARGE {
            return self.allocate_large(bytes);
        }
        let class = class_of(bytes);
        let block = self.free[class.index];
        if block == Address::NULL {
            return self.cut(class.block_bytes);
        }
        self.free[class.index] = block.read();
        block
    }

    #[inline(always)]
    fn free(&mut self, block: Address, bytes: usize) {
        if bytes > LARGE {
            return self.free_large(mapping(block, bytes));
        }
        let class = class_of(bytes).index;
        block.write(self.free[class]);
        self.free[class] = block;
    }

    #[inline(never)]
    fn cut(&mut self, bytes: usize) -> Address {
        if self.uncut.bytes < bytes {
            self.uncut = AddressRange::anywhere(CHUNK).or_exit();
        }
        let block = self.uncut.start;
        self.uncut = self.uncut.part(bytes, self.uncut.bytes);
        block
    }

    #[inline(never)]
    fn allocate_large(&mut self, bytes: usize) -> Address {
        let bytes = bytes.next_multiple_of(PAGE);
        let distance =
            |spare: &Option<AddressRange>| spare.map_or(usize::MAX, |it| it.bytes.abs_diff(bytes));
        let closest = self.spares.iter_mut().min_by_key(|spare| distance(spare));
        let spare = closest.and_then(Option::take);
        let pages = match spare {
            Some(spare) => spare.resize(bytes),
            None => AddressRange::anywhere(bytes),
        };
        pages.or_exit().start
    }

    #[inline(never)]
    fn free_large(&mut self, pages: AddressRange) {
        match self.spares.iter_mut().find(|spare| spare.is_none()) {
            Some(vacancy) if pages.bytes <= LARGEST_SPARE => *vacancy = Some(pages),
            _ => pages.unmap(),
        }
    }
}

/// The pages of a large block.
fn mapping(start: Address, bytes: usize) -> AddressRange {
    AddressRange { start, bytes: bytes.next_multiple_of(PAGE) }
}

/// Running out of memory is a run-time error, so it never gives null.
struct Allocator(UnsafeCell<Pool>);

// SAFETY: the image has one thread, and its signal handler interrupts only compiled code.
unsafe impl Sync for Allocator {}

// Clippy sees this module as part of the compiler, which has an allocator of its own.
#[cfg_attr(image, global_allocator)]
#[cfg_attr(not(image), used)]
static ALLOCATOR: Allocator = Allocator(UnsafeCell::new(Pool {
    free: [Address::NULL; CLASSES],
    uncut: AddressRange { start: Address::NULL, bytes: 0 },
    spares: [None; SPARE_MAPPINGS],
}));

// SAFETY: a block is as large and as aligned as was asked, and is in no list until it is freed.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if layout.align() > ALIGNMENT {
            exit::refused_memory();
        }
        // SAFETY: one method at a time borrows the pool. One that runs out of memory may come back
        // here while it flushes the output, but never continues.
        let pool = unsafe { &mut *self.0.get() };
        pool.allocate(layout.size()).pointer()
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as in `alloc`.
        let pool = unsafe { &mut *self.0.get() };
        pool.free(Address::of(block), layout.size());
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, new_bytes: usize) -> *mut u8 {
        let old_bytes = layout.size();
        let kept_bytes = old_bytes.min(new_bytes);
        if kept_bytes > LARGE {
            let pages = mapping(Address::of(block), old_bytes);
            let resized = pages.resize(new_bytes.next_multiple_of(PAGE)).or_exit();
            return resized.start.pointer();
        }
        if class_of(old_bytes) == class_of(new_bytes) {
            return block;
        }
        // SAFETY: as in `alloc`.
        let pool = unsafe { &mut *self.0.get() };
        let moved = pool.allocate(new_bytes).pointer::<u8>();
        // SAFETY: the blocks are distinct, and each holds this many bytes.
        unsafe { moved.copy_from_nonoverlapping(block, kept_bytes) };
        pool.free(Address::of(block), old_bytes);
        moved
    }
}
