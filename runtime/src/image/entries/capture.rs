//! Capturing a continuation: moves the frames on the stack to the front of the chain of captured
//! frames. Assembly does the usual case, and Rust the rest.

use core::arch::global_asm;
use core::mem::offset_of;

use super::switch::{self, heap};
use crate::image::collector::heap::Heap;
use crate::image::program::descriptor::{PROGRAM, Program, SITE_HASH};
use crate::image::program::object::{Contents, Value};
use crate::image::program::registers::{
    HEAP_LIMIT, LINK, PROGRAM_STACK, WATERMARKS_END, WATERMARKS_START,
};
use crate::image::program::sites::Site;
use crate::image::stack::captured::{CapturedFrame, PREFIX_WORDS, Prefix};
use crate::image::stack::underflow::{define_copy_words, underflow_address};
use crate::image::stack::walk::StackWalk;
use crate::image::system::address::Address;
use crate::layout::{self, Kind, Tag};

/// Allocates a captured frame of this many words that has no caller yet.
fn allocate(heap: &mut Heap, resume: Address, base: Address, words: usize) -> CapturedFrame {
    let frame = heap.allocate(Tag::Headed, PREFIX_WORDS + words, Contents::Frame);
    frame.address().write(Prefix {
        header: Kind::Frame.header(PREFIX_WORDS + words - 1) as u32,
        caller: Value(layout::FALSE),
        resume: resume.0 as u32,
        base,
    });
    let frame = CapturedFrame(frame);
    frame.words().copy_from(base, words);
    frame
}

/// Makes the program's first continuation: an empty frame that continues at `finish`.
pub fn create_initial_continuation(heap: &mut Heap, finish: Address) {
    let frame = allocate(heap, finish, PROGRAM_STACK.get(), 0);
    LINK.slot().write(frame.0);
}

/// The receiver's first two arguments, which a collection may have moved. Returned in rax and rdx.
#[repr(C)]
struct Arguments(Value, Value);

/// Captures a stack that has watermarks or does not fit the nursery.
extern "C" fn capture_slowly(a: Value, b: Value) -> Arguments {
    let heap = heap();
    let underflow = underflow_address();
    let chain: Value = LINK.slot().read();
    let mut slot = LINK.slot();
    for frame in StackWalk::all() {
        let copy = allocate(heap, frame.resume, frame.base, frame.site.words());
        let return_slot = copy.words().word(frame.site.depth as usize);
        return_slot.write(underflow);
        slot.write(copy.0);
        slot = copy.caller_slot();
    }
    slot.write(chain);
    PROGRAM_STACK.get().write(underflow);
    WATERMARKS_END.set(WATERMARKS_START.get());
    let mut roots = [a, b];
    heap.collect_if_due(&mut roots);
    Arguments(roots[0], roots[1])
}

unsafe extern "C" {
    fn framewright_capture();
}

// Nothing in the image refers to the routine, and the linker must keep it.
#[used]
static KEPT: unsafe extern "C" fn() = framewright_capture;

// Takes `(a, b, receiver)` in rdi, rsi and rdx. The heap pointer and the link change only once
// every frame is copied, so the slow path can start afresh.
//
// Where `copy_words` overshoots, the excess stays as padding. The next allocation then does not
// have to wait until the frame's size has been looked up.
global_asm!(
    define_copy_words!(),

    ".p2align 4",
    ".globl framewright_capture",
    ".type framewright_capture, @function",
    "framewright_capture:",
    "    mov rax, [rsp]",                           // rax: the next frame's resume address
    "    cmp rax, offset framewright_underflow",
    "    je .Lcapture_call_receiver",
    "    lea r8, [rsp + 8]",                        // r8: its base
    "    mov r9, r15",                              // r9: where its copy goes
    "    mov rcx, [rip + {program} + {bucket_shift}]",
    "    mov r12, [rip + {program} + {buckets}]",
    ".Lcapture_next_frame:",
    "    imul r10d, eax, {site_hash}",
    ".Lcapture_probe:",
    "    mov r11, r10",
    "    shr r11, cl",
    "    mov r11d, [r12 + 4 * r11]",                // r11: its site
    "    test r11d, r11d",
    "    jz .Lcapture_slowly",                      // A watermark has no site.
    "    cmp eax, [r11]",
    "    jne .Lcapture_next_bucket",
    "    mov ebx, [r11 + {depth}]",
    "    mov ebp, [r11 + {parameters}]",
    "    lea ebp, [rbx + rbp + 1]",                 // rbp: its size in words
    "    lea r10, [r9 + 8 * rbp + {prefix}]",
    "    cmp r10, [rip + {heap_limit}]",
    "    ja .Lcapture_slowly",
    "    mov r13, r9",                              // r13: its copy
    "    add r9, {prefix}",
    "    mov [r13 + {resume}], eax",
    "    mov [r13 + {base}], r8",
    "    mov rax, [r8 + 8 * rbx]",
    "    mov r10d, ebp",
    "    shl r10d, {payload_shift}",
    "    add r10d, {empty_header}",
    "    mov [r13], r10d",
    "    lea rbp, [r8 + 8 * rbp]",
    "    copy_words r9, r8, rbp, r11",
    "    cmp rax, offset framewright_underflow",
    "    jne .Lcapture_more_frames",
    "    mov rax, [rip + {link}]",                  // That was the oldest frame.
    "    mov [r13 + {caller}], rax",
    "    mov r10, rdx",
    "    lea rdx, [r15 + {tag}]",
    "    mov [rip + {link}], rdx",
    "    mov r15, r9",
    "    mov qword ptr [rsp], offset framewright_underflow",
    "    jmp framewright_enter",
    ".Lcapture_more_frames:",
    "    mov qword ptr [r13 + 8 * rbx + {prefix}], offset framewright_underflow",
    "    lea r10, [r9 + {tag}]",
    "    mov [r13 + {caller}], r10",
    "    mov r8, rbp",
    "    jmp .Lcapture_next_frame",
    ".Lcapture_call_receiver:",
    "    mov rax, rdx",
    "    mov rdx, [rip + {link}]",
    "    jmp rax",
    ".Lcapture_slowly:",
    "    mov rbx, rdx",
    "    mov eax, offset {capture_slowly}",
    "    call {call_rust}",
    "    mov rdi, rax",
    "    mov rsi, rdx",
    "    mov rdx, rbx",
    "    jmp .Lcapture_call_receiver",
    ".Lcapture_next_bucket:",
    "    mov r11d, 1",
    "    shl r11, cl",
    "    add r10d, r11d",
    "    jmp .Lcapture_probe",
    ".size framewright_capture, . - framewright_capture",
    ".purgem copy_words",

    program = sym PROGRAM,
    buckets = const offset_of!(Program, buckets),
    bucket_shift = const offset_of!(Program, bucket_shift),
    site_hash = const SITE_HASH as i32,
    depth = const offset_of!(Site, depth),
    parameters = const offset_of!(Site, parameters),
    prefix = const size_of::<Prefix>(),
    caller = const offset_of!(Prefix, caller),
    resume = const offset_of!(Prefix, resume),
    base = const offset_of!(Prefix, base),
    tag = const Tag::Headed as u8,
    empty_header = const Kind::Frame.header(PREFIX_WORDS - 1),
    payload_shift = const layout::PAYLOAD_SHIFT,
    heap_limit = sym HEAP_LIMIT,
    link = sym LINK,
    capture_slowly = sym capture_slowly,
    call_rust = sym switch::call_rust,
);
