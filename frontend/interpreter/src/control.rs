//! Calls, returns and continuations.
//!
//! A capture moves the stack to the heap and leaves a link to it. A return through that link copies
//! back one frame, so repeated captures of a deep stack cost little.

use std::ops::ControlFlow::{Break, Continue};
use std::sync::atomic::Ordering::Relaxed;

use framewright_expander::fault::Fault;
use framewright_expander::primitive::Sort;
use framewright_runtime::layout::ArgumentCount;
use framewright_runtime::limits::Excess;
use framewright_runtime::services::{Heap, Service};

use super::address::Address;
use super::code::{Instruction, ProcedureId, Transfer};
use super::cycles;
use super::machine::{Flow, Machine, Stop};
use super::value::{Indexed, Kind, Object, Value, has_room_for};

impl Machine<'_> {
    #[inline(always)]
    pub fn start_frame(&mut self, address: Address) {
        self.stack.push(Value::Return([address, self.site].into()));
    }

    /// Acts on the frame at `base`, which is on top of the stack.
    #[inline(always)]
    pub fn transfer(&mut self, kind: Transfer) -> Flow {
        self.note_site();
        match kind {
            Transfer::Call => self.enter(),
            _ => self.transfer_specially(kind),
        }
    }

    #[inline(never)]
    fn transfer_specially(&mut self, kind: Transfer) -> Flow {
        match kind {
            Transfer::Call => {}
            Transfer::Apply | Transfer::ResumeWithValues => {
                let list = self.pop();
                let Some(items) = list.items() else {
                    return self.fail(Some("apply"), Sort::List.complaint(), list);
                };
                if let Transfer::ResumeWithValues = kind {
                    return self.escape(Value::values(items));
                }
                self.stack.extend(items);
            }
            Transfer::Receive => match self.pop() {
                Value::Object(values) if matches!(values.kind, Kind::Values) => {
                    self.stack.extend_from_slice(&values.fields.borrow());
                }
                value => self.stack.push(value),
            },
            Transfer::Capture => self.capture(),
            Transfer::Resume => {
                let value = self.pop();
                return self.escape(value);
            }
        }
        self.enter()
    }

    #[inline(always)]
    pub fn enter(&mut self) -> Flow {
        let Value::Procedure(procedure) = &self.stack[self.base - 1] else {
            return self.fail(None, Sort::Procedure.complaint(), self.stack[self.base - 1].clone());
        };
        let procedure = ProcedureId(procedure.index);
        let count = self.stack.len() - self.base;
        let entries = &self.code.procedures[procedure].entries;
        let Some(&entry) = entries.iter().find(|entry| entry.arity.accepts(count)) else {
            return self.fail_for_count(procedure, count);
        };
        if entry.arity.has_rest {
            self.gather_rest(entry.arity.required);
        }
        if self.stack.len() > self.max_stack_length
            || cycles::is_due()
            || self.interrupt.load(Relaxed)
        {
            self.check_limits()?;
        }
        self.next = entry.address;
        Continue(())
    }

    #[inline(never)]
    fn gather_rest(&mut self, parameters: usize) {
        let rest = Value::list(self.stack.drain(self.base + parameters..));
        self.stack.push(rest);
    }

    /// Every loop makes calls, so a call is where the program is stopped, and where it collects.
    #[cold]
    fn check_limits(&mut self) -> Flow {
        if self.interrupt.load(Relaxed) {
            return Break(Box::new(Stop::Interrupted));
        }
        if self.stack.len() > self.max_stack_length {
            return self.die(Excess::Stack(self.limits.stack));
        }
        cycles::collect();
        if has_room_for::<Value>(1) { Continue(()) } else { self.run_out_of_memory() }
    }

    /// Returns a value to a continuation, which was the first item of a frame.
    #[inline(always)]
    pub fn resume(&mut self, continuation: Value, value: Value) {
        [self.next, self.site] = match &continuation {
            Value::Return(addresses) => addresses.get(),
            Value::Continuation(saved) => self.reinstate(saved),
            _ => unreachable!("a frame starts with where it returns to"),
        };
        continuation.discard();
        self.stack.push(value);
        self.base = self.stack.len() - self.code.heights[self.next] as usize;
    }

    fn escape(&mut self, value: Value) -> Flow {
        let continuation = self.pop();
        self.resume(continuation, value);
        Continue(())
    }

    /// Gives the present frame's procedure its continuation as an argument.
    fn capture(&mut self) {
        let receiver = self.pop();
        if let Some(Value::Return(_)) = self.stack.last() {
            let position = self.stack.len() as u32 - 1;
            let saved = Object::new(Kind::Internal, self.stack.drain(..).collect());
            self.stack.push(Value::Continuation(Indexed::new(&saved, position)));
        }
        self.stack.extend([receiver, self.stack[0].clone()]);
        self.base = 2;
    }

    /// Makes the innermost frame of a continuation the whole stack. Gives its `Return`'s addresses.
    #[inline(never)]
    fn reinstate(&mut self, saved: &Indexed) -> [Address; 2] {
        let items = saved.object.fields.borrow();
        let position = saved.index as usize;
        let Value::Return(addresses) = items[position] else {
            unreachable!("a continuation points at a return")
        };
        // The result takes the `Return`'s place, as the last slot of the caller.
        let [next, _] = addresses.get();
        let start = position - 1 - self.code.heights[next] as usize;
        self.stack.clear();
        self.stack.extend_from_slice(&items[start..position]);
        if start > 0 {
            self.stack[0] = Value::Continuation(Indexed::new(&saved.object, start as u32));
        }
        addresses.get()
    }

    /// The value of a variable of the library.
    pub fn library(&self, name: &str) -> Value {
        self.globals[self.origin.program().library[name].0 as usize].clone()
    }

    /// Calls a procedure in the place of the present instruction. It is a tail call if the next one
    /// would return.
    pub fn call_instead(&mut self, procedure: Value, arguments: Vec<Value>) -> Flow {
        self.note_site();
        if let Instruction::Return = self.code.instructions[self.next] {
            self.stack.truncate(self.base - 1);
        } else {
            self.start_frame(self.next);
        }
        self.stack.push(procedure);
        self.base = self.stack.len();
        self.stack.extend(arguments);
        self.enter()
    }

    /// Raises the error of a failed check. The library's procedure for that never returns, so it
    /// takes the place of the present frame, which may be half built.
    #[cold]
    pub fn raise(&mut self, fault: Fault, operands: Vec<Value>) -> Flow {
        self.note_site();
        self.stack.truncate(self.base - 1);
        self.stack.push(self.library(fault.procedure()));
        self.stack.extend(operands);
        self.enter()
    }

    fn who(&mut self, name: Option<&str>) -> Value {
        name.map_or(Value::boolean(false), |name| self.store.symbol(name))
    }

    #[cold]
    pub fn fail(&mut self, who: Option<&str>, message: &str, irritant: Value) -> Flow {
        let operands = vec![self.who(who), self.store.string_from(message), irritant];
        self.raise(Fault::Plain, operands)
    }

    /// Raises the error for a wrong number of arguments. The machine tracks the site of a tail call
    /// itself, so it passes no table of them.
    #[cold]
    fn fail_for_count(&mut self, procedure: ProcedureId, count: usize) -> Flow {
        let signature = self.code.procedures[procedure].signature();
        let operands = vec![
            signature.name.map_or(Value::boolean(false), |name| self.store.symbol(name)),
            self.store.string_from(signature.message()),
            Value::Fixnum(ArgumentCount { count, place: 0 }.pack()),
            self.store.string_from(&signature.note(self.origin.sources())),
            Value::boolean(false),
        ];
        self.raise(Fault::Count, operands)
    }

    #[cold]
    pub fn run_out_of_memory(&mut self) -> Flow {
        self.die(Excess::Heap(self.limits.heap))
    }

    /// Ends the program with an error that no handler sees.
    #[cold]
    fn die(&mut self, excess: Excess) -> Flow {
        let cause = self.store.string_from(&excess.to_string());
        self.stack.extend([cause, Value::Null]);
        self.service(Service::MakeError)?;
        self.service(Service::Uncaught)
    }
}
