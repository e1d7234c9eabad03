//! The memory of the program's stack, which grows when an access below it faults.
//!
//! The kernel could grow it, but only by small pages, which make a deep recursion several times
//! slower.

use super::memory::{Address, HUGE_PAGE, MEBIBYTE, Pages, Refused};
use super::process::{self, Fault, Interrupted};
use super::region::AddressSpace;
use super::registers::{Global, PROGRAM_STACK};
use super::{exit, program};

/// How much is mapped from the start, unless the limit is less.
const READY_BYTES: usize = 8 * MEBIBYTE;
/// Most programs stay within this much, which has small pages so that they clear no huge one.
const SHALLOW_BYTES: usize = MEBIBYTE / 4;
const SIGNAL_STACK_BYTES: usize = 256 << 10;

struct StackMemory {
    /// The addresses that frames may take.
    range: Pages,
    /// The addresses below those, whose touch is an overflow.
    guard: Pages,
    /// Where the mapped part starts.
    lowest: Address,
    /// How much is mapped at first. Trimming leaves twice as much below the youngest frame.
    ready_bytes: usize,
}

static MEMORY: Global<StackMemory> = Global::empty();

fn memory() -> &'static mut StackMemory {
    // SAFETY: it is set before the program starts. No borrow outlives a call, and only compiled
    // code and routines in assembly touch the stack beyond its frames, so a fault interrupts none.
    unsafe { MEMORY.borrow() }
}

/// Makes a stack that may grow to `limit` bytes, and gives its end.
pub fn create(addresses: &mut AddressSpace, limit: usize) -> Address {
    // No frame may reach across the guard.
    let guard_bytes = (program::get().largest_frame_bytes + 1).next_multiple_of(MEBIBYTE);
    let whole = addresses.take(guard_bytes + limit);
    let guard = whole.part(0, whole.bytes - limit);
    let range = whole.part(guard.bytes, whole.bytes);

    let shallow = range.part(limit - SHALLOW_BYTES, limit);
    if shallow.map().is_err() {
        exit::refused_memory();
    }
    // Valgrind cannot go on after a fault, so there the stack must never need to grow.
    let ready_bytes = if process::is_under_valgrind() { limit } else { READY_BYTES };
    MEMORY.set(StackMemory { range, guard, lowest: shallow.start, ready_bytes });
    // If this much is refused, the program may well need less.
    let _ = memory().reach(range.end() - ready_bytes);
    process::catch_faults(on_fault, Pages::anywhere(SIGNAL_STACK_BYTES));
    range.end()
}

/// Gives back the memory that a deep recursion has left behind.
pub fn trim() {
    let memory = memory();
    let kept = huge_page_of(Address(PROGRAM_STACK.get().0.saturating_sub(2 * memory.ready_bytes)));
    if kept > memory.lowest {
        Pages { start: memory.lowest, bytes: kept - memory.lowest }.unmap();
        memory.lowest = kept;
    }
}

fn huge_page_of(address: Address) -> Address {
    address - address.0 % HUGE_PAGE
}

impl StackMemory {
    fn mapped_bytes(&self) -> usize {
        self.range.end() - self.lowest
    }

    /// The mapped part of the frames of a program that a fault has stopped.
    fn frames(&self, program: &Interrupted) -> Pages {
        let start = program.stack_pointer.clamp(self.lowest, self.range.end());
        Pages { start, bytes: self.range.end() - start }
    }

    /// Maps the stack down to an address below its mapped part, or as far as its limit.
    fn reach(&mut self, address: Address) -> Result<(), Refused> {
        let start = huge_page_of(address).max(self.range.start);
        let added = Pages { start, bytes: self.lowest - start };
        added.map()?;
        added.prefer_huge();
        self.lowest = start;
        Ok(())
    }

    /// Grows by half, or else just enough to hold an address.
    fn grow(&mut self, address: Address) -> Result<(), Refused> {
        let generous = address.min(self.lowest - self.mapped_bytes() / 2);
        match self.reach(generous) {
            Ok(()) => Ok(()),
            Err(Refused) => self.reach(address),
        }
    }
}

extern "C" fn on_fault(_signal: i32, fault: &Fault, program: &Interrupted) {
    let memory = memory();
    if memory.guard.contains(fault.address) {
        exit::stack_overflow(memory.range.bytes, memory.frames(program));
    } else if !(memory.range.start..memory.lowest).contains(&fault.address) {
        // The fault happens again on return, and then kills the process.
        process::stop_catching_faults();
    } else if let Err(Refused) = memory.grow(fault.address) {
        exit::refused_stack(memory.mapped_bytes(), memory.frames(program));
    }
}
