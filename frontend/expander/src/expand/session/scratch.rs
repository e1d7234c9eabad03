//! An arena for the syntax of one evaluation, which is emptied unless some of it must last.
#![allow(unsafe_code, reason = "the types cannot say that most syntax dies with its evaluation")]

use alloc::boxed::Box;

use bumpalo::Bump;

pub struct Scratch(*mut Bump);

impl Scratch {
    /// A new arena. It is never freed, so dropping this keeps what it holds.
    pub fn new() -> Self {
        Self(Box::into_raw(Box::default()))
    }

    pub fn arena(&self) -> &'static Bump {
        // SAFETY: the arena is never freed, and only `empty` borrows it mutably.
        unsafe { &*self.0 }
    }

    /// # Safety
    ///
    /// No reference to the arena, or into it, is used again.
    pub unsafe fn empty(&mut self) {
        // SAFETY: as the caller promises.
        unsafe { (*self.0).reset() }
    }
}
