//! The machine under a compiled program: its heap, its stack and its continuations.
//!
//! There is one thread and two stacks. Compiled code and the routines written in assembly run on
//! the program's stack; Rust runs on the process's own, and never calls compiled code back.
#![allow(unsafe_code, reason = "the image manages raw memory and enters generated code")]

mod compactor;
mod continuation;
mod copier;
mod entries;
mod exit;
mod heap;
mod memory;
mod object;
mod program;
mod registers;
mod settings;
mod sizing;
mod space;
mod stack;
mod symbols;
mod values;
mod worklist;

use std::ffi::c_int;
use std::fs::File;
use std::os::fd::FromRawFd;

use crate::services::Host;
use heap::Heap;
use registers::Global;
use settings::Settings;
use symbols::Symbols;

static HEAP: Global<Heap> = Global::empty();
static HOST: Global<Host> = Global::empty();
static SYMBOLS: Global<Symbols> = Global::empty();

#[unsafe(no_mangle)]
extern "C" fn main() -> c_int {
    exit::catch_panics();
    // SAFETY: the standard streams belong to the process, and the host never drops them.
    let stream = |descriptor| Box::new(unsafe { File::from_raw_fd(descriptor) });
    // SAFETY: ignoring a signal runs no code. The services see a closed pipe as an error instead.
    unsafe { libc::signal(libc::SIGPIPE, libc::SIG_IGN) };
    let arguments = std::env::args_os().map(|each| each.to_string_lossy().into_owned()).collect();
    HOST.set(Host::new(arguments, stream(0), stream(1), stream(2)));

    SYMBOLS.set(Symbols::of_program());
    HEAP.set(Heap::new(&Settings::from_environment()));
    // SAFETY: the heap and the stack are ready, and the emitter has filled in the entry.
    unsafe { entries::start(program::get().entry) }
}
