//! The stack of work that lets a collection go depth first.

use crate::image::system::address::{Address, WORD};

/// A stack of words, in memory that its user has mapped.
///
/// Unlike a vector it never moves, so a loop can keep all of it in registers.
#[derive(Clone, Copy)]
pub struct Worklist {
    bottom: Address,
    top: Address,
}

impl Worklist {
    pub fn at(bottom: Address) -> Self {
        Self { bottom, top: bottom }
    }

    /// How far its memory must reach for this many more pushes.
    #[inline(always)]
    pub fn end_after(&self, pushes: usize) -> Address {
        self.top.word(pushes)
    }

    /// Pushes a word if a condition holds, without a branch to mispredict.
    #[inline(always)]
    pub fn push_if<T: Copy>(&mut self, wanted: bool, word: T) {
        const { assert!(size_of::<T>() == WORD) };
        self.top.write(word);
        self.top = self.top.word(wanted.into());
    }

    #[inline(always)]
    pub fn pop<T: Copy>(&mut self) -> Option<T> {
        if self.top == self.bottom {
            return None;
        }
        self.top = self.top - WORD;
        Some(self.top.read())
    }
}
