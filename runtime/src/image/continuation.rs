//! First-class continuations.
//!
//! A continuation is the frames on the stack, followed by a chain of captured frames that starts at
//! [`LINK`]. Capture moves the stack's frames to the front of the chain, so a frame is copied again
//! only if it has run since. The oldest frame on the stack returns to `framewright_underflow`,
//! which copies the first captured frame back and returns into it. A captured frame never changes,
//! and each is an object of its own, so a continuation keeps alive only what it can still use.
//!
//! A frame always goes back to the address that it came from. Results that its callee left on the
//! stack are then already where the frame expects them.

use core::arch::global_asm;
use core::iter::successors;
use core::mem::offset_of;

use super::heap::Heap;
use super::memory::{Address, WORD};
use super::object::{Contents, Value};
use super::program::{self, PROGRAM, Program, SITE_HASH, Site};
use super::registers::{HEAP_LIMIT, LINK, MARKS_END, MARKS_START, PROGRAM_STACK};
use super::stack::Walk;
use super::{HEAP, entries};
use crate::layout::{self, Kind, Tag};

/// How a captured frame starts. The frame's words follow, with the underflow routine in the place
/// of their return address.
#[derive(Clone, Copy)]
#[repr(C)]
struct Prefix {
    header: u32,
    /// Where the frame goes on.
    resume: u32,
    caller: Value,
    /// Where on the stack it belongs.
    base: Address,
}

const PREFIX_WORDS: usize = size_of::<Prefix>() / WORD;

/// A captured frame.
#[derive(Clone, Copy)]
pub struct Frame(pub Value);

impl Frame {
    fn caller_slot(self) -> Address {
        self.0.address() + offset_of!(Prefix, caller)
    }

    /// The frame that ends the program has no site.
    fn site(self) -> Option<&'static Site> {
        program::get().site(Address(self.0.address().read::<Prefix>().resume as usize))
    }

    /// Visits the slots that hold live values.
    #[inline(always)]
    pub fn each_root(self, mut visit: impl FnMut(Address)) {
        visit(self.caller_slot());
        if let Some(site) = self.site() {
            site.roots(self.0.address().word(PREFIX_WORDS)).for_each(visit);
        }
    }
}

/// The sites of the captured frames that the stack returns to, youngest first.
pub fn captured_sites() -> impl Iterator<Item = &'static Site> {
    // The chain ends in `#f`, and so does one that a capture has had no memory to finish.
    let frame_in = |slot: Address| {
        let value: Value = slot.read();
        value.is(Tag::Headed.pattern()).then_some(Frame(value))
    };
    let chain = successors(frame_in(LINK.slot()), move |frame| frame_in(frame.caller_slot()));
    chain.filter_map(Frame::site)
}

/// Where the oldest frame on the stack returns to.
pub fn underflow_address() -> Address {
    Address::of(framewright_underflow as *const ())
}

/// Allocates a captured frame of this many words that has no caller yet.
fn allocate(heap: &mut Heap, resume: Address, base: Address, words: usize) -> Frame {
    let frame = heap.allocate(Tag::Headed, PREFIX_WORDS + words, Contents::Frame);
    frame.address().write(Prefix {
        header: Kind::Frame.header(PREFIX_WORDS + words - 1) as u32,
        caller: Value(layout::FALSE),
        resume: resume.0 as u32,
        base,
    });
    frame.address().word(PREFIX_WORDS).copy_from(base, words);
    Frame(frame)
}

/// Makes the program's first continuation, which goes on at `finish`.
pub fn begin(heap: &mut Heap, finish: Address) {
    LINK.slot().write(allocate(heap, finish, PROGRAM_STACK.get(), 0).0);
}

/// Two values in rax and rdx.
#[repr(C)]
struct Arguments(Value, Value);

/// Captures a stack that has watermarks or does not fit the nursery.
extern "C" fn capture_slowly(a: Value, b: Value) -> Arguments {
    // SAFETY: this is an entry from compiled code.
    let heap = unsafe { HEAP.borrow() };
    let underflow = underflow_address();
    let chain: Value = LINK.slot().read();
    let mut slot = LINK.slot();
    for each in Walk::all() {
        let frame = allocate(heap, each.resume, each.base, each.site.words());
        frame.0.address().word(PREFIX_WORDS + each.site.depth as usize).write(underflow);
        slot.write(frame.0);
        slot = frame.caller_slot();
    }
    slot.write(chain);
    PROGRAM_STACK.get().write(underflow);
    MARKS_END.set(MARKS_START.get());
    let mut roots = [a, b];
    heap.make_room(0, &mut roots);
    Arguments(roots[0], roots[1])
}

unsafe extern "C" {
    fn framewright_underflow();
    /// Enters the code at r10 so that it returns to the captured frames.
    pub fn framewright_enter();
}

// The processor predicts a return from the calls that it has seen. So control always enters a frame
// through a call that stands just before the underflow routine, and drops what that call pushed.
//
// Both copies move four words at a time and may overshoot: past the heap pointer nothing is in use,
// and neither is the stack beyond its oldest frame. Capture keeps the overshoot as padding, so that
// the next allocation does not have to wait until the frame's size has been looked up.
global_asm!(
    ".macro copy_words to, from, end, scratch",
    "2:",
    ".irp offset, 0, 8, 16, 24",
    "    mov \\scratch, [\\from + \\offset]",
    "    mov [\\to + \\offset], \\scratch",
    ".endr",
    "    add \\from, 32",
    "    add \\to, 32",
    "    cmp \\from, \\end",
    "    jb 2b",
    ".endm",
    ".macro restore frame, to, end",                // Unlinks it, and gives its resume address in r10.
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
    "routine framewright_capture",
    "    mov rax, [rsp]",                           // rax: the next frame's resume address
    "    cmp rax, offset framewright_underflow",
    "    je 6f",
    "    lea r8, [rsp + 8]",                        // r8: its base
    "    mov r9, r15",                              // r9: where its copy goes
    "    mov rcx, [rip + {program} + {bucket_shift}]",
    "    mov r12, [rip + {program} + {buckets}]",
    "12: imul r10d, eax, {site_hash}",
    "3:  mov r11, r10",
    "    shr r11, cl",
    "    mov r11d, [r12 + 4 * r11]",                // r11: its site
    "    test r11d, r11d",
    "    jz 7f",                                    // A watermark has no site.
    "    cmp eax, [r11]",
    "    jne 8f",
    "    mov ebx, [r11 + {depth}]",
    "    mov ebp, [r11 + {parameters}]",
    "    lea ebp, [rbx + rbp + 1]",                 // rbp: its size in words
    "    lea r10, [r9 + 8 * rbp + {prefix}]",
    "    cmp r10, [rip + {heap_limit}]",
    "    ja 7f",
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
    "    jne 9f",
    "    mov rax, [rip + {link}]",
    "    mov [r13 + {caller}], rax",
    "    mov r10, rdx",
    "    lea rdx, [r15 + {tag}]",
    "    mov [rip + {link}], rdx",
    "    mov r15, r9",
    "    mov qword ptr [rsp], offset framewright_underflow",
    "    jmp framewright_enter",
    "9:  mov qword ptr [r13 + 8 * rbx + {prefix}], offset framewright_underflow",
    "    lea r10, [r9 + {tag}]",
    "    mov [r13 + {caller}], r10",
    "    mov r8, rbp",
    "    jmp 12b",
    "6:  mov rax, rdx",
    "    mov rdx, [rip + {link}]",
    "    jmp rax",
    "7:  mov rbx, rdx",
    "    mov eax, offset {capture_slowly}",
    "    call {switch}",
    "    mov rdi, rax",
    "    mov rsi, rdx",
    "    mov rdx, rbx",
    "    jmp 6b",
    "8:  mov r11d, 1",                              // Probe the next bucket.
    "    shl r11, cl",
    "    add r10d, r11d",
    "    jmp 3b",
    ".size framewright_capture, . - framewright_capture",

    ".p2align 4",
    "routine framewright_resume",
    "    mov rax, [rip + {marks_start}]",
    "    mov [rip + {marks_end}], rax",
    "    mov rax, rsi",
    "    mov rsp, [rdi + {base} - {tag}]",
    "    mov rcx, rsp",
    "    restore rdi, rcx, rdx",
    "    jmp framewright_enter",
    ".size framewright_resume, . - framewright_resume",

    "routine framewright_enter",
    "    .cfi_startproc",
    "    .cfi_undefined rip",                       // A backtrace ends here.
    "    call 4f",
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
    "4:  add rsp, 8",
    "    jmp r10",
    "    .cfi_endproc",
    ".size framewright_underflow, . - framewright_underflow",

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
    marks_start = sym MARKS_START,
    marks_end = sym MARKS_END,
    capture_slowly = sym capture_slowly,
    switch = sym entries::switch,
);
