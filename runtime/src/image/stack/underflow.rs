//! Returning to a captured frame.
//!
//! The oldest frame on the stack returns to `framewright_underflow`, which copies the first
//! captured frame back and returns into it. Invoking a continuation does the same after it has
//! abandoned the stack.
//!
//! A frame always goes back to the address that it came from. Results that its callee left on the
//! stack are then already where the frame expects them.

use core::arch::global_asm;
use core::mem::offset_of;

use super::captured::Prefix;
use crate::image::program::registers::{LINK, WATERMARKS_END, WATERMARKS_START};
use crate::image::system::address::Address;
use crate::layout::{PAYLOAD_SHIFT, Tag};

unsafe extern "C" {
    fn framewright_underflow();
    /// Enters the code at r10 so that it returns to the captured frames.
    pub fn framewright_enter();
}

/// Where the oldest frame on the stack returns to.
pub fn underflow_address() -> Address {
    Address::of(framewright_underflow as *const ())
}

/// Defines the assembler macro `copy_words`, which advances `from` and `to` until `from` reaches
/// `end`. It moves four words at a time, so it may overshoot. That is harmless: nothing is in use
/// past the heap pointer, nor past the oldest frame on the stack.
///
/// The block that uses it must end with `.purgem copy_words`, since blocks may be assembled as one.
macro_rules! define_copy_words {
    () => {
        r"
        .macro copy_words to, from, end, scratch
        2:
        .irp offset, 0, 8, 16, 24
            mov \scratch, [\from + \offset]
            mov [\to + \offset], \scratch
        .endr
            add \from, 32
            add \to, 32
            cmp \from, \end
            jb 2b
        .endm
        "
    };
}
pub(crate) use define_copy_words;

// The processor predicts a return from the calls that it has seen. So control always enters a frame
// through a call that stands just before the underflow routine, and drops what that call pushed.
global_asm!(
    define_copy_words!(),
    // Unlinks a captured frame, copies it to the stack, and leaves its resume address in r10.
    ".macro restore frame, to, end",
    "    mov r11, [\\frame + {caller} - {tag}]",
    "    mov [rip + {link}], r11",
    "    mov r10d, [\\frame + {resume} - {tag}]",
    "    mov r11d, [\\frame - {tag}]",
    "    shr r11d, {payload_shift}",
    "    lea \\end, [\\frame + 8 * r11 + 8 - {tag}]",
    "    add \\frame, {prefix} - {tag}",
    "    copy_words \\to, \\frame, \\end, r11",
    ".endm",
    ".macro routine name",
    ".globl \\name",
    ".type \\name, @function",
    "\\name:",
    ".endm",

    ".p2align 4",
    "routine framewright_resume",                   // (frames, value)
    "    mov rax, [rip + {watermarks_start}]",      // The watermarks go with the stack.
    "    mov [rip + {watermarks_end}], rax",
    "    mov rax, rsi",
    "    mov rsp, [rdi + {base} - {tag}]",
    "    mov rcx, rsp",
    "    restore rdi, rcx, rdx",
    "    jmp framewright_enter",
    ".size framewright_resume, . - framewright_resume",

    "routine framewright_enter",
    "    .cfi_startproc",
    "    .cfi_undefined rip",                       // A backtrace ends here.
    "    call .Lentered",
    "routine framewright_underflow",                // Only r10 and r11 are free here.
    "    push rax",
    "    push rcx",
    "    push rdx",
    "    mov rax, [rip + {link}]",
    "    mov rcx, [rax + {base} - {tag}]",
    "    restore rax, rcx, rdx",
    "    pop rdx",
    "    pop rcx",
    "    pop rax",
    "    jmp framewright_enter",
    ".Lentered:",
    "    add rsp, 8",
    "    jmp r10",
    "    .cfi_endproc",
    ".size framewright_underflow, . - framewright_underflow",

    ".purgem copy_words",

    prefix = const size_of::<Prefix>(),
    caller = const offset_of!(Prefix, caller),
    resume = const offset_of!(Prefix, resume),
    base = const offset_of!(Prefix, base),
    tag = const Tag::Headed as u8,
    payload_shift = const PAYLOAD_SHIFT,
    link = sym LINK,
    watermarks_start = sym WATERMARKS_START,
    watermarks_end = sym WATERMARKS_END,
);
