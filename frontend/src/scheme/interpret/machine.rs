//! The interpreter's state, and its loop over instructions.

use std::ops::ControlFlow::{self, Break, Continue};

use framewright_ir::{IdVec, Sources};
use framewright_runtime::limits::Limits;
use framewright_runtime::services::{Heap, Host, Service};

use super::code::{Address, Code, Instruction, Place, ProcedureId, Source};
use super::primitives;
use super::store::Store;
use super::value::{Indexed, Kind, Object, Value};
use crate::scheme::ast::{ConstantId, ExpressionId, Form, Program, VariableId};
use crate::scheme::compile::primitive::{Primitive, Sort};
use crate::scheme::fault::{self, Fault};

/// Goes on, or ends the program with a status.
pub type Flow = ControlFlow<i32>;

pub struct Machine<'a> {
    pub program: &'a Program,
    pub code: &'a Code<'a>,
    pub sources: &'a Sources,
    pub host: &'a mut Host,
    pub limits: Limits,
    pub store: Store<'a>,
    constants: IdVec<ConstantId, Value>,
    pub globals: IdVec<VariableId, Value>,
    pub stack: Vec<Value>,
    /// Where the present frame's slots start.
    pub base: usize,
    pub next: Address,
    /// The innermost active call in the user's program.
    pub site: Address,
}

impl<'a> Machine<'a> {
    pub fn new(
        program: &'a Program,
        code: &'a Code<'a>,
        sources: &'a Sources,
        host: &'a mut Host,
        limits: Limits,
    ) -> Self {
        let mut store = Store::new(code);
        let constants = store.constants(&program.constants);
        let globals = IdVec::filled(Value::Undefined, program.variables.len());
        // The top level has a frame like any other, but ends by a service and never returns.
        let (stack, start) = (vec![Value::Undefined; 2], Address(0));
        Self {
            program,
            code,
            sources,
            host,
            limits,
            store,
            constants,
            globals,
            stack,
            base: 2,
            next: start,
            site: start,
        }
    }

    /// Runs to the end, and returns the exit status.
    pub fn run(&mut self) -> i32 {
        loop {
            if let Break(status) = self.step() {
                return status;
            }
        }
    }

    pub fn pop(&mut self) -> Value {
        self.stack.pop().unwrap_or(Value::Undefined)
    }

    #[inline(always)]
    fn step(&mut self) -> Flow {
        let instruction = self.code.instructions[self.next];
        self.next.0 += 1;
        match instruction {
            Instruction::Constant(constant) => self.stack.push(self.constants[constant].clone()),
            Instruction::Load(place) => self.stack.push(self.load(place)),
            Instruction::Global(variable) => self.read(variable, self.globals[variable].clone())?,
            Instruction::Unbound(expression) => self.unbound(expression)?,
            Instruction::SetGlobal(variable) => self.globals[variable] = self.pop(),
            Instruction::EmptyCell => {
                self.stack.push(Value::object(Kind::Internal, [Value::Undefined]))
            }
            Instruction::MakeCell(slot) => {
                let slot = &mut self.stack[self.base + slot as usize];
                *slot = Value::object(Kind::Internal, [slot.clone()]);
            }
            Instruction::ReadCell(variable) => {
                let cell = self.pop();
                self.read(variable, Store::field(&cell, 0))?;
            }
            Instruction::SetCell => {
                let (cell, value) = (self.pop(), self.pop());
                self.store.set_field(&cell, 0, value);
            }
            Instruction::Unspecified => self.stack.push(Value::Unspecified),
            Instruction::Pop => _ = self.pop(),
            Instruction::Slide(count) => {
                let value = self.pop();
                self.replace_top(count as usize, value);
            }
            Instruction::Close { first, count, captured } => self.close(first, count, captured),
            Instruction::Jump(target) => self.next = target,
            Instruction::JumpIfFalse(target) => {
                if self.pop().is_false() {
                    self.next = target;
                }
            }
            Instruction::Frame(address) => self.start_frame(address),
            Instruction::Enter(kind, count) => {
                self.base = self.stack.len() + 1 - count as usize;
                self.transfer(kind)?;
            }
            Instruction::TailEnter(kind, count) => {
                let (to, from) = (self.base - 1, self.stack.len() - count as usize);
                (0..count as usize).for_each(|at| self.stack.swap(to + at, from + at));
                self.stack.truncate(to + count as usize);
                self.transfer(kind)?;
            }
            Instruction::Return => {
                let value = self.pop();
                self.stack.truncate(self.base - 1);
                let continuation = self.pop();
                self.resume(continuation, value);
            }
            Instruction::Primitive(primitive, count, blame) => {
                self.primitive(primitive, count as usize, blame)?
            }
            Instruction::Shortcut(primitive, left, right) => self.shortcut(primitive, left, right),
            Instruction::Service(service) => self.service(service)?,
        }
        Continue(())
    }

    #[inline(always)]
    fn replace_top(&mut self, count: usize, value: Value) {
        (0..count).for_each(|_| drop(self.pop()));
        self.stack.push(value);
    }

    /// Computes a primitive from operands that stay where they are, and skips the long way.
    #[inline(always)]
    fn shortcut(&mut self, primitive: Primitive, left: Source, right: Option<Source>) {
        let operand = |source| match source {
            Source::Slot(slot) => &self.stack[self.base + slot as usize],
            Source::Constant(constant) => &self.constants[constant],
        };
        let (result, skipped) = match right {
            None => (primitives::unary(primitive, operand(left)), 2),
            Some(right) => (primitives::binary(primitive, operand(left), operand(right)), 3),
        };
        if let Some(result) = result {
            self.stack.push(result);
            self.next.0 += skipped;
        }
    }

    /// Makes the present instruction the innermost call, if it is the user's.
    pub fn note_site(&mut self) {
        let address = Address(self.next.0 - 1);
        if self.code.sites[address].is_some() {
            self.site = address;
        }
    }

    #[inline(always)]
    fn load(&self, place: Place) -> Value {
        match (place, &self.stack[self.base - 1]) {
            (Place::Slot(slot), _) => self.stack[self.base + slot as usize].clone(),
            (Place::Captured(index), Value::Procedure(own)) => own.object.get(index as usize),
            (Place::Sibling(code), Value::Procedure(own)) => {
                Value::Procedure(if own.index == code.0 {
                    own.clone()
                } else {
                    Indexed::new(&own.object, code.0)
                })
            }
            _ => unreachable!("the top level captures nothing"),
        }
    }

    fn close(&mut self, first: ProcedureId, count: u32, captured: u32) {
        let captured = self.stack.drain(self.stack.len() - captured as usize..).collect();
        let captured = Object::new(Kind::Internal, captured);
        let procedures = (first.0..first.0 + count).map(|code| Indexed::new(&captured, code));
        self.stack.extend(procedures.map(Value::Procedure));
    }

    /// Pushes what a variable holds.
    #[inline(always)]
    fn read(&mut self, variable: VariableId, value: Value) -> Flow {
        if let Value::Undefined = value {
            let name = self.store.symbol(&self.program.variables[variable].name);
            return self.fail(None, fault::UNDEFINED, name);
        }
        self.stack.push(value);
        Continue(())
    }

    fn unbound(&mut self, expression: ExpressionId) -> Flow {
        let Form::Unbound(name) = &self.program.expressions[expression].form else {
            unreachable!("only an unbound variable gives this instruction")
        };
        let name = self.store.symbol(name);
        self.fail(None, fault::UNBOUND, name)
    }

    #[inline(always)]
    fn primitive(&mut self, primitive: Primitive, count: usize, blame: Option<ConstantId>) -> Flow {
        let start = self.stack.len() - count;
        if let Some(value) = primitives::evaluate(primitive, &self.stack[start..]) {
            self.replace_top(count, value);
            return Continue(());
        }
        let mut operands = self.stack.split_off(start);
        let who = match (primitive, blame) {
            (Primitive::RecordRef | Primitive::RecordSet, _) => operands[3].clone(),
            (_, Some(blame)) => self.constants[blame].clone(),
            (_, None) => self.store.symbol(primitive.procedure_name()),
        };
        if let Some(slow_path) = primitive.slow_path() {
            operands.extend((primitive != Primitive::Eqv).then_some(who));
            return self.call_library(slow_path, operands);
        }
        if let Primitive::RecordRef | Primitive::RecordSet = primitive {
            return self.raise(Fault::Record, vec![who, operands[0].clone(), operands[1].clone()]);
        }
        match primitives::wrong_operand(primitive, &operands) {
            None => self.run_out_of_memory(),
            Some((Sort::Index, index)) => {
                self.raise(Fault::Index, vec![who, index.clone(), operands[0].clone()])
            }
            Some((sort, operand)) => {
                let complaint = self.store.text(sort.complaint());
                self.raise(Fault::Plain, vec![who, complaint, operand.clone()])
            }
        }
    }

    pub fn service(&mut self, service: Service) -> Flow {
        self.note_site();
        if service == Service::Uncaught {
            self.store.calls = self.active_calls();
        }
        let operands = &self.stack[self.stack.len() - service.arity()..];
        match service.call(&mut self.store, self.host, operands) {
            Ok(value) => self.replace_top(service.arity(), value),
            Err(exit) => return Break(exit.0.into()),
        }
        Continue(())
    }
}
