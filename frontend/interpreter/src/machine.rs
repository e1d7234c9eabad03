//! The interpreter's state, and its loop over instructions.

use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::atomic::AtomicBool;

use framewright_expander::ast::VariableId;
use framewright_expander::fault::{self, Fault};
use framewright_expander::primitive::{Primitive, Sort};
use framewright_runtime::limits::Limits;
use framewright_runtime::services::{Exit, Heap, Host, Service};

use super::address::{Address, HALT, NOWHERE};
use super::code::{Code, DirectOperand, Instruction, Literal, Place, ProcedureId};
use super::origin::Origin;
use super::store::Store;
use super::value::{Indexed, Kind, Object, Value, set_heap_limit};
use super::{cycles, primitives};

/// Why the machine stops.
pub enum Stop {
    Returned(Value),
    Exited(u8),
    /// An error that nothing handled has been reported.
    Failed(u8),
    Interrupted,
}

/// Goes on, or stops.
pub type Flow = ControlFlow<Box<Stop>>;

static NEVER_INTERRUPTED: AtomicBool = AtomicBool::new(false);

pub struct Machine<'a> {
    pub origin: Origin<'a>,
    pub code: Code,
    pub host: &'a mut Host,
    pub limits: Limits,
    /// The most values that the stack may hold.
    pub max_stack_length: usize,
    pub interrupt: &'a AtomicBool,
    pub store: Store,
    /// The values of the global variables, by their numbers.
    pub globals: Vec<Value>,
    pub stack: Vec<Value>,
    /// Where the present frame's slots start.
    pub base: usize,
    pub next: Address,
    /// The innermost active call in the user's program.
    pub site: Address,
    /// The latest global variable to be found without a value.
    pub unbound: Option<String>,
}

impl<'a> Machine<'a> {
    pub fn new(origin: Origin<'a>, host: &'a mut Host) -> Result<Self, Exit> {
        let limits = host.limits()?;
        set_heap_limit(limits.heap);
        Ok(Self {
            origin,
            code: Code::new(),
            host,
            // A tenth is left over, so that the vector does not double once more at the end.
            max_stack_length: limits.stack / 10 * 9 / size_of::<Value>(),
            limits,
            interrupt: &NEVER_INTERRUPTED,
            store: Store::new(),
            globals: Vec::new(),
            stack: Vec::new(),
            base: 0,
            next: HALT,
            site: NOWHERE,
            unbound: None,
        })
    }

    /// Calls a procedure on an empty stack.
    pub fn run(&mut self, procedure: Value, arguments: Vec<Value>) -> Stop {
        self.site = NOWHERE;
        // The caller has a frame like any other, but never returns.
        self.stack = vec![Value::Undefined; 2];
        self.start_frame(HALT);
        self.stack.push(procedure);
        self.base = self.stack.len();
        self.stack.extend(arguments);
        let Break(stop) = self.enter_and_run();
        self.stack = Vec::new();
        *stop
    }

    fn enter_and_run(&mut self) -> ControlFlow<Box<Stop>, std::convert::Infallible> {
        self.enter()?;
        loop {
            self.step()?;
        }
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Value {
        self.stack.pop().unwrap_or(Value::Undefined)
    }

    #[inline(always)]
    fn step(&mut self) -> Flow {
        let address = self.next;
        self.next.0 += 1;
        match self.code.instructions[address] {
            Instruction::Constant(constant) => {
                self.stack.push(self.code.literals[constant].clone())
            }
            Instruction::Load(place) => self.stack.push(self.load(place)),
            Instruction::Local(slot) => self.stack.push(self.load(Place::Slot(slot))),
            Instruction::Global(variable) => self.global(variable)?,
            Instruction::Unbound(name) => self.fail_for(name, fault::UNBOUND)?,
            Instruction::SetGlobal(variable) => self.globals[variable.0 as usize] = self.pop(),
            Instruction::EmptyCell => {
                self.stack.push(Value::object(Kind::Internal, [Value::Undefined]))
            }
            Instruction::MakeCell(slot) => {
                let slot = &mut self.stack[self.base + slot as usize];
                *slot = Value::object(Kind::Internal, [slot.clone()]);
            }
            Instruction::ReadCell(name) => match Store::field(&self.pop(), 0) {
                Value::Undefined => self.fail_for(name, fault::UNDEFINED)?,
                value => self.stack.push(value),
            },
            Instruction::SetCell => {
                let cell = self.pop();
                let value = self.pop();
                self.store.set_field(&cell, 0, value);
            }
            Instruction::Unspecified => self.stack.push(Value::Unspecified),
            Instruction::Pop => self.pop().discard(),
            Instruction::Slide(count) => {
                let value = self.pop();
                self.replace_top(count as usize, value);
            }
            Instruction::Close { first, count, captured } => self.close(first, count, captured),
            Instruction::Jump(target) => self.next = target,
            Instruction::JumpIfFalse(target) => {
                let test = self.pop();
                self.branch(test, target);
            }
            Instruction::Frame(address) => self.start_frame(address),
            Instruction::FrameFor(address, variable) => {
                self.start_frame(address);
                self.next.0 += 1;
                self.global(variable)?;
            }
            Instruction::Enter(kind, count) => {
                self.base = self.stack.len() + 1 - count as usize;
                self.transfer(kind)?;
            }
            Instruction::TailEnter(kind, count) => {
                let to = self.base - 1;
                let from = self.stack.len() - count as usize;
                for offset in 0..count as usize {
                    self.stack.swap(to + offset, from + offset);
                }
                self.pop_to(to + count as usize);
                self.transfer(kind)?;
            }
            Instruction::Return => {
                let value = self.pop();
                self.return_with(value);
            }
            Instruction::Primitive(primitive, count, blame) => {
                self.primitive(primitive, count as usize, blame)?
            }
            Instruction::UnaryShortcut(primitive, operand) => {
                if let Some(result) = primitives::unary(primitive, self.direct_operand(operand)) {
                    // Skips the push of the operand, and the `Primitive`.
                    self.next.0 += 2;
                    self.deliver(result);
                }
            }
            Instruction::BinaryShortcut(primitive, left, right) => {
                if let Some(result) = primitives::binary(
                    primitive,
                    self.direct_operand(left),
                    self.direct_operand(right),
                ) {
                    // Skips the two pushes, and the `Primitive`.
                    self.next.0 += 3;
                    self.deliver(result);
                }
            }
            Instruction::CallGlobal(variable, count) => self.call_global(variable, count)?,
            Instruction::Service(Service::Expand) => self.expand()?,
            Instruction::Service(service) => self.service(service)?,
            Instruction::Halt => return Break(Box::new(Stop::Returned(self.pop()))),
        }
        Continue(())
    }

    /// Shortens the stack to this length.
    #[inline(always)]
    fn pop_to(&mut self, length: usize) {
        while self.stack.len() > length {
            self.pop().discard();
        }
    }

    #[inline(always)]
    fn replace_top(&mut self, count: usize, value: Value) {
        self.pop_to(self.stack.len() - count);
        self.stack.push(value);
    }

    #[inline(always)]
    fn branch(&mut self, test: Value, target: Address) {
        if test.is_false() {
            self.next = target;
        }
        test.discard();
    }

    #[inline(always)]
    fn return_with(&mut self, value: Value) {
        self.pop_to(self.base - 1);
        let continuation = self.pop();
        self.resume(continuation, value);
    }

    /// Pushes the result of a primitive, or gives it straight to the test that would pop it.
    #[inline(always)]
    fn deliver(&mut self, result: Value) {
        if let Instruction::JumpIfFalse(target) = self.code.instructions[self.next] {
            self.next.0 += 1;
            self.branch(result, target);
        } else {
            self.stack.push(result);
        }
    }

    #[inline(always)]
    fn direct_operand(&self, operand: DirectOperand) -> &Value {
        match operand {
            DirectOperand::Slot(slot) => &self.stack[self.base + slot as usize],
            DirectOperand::Constant(constant) => &self.code.literals[constant],
        }
    }

    /// Makes the present instruction the innermost call, if it is the user's.
    #[inline(always)]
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
            _ => unreachable!("a frame holds its procedure"),
        }
    }

    fn close(&mut self, first: ProcedureId, count: u32, captured: u32) {
        let captured = self.stack.drain(self.stack.len() - captured as usize..).collect();
        let captured = Object::new(Kind::Captured(self.lease()), captured);
        let procedures = (first.0..first.0 + count).map(|code| Indexed::new(&captured, code));
        self.stack.extend(procedures.map(Value::Procedure));
    }

    /// Pushes what a global variable holds.
    #[inline(always)]
    fn global(&mut self, variable: VariableId) -> Flow {
        match self.globals[variable.0 as usize].clone() {
            Value::Undefined => return self.fail_for_global(variable),
            value => self.stack.push(value),
        }
        Continue(())
    }

    /// Where definitions may come at any time, a variable without a value counts as unbound.
    #[cold]
    fn fail_for_global(&mut self, variable: VariableId) -> Flow {
        let variable = &self.origin.program().variables[variable];
        let is_late = matches!(self.origin, Origin::Session(_)) && variable.assigned;
        let name = self.store.symbol(&variable.name);
        self.unbound = Some(variable.name.clone());
        self.fail(None, if is_late { fault::UNBOUND } else { fault::UNDEFINED }, name)
    }

    #[cold]
    fn fail_for(&mut self, name: Literal, message: &str) -> Flow {
        self.fail(None, message, self.code.literals[name].clone())
    }

    fn call_global(&mut self, variable: VariableId, count: u32) -> Flow {
        let operands = self.stack.split_off(self.stack.len() - count as usize);
        self.call_instead(self.globals[variable.0 as usize].clone(), operands)
    }

    #[inline(always)]
    fn primitive(&mut self, primitive: Primitive, count: usize, blame: Option<Literal>) -> Flow {
        let start = self.stack.len() - count;
        let result = match &self.stack[start..] {
            [operand] => primitives::unary(primitive, operand),
            [left, right] => primitives::binary(primitive, left, right),
            _ => None,
        };
        let Some(result) = result else { return self.any_primitive(primitive, count, blame) };
        self.pop_to(start);
        self.deliver(result);
        Continue(())
    }

    /// Computes a primitive of any shape, or takes its slow path, or raises its error.
    #[inline(never)]
    fn any_primitive(
        &mut self,
        primitive: Primitive,
        count: usize,
        blame: Option<Literal>,
    ) -> Flow {
        let start = self.stack.len() - count;
        if let Some(value) = primitives::evaluate(primitive, &self.stack[start..]) {
            self.replace_top(count, value);
            return Continue(());
        }
        let mut operands = self.stack.split_off(start);
        let who = match (primitive, blame) {
            (Primitive::RecordRef | Primitive::RecordSet, _) => operands[3].clone(),
            (_, Some(blame)) => self.code.literals[blame].clone(),
            (_, None) => self.store.symbol(primitive.procedure_name()),
        };
        if let Some(slow_path) = primitive.slow_path() {
            // A slow path that can fail also takes the name to blame.
            if primitive != Primitive::Eqv {
                operands.push(who);
            }
            return self.call_instead(self.library(slow_path), operands);
        }
        if let Primitive::RecordRef | Primitive::RecordSet = primitive {
            return self.raise(Fault::Record, vec![who, operands[0].clone(), operands[1].clone()]);
        }
        match primitives::wrong_operand(primitive, &operands) {
            // The operands are right, so it has failed for lack of memory.
            None => self.retry_after_collecting(primitive, &operands),
            Some((Sort::Index, index)) => {
                self.raise(Fault::Index, vec![who, index.clone(), operands[0].clone()])
            }
            Some((sort, operand)) => {
                let complaint = self.store.string_from(sort.complaint());
                self.raise(Fault::Plain, vec![who, complaint, operand.clone()])
            }
        }
    }

    #[cold]
    fn retry_after_collecting(&mut self, primitive: Primitive, operands: &[Value]) -> Flow {
        cycles::collect();
        match primitives::evaluate(primitive, operands) {
            Some(value) => self.stack.push(value),
            None => return self.run_out_of_memory(),
        }
        Continue(())
    }

    #[inline(never)]
    pub fn service(&mut self, service: Service) -> Flow {
        self.note_site();
        if service == Service::Uncaught {
            self.store.calls = self.active_calls();
        }
        let operands = &self.stack[self.stack.len() - service.arity()..];
        match service.call(&mut self.store, self.host, operands) {
            Ok(value) => self.replace_top(service.arity(), value),
            Err(Exit(status)) if service == Service::Uncaught => {
                return Break(Box::new(Stop::Failed(status)));
            }
            Err(Exit(status)) => return Break(Box::new(Stop::Exited(status))),
        }
        Continue(())
    }
}
