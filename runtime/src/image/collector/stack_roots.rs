//! The roots on the program's stack, and the watermarks that keep a minor collection from scanning
//! a frame twice.

use crate::image::memory::program_stack;
use crate::image::memory::region::{AddressSpace, PageSize, Region};
use crate::image::memory::settings::Settings;
use crate::image::program::registers::{PROGRAM_STACK, WATERMARKS_END, WATERMARKS_START};
use crate::image::stack::walk::{StackFrame, StackWalk};
use crate::image::stack::watermark::watermark_address;
use crate::image::system::address::{Address, AddressRange, WORD};

/// How many bytes of frames lie between two watermarks that one collection leaves.
const WATERMARK_SPACING: usize = 4096;
/// Under stress, even a shallow stack gets watermarks.
const STRESSED_WATERMARK_SPACING: usize = 64;
/// The room past the oldest frame, since restoring a frame writes a few words more than it has.
const SLACK: usize = 64;

pub struct Stack {
    /// The address past the oldest frame.
    end: Address,
    /// The memory for the return addresses that watermarks have replaced.
    saved_returns: Region,
    watermark_spacing: usize,
}

impl Stack {
    pub fn new(addresses: &mut AddressSpace, settings: &Settings) -> Self {
        let end = program_stack::create(addresses, settings.stack_limit);
        PROGRAM_STACK.set(end - SLACK);

        let watermark_spacing =
            if settings.stress { STRESSED_WATERMARK_SPACING } else { WATERMARK_SPACING };
        // A stack that grows slowly may get a watermark in every frame.
        let saved_returns = Region::new(addresses.take(2 * settings.stack_limit), PageSize::Small);
        WATERMARKS_START.set(saved_returns.start());
        WATERMARKS_END.set(saved_returns.start());
        Self { end, saved_returns, watermark_spacing }
    }

    pub fn used(&self) -> usize {
        self.end - PROGRAM_STACK.get()
    }

    /// The part that frames take.
    pub fn filled(&self) -> AddressRange {
        AddressRange::between(PROGRAM_STACK.get(), self.end)
    }

    /// Visits every slot that holds a live value.
    #[inline(always)]
    pub fn each_root(&self, mut visit: impl FnMut(Address)) {
        for frame in StackWalk::all() {
            frame.site.roots(frame.base).for_each(&mut visit);
        }
    }

    /// Visits the slots that may point into the nursery, and puts watermarks among their frames.
    #[inline(always)]
    pub fn each_new_root(&mut self, mut visit: impl FnMut(Address)) {
        let most_watermarks = self.used() / self.watermark_spacing;
        self.saved_returns.map_up_to(WATERMARKS_END.get().word(most_watermarks));

        let first_saved = WATERMARKS_END.get();
        let mut next_saved = first_saved;
        let mut last_marked = PROGRAM_STACK.get();
        let mut callee: Option<StackFrame> = None;
        for frame in StackWalk::to_watermark() {
            frame.site.roots(frame.base).for_each(&mut visit);
            if let Some(callee) = callee
                && frame.base - last_marked >= self.watermark_spacing
            {
                callee.return_slot().write(watermark_address());
                next_saved.write(frame.resume);
                next_saved = next_saved + WORD;
                last_marked = frame.base;
            }
            callee = Some(frame);
        }

        // The walk met the youngest first, but the array has the youngest last.
        let count = (next_saved - first_saved) / WORD;
        // SAFETY: the walk has just written these words, and nothing else refers to them.
        let saved =
            unsafe { core::slice::from_raw_parts_mut(first_saved.pointer::<usize>(), count) };
        saved.reverse();
        WATERMARKS_END.set(next_saved);
    }
}
