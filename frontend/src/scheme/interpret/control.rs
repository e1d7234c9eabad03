//! Calls, returns and continuations.
//!
//! A capture moves the stack to the heap and leaves a link to it. A return through that link copies
//! back one frame, so repeated captures of a deep stack cost little.

use std::ops::ControlFlow::Continue;

use framewright_runtime::services::{Heap, Service};

use super::code::{Address, ProcedureId, Transfer};
use super::machine::{Flow, Machine};
use super::value::{Indexed, Kind, Object, Value, has_room_for};
use crate::scheme::compile::primitive::{FAIL, Sort, message};

/// The most values that the stack may hold: a little under 1 GiB of them.
const STACK_LIMIT: usize = 60_000_000;

impl Machine<'_> {
    pub fn start_frame(&mut self, address: Address) {
        self.stack.push(Value::Return([address, self.site].into()));
    }

    /// Acts on the frame at `base`, which is on top of the stack.
    #[inline(always)]
    pub fn transfer(&mut self, kind: Transfer) -> Flow {
        self.note_site();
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
    fn enter(&mut self) -> Flow {
        let Value::Procedure(procedure) = &self.stack[self.base - 1] else {
            return self.fail(None, Sort::Procedure.complaint(), self.stack[self.base - 1].clone());
        };
        let (procedure, count) =
            (&self.code.procedures[ProcedureId(procedure.index)], self.stack.len() - self.base);
        let mut entries = procedure.entries.iter();
        let Some(entry) =
            entries.find(|it| count == it.parameters || (it.has_rest && count > it.parameters))
        else {
            return self.fail(procedure.name, message::ARGUMENTS, Value::Fixnum(count as i64));
        };
        if entry.has_rest {
            let rest = Value::list(self.stack.drain(self.base + entry.parameters..));
            self.stack.push(rest);
        }
        self.next = entry.address;
        if self.stack.len() > STACK_LIMIT {
            self.die("stack overflow")
        } else if !has_room_for::<Value>(1) {
            self.die("out of memory")
        } else {
            Continue(())
        }
    }

    /// Returns a value to the caller that a frame's first item stands for.
    #[inline(always)]
    pub fn resume(&mut self, mut continuation: Value, value: Value) {
        if let Value::Continuation(saved) = continuation {
            continuation = self.reinstate(&saved);
        }
        let Value::Return(addresses) = continuation else {
            unreachable!("the top level never returns")
        };
        [self.next, self.site] = addresses.get();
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

    /// Makes the innermost frame of a continuation the whole stack. Gives the `Return` into it.
    fn reinstate(&mut self, saved: &Indexed) -> Value {
        let (items, position) = (saved.object.fields.borrow(), saved.index as usize);
        let Value::Return(addresses) = items[position] else {
            unreachable!("a continuation points at a return")
        };
        // The result takes the `Return`'s place, as the last slot of the caller.
        let start = position - 1 - self.code.heights[addresses.get()[0]] as usize;
        self.stack.clear();
        self.stack.extend_from_slice(&items[start..position]);
        if start > 0 {
            self.stack[0] = Value::Continuation(Indexed::new(&saved.object, start as u32));
        }
        items[position].clone()
    }

    /// Calls a procedure of the library, which returns to the next instruction.
    pub fn call_library(&mut self, name: &str, arguments: Vec<Value>) -> Flow {
        self.note_site();
        self.start_frame(self.next);
        self.stack.push(self.globals[self.program.library[name]].clone());
        self.base = self.stack.len();
        self.stack.extend(arguments);
        self.enter()
    }

    /// Raises the error of a failed check. The library's procedure for that never returns.
    #[cold]
    pub fn fail(&mut self, who: Option<&str>, message: &str, irritant: Value) -> Flow {
        let who = who.map_or(Value::boolean(false), |name| self.store.symbol(name));
        let message = self.store.text(message);
        self.call_library(FAIL, vec![who, message, irritant])
    }

    /// Ends the program with an error that no handler sees.
    #[cold]
    pub fn die(&mut self, cause: &str) -> Flow {
        let cause = self.store.text(cause);
        self.stack.extend([cause, Value::Null]);
        self.service(Service::MakeError)?;
        self.service(Service::Uncaught)
    }
}
