//! The image's first instruction, and the start-up that leads to compiled code.

use core::arch::naked_asm;

use super::collector::heap::{HEAP, Heap};
use super::collector::symbols::{SYMBOLS, Symbols};
use super::entries::capture;
use super::entries::routines;
use super::entries::switch;
use super::exit::HOST;
use super::memory::settings::Settings;
use super::program::descriptor;
use super::system::invocation::Invocation;
use super::system::linux;
use super::system::process;

// SAFETY: only the start of the process enters it, with the stack as the kernel made it.
#[unsafe(naked)]
#[unsafe(no_mangle)]
unsafe extern "C" fn framewright_start() -> ! {
    naked_asm!(
        ".cfi_startproc",
        ".cfi_undefined rip",
        "mov rdi, rsp",
        "call {main}",
        "ud2",
        ".cfi_endproc",
        main = sym main,
    )
}

extern "C" fn main(invocation: Invocation) -> ! {
    invocation.initialise_rustix();
    process::ignore_broken_pipes();
    HOST.set(linux::host(invocation));
    SYMBOLS.set(Symbols::of_program());

    let mut heap = Heap::new(&Settings::of(invocation));
    capture::create_initial_continuation(&mut heap, routines::finish_address());
    HEAP.set(heap);
    // SAFETY: the heap and the stack are ready, and the emitter has filled in the entry.
    unsafe { switch::enter_program(descriptor::get().entry) }
}
