//! The walk over the frames on the stack, guided by their stack maps.

use super::underflow::underflow_address;
use super::watermark::watermark_address;
use crate::image::program::descriptor;
use crate::image::program::registers::{PROGRAM_STACK, WATERMARKS_END, WATERMARKS_START};
use crate::image::program::sites::Site;
use crate::image::system::address::{Address, WORD};

/// A frame on the stack.
#[derive(Clone, Copy)]
pub struct StackFrame {
    /// Where the frame continues when its callee returns.
    pub resume: Address,
    pub site: &'static Site,
    pub base: Address,
}

impl StackFrame {
    /// The word that holds the frame's own return address.
    pub fn return_slot(self) -> Address {
        self.base.word(self.site.depth as usize)
    }
}

/// The frames on the stack, youngest first.
#[derive(Clone)]
pub struct StackWalk {
    /// The word that holds the address at which the next frame continues.
    return_slot: Address,
    /// The next frame's base.
    base: Address,
    /// The end of the saved return addresses of the watermarks that lie ahead. Without it, the walk
    /// stops at the first watermark.
    saved_returns: Option<Address>,
}

impl StackWalk {
    pub fn all() -> Self {
        Self { saved_returns: Some(WATERMARKS_END.get()), ..Self::to_watermark() }
    }

    /// The frames that are younger than every watermark.
    pub fn to_watermark() -> Self {
        let top = PROGRAM_STACK.get();
        Self { return_slot: top, base: top + WORD, saved_returns: None }
    }

    /// Starts at the frame that has this base, and continues at the address in `return_slot`.
    pub fn at(return_slot: Address, base: Address) -> Self {
        Self { return_slot, base, saved_returns: Some(WATERMARKS_END.get()) }
    }

    /// Whether it has passed the oldest frame on the stack.
    pub fn has_ended(&self) -> bool {
        self.return_slot.read::<Address>() == underflow_address()
    }

    /// The return address that the next watermark has replaced, unless the walk stops there.
    #[inline(always)]
    fn pass_watermark(&mut self) -> Option<Address> {
        let end = self.saved_returns?;
        if end <= WATERMARKS_START.get() {
            return None;
        }
        let saved = end - WORD;
        self.saved_returns = Some(saved);
        Some(saved.read())
    }
}

impl Iterator for StackWalk {
    type Item = StackFrame;

    #[inline(always)]
    fn next(&mut self) -> Option<StackFrame> {
        let mut resume = self.return_slot.read();
        if resume == watermark_address() {
            resume = self.pass_watermark()?;
        }
        let site = descriptor::get().site(resume)?;
        let frame = StackFrame { resume, site, base: self.base };
        self.return_slot = frame.return_slot();
        self.base = frame.base.word(frame.site.words());
        Some(frame)
    }
}
