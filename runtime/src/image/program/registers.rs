//! Virtual registers: the words of memory that Rust shares with compiled code and with the routines
//! in assembly.

use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::image::system::address::Address;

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
/// The start of the array of return addresses that watermarks have replaced, oldest first.
pub static WATERMARKS_START: Register = Register::new();
/// The end of that array.
pub static WATERMARKS_END: Register = Register::new();
