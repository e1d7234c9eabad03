//! A segmented stack for Rust, for a recursion that follows the nesting of its input.

use core::arch::{asm, naked_asm};
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::image::exit::OrExit;
use crate::image::system::address::{Address, AddressRange, MEBIBYTE};

const SEGMENT_BYTES: usize = 2 * MEBIBYTE;
/// How much stack one level may need.
const MARGIN: usize = MEBIBYTE / 4;

/// The lowest address of the segment in use. The process's own stack, whose size is unknown, counts
/// as full.
static BOTTOM: AtomicUsize = AtomicUsize::new(usize::MAX);
/// The lowest address of a segment that is kept for the next time, or 0.
static SPARE: AtomicUsize = AtomicUsize::new(0);

/// Runs one level, on a new segment if the present one is nearly full.
#[inline]
pub fn deeper<T>(level: impl FnOnce() -> T) -> T {
    let top: usize;
    // SAFETY: it only reads a register.
    unsafe { asm!("mov {}, rsp", out(reg) top, options(nomem, nostack, preserves_flags)) };
    if top.saturating_sub(BOTTOM.load(Relaxed)) > MARGIN {
        return level();
    }
    // The options let an `FnOnce` with a result be called as a `dyn FnMut()`.
    let mut pending = Some(level);
    let mut result = None;
    on_new_segment(&mut || {
        if let Some(level) = pending.take() {
            result = Some(level());
        }
    });
    result.expect("the level has run")
}

#[cold]
fn on_new_segment(mut work: &mut dyn FnMut()) {
    extern "C" fn run(work: &mut &mut dyn FnMut()) {
        work();
    }
    let segment = match SPARE.swap(0, Relaxed) {
        0 => AddressRange::anywhere(SEGMENT_BYTES).or_exit(),
        start => AddressRange { start: Address(start), bytes: SEGMENT_BYTES },
    };
    let outer = BOTTOM.swap(segment.start.0, Relaxed);
    // SAFETY: the segment is mapped and aligned, and serves nothing else until the call returns.
    unsafe { call_on(&mut work, run, segment.end().0) };
    BOTTOM.store(outer, Relaxed);
    if SPARE.load(Relaxed) == 0 {
        SPARE.store(segment.start.0, Relaxed);
    } else {
        segment.unmap();
    }
}

/// Calls a function with an argument, on the stack that ends at an address.
// SAFETY: it keeps the registers that System V says it must.
#[unsafe(naked)]
unsafe extern "C" fn call_on(
    argument: &mut &mut dyn FnMut(),
    function: extern "C" fn(&mut &mut dyn FnMut()),
    stack_end: usize,
) {
    naked_asm!(
        ".cfi_startproc",
        "push rbp",
        ".cfi_def_cfa_offset 16",
        ".cfi_offset rbp, -16",
        "mov rbp, rsp",
        ".cfi_def_cfa_register rbp",
        "mov rsp, rdx",
        "call rsi",
        "leave",
        "ret",
        ".cfi_endproc",
    )
}
