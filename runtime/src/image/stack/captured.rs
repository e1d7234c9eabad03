//! Frames that `call/cc` has moved to the heap.
//!
//! A captured frame never changes, and each is an object of its own, so a continuation keeps alive
//! only what it can still use. The chain that the stack returns to starts at [`LINK`].

use core::iter::successors;
use core::mem::offset_of;

use crate::image::program::descriptor;
use crate::image::program::object::Value;
use crate::image::program::registers::LINK;
use crate::image::program::sites::Site;
use crate::image::system::address::{Address, WORD};
use crate::layout::Tag;

/// How a captured frame starts. The frame's words follow, with the underflow routine in the place
/// of their return address.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Prefix {
    pub header: u32,
    /// The address at which the frame's code continues.
    pub resume: u32,
    /// The next captured frame, or `#f`.
    pub caller: Value,
    /// Where on the stack it belongs.
    pub base: Address,
}

pub const PREFIX_WORDS: usize = size_of::<Prefix>() / WORD;

/// A captured frame.
#[derive(Clone, Copy)]
pub struct CapturedFrame(pub Value);

impl CapturedFrame {
    pub fn caller_slot(self) -> Address {
        self.0.address() + offset_of!(Prefix, caller)
    }

    /// Where the copy of the frame's words starts.
    pub fn words(self) -> Address {
        self.0.address().word(PREFIX_WORDS)
    }

    /// The frame that ends the program has no site.
    fn site(self) -> Option<&'static Site> {
        let prefix: Prefix = self.0.address().read();
        descriptor::get().site(Address(prefix.resume as usize))
    }

    /// Visits the slots that hold live values.
    #[inline(always)]
    pub fn each_root(self, mut visit: impl FnMut(Address)) {
        visit(self.caller_slot());
        if let Some(site) = self.site() {
            site.roots(self.words()).for_each(visit);
        }
    }
}

/// The sites of the captured frames that the stack returns to, youngest first.
pub fn captured_sites() -> impl Iterator<Item = &'static Site> {
    // The chain ends in `#f`, even if memory ran out in the middle of a capture.
    let frame_in = |slot: Address| {
        let value: Value = slot.read();
        value.is(Tag::Headed.pattern()).then_some(CapturedFrame(value))
    };
    let chain = successors(frame_in(LINK.slot()), move |frame| frame_in(frame.caller_slot()));
    chain.filter_map(CapturedFrame::site)
}
