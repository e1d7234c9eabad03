//! The state that Rust shares with compiled code and with the routines in assembly.

use core::cell::UnsafeCell;
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::memory::Address;

/// A word that assembly reads and writes by name.
#[repr(transparent)]
pub struct Register(AtomicUsize);

impl Register {
    const fn new() -> Self {
        Self(AtomicUsize::new(0))
    }

    pub fn get(&self) -> Address {
        Address(self.0.load(Relaxed))
    }

    pub fn set(&self, address: Address) {
        self.0.store(address.0, Relaxed);
    }

    /// Where the word itself is.
    pub fn slot(&self) -> Address {
        Address::of(self.0.as_ptr())
    }
}

/// The address past which no allocation may reach. Zero asks for a collection.
#[unsafe(export_name = "framewright_heap_limit")]
pub static HEAP_LIMIT: Register = Register::new();
/// How many collections there have been.
#[unsafe(export_name = "framewright_collections")]
pub static COLLECTIONS: AtomicUsize = AtomicUsize::new(0);
/// The program's r15 while Rust runs: the nursery's first free byte.
pub static HEAP_POINTER: Register = Register::new();
/// The program's rsp while Rust runs. It points at a return address.
pub static PROGRAM_STACK: Register = Register::new();
/// Where Rust's stack starts.
pub static RUST_STACK: Register = Register::new();
/// The captured frame that the oldest frame on the stack returns to, as a value.
pub static LINK: Register = Register::new();
/// The start of the return addresses that watermarks have displaced, oldest first.
pub static MARKS_START: Register = Register::new();
/// The end of those return addresses.
pub static MARKS_END: Register = Register::new();

/// Rust's own state between two entries from compiled code.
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
