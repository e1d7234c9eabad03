//! The ways in which a program ends. Each of them flushes its output first.

use core::fmt::{self, Arguments, Write};
use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::memory::MEBIBYTE;
use super::settings::{HEAP_LIMIT, STACK_LIMIT};
use super::{HOST, linux, process};
use crate::services::Exit;

/// The status of a run-time error.
const FAILURE: Exit = Exit(70);

/// Ends a program whose output is already flushed.
pub fn leave(Exit(status): Exit) -> ! {
    process::exit(status)
}

/// Where the program's entry returns to.
pub extern "C" fn succeed() -> ! {
    // SAFETY: the host is set first of all, and no service is running.
    leave(unsafe { HOST.borrow() }.finish(Exit(0)))
}

/// Standard error, for text that must get out when no memory is left.
struct Unbuffered;

impl Write for Unbuffered {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        linux::write_error(text.as_bytes());
        Ok(())
    }
}

#[cold]
pub fn fail(message: Arguments) -> ! {
    static FAILING: AtomicBool = AtomicBool::new(false);
    // Flushing may itself run out of memory and come back here.
    let was_failing = FAILING.swap(true, Relaxed);
    // SAFETY: whoever borrowed the host never continues.
    if !was_failing && let Some(host) = unsafe { HOST.borrow_if_set() } {
        host.flush();
    }
    // With standard error closed there is only the status to tell.
    let _ = writeln!(Unbuffered, "error: {message}");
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

pub fn refused_stack(size: usize) -> ! {
    let size = size / MEBIBYTE;
    fail(format_args!("stack overflow: the system has no memory for more than {size} MiB of stack"))
}

/// A fault in the runtime ends the program like any other error.
#[cfg(image)]
#[panic_handler]
fn on_panic(panic: &core::panic::PanicInfo) -> ! {
    fail(format_args!("the runtime {panic}"))
}
