//! Signals and the end of the process: the system calls that rustix leaves to a C library.

use core::arch::{asm, naked_asm};

use super::address::{Address, AddressRange};

// Linux's numbers for x86-64.
const RT_SIGACTION: usize = 13;
const RT_SIGRETURN: usize = 15;
const SIGALTSTACK: usize = 131;
const EXIT_GROUP: usize = 231;
const SIGSEGV: usize = 11;
const SIGPIPE: usize = 13;
const DEFAULT_HANDLER: Address = Address(0);
const IGNORING_HANDLER: Address = Address(1);
const SA_SIGINFO: u64 = 4;
const SA_RESTORER: u64 = 0x0400_0000;
const SA_ONSTACK: u64 = 0x0800_0000;

/// The start of the kernel's `siginfo_t` for a fault.
#[repr(C)]
pub struct Fault {
    signal: i32,
    error: i32,
    code: i32,
    /// The address whose access failed.
    pub address: Address,
}

/// The start of the kernel's `ucontext_t`: the state in which a signal found the process.
#[repr(C)]
pub struct Interrupted {
    flags: u64,
    link: Address,
    signal_stack: SignalStack,
    other_registers: [u64; 15],
    pub stack_pointer: Address,
}

/// The kernel's `struct sigaction`.
#[repr(C)]
struct Action {
    handler: Address,
    flags: u64,
    restorer: Address,
    mask: u64,
}

/// The kernel's `stack_t`.
#[repr(C)]
struct SignalStack {
    start: Address,
    flags: i32,
    bytes: usize,
}

/// # Safety
///
/// The arguments are right for the call with this number.
unsafe fn system_call(number: usize, arguments: [usize; 4]) {
    // SAFETY: as the caller promises.
    unsafe {
        asm!(
            "syscall",
            inout("rax") number => _,
            in("rdi") arguments[0],
            in("rsi") arguments[1],
            in("rdx") arguments[2],
            in("r10") arguments[3],
            out("rcx") _,
            out("r11") _,
            options(nostack),
        );
    }
}

pub fn exit(status: u8) -> ! {
    // SAFETY: it ends the process.
    unsafe { asm!("syscall", in("rax") EXIT_GROUP, in("rdi") u64::from(status), options(noreturn)) }
}

/// Asks with Valgrind's client request, which a real processor runs to no effect.
pub fn is_under_valgrind() -> bool {
    const RUNNING_ON_VALGRIND: [u64; 6] = [0x1001, 0, 0, 0, 0, 0];
    let mut answer = 0_u64;
    // SAFETY: the rotations add up to two whole ones, and Valgrind changes only rdx.
    unsafe {
        asm!(
            "rol rdi, 3",
            "rol rdi, 13",
            "rol rdi, 61",
            "rol rdi, 51",
            "xchg rbx, rbx",
            in("rax") &RUNNING_ON_VALGRIND,
            inout("rdx") answer,
            options(nostack, readonly),
        );
    }
    answer != 0
}

/// Where a handler returns to. Debuggers know it by its name and its instructions.
// SAFETY: only the return from a handler enters it.
#[unsafe(naked)]
#[unsafe(export_name = "__restore_rt")]
unsafe extern "C" fn restorer() {
    naked_asm!("mov rax, {number}", "syscall", number = const RT_SIGRETURN)
}

fn set_handler(signal: usize, handler: Address) {
    let flags = SA_SIGINFO | SA_RESTORER | SA_ONSTACK;
    let action = Action { handler, flags, restorer: Address::of(restorer as *const ()), mask: 0 };
    // SAFETY: the kernel copies the action. Its handler is a special value, or has the type that
    // `catch_faults` requires.
    unsafe { system_call(RT_SIGACTION, [signal, Address::of(&action).0, 0, size_of::<u64>()]) };
}

/// Makes writing to a closed pipe an error that the services see.
pub fn ignore_broken_pipes() {
    set_handler(SIGPIPE, IGNORING_HANDLER);
}

/// Handles `SIGSEGV` on an alternate stack. If the handler returns, the access is tried again.
pub fn catch_faults(handler: extern "C" fn(i32, &Fault, &Interrupted), stack: AddressRange) {
    let stack = SignalStack { start: stack.start, flags: 0, bytes: stack.bytes };
    // SAFETY: the kernel copies the description, and the pages serve nothing else.
    unsafe { system_call(SIGALTSTACK, [Address::of(&stack).0, 0, 0, 0]) };
    set_handler(SIGSEGV, Address::of(handler as *const ()));
}

/// Lets the next bad access kill the process.
pub fn stop_catching_faults() {
    set_handler(SIGSEGV, DEFAULT_HANDLER);
}
