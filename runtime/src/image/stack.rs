//! The program's stack: its memory, its overflow, and the walk over its frames.
//!
//! A minor collection leaves *watermarks* in a deep stack. A watermark takes the place of a return
//! address, and says that the frames beyond it have not run since they were last scanned, so they
//! point at nothing young. Returning through one removes it.

use std::arch::naked_asm;
use std::ffi::{c_int, c_void};

use super::exit;
use super::memory::{Address, HUGE_PAGE, MEBIBYTE, Pages, WORD};
use super::program::{self, Site};
use super::registers::{Global, MARKS_END, MARKS_START, PROGRAM_STACK};
use super::settings::Settings;

/// How many bytes of frames lie between two watermarks that one collection leaves.
const MARK_SPACING: usize = 4096;
const STRESSED_MARK_SPACING: usize = 64;
/// The room past the oldest frame, since restoring a frame writes a few words more than it has.
const SLACK: usize = 64;
const SIGNAL_STACK: usize = 256 << 10;

/// The pages whose touch is an overflow, and the limit that they enforce.
static GUARD: Global<(Pages, usize)> = Global::empty();

pub struct Stack {
    pages: Pages,
    mark_spacing: usize,
}

/// A frame on the stack.
#[derive(Clone, Copy)]
pub struct Activation {
    /// Where the frame goes on when its callee returns.
    pub resume: Address,
    pub site: &'static Site,
    pub base: Address,
}

impl Activation {
    fn return_slot(self) -> Address {
        self.base.word(self.site.depth as usize)
    }
}

/// The frames on the stack, youngest first.
pub struct Walk {
    return_slot: Address,
    base: Address,
    /// The end of the watermarks that are yet to be passed, unless the walk stops at the first.
    marks: Option<Address>,
}

impl Walk {
    pub fn all() -> Self {
        Self { marks: Some(MARKS_END.get()), ..Self::to_watermark() }
    }

    fn to_watermark() -> Self {
        let top = PROGRAM_STACK.get();
        Self { return_slot: top, base: top + WORD, marks: None }
    }
}

impl Iterator for Walk {
    type Item = Activation;

    #[inline(always)]
    fn next(&mut self) -> Option<Activation> {
        let mut resume = self.return_slot.read();
        if resume == watermark_address() {
            let marks = self.marks.as_mut()?;
            *marks = *marks - WORD;
            resume = marks.read();
        }
        let frame = Activation { resume, site: program::get().site(resume)?, base: self.base };
        self.return_slot = frame.return_slot();
        self.base = frame.base.word(frame.site.words());
        Some(frame)
    }
}

impl Stack {
    pub fn new(settings: &Settings) -> Self {
        let limit = settings.stack_limit;
        // No frame may reach across the guard.
        let guard = (program::get().largest_frame_bytes + 1).next_multiple_of(MEBIBYTE);
        let whole = Pages::stack(guard + limit);
        let (guard, pages) = (whole.part(0, guard), whole.part(guard, whole.bytes));
        guard.decommit();
        GUARD.set((guard, limit));
        catch_overflow();
        // Most programs stay within a few small pages.
        pages.part(0, limit - MEBIBYTE / 4).prefer_huge();
        PROGRAM_STACK.set(pages.end() - SLACK);

        let mark_spacing = if settings.stress { STRESSED_MARK_SPACING } else { MARK_SPACING };
        // A stack that grows slowly may get a watermark in every frame.
        let marks = Pages::stack(limit);
        MARKS_START.set(marks.start);
        MARKS_END.set(marks.start);
        Self { pages, mark_spacing }
    }

    pub fn used(&self) -> usize {
        self.pages.end() - PROGRAM_STACK.get()
    }

    /// Visits every slot that holds a live value.
    #[inline(always)]
    pub fn each_root(&self, mut visit: impl FnMut(Address)) {
        Walk::all().for_each(|frame| frame.site.roots(frame.base).for_each(&mut visit));
    }

    /// Visits the slots that may point into the nursery, and puts watermarks over them.
    #[inline(always)]
    pub fn each_new_root(&self, mut visit: impl FnMut(Address)) {
        let (first, mut end) = (MARKS_END.get(), MARKS_END.get());
        let mut unmarked = PROGRAM_STACK.get();
        let mut callee: Option<Activation> = None;
        for frame in Walk::to_watermark() {
            frame.site.roots(frame.base).for_each(&mut visit);
            if let Some(callee) = callee.replace(frame)
                && frame.base - unmarked >= self.mark_spacing
            {
                callee.return_slot().write(watermark_address());
                end.write(frame.resume);
                (end, unmarked) = (end + WORD, frame.base);
            }
        }
        // SAFETY: the walk has just written these words, and nothing else refers to them.
        unsafe { std::slice::from_raw_parts_mut(first.pointer::<usize>(), (end - first) / WORD) }
            .reverse();
        MARKS_END.set(end);
    }

    /// Gives back the memory that a deep recursion has left behind.
    pub fn trim(&self) {
        let unused = (PROGRAM_STACK.get() - self.pages.start).saturating_sub(8 * HUGE_PAGE);
        self.pages.part(0, unused / HUGE_PAGE * HUGE_PAGE).discard();
    }
}

fn watermark_address() -> Address {
    Address::of(watermark as *const ())
}

/// Returns to the address that the youngest watermark displaced. Results may be anywhere, so it
/// changes only a scratch register.
// SAFETY: only a return from compiled code enters it.
#[unsafe(naked)]
unsafe extern "C" fn watermark() {
    naked_asm!(
        "mov r11, [rip + {end}]",
        "sub r11, 8",
        "mov [rip + {end}], r11",
        "jmp [r11]",
        end = sym MARKS_END,
    )
}

fn catch_overflow() {
    let memory = Pages::stack(SIGNAL_STACK);
    let stack = libc::stack_t { ss_sp: memory.start.pointer(), ss_flags: 0, ss_size: memory.bytes };
    // SAFETY: a zeroed action is valid, and the handler and its stack last as long as the process.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        action.sa_sigaction = on_fault as *const () as usize;
        action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK | libc::SA_RESETHAND;
        libc::sigaltstack(&stack, std::ptr::null_mut());
        libc::sigaction(libc::SIGSEGV, &action, std::ptr::null_mut());
    }
}

/// Any fault but an overflow happens again on return, and then kills the process.
extern "C" fn on_fault(_: c_int, fault: &libc::siginfo_t, _: *mut c_void) {
    // SAFETY: the guard is set before the handler, and this signal comes with an address.
    let ((guard, limit), address) = unsafe { (*GUARD.borrow(), fault.si_addr()) };
    if guard.contains(Address::of(address)) {
        // Only compiled code runs on that stack, so no service was interrupted.
        exit::stack_overflow(limit);
    }
}
