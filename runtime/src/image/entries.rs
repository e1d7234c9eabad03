//! The ways in from compiled code, by the names in [`entry`](crate::layout::entry).

use core::arch::naked_asm;
use core::iter::repeat_n;

use super::continuation::{self, framewright_enter};
use super::heap::Heap;
use super::memory::Address;
use super::object::{Contents, Value, headed_shape};
use super::registers::{HEAP_POINTER, PROGRAM_STACK, RUST_STACK};
use super::{HEAP, HOST, exit};
use crate::layout::{Kind, Tag};
use crate::services::{Heap as _, Service};

/// Runs the program whose entry is at an address.
///
/// # Safety
///
/// The heap is set, and compiled code is at the address.
pub unsafe fn start(entry: Address) -> ! {
    // SAFETY: as the caller promises.
    unsafe {
        continuation::begin(HEAP.borrow(), Address::of(finish as *const ()));
        leave_rust(entry)
    }
}

// SAFETY: it never returns, so it owes its caller no register.
#[unsafe(naked)]
unsafe extern "C" fn leave_rust(entry: Address) -> ! {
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
/// gdb follows a backtrace from one stack to another only through a function of this name.
// SAFETY: only assembly calls it, and that expects no more than a C function would keep. Nothing
// is built with split stacks, so the name is free.
#[unsafe(naked)]
#[unsafe(export_name = "__morestack")]
pub unsafe extern "C" fn switch() {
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
            naked_asm!(
                ".cfi_startproc",
                "mov eax, offset {function}",
                "call {switch}",
                "ret",
                ".cfi_endproc",
                function = sym $function,
                switch = sym switch,
            )
        }
        // Nothing in the image refers to it, and the linker must keep it.
        const _: () = {
            #[used]
            static KEPT: unsafe extern "C" fn() = $routine;
        };
    };
}

routine!("framewright_finish", finish, exit::succeed);
routine!("framewright_collect", collect_routine, collect);
routine!("framewright_remember", remember_routine, remember);
routine!("framewright_make_vector", make_vector_routine, make_vector);
routine!("framewright_make_flonum_vector", make_flonum_vector_routine, make_flonum_vector);
routine!("framewright_make_string", make_string_routine, make_string);
routine!("framewright_make_bytevector", make_bytevector_routine, make_bytevector);

/// The heap, for a function that a routine runs. Each takes it once, and none runs another.
fn heap() -> &'static mut Heap {
    // SAFETY: the heap is set before the program starts, and the last borrower has returned.
    unsafe { HEAP.borrow() }
}

extern "C" fn collect(bytes: usize) {
    heap().collect(bytes, &mut []);
}

extern "C" fn remember(slot: Address) {
    let heap = heap();
    heap.remember(slot);
    heap.make_room(0, &mut []);
}

extern "C" fn make_vector(length: Value, fill: Value) -> Value {
    let (heap, count, mut roots) = (heap(), length.integer() as usize, [fill]);
    heap.make_room(1 + count, &mut roots);
    let vector = heap.allocate(Tag::Vector, 1 + count, Contents::Values);
    vector.address().write(length);
    vector.address().word(1).fill(repeat_n(roots[0], count));
    vector
}

extern "C" fn make_flonum_vector(length: Value, fill: Value) -> Value {
    let (heap, count, bits) = (heap(), length.integer() as usize, fill.word(0));
    heap.make_room(1 + count, &mut []);
    let vector = heap.allocate(Tag::Vector, 1 + count, Contents::Bytes);
    vector.address().write(length.0 + crate::layout::HOLDS_FLONUMS);
    vector.address().word(1).fill(repeat_n(bits, count));
    vector
}

extern "C" fn make_string(length: Value, fill: Value) -> Value {
    let (heap, length) = (heap(), length.integer() as usize);
    heap.make_room(headed_shape(Kind::String, length).0, &mut []);
    heap.string(length, repeat_n(fill.character(), length))
}

extern "C" fn make_bytevector(length: Value, fill: Value) -> Value {
    let (heap, length) = (heap(), length.integer() as usize);
    heap.make_room(headed_shape(Kind::Bytevector, length).0, &mut []);
    heap.bytevector(length, repeat_n(fill.integer() as u8, length))
}

/// Runs a service, and then any collection that its allocations have made due.
#[inline(always)]
fn serve(service: Service, arguments: [Value; 6]) -> Value {
    // SAFETY: the host is set before the program starts, and the last borrower has returned.
    let (heap, host) = (heap(), unsafe { HOST.borrow() });
    match service.call(heap, host, &arguments[..service.arity()]) {
        Ok(result) => {
            let mut roots = [result];
            heap.make_room(0, &mut roots);
            roots[0]
        }
        Err(status) => exit::leave(status),
    }
}

macro_rules! service_routine {
    ($variant:ident) => {
        const _: () = {
            extern "C" fn run(a: Value, b: Value, c: Value, d: Value, e: Value, f: Value) -> Value {
                serve(Service::$variant, [a, b, c, d, e, f])
            }
            routine!(concat!("framewright_service_", stringify!($variant)), routine, run);
        };
    };
}

for_each_service!(service_routine);
