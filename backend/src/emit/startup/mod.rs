//! The first code that an executable runs.
//!
//! With a host it maps the counters, if there are any, and hands over. Without one it is the whole
//! runtime: it maps a stack, catches faults, runs the program and prints the result, all by system
//! calls. It never relies on rsp, which the course's programs may use as they like.

mod course;
mod linux;
mod stack;

use std::path::Path;

use framewright_ir::{Span, Symbol};
use iced_x86::Code::{
    Cmovl_r64_rm64, Div_rm64, Mov_rm8_imm8, Mov_rm8_r8, Neg_rm64, Syscall, Xor_rm32_r32,
};

use super::Assembly;
use super::instruction::Part::{Low8, Low32, Whole};
use super::routine::{Item, Routine};
use super::value::{Label, LinkTarget, Location, Value};
use crate::Convention;
use crate::x64::Condition::{self, *};
use crate::x64::Counter;
use crate::x64::Opcode::{self, Add, Cmp, Sub};
use crate::x64::Register::{self, *};

const FAILURE_STATUS: i64 = 70;

/// The workspace holds the stack's lowest address, then a system call's structure or the digits of
/// the result, then the stack of the fault handler.
pub(super) const WORKSPACE_BYTES: u64 = 1 << 16;
const STACK_LIMIT: i32 = 0;
const STRUCTURE: i32 = 8;
const HANDLER_STACK: i32 = 256;

/// The start-up code, which begins at its first byte.
pub(super) struct Startup {
    pub routine: Routine,
    /// What [`LinkTarget::Done`] stands for.
    pub done: Label,
    /// The reasons for failing, each with the label that reports it.
    failures: Vec<(Label, &'static str)>,
    texts: Vec<(Label, Vec<u8>)>,
}

fn workspace(offset: i32) -> Value {
    Location::of(LinkTarget::Workspace, offset).into()
}

fn workspace_address(offset: i32) -> Value {
    Value::Address(LinkTarget::Workspace, offset)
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
            Some(_) => startup.routine.jump(LinkTarget::Host),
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
        let counters = Value::Address(LinkTarget::Counter(Counter(0)), 0);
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
        let handler = self.routine.label(Some("fault"));
        let restorer = self.routine.label(Some("resume"));
        self.catch_faults(handler, restorer);
        self.create_stack(assembly.largest_frame_bytes);
        self.create_heap(assembly);
        let entry = LinkTarget::Symbol(Symbol::Procedure(assembly.entry));
        match assembly.convention {
            Convention::Native => {
                self.copy(Rsp, stack::BASE);
                self.routine.call(entry);
            }
            Convention::Course => {
                self.copy(Rbp, stack::BASE);
                self.copy(R15, Value::Address(LinkTarget::Label(self.done), 0));
                self.routine.jump(entry);
            }
        }
        self.routine.bind(self.done);
        self.finish_run_time(assembly.run_time);

        self.routine.bind(handler);
        self.catch_full_heap(assembly.run_time);
        self.handle_fault(assembly.largest_frame_bytes);
        self.routine.bind(restorer);
        self.system_call(linux::RT_SIGRETURN, &[]);
    }

    fn catch_faults(&mut self, handler: Label, restorer: Label) {
        let [handler, restorer] =
            [handler, restorer].map(|label| Value::Address(LinkTarget::Label(label), 0));
        let structure = workspace_address(STRUCTURE);
        let stack_bytes = WORKSPACE_BYTES as i64 - i64::from(HANDLER_STACK);
        self.fill_structure(&[workspace_address(HANDLER_STACK), 0.into(), stack_bytes.into()]);
        self.system_call(linux::SIGALTSTACK, &[structure, 0.into()]);
        self.fill_structure(&[
            handler,
            linux::SA_SIGINFO_ONSTACK_RESTORER.into(),
            restorer,
            0.into(),
        ]);
        for signal in linux::FAULTS {
            self.system_call(linux::RT_SIGACTION, &[signal.into(), structure, 0.into(), 8.into()]);
        }
    }

    /// Prints rax in decimal, and exits.
    fn print_result(&mut self) {
        let exit = self.routine.label(None);
        let end = workspace_address(HANDLER_STACK);
        self.copy(Rsi, end);
        self.prepend(i64::from(b'\n').into());
        self.prepend_decimal();
        self.copy(Rdx, end);
        self.arithmetic(Sub, Rdx.into(), Rsi.into());
        self.system_call(linux::WRITE, &[1.into(), Rsi.into(), Rdx.into()]);
        self.jump_if(Rax, Equal, (-linux::EPIPE).into(), LinkTarget::Label(exit));
        self.fail_if(Rax, NotEqual, Rdx.into(), "cannot write the result");
        self.routine.bind(exit);
        self.system_call(linux::EXIT_GROUP, &[0.into()]);
    }

    /// Puts rax in decimal before the characters that rsi points at.
    fn prepend_decimal(&mut self) {
        let [digit, done] = [(); 2].map(|()| self.routine.label(None));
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
        self.jump_if(Rax, NotEqual, 0.into(), LinkTarget::Label(digit));
        self.jump_if(Rdi, GreaterOrEqual, 0.into(), LinkTarget::Label(done));
        self.prepend(i64::from(b'-').into());
        self.routine.bind(done);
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

    fn failure(&mut self, reason: &'static str) -> LinkTarget {
        let label = self.routine.label(Some("fail"));
        self.failures.push((label, reason));
        LinkTarget::Label(label)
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

    fn jump_if(&mut self, left: Register, condition: Condition, right: Value, target: LinkTarget) {
        self.arithmetic(Cmp, left.into(), right);
        self.routine.jump_if(condition, target);
    }

    /// The address of these bytes.
    fn text(&mut self, bytes: Vec<u8>) -> Value {
        let label = self.routine.label(Some("text"));
        self.texts.push((label, bytes));
        Value::Address(LinkTarget::Label(label), 0)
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
