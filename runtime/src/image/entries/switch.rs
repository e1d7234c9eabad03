//! Switching between the program's stack and Rust's.

use core::arch::naked_asm;

use crate::image::collector::heap::{HEAP, Heap};
use crate::image::program::registers::{HEAP_POINTER, PROGRAM_STACK, RUST_STACK};
use crate::image::stack::underflow::framewright_enter;
use crate::image::system::address::Address;

/// Moves to the program's stack, and runs the code at `entry`.
///
/// # Safety
///
/// The heap and the initial continuation are ready, and compiled code is at the address.
// SAFETY: it never returns, so it owes its caller no register.
#[unsafe(naked)]
pub unsafe extern "C" fn enter_program(entry: Address) -> ! {
    naked_asm!(
        "and rsp, -16",
        "mov [rip + {rust_stack}], rsp",
        "mov rsp, [rip + {program_stack}]",
        "mov r15, [rip + {heap_pointer}]",
        "mov r10, rdi",
        "push offset framewright_underflow",
        "jmp {enter}",
        rust_stack = sym RUST_STACK,
        program_stack = sym PROGRAM_STACK,
        heap_pointer = sym HEAP_POINTER,
        enter = sym framewright_enter,
    )
}

/// Calls the Rust function at rax on Rust's stack, on behalf of a routine that compiled code has
/// called and that has pushed nothing. Arguments and results pass through as System V has them.
///
/// It is exported as `__morestack`, since gdb follows a backtrace from one stack to another only
/// through a function of that name.
// SAFETY: only assembly calls it, and that expects no more than a C function would keep. Nothing
// is built with split stacks, so the name is free.
#[unsafe(naked)]
#[unsafe(export_name = "__morestack")]
pub unsafe extern "C" fn call_rust() {
    naked_asm!(
        ".cfi_startproc",
        "lea r12, [rsp + 8]",
        ".cfi_def_cfa r12, 0",
        "mov [rip + {program_stack}], r12",
        "mov [rip + {heap_pointer}], r15",
        "mov rsp, [rip + {rust_stack}]",
        "call rax",
        "lea rsp, [r12 - 8]",
        "mov r15, [rip + {heap_pointer}]",
        "ret",
        ".cfi_endproc",
        rust_stack = sym RUST_STACK,
        program_stack = sym PROGRAM_STACK,
        heap_pointer = sym HEAP_POINTER,
    )
}

/// Defines a routine of the image that runs a Rust function.
macro_rules! routine {
    ($symbol:expr, $routine:ident, $function:expr) => {
        // SAFETY: only compiled code enters it, and lets it change every register.
        #[unsafe(naked)]
        #[unsafe(export_name = $symbol)]
        unsafe extern "C" fn $routine() {
            core::arch::naked_asm!(
                ".cfi_startproc",
                "mov eax, offset {function}",
                "call {call_rust}",
                "ret",
                ".cfi_endproc",
                function = sym $function,
                call_rust = sym $crate::image::entries::switch::call_rust,
            )
        }
        // Nothing in the image refers to it, and the linker must keep it.
        const _: () = {
            #[used]
            static KEPT: unsafe extern "C" fn() = $routine;
        };
    };
}
pub(super) use routine;

/// The heap, for a function that a routine runs. Each takes it once, and none runs another.
pub fn heap() -> &'static mut Heap {
    // SAFETY: the heap is set before the program starts, and the last borrower has returned.
    unsafe { HEAP.borrow() }
}
