//! The memory of the program's stack, which grows when an access below it faults.
//!
//! The kernel could grow it, but only by small pages, which make a deep recursion several times
//! slower.

use super::region::AddressSpace;
use crate::image::exit::{self, OrExit};
use crate::image::program::descriptor;
use crate::image::program::registers::PROGRAM_STACK;
use crate::image::system::address::{Address, AddressRange, HUGE_PAGE, MEBIBYTE};
use crate::image::system::global::Global;
use crate::image::system::mapping::Refused;
use crate::image::system::process::{self, Fault, Interrupted};

/// How much is mapped from the start, unless the limit is less.
const INITIAL_BYTES: usize = 8 * MEBIBYTE;
/// Most programs use no more than this. It has small pages, to spare them clearing a huge one.
const SHALLOW_BYTES: usize = MEBIBYTE / 4;
/// The fault handler's own stack, on which it may have to print a backtrace.
const SIGNAL_STACK_BYTES: usize = 256 << 10;

struct StackMemory {
    /// The addresses that frames may take.
    range: AddressRange,
    /// The addresses just below those. An access there is a stack overflow.
    guard: AddressRange,
    /// Where the mapped part starts.
    lowest: Address,
    /// How much is mapped at first. Trimming leaves twice as much below the youngest frame.
    initial_bytes: usize,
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
    let guard_bytes = (descriptor::get().largest_frame_bytes + 1).next_multiple_of(MEBIBYTE);
    let whole = addresses.take(guard_bytes + limit);
    let guard = whole.part(0, whole.bytes - limit);
    let range = whole.part(guard.bytes, whole.bytes);

    let shallow = range.part(limit - SHALLOW_BYTES, limit);
    shallow.map().or_exit();
    // Valgrind cannot go on after a fault, so there the stack must never need to grow.
    let initial_bytes = if process::is_under_valgrind() { limit } else { INITIAL_BYTES };
    MEMORY.set(StackMemory { range, guard, lowest: shallow.start, initial_bytes });
    // If this much is refused, the program may well need less.
    let _ = memory().map_down_to(range.end() - initial_bytes);
    let signal_stack = AddressRange::anywhere(SIGNAL_STACK_BYTES).or_exit();
    process::catch_faults(on_fault, signal_stack);
    range.end()
}

/// Gives back the memory that a deep recursion has left behind.
pub fn trim() {
    let memory = memory();
    let wanted = Address(PROGRAM_STACK.get().0.saturating_sub(2 * memory.initial_bytes));
    let kept = huge_page_of(wanted);
    if kept > memory.lowest {
        AddressRange::between(memory.lowest, kept).unmap();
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
    fn frames(&self, program: &Interrupted) -> AddressRange {
        let start = program.stack_pointer.clamp(self.lowest, self.range.end());
        AddressRange::between(start, self.range.end())
    }

    /// Maps the stack down to an address below its mapped part, or as far as its limit.
    fn map_down_to(&mut self, address: Address) -> Result<(), Refused> {
        let start = huge_page_of(address).max(self.range.start);
        let added = AddressRange::between(start, self.lowest);
        added.map()?;
        added.prefer_huge();
        self.lowest = start;
        Ok(())
    }

    /// Grows by half, or else just enough to hold an address.
    fn grow(&mut self, address: Address) -> Result<(), Refused> {
        let generous = address.min(self.lowest - self.mapped_bytes() / 2);
        match self.map_down_to(generous) {
            Ok(()) => Ok(()),
            Err(Refused) => self.map_down_to(address),
        }
    }
}

extern "C" fn on_fault(_signal: i32, fault: &Fault, program: &Interrupted) {
    let memory = memory();
    if memory.guard.contains(fault.address) {
        exit::stack_overflow(memory.range.bytes, memory.frames(program));
    }
    let unmapped = memory.range.start..memory.lowest;
    if !unmapped.contains(&fault.address) {
        // The access is outside the stack. It faults again on return, and kills the process.
        process::stop_catching_faults();
        return;
    }
    let grown = memory.grow(fault.address);
    if grown.is_err() {
        exit::refused_stack(memory.mapped_bytes(), memory.frames(program));
    }
}
