//! The program's stack: the walk over its frames.
//!
//! A minor collection leaves *watermarks* in a deep stack. A watermark takes the place of a return
//! address, and says that the frames beyond it have not run since they were last scanned, so they
//! point at nothing young. Returning through one removes it.

use core::arch::naked_asm;

use super::memory::{Address, Pages, WORD};
use super::program::{self, Site};
use super::region::{AddressSpace, PageSize, Region};
use super::registers::{MARKS_END, MARKS_START, PROGRAM_STACK};
use super::settings::Settings;
use super::{continuation, stack_memory};

/// How many bytes of frames lie between two watermarks that one collection leaves.
const MARK_SPACING: usize = 4096;
const STRESSED_MARK_SPACING: usize = 64;
/// The room past the oldest frame, since restoring a frame writes a few words more than it has.
const SLACK: usize = 64;

pub struct Stack {
    /// The address past the oldest frame.
    end: Address,
    /// The return addresses that watermarks have displaced.
    marks: Region,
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
#[derive(Clone)]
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

    /// The frames from the one with this base on. The slot holds the address at which it goes on.
    pub fn at(return_slot: Address, base: Address) -> Self {
        Self { return_slot, base, marks: Some(MARKS_END.get()) }
    }

    /// Whether it has passed the oldest frame on the stack.
    pub fn has_ended(&self) -> bool {
        self.return_slot.read::<Address>() == continuation::underflow_address()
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
            let marks = self.marks.as_mut().filter(|marks| **marks > MARKS_START.get())?;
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
    pub fn new(addresses: &mut AddressSpace, settings: &Settings) -> Self {
        let end = stack_memory::create(addresses, settings.stack_limit);
        PROGRAM_STACK.set(end - SLACK);

        let mark_spacing = if settings.stress { STRESSED_MARK_SPACING } else { MARK_SPACING };
        // A stack that grows slowly may get a watermark in every frame.
        let marks = Region::new(addresses.take(2 * settings.stack_limit), PageSize::Small);
        MARKS_START.set(marks.start());
        MARKS_END.set(marks.start());
        Self { end, marks, mark_spacing }
    }

    pub fn used(&self) -> usize {
        self.end - PROGRAM_STACK.get()
    }

    /// The part that frames take.
    pub fn filled(&self) -> Pages {
        Pages { start: PROGRAM_STACK.get(), bytes: self.used() }
    }

    /// Visits every slot that holds a live value.
    #[inline(always)]
    pub fn each_root(&self, mut visit: impl FnMut(Address)) {
        Walk::all().for_each(|frame| frame.site.roots(frame.base).for_each(&mut visit));
    }

    /// Visits the slots that may point into the nursery, and puts watermarks over them.
    #[inline(always)]
    pub fn each_new_root(&mut self, mut visit: impl FnMut(Address)) {
        self.marks.reach(MARKS_END.get().word(self.used() / self.mark_spacing));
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
        unsafe { core::slice::from_raw_parts_mut(first.pointer::<usize>(), (end - first) / WORD) }
            .reverse();
        MARKS_END.set(end);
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
