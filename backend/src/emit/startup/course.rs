//! What the course's run-time systems add to the start-up code: a heap, and a printer of tagged
//! data.

use framewright_ir::Symbol;
use framewright_ir::course::{Printing, RunTime, Tag, layout};
use iced_x86::Code::{Pop_r64, Push_r64, Retnq};

use super::{HANDLER_STACK, Startup, linux, stack, workspace_address};
use crate::Convention;
use crate::emit::value::{Label, LinkTarget, Location, Value};
use crate::emit::{Assembly, PAGE};
use crate::x64::Condition::*;
use crate::x64::Opcode::{Add, And, Cmp, Movzx8, Sar, Shl, Store8, Sub};
use crate::x64::Register::{self, *};

/// Where the heap starts. As with the stack, the kernel maps nothing unasked near it.
const HEAP: i64 = 1 << 43;
/// The start of the heap keeps small pages, so that a program with few objects clears no huge one.
const SMALL_PAGES: i64 = 1 << 21;
/// Text waits in the part of the workspace that the fault handler's stack never reaches.
const BUFFER: i32 = HANDLER_STACK;
const BUFFER_END: i32 = BUFFER + 8192;

/// No object is larger than the heap, so one that does not fit ends in this much after it.
const GUARD_BYTES: i64 = RunTime::HEAP_BYTES + PAGE as i64;

/// While a datum is printed: the datum, where the next character goes, and the stack's old end.
const DATUM: Register = Rbx;
const CURSOR: Register = R12;
const STACK: Register = R13;
/// While a pair or a vector is printed: the address of its next part, and of its end.
const NEXT: Register = R14;
const END: Register = R15;
/// An open pair or vector takes four words of the stack, with the return address.
const FRAME_SHIFT: i64 = 5;

/// The printer's subroutines.
#[derive(Clone, Copy)]
struct Printer {
    /// Prints [`DATUM`].
    datum: Label,
    /// Prints the rdx characters at rsi.
    put: Label,
    flush: Label,
    exit: Label,
}

impl Startup {
    /// Maps the heap, if there is one, and sets its pointer.
    pub(super) fn create_heap(&mut self, assembly: &Assembly) {
        if !assembly.run_time.has_heap {
            return;
        }
        let flags = linux::MAP_PRIVATE_ANONYMOUS_NORESERVE | linux::MAP_FIXED;
        self.copy(R12, HEAP);
        self.map(R12.into(), RunTime::HEAP_BYTES.into(), flags, (-1).into());
        self.fail_if(Rax, NotEqual, R12.into(), "no memory for the heap");
        let (start, bytes) = (HEAP + SMALL_PAGES, RunTime::HEAP_BYTES - SMALL_PAGES);
        self.system_call(
            linux::MADVISE,
            &[start.into(), bytes.into(), linux::MADV_HUGEPAGE.into()],
        );
        if assembly.convention == Convention::Native {
            self.copy(
                Location::of(LinkTarget::Symbol(Symbol::Data(RunTime::HEAP_POINTER)), 0),
                R12,
            );
        }
    }

    /// The first part of the fault handler.
    pub(super) fn catch_full_heap(&mut self, run_time: RunTime) {
        if run_time.has_heap {
            self.copy(Rax, -(HEAP + RunTime::HEAP_BYTES));
            self.arithmetic(Add, Rax.into(), Location::at(Rsi, linux::FAULT_ADDRESS).into());
            self.fail_if(Rax, Below, GUARD_BYTES.into(), RunTime::OUT_OF_MEMORY);
        }
    }

    /// Prints rax, and exits.
    pub(super) fn finish_run_time(&mut self, run_time: RunTime) {
        match run_time.printing {
            Printing::Byte => {
                self.arithmetic(And, Rax.into(), 0xff.into());
                self.print_result();
            }
            Printing::Decimal => self.print_result(),
            Printing::Tagged => self.print_tagged(),
        }
    }

    fn print_tagged(&mut self) {
        let [datum, put, flush, exit] =
            ["print", "put", "flush", "exit"].map(|name| self.routine.label(Some(name)));
        let printer = Printer { datum, put, flush, exit };
        self.copy(DATUM, Rax);
        self.copy(CURSOR, workspace_address(BUFFER));
        self.copy(STACK, stack::BASE);
        self.copy(Rsp, STACK);
        self.jump_if_tagged(Tag::VOID, exit);
        self.routine.call(LinkTarget::Label(datum));
        self.put("\n", printer);
        self.routine.call(LinkTarget::Label(flush));
        self.routine.bind(exit);
        self.system_call(linux::EXIT_GROUP, &[0.into()]);

        self.define_datum(printer);
        self.define_put(printer);
        self.define_flush(printer);
    }

    fn define_datum(&mut self, printer: Printer) {
        const IS_FALSE: Tag = Tag { mask: -1, bits: layout::FALSE };
        let [fixnum, pair, vector, character, error] = [(); 5].map(|()| self.routine.label(None));
        let words = [
            (Tag::PROCEDURE, "#<procedure>"),
            (IS_FALSE, "#f"),
            (Tag::BOOLEAN, "#t"),
            (Tag::VOID, ""),
            (Tag::EMPTY, "()"),
        ];
        let words = words.map(|(tag, text)| (tag, text, self.routine.label(None)));
        self.routine.bind(printer.datum);
        self.jump_if_tagged(Tag::FIXNUM, fixnum);
        self.jump_if_tagged(Tag::PAIR, pair);
        self.jump_if_tagged(Tag::VECTOR, vector);
        self.jump_if_tagged(Tag::CHARACTER, character);
        self.jump_if_tagged(Tag::ERROR, error);
        for (tag, _, label) in words {
            self.jump_if_tagged(tag, label);
        }
        self.put(RunTime::INVALID, printer);
        self.leave();
        for (_, text, label) in words {
            self.routine.bind(label);
            self.put(text, printer);
            self.leave();
        }

        self.routine.bind(fixnum);
        self.untag(layout::FIXNUM_SHIFT);
        self.prepend_decimal();
        self.put_prepended(printer);

        self.routine.bind(character);
        self.untag(layout::PAYLOAD_SHIFT);
        for character in [Rax.into(), i64::from(b'\\').into(), i64::from(b'#').into()] {
            self.prepend(character);
        }
        self.put_prepended(printer);

        self.routine.bind(error);
        self.routine.call(LinkTarget::Label(printer.flush));
        let message = format!("{}\n", RunTime::ERROR).into_bytes();
        let length = Value::Integer(message.len() as i64);
        let message = self.text(message);
        self.system_call(linux::WRITE, &[2.into(), message, length]);
        self.untag(layout::PAYLOAD_SHIFT);
        self.system_call(linux::EXIT_GROUP, &[Rax.into()]);

        self.routine.bind(pair);
        self.open("(", layout::CAR, printer);
        self.copy(END, 2 * layout::WORD);
        self.print_parts(" . ", printer);

        self.routine.bind(vector);
        self.open("#(", layout::ELEMENTS, printer);
        self.copy(END, Location::at(DATUM, layout::LENGTH as i32));
        self.arithmetic(And, END.into(), (-layout::WORD).into());
        self.print_parts(" ", printer);
    }

    /// Starts a pair or a vector whose first part is at this offset. An endless descent repeats
    /// itself, so it meets the object at half its depth again (Floyd).
    fn open(&mut self, opening: &str, first: i64, printer: Printer) {
        for register in [NEXT, END, DATUM] {
            self.routine.one(Push_r64, register.into());
        }
        let is_outermost = self.routine.label(None);
        self.copy(Rcx, STACK);
        self.arithmetic(Sub, Rcx.into(), Rsp.into());
        self.arithmetic(Sar, Rcx.into(), (FRAME_SHIFT + 1).into());
        self.jump_if(Rcx, Equal, 0.into(), LinkTarget::Label(is_outermost));
        self.arithmetic(Shl, Rcx.into(), FRAME_SHIFT.into());
        self.copy(Rax, STACK);
        self.arithmetic(Sub, Rax.into(), Rcx.into());
        self.fail_if(DATUM, Equal, Location::at(Rax, 0).into(), RunTime::CIRCULAR);
        self.routine.bind(is_outermost);
        self.put(opening, printer);
        self.copy(NEXT, DATUM);
        self.arithmetic(Add, NEXT.into(), first.into());
    }

    /// Prints the parts of an open object, which take [`END`] bytes, and closes it.
    fn print_parts(&mut self, separator: &str, printer: Printer) {
        let [part, close] = [(); 2].map(|()| self.routine.label(None));
        self.arithmetic(Add, END.into(), NEXT.into());
        self.jump_if(NEXT, GreaterOrEqual, END.into(), LinkTarget::Label(close));
        self.routine.bind(part);
        self.copy(DATUM, Location::at(NEXT, 0));
        self.routine.call(LinkTarget::Label(printer.datum));
        self.arithmetic(Add, NEXT.into(), layout::WORD.into());
        self.jump_if(NEXT, GreaterOrEqual, END.into(), LinkTarget::Label(close));
        self.put(separator, printer);
        self.routine.jump(LinkTarget::Label(part));
        self.routine.bind(close);
        self.put(")", printer);
        for register in [DATUM, END, NEXT] {
            self.routine.one(Pop_r64, register.into());
        }
        self.leave();
    }

    fn define_put(&mut self, printer: Printer) {
        let done = self.routine.label(None);
        self.routine.bind(printer.put);
        self.jump_if(Rdx, Equal, 0.into(), LinkTarget::Label(done));
        self.routine.machine(Movzx8, &[Rax.into(), Location::at(Rsi, 0).into()]);
        self.routine.machine(Store8, &[Location::at(CURSOR, 0).into(), Rax.into()]);
        self.arithmetic(Add, CURSOR.into(), 1.into());
        self.arithmetic(Add, Rsi.into(), 1.into());
        self.arithmetic(Sub, Rdx.into(), 1.into());
        self.jump_if(CURSOR, Below, workspace_address(BUFFER_END), LinkTarget::Label(printer.put));
        self.routine.one(Push_r64, Rsi.into());
        self.routine.one(Push_r64, Rdx.into());
        self.routine.call(LinkTarget::Label(printer.flush));
        self.routine.one(Pop_r64, Rdx.into());
        self.routine.one(Pop_r64, Rsi.into());
        self.routine.jump(LinkTarget::Label(printer.put));
        self.routine.bind(done);
        self.leave();
    }

    fn define_flush(&mut self, printer: Printer) {
        let [write, done] = [(); 2].map(|()| self.routine.label(None));
        self.routine.bind(printer.flush);
        self.copy(Rsi, workspace_address(BUFFER));
        self.routine.bind(write);
        self.copy(Rdx, CURSOR);
        self.arithmetic(Sub, Rdx.into(), Rsi.into());
        self.routine.jump_if(Equal, LinkTarget::Label(done));
        self.system_call(linux::WRITE, &[1.into(), Rsi.into(), Rdx.into()]);
        self.jump_if(Rax, Equal, (-linux::EPIPE).into(), LinkTarget::Label(printer.exit));
        self.fail_if(Rax, LessOrEqual, 0.into(), "cannot write the result");
        self.arithmetic(Add, Rsi.into(), Rax.into());
        self.routine.jump(LinkTarget::Label(write));
        self.routine.bind(done);
        self.copy(CURSOR, workspace_address(BUFFER));
        self.leave();
    }

    fn jump_if_tagged(&mut self, tag: Tag, label: Label) {
        self.copy(Rax, DATUM);
        self.arithmetic(And, Rax.into(), tag.mask.into());
        self.arithmetic(Cmp, Rax.into(), tag.bits.into());
        self.routine.jump_if(Equal, LinkTarget::Label(label));
    }

    /// Leaves the datum without its low bits in rax, and rsi ready for characters to be prepended.
    fn untag(&mut self, bits: i64) {
        self.copy(Rax, DATUM);
        self.arithmetic(Sar, Rax.into(), bits.into());
        self.copy(Rsi, workspace_address(HANDLER_STACK));
    }

    /// Prints the characters that have been prepended, and returns.
    fn put_prepended(&mut self, printer: Printer) {
        self.copy(Rdx, workspace_address(HANDLER_STACK));
        self.arithmetic(Sub, Rdx.into(), Rsi.into());
        self.routine.jump(LinkTarget::Label(printer.put));
    }

    fn put(&mut self, text: &str, printer: Printer) {
        if !text.is_empty() {
            let address = self.text(text.into());
            self.copy(Rsi, address);
            self.copy(Rdx, text.len() as i64);
            self.routine.call(LinkTarget::Label(printer.put));
        }
    }

    fn leave(&mut self) {
        self.routine.instruction(Retnq, &[]);
    }
}
