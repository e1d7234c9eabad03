//! The ways in which a program ends. Each of them flushes its output first.

use core::fmt::{self, Arguments, Write};
use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::memory::{MEBIBYTE, Pages};
use super::program::SourceAddress;
use super::{HOST, calls, linux, process};
use crate::limits::Excess;
use crate::services::{Exit, write_report};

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
pub fn fail(cause: Arguments) -> ! {
    fail_in(core::iter::empty(), cause)
}

/// Ends the program with an error and the backtrace of frames with these sources.
#[cold]
fn fail_in(sources: impl Iterator<Item = SourceAddress>, cause: Arguments) -> ! {
    static FAILING: AtomicBool = AtomicBool::new(false);
    // Flushing may itself run out of memory and come back here.
    let was_failing = FAILING.swap(true, Relaxed);
    // SAFETY: whoever borrowed the host never continues.
    if !was_failing && let Some(host) = unsafe { HOST.borrow_if_set() } {
        host.flush();
    }
    // With standard error closed there is only the status to tell.
    let _ = write_report(&mut Unbuffered, cause, calls::abridge(sources));
    leave(FAILURE)
}

pub fn heap_exhausted(limit: usize) -> ! {
    fail_in(calls::current(), format_args!("{}", Excess::Heap(limit)))
}

/// `frames` is the used part of the stack, here and for `refused_stack`.
pub fn stack_overflow(limit: usize, frames: Pages) -> ! {
    fail_in(calls::interrupted(frames), format_args!("{}", Excess::Stack(limit)))
}

pub fn refused_memory() -> ! {
    fail_in(calls::current(), format_args!("out of memory: the system has no more to give"))
}

pub fn refused_stack(size: usize, frames: Pages) -> ! {
    let size = size / MEBIBYTE;
    fail_in(
        calls::interrupted(frames),
        format_args!("stack overflow: the system has no memory for more than {size} MiB of stack"),
    )
}

/// A fault in the runtime ends the program like any other error.
#[cfg(image)]
#[panic_handler]
fn on_panic(panic: &core::panic::PanicInfo) -> ! {
    fail(format_args!("the runtime {panic}"))
}
