//! The ways in which a program ends. Each of them flushes its output first.

use std::alloc::{GlobalAlloc, Layout, System};
use std::fmt::Arguments;
use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::HOST;
use super::memory::MEBIBYTE;
use super::settings::{HEAP_LIMIT, STACK_LIMIT};
use crate::services::Exit;

/// The status of a run-time error.
const FAILURE: Exit = Exit(70);

/// Ends a program whose output is already flushed.
pub fn leave(Exit(status): Exit) -> ! {
    // SAFETY: it only ends the process.
    unsafe { libc::_exit(status.into()) }
}

/// Where the program's entry returns to.
pub extern "C" fn succeed() -> ! {
    // SAFETY: the host is set first of all, and no service is running.
    leave(unsafe { HOST.borrow() }.finish(Exit(0)))
}

#[cold]
pub fn fail(message: Arguments) -> ! {
    static FAILING: AtomicBool = AtomicBool::new(false);
    // Flushing may itself run out of memory and come back here.
    if !FAILING.swap(true, Relaxed) {
        // SAFETY: the host is set first of all, and whoever borrowed it never continues.
        unsafe { HOST.borrow() }.flush();
    }
    // With standard error closed there is only the status to tell.
    let _ = writeln!(std::io::stderr(), "error: {message}");
    leave(FAILURE)
}

pub fn heap_exhausted(limit: usize) -> ! {
    let limit = limit / MEBIBYTE;
    fail(format_args!("out of memory: the heap is limited to {limit} MiB (see {HEAP_LIMIT})"))
}

pub fn stack_overflow(limit: usize) -> ! {
    let limit = limit / MEBIBYTE;
    fail(format_args!("stack overflow: the stack is limited to {limit} MiB (see {STACK_LIMIT})"))
}

pub fn refused_memory() -> ! {
    fail(format_args!("out of memory: the system has no more to give"))
}

/// Makes a fault in the runtime end the program like any other error.
pub fn catch_panics() {
    std::panic::set_hook(Box::new(|panic| fail(format_args!("the runtime {panic}"))));
}

/// The system's allocator, except that running out is a run-time error and not an abort.
struct Reporting;

// Clippy sees this module as part of the compiler, which has an allocator of its own.
#[cfg_attr(image, global_allocator)]
#[cfg_attr(not(image), used)]
static ALLOCATOR: Reporting = Reporting;

fn granted(memory: *mut u8) -> *mut u8 {
    if memory.is_null() { refused_memory() } else { memory }
}

// SAFETY: each method hands its caller's promises to the system's allocator.
unsafe impl GlobalAlloc for Reporting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc(layout) })
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        granted(unsafe { System.realloc(memory, layout, size) })
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        unsafe { System.dealloc(memory, layout) }
    }
}
