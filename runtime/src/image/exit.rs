//! The ways in which a program ends. Each of them flushes its output first.

use core::fmt::{self, Arguments, Write};
use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::program::sites::SourceAddress;
use super::stack::backtrace;
use super::system::address::{AddressRange, MEBIBYTE};
use super::system::global::Global;
use super::system::linux;
use super::system::mapping::Refused;
use super::system::process;
use crate::limits::Excess;
use crate::services::{Exit, Host, write_report};

/// The program's open files and its command line.
pub static HOST: Global<Host> = Global::empty();

/// The status of a run-time error.
const FAILURE: Exit = Exit(70);

/// Ends a program whose output is already flushed.
pub fn leave(Exit(status): Exit) -> ! {
    process::exit(status)
}

/// Where the program's entry returns to.
pub extern "C" fn succeed() -> ! {
    // SAFETY: the host is set first of all, and no service is running.
    let host = unsafe { HOST.borrow() };
    leave(host.finish(Exit(0)))
}

/// Standard error, for text that must get out when no memory is left.
struct Unbuffered;

impl Write for Unbuffered {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        linux::write_error(text.as_bytes());
        Ok(())
    }
}

/// Ends the program with an error that has no backtrace.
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
    // If standard error is closed, the status alone reports the failure.
    let _ = write_report(&mut Unbuffered, cause, backtrace::abridge(sources));
    leave(FAILURE)
}

pub fn heap_exhausted(limit: usize) -> ! {
    fail_in(backtrace::current(), format_args!("{}", Excess::Heap(limit)))
}

/// `frames` is the used part of the stack, here and for `refused_stack`.
pub fn stack_overflow(limit: usize, frames: AddressRange) -> ! {
    fail_in(backtrace::interrupted(frames), format_args!("{}", Excess::Stack(limit)))
}

pub fn refused_memory() -> ! {
    fail_in(backtrace::current(), format_args!("out of memory: the system has no more to give"))
}

/// For memory that the program cannot do without.
pub trait OrExit<T> {
    /// Ends the program if the system has refused.
    fn or_exit(self) -> T;
}

impl<T> OrExit<T> for Result<T, Refused> {
    #[inline(always)]
    fn or_exit(self) -> T {
        self.unwrap_or_else(|Refused| refused_memory())
    }
}

pub fn refused_stack(size: usize, frames: AddressRange) -> ! {
    let size = size / MEBIBYTE;
    fail_in(
        backtrace::interrupted(frames),
        format_args!("stack overflow: the system has no memory for more than {size} MiB of stack"),
    )
}

/// A fault in the runtime ends the program like any other error.
#[cfg(image)]
#[panic_handler]
fn on_panic(panic: &core::panic::PanicInfo) -> ! {
    fail(format_args!("the runtime {panic}"))
}
