//! The machine under a compiled program: its heap, its stack and its continuations.
//!
//! There is one thread and two stacks. Compiled code and the routines written in assembly run on
//! the program's stack; Rust runs on the process's own, and never calls compiled code back.
//! There is no C library: the image starts itself and makes its own system calls.
#![allow(unsafe_code, reason = "the image manages raw memory and enters generated code")]

mod allocator;
mod builtins;
mod calls;
mod compactor;
mod continuation;
mod copier;
mod deeper;
mod entries;
mod exit;
mod expander;
mod files;
mod heap;
mod identities;
mod linux;
mod memory;
mod object;
mod process;
mod program;
mod region;
mod registers;
mod settings;
mod sizing;
mod space;
mod stack;
mod stack_memory;
mod start;
mod symbols;
mod values;
mod worklist;

use crate::services::Host;
pub use deeper::deeper;
pub use expander::Expander;
use heap::Heap;
pub use linux::{is_file, read_file};
use registers::Global;
use settings::Settings;
use start::Invocation;
use symbols::Symbols;

static HEAP: Global<Heap> = Global::empty();
static HOST: Global<Host> = Global::empty();
static SYMBOLS: Global<Symbols> = Global::empty();

extern "C" fn main(invocation: Invocation) -> ! {
    invocation.introduce();
    process::ignore_broken_pipes();
    HOST.set(linux::host(invocation));
    SYMBOLS.set(Symbols::of_program());
    HEAP.set(Heap::new(&Settings::of(invocation)));
    // SAFETY: the heap and the stack are ready, and the emitter has filled in the entry.
    unsafe { entries::start(program::get().entry) }
}
