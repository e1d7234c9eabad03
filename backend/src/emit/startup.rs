//! The first code that an executable runs.
//!
//! With a host it maps the counters, if there are any, and hands over. Without one it is the whole
//! runtime: it maps a stack, catches faults, runs the program and prints the result, all by system
//! calls. It never relies on rsp, which the course's programs may use as they like.

use std::path::Path;

use framewright_ir::{Span, Symbol};
use iced_x86::Code::{
    Cmova_r64_rm64, Cmovl_r64_rm64, Div_rm64, Lea_r64_m, Mov_rm8_imm8, Mov_rm8_r8, Neg_rm64,
    Shr_rm64_imm8, Syscall, Xor_rm32_r32,
};

use super::instruction::Part::{Low8, Low32, Whole};
use super::routine::{Item, Routine};
use super::value::{Label, Location, Target, Value};
use super::{Assembly, PAGE};
use crate::Convention;
use crate::x64::Condition::{self, *};
use crate::x64::Counter;
use crate::x64::Opcode::{self, Add, And, Cmp, Sub};
use crate::x64::Register::{self, *};

/// How many of the program's largest frames the stack holds, memory permitting.
const DEPTH: u64 = 12_000_000;
const LEAST_STACK: u64 = 1 << 30;
/// The old end of the stack keeps small pages, so that a shallow program clears no large one.
const SMALL_PAGES: i64 = 1 << 18;
/// A low-level program may reach a little beyond its first frame variable, or skip a few words.
const MARGIN: i64 = 1 << 16;
const FAILURE_STATUS: i64 = 70;

/// The workspace holds the guard's address, then a system call's structure or the digits of the
/// result, then the stack of the fault handler.
pub(super) const WORKSPACE_BYTES: u64 = 1 << 16;
const GUARD_ADDRESS: i32 = 0;
const STRUCTURE: i32 = 8;
const HANDLER_STACK: i32 = 256;

/// Linux's numbers for x86-64.
mod linux {
    pub const WRITE: i64 = 1;
    pub const OPEN: i64 = 2;
    pub const CLOSE: i64 = 3;
    pub const MMAP: i64 = 9;
    pub const MPROTECT: i64 = 10;
    pub const RT_SIGACTION: i64 = 13;
    pub const MADVISE: i64 = 28;
    pub const SYSINFO: i64 = 99;
    pub const SIGALTSTACK: i64 = 131;
    pub const EXIT_GROUP: i64 = 231;

    pub const O_RDWR: i64 = 2;
    pub const PROT_NONE: i64 = 0;
    pub const PROT_READ_WRITE: i64 = 3;
    pub const MAP_SHARED_FIXED: i64 = 0x11;
    pub const MAP_PRIVATE_ANONYMOUS_NORESERVE: i64 = 0x4022;
    pub const MADV_HUGEPAGE: i64 = 14;
    pub const SA_SIGINFO_ONSTACK_RESTORER: i64 = 0x0c00_0004;
    /// SIGILL, SIGTRAP, SIGBUS, SIGFPE and SIGSEGV.
    pub const FAULTS: [i64; 5] = [4, 5, 7, 8, 11];
    pub const EPIPE: i64 = 32;
    /// The offsets of `si_addr` in `siginfo_t` and of `totalram` in `struct sysinfo`.
    pub const FAULT_ADDRESS: i32 = 16;
    pub const TOTAL_MEMORY: i32 = 32;
}

/// The start-up code, which begins at its first byte.
pub(super) struct Startup {
    pub routine: Routine,
    /// What [`Target::Done`] stands for.
    pub done: Label,
    /// The reasons for failing, each with the label that reports it.
    failures: Vec<(Label, &'static str)>,
    texts: Vec<(Label, Vec<u8>)>,
}

fn workspace(offset: i32) -> Value {
    Location::of(Target::Workspace, offset).into()
}

fn workspace_address(offset: i32) -> Value {
    Value::Address(Target::Workspace, offset)
}

impl Startup {
    pub fn new(assembly: &Assembly, counter_file: Option<&Path>) -> Self {
        let mut routine = Routine::new("_start", Span::NONE);
        let done = routine.label(Some("done"));
        let mut startup = Self { routine, done, failures: Vec::new(), texts: Vec::new() };
        if let Some(path) = counter_file.filter(|_| assembly.counters > 0) {
            startup.map_counters(path, assembly.counter_bytes());
        }
        match assembly.host {
            Some(_) => startup.routine.jump(Target::Host),
            None => startup.run(assembly),
        }
        startup.report_failures();
        for (label, text) in std::mem::take(&mut startup.texts) {
            startup.routine.bind(label);
            startup.routine.items.push(Item::Bytes(text));
        }
        startup
    }

    /// Shares the counters with a file, where they can be read however the program ends.
    fn map_counters(&mut self, path: &Path, bytes: u64) {
        let name = self.text([path.as_os_str().as_encoded_bytes(), &[0]].concat());
        let counters = Value::Address(Target::Counter(Counter(0)), 0);
        // The host's start-up expects rdx as the loader left it.
        self.copy(R12, Rdx);
        self.system_call(linux::OPEN, &[name, linux::O_RDWR.into()]);
        self.copy(Rbx, Rax);
        self.map(counters, (bytes as i64).into(), linux::MAP_SHARED_FIXED, Rbx.into());
        self.fail_if(Rax, NotEqual, counters, "cannot map the file of counters");
        self.system_call(linux::CLOSE, &[Rbx.into()]);
        self.copy(Rdx, R12);
    }

    fn run(&mut self, assembly: &Assembly) {
        let guard = (assembly.largest_frame_bytes.next_multiple_of(PAGE) as i64) + MARGIN;
        let handler = self.routine.label(Some("fault"));
        self.catch_faults(handler);
        self.map_stack(assembly.largest_frame_bytes.saturating_mul(DEPTH).max(LEAST_STACK), guard);
        let entry = Target::Symbol(Symbol::Procedure(assembly.entry));
        match assembly.convention {
            Convention::Native => {
                self.copy(Rsp, Rbx);
                self.routine.call(entry);
            }
            Convention::Course => {
                self.copy(Rbp, Rbx);
                self.copy(R15, Value::Address(Target::Label(self.done), 0));
                self.routine.jump(entry);
            }
        }
        self.routine.bind(self.done);
        self.print_result();

        self.routine.bind(handler);
        self.copy(Rax, Location::at(Rsi, linux::FAULT_ADDRESS));
        self.arithmetic(Sub, Rax.into(), workspace(GUARD_ADDRESS));
        self.fail_if(Rax, Below, guard.into(), "stack overflow");
        let fault = self.failure("the program used an address that is not its own");
        self.routine.jump(fault);
    }

    fn catch_faults(&mut self, handler: Label) {
        let handler = Value::Address(Target::Label(handler), 0);
        let structure = workspace_address(STRUCTURE);
        let stack_bytes = WORKSPACE_BYTES as i64 - i64::from(HANDLER_STACK);
        self.fill_structure(&[workspace_address(HANDLER_STACK), 0.into(), stack_bytes.into()]);
        self.system_call(linux::SIGALTSTACK, &[structure, 0.into()]);
        // The kernel insists on a restorer, though this handler never returns.
        self.fill_structure(&[
            handler,
            linux::SA_SIGINFO_ONSTACK_RESTORER.into(),
            handler,
            0.into(),
        ]);
        for signal in linux::FAULTS {
            self.system_call(linux::RT_SIGACTION, &[signal.into(), structure, 0.into(), 8.into()]);
        }
    }

    /// Maps a stack with a guard at its young end, and leaves its old end in rbx. It takes no more
    /// than half the machine's memory, and settles for less if the system refuses.
    fn map_stack(&mut self, wanted: u64, guard: i64) {
        let size = Value::from(R12);
        self.system_call(linux::SYSINFO, &[workspace_address(STRUCTURE)]);
        self.copy(Rax, workspace(STRUCTURE + linux::TOTAL_MEMORY));
        self.routine.two(Shr_rm64_imm8, Rax.into(), 1.into());
        self.copy(R12, wanted.min(1 << 46) as i64);
        // Should the call have failed, 0 less 1 is no limit.
        self.arithmetic(Sub, Rax.into(), 1.into());
        self.arithmetic(Cmp, size, Rax.into());
        self.routine.two(Cmova_r64_rm64, size, Rax.into());

        let (retry, mapped) = (self.routine.label(None), self.routine.label(None));
        self.routine.bind(retry);
        self.arithmetic(And, size, (-(PAGE as i64)).into());
        self.fail_if(R12, Below, (guard + SMALL_PAGES).into(), "no memory for the stack");
        self.map(0.into(), size, linux::MAP_PRIVATE_ANONYMOUS_NORESERVE, (-1).into());
        self.arithmetic(Cmp, Rax.into(), 0.into());
        self.routine.jump_if(Greater, Target::Label(mapped));
        self.copy(Rax, size);
        self.routine.two(Shr_rm64_imm8, Rax.into(), 3.into());
        self.arithmetic(Sub, size, Rax.into());
        self.routine.jump(Target::Label(retry));

        self.routine.bind(mapped);
        self.copy(Rbx, Rax);
        self.copy(workspace(GUARD_ADDRESS), Rbx);
        self.routine.two(Lea_r64_m, Rsi.into(), Location::at(R12, -SMALL_PAGES as i32).into());
        self.system_call(linux::MADVISE, &[Rbx.into(), Rsi.into(), linux::MADV_HUGEPAGE.into()]);
        self.system_call(linux::MPROTECT, &[Rbx.into(), guard.into(), linux::PROT_NONE.into()]);
        self.arithmetic(Add, Rbx.into(), size);
        self.arithmetic(Sub, Rbx.into(), MARGIN.into());
    }

    /// Prints rax in decimal, and exits.
    fn print_result(&mut self) {
        let [digit, write, exit] = [(); 3].map(|()| self.routine.label(None));
        let end = workspace_address(HANDLER_STACK);
        self.copy(Rsi, end);
        self.prepend(i64::from(b'\n').into());
        self.copy(Rdi, Rax);
        // The least integer is its own negation, which as an unsigned number is right.
        self.routine.one(Neg_rm64, Rax.into());
        self.routine.two(Cmovl_r64_rm64, Rax.into(), Rdi.into());
        self.copy(Rcx, 10);
        self.routine.bind(digit);
        self.routine.instruction(Xor_rm32_r32, &[Low32(Rdx.into()), Low32(Rdx.into())]);
        self.routine.one(Div_rm64, Rcx.into());
        self.arithmetic(Add, Rdx.into(), i64::from(b'0').into());
        self.prepend(Rdx.into());
        self.jump_if(Rax, NotEqual, 0.into(), Target::Label(digit));
        self.jump_if(Rdi, GreaterOrEqual, 0.into(), Target::Label(write));
        self.prepend(i64::from(b'-').into());

        self.routine.bind(write);
        self.copy(Rdx, end);
        self.arithmetic(Sub, Rdx.into(), Rsi.into());
        self.system_call(linux::WRITE, &[1.into(), Rsi.into(), Rdx.into()]);
        self.jump_if(Rax, Equal, (-linux::EPIPE).into(), Target::Label(exit));
        self.fail_if(Rax, NotEqual, Rdx.into(), "cannot write the result");
        self.routine.bind(exit);
        self.system_call(linux::EXIT_GROUP, &[0.into()]);
    }

    /// Puts a character before those that rsi points at.
    fn prepend(&mut self, character: Value) {
        let code = if character.is_constant() { Mov_rm8_imm8 } else { Mov_rm8_r8 };
        self.arithmetic(Sub, Rsi.into(), 1.into());
        self.routine.instruction(code, &[Whole(Location::at(Rsi, 0).into()), Low8(character)]);
    }

    fn report_failures(&mut self) {
        for (label, reason) in std::mem::take(&mut self.failures) {
            let message = format!("error: {reason}\n").into_bytes();
            let length = Value::Integer(message.len() as i64);
            let message = self.text(message);
            self.routine.bind(label);
            self.system_call(linux::WRITE, &[2.into(), message, length]);
            self.system_call(linux::EXIT_GROUP, &[FAILURE_STATUS.into()]);
        }
    }

    fn failure(&mut self, reason: &'static str) -> Target {
        let label = self.routine.label(Some("fail"));
        self.failures.push((label, reason));
        Target::Label(label)
    }

    fn fail_if(
        &mut self,
        left: Register,
        condition: Condition,
        right: Value,
        reason: &'static str,
    ) {
        let failure = self.failure(reason);
        self.jump_if(left, condition, right, failure);
    }

    fn jump_if(&mut self, left: Register, condition: Condition, right: Value, target: Target) {
        self.arithmetic(Cmp, left.into(), right);
        self.routine.jump_if(condition, target);
    }

    /// The address of these bytes.
    fn text(&mut self, bytes: Vec<u8>) -> Value {
        let label = self.routine.label(Some("text"));
        self.texts.push((label, bytes));
        Value::Address(Target::Label(label), 0)
    }

    fn fill_structure(&mut self, words: &[Value]) {
        for (&word, offset) in words.iter().zip((STRUCTURE..).step_by(8)) {
            self.copy(workspace(offset), word);
        }
    }

    fn map(&mut self, address: Value, bytes: Value, flags: i64, file: Value) {
        let access = linux::PROT_READ_WRITE.into();
        self.system_call(linux::MMAP, &[address, bytes, access, flags.into(), file, 0.into()]);
    }

    /// No argument may be in the register of an earlier one.
    fn system_call(&mut self, number: i64, arguments: &[Value]) {
        for (register, &argument) in [Rdi, Rsi, Rdx, R10, R8, R9].into_iter().zip(arguments) {
            self.copy(register, argument);
        }
        self.copy(Rax, number);
        self.routine.instruction(Syscall, &[]);
    }

    fn arithmetic(&mut self, opcode: Opcode, to: Value, from: Value) {
        self.routine.machine(opcode, &[to, from.narrowed()]);
    }

    fn copy(&mut self, to: impl Into<Value>, from: impl Into<Value>) {
        self.routine.copy(to.into(), from.into());
    }
}
