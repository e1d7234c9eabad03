//! Mutable statics, for a process that has one thread.

use core::cell::UnsafeCell;

/// State that Rust keeps from one call by compiled code to the next.
pub struct Global<T>(UnsafeCell<Option<T>>);

// SAFETY: the image has one thread.
unsafe impl<T> Sync for Global<T> {}

impl<T> Global<T> {
    pub const fn empty() -> Self {
        Self(UnsafeCell::new(None))
    }

    /// Gives it its value, once, before the program starts.
    pub fn set(&self, value: T) {
        // SAFETY: nothing borrows an empty global.
        unsafe { *self.0.get() = Some(value) };
    }

    /// # Safety
    ///
    /// No earlier borrow will be used again.
    #[allow(clippy::mut_from_ref, reason = "the caller vouches that the borrow is the only one")]
    pub unsafe fn borrow_if_set(&self) -> Option<&mut T> {
        // SAFETY: as the caller promises.
        unsafe { (*self.0.get()).as_mut() }
    }

    /// # Safety
    ///
    /// It has been set, and no earlier borrow will be used again.
    #[allow(clippy::mut_from_ref, reason = "the caller vouches that the borrow is the only one")]
    pub unsafe fn borrow(&self) -> &mut T {
        // SAFETY: as the caller promises.
        unsafe { self.borrow_if_set().unwrap_unchecked() }
    }
}
