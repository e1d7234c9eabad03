//! Calls, returns and continuations.
//!
//! A capture moves the stack to the heap and leaves a link to it. A return through that link copies
//! back one frame, so repeated captures of a deep stack cost little.

use std::ops::ControlFlow::Continue;

use framewright_runtime::layout::ArgumentCount;
use framewright_runtime::limits::Excess;
use framewright_runtime::services::{Heap, Service};

use super::code::{Address, ProcedureId, Transfer};
use super::machine::{Flow, Machine};
use super::value::{Indexed, Kind, Object, Value, has_room_for};
use crate::scheme::compile::primitive::Sort;
use crate::scheme::fault::{Fault, Signature};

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
            return self.refuse_count(&procedure.signature, count);
        };
        if entry.has_rest {
            let rest = Value::list(self.stack.drain(self.base + entry.parameters..));
            self.stack.push(rest);
        }
        // A tenth is left over, so that the vector does not double once more at the end.
        if self.stack.len() * size_of::<Value>() > self.limits.stack / 10 * 9 {
            self.die(Excess::Stack(self.limits.stack))
        } else if !has_room_for::<Value>(1) {
            self.run_out_of_memory()
        } else {
            self.next = entry.address;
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

    /// Raises the error of a failed check. The library's procedure for that never returns, so it
    /// takes the place of the present frame, which may be half built.
    #[cold]
    pub fn raise(&mut self, fault: Fault, operands: Vec<Value>) -> Flow {
        self.note_site();
        self.stack.truncate(self.base - 1);
        self.stack.push(self.globals[self.program.library[fault.procedure()]].clone());
        self.stack.extend(operands);
        self.enter()
    }

    fn who(&mut self, name: Option<&str>) -> Value {
        name.map_or(Value::boolean(false), |name| self.store.symbol(name))
    }

    #[cold]
    pub fn fail(&mut self, who: Option<&str>, message: &str, irritant: Value) -> Flow {
        let operands = vec![self.who(who), self.store.text(message), irritant];
        self.raise(Fault::Plain, operands)
    }

    /// The machine knows the place of a tail call itself, and so needs no table of them.
    #[cold]
    fn refuse_count(&mut self, signature: &Signature, count: usize) -> Flow {
        let operands = vec![
            self.who(signature.name),
            self.store.text(signature.message()),
            Value::Fixnum(ArgumentCount { count, place: 0 }.pack()),
            self.store.text(&signature.note(self.sources)),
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
        let cause = self.store.text(&excess.to_string());
        self.stack.extend([cause, Value::Null]);
        self.service(Service::MakeError)?;
        self.service(Service::Uncaught)
    }
}
