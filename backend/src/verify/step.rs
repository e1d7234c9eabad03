//! What one instruction of final code must satisfy, and what is known after it.

use framewright_ir::{Kind, Operand, Operation};
use smallvec::SmallVec;

use super::meaning::{Meaning, Step};
use super::state::{Frame, State, Value};
use super::{Context, Verdict, require};
use crate::Convention;
use crate::machine::{
    Action, Block, Depth, Instruction, Place, Point, Register, RegisterSet, Role, Signature,
};

pub(super) struct Interpreter<'a> {
    pub meaning: &'a Meaning<'a>,
    pub signature: &'a Signature,
    pub context: &'a Context<'a>,
    pub state: State,
    /// The registers that the emitter may change in any operation.
    scratch: &'static [Register],
    stack_parameters: i32,
    /// The points that the arms of the branch just carried out lead to.
    arms: &'a [Point],
}

pub(super) fn operands(operation: &Operation<Place>) -> SmallVec<[Operand<Place>; 4]> {
    let mut operands = SmallVec::new();
    operation.each_operand(|&operand| operands.push(operand));
    operands
}

/// An operation without its operands and results.
fn shape(operation: &Operation<Place>) -> Operation<()> {
    let mut shape = operation.map(|_| ());
    shape.each_operand_mut(|operand| *operand = Operand::Place(()));
    shape
}

impl<'a> Interpreter<'a> {
    pub fn new(meaning: &'a Meaning, signature: &'a Signature, context: &'a Context) -> Self {
        use Register::{R10, R11, Xmm15};
        let mut state = State::new();
        let is_native = context.convention == Convention::Native;
        if is_native {
            state.places.insert(Place::Position(0), Value::ReturnAddress);
        }
        let scratch: &[_] =
            if is_native && !context.hosted { &[R11, Xmm15] } else { &[R10, R11, Xmm15] };
        let stack_parameters = signature.stack_parameters() as i32;
        Self { meaning, signature, context, state, scratch, stack_parameters, arms: &[] }
    }

    pub fn is_native(&self) -> bool {
        self.context.convention == Convention::Native
    }

    /// The position of the first stack parameter.
    pub fn oldest(&self) -> i32 {
        if self.is_native() { -self.stack_parameters } else { 0 }
    }

    /// Checks what can be checked of a block before it runs.
    pub fn start(&mut self, block: &Block, successors: usize) -> Verdict {
        self.arms = &[];
        require(block.depth == self.state.depth, || {
            format!("the depth is {}, but is recorded as {}", self.state.depth, block.depth)
        })?;
        let mut arms = block.instructions.iter().map(|each| each.operation()?.successor_count());
        require(
            arms.next_back() == Some(Some(successors)) && arms.all(|each| each.is_none()),
            || "the block's edges do not match the instruction that ends it".to_owned(),
        )
    }

    /// The state along one of the edges that leave the block just run.
    pub fn leave_by(&self, arm: usize) -> State {
        let mut state = self.state.clone();
        state.next = self.arms.get(arm).copied().or(state.next);
        if let Some(live) = state.next.and_then(|next| self.meaning.steps[next].live_in.as_ref()) {
            state.variables.retain(|variable, _| live.contains(variable));
            state.forget_dead_values();
        }
        state
    }

    pub fn step(&mut self, instruction: &Instruction) -> Verdict {
        let Some(point) = instruction.point else { return self.step_without_point(instruction) };
        require(self.state.next == Some(point), || {
            format!("{point:?} is carried out where {:?} should be", self.state.next)
        })?;
        let step = &self.meaning.steps[point];
        match (&step.instruction.action, &instruction.action) {
            (Action::Enter { parameters: variables }, Action::Enter { parameters }) => {
                self.enter(variables, parameters)?;
            }
            (&Action::Do(Operation::Copy { to, from }), Action::Rename) => self.rename(to, from),
            (
                &Action::Do(Operation::Copy { to, from }),
                &Action::Do(Operation::Copy { from: source, .. }),
            ) => {
                self.expect(from, source)?;
                self.step_without_point(instruction)?;
                self.rename(to, from);
            }
            (Action::Do(selected), Action::Do(operation))
                if shape(selected) == shape(operation) =>
            {
                self.operate(step, selected, operation, instruction)?;
            }
            (selected, _) => return Err(format!("the selected instruction is {selected:?}")),
        }
        for finished in &step.finished {
            self.state.variables.remove(finished);
        }
        self.arms = if step.successors.len() > 1 { &step.successors } else { &[] };
        self.state.next = step.successors.first().copied();
        Ok(())
    }

    fn step_without_point(&mut self, instruction: &Instruction) -> Verdict {
        match instruction.action {
            Action::Do(Operation::Copy { to, from }) => self.copy(to, from, instruction.role)?,
            Action::Do(Operation::Jump { .. }) => {}
            Action::Open => self.change_frame(Frame::Open)?,
            Action::Close => self.change_frame(Frame::Closed)?,
            Action::SetDepth(Depth::Position(depth)) => {
                if self.is_native() {
                    self.lose_positions_from(depth + 1);
                }
                self.state.depth = depth;
            }
            Action::Count(_) => self.lose_registers([Register::R11]),
            _ => return Err("it stands for no point".to_owned()),
        }
        Ok(())
    }

    fn change_frame(&mut self, frame: Frame) -> Verdict {
        let before = std::mem::replace(&mut self.state.frame, frame);
        require(before != frame, || format!("the frame is already {frame:?}").to_lowercase())
    }

    fn rename(&mut self, to: Place, from: Operand<Place>) {
        let value = self.state.value(from).unwrap_or_else(|| self.state.fresh());
        self.state.variables.insert(to.variable(), value);
    }

    fn copy(&mut self, to: Place, from: Operand<Place>, role: Role) -> Verdict {
        if let Operand::Place(from) = from {
            self.within_reach(from)?;
        }
        let value = match self.state.value(from) {
            Some(value) => value,
            None if from.place().is_some_and(Place::is_on_stack) => {
                return Err("on some path no store comes before this load".to_owned());
            }
            None => self.state.fresh(),
        };
        let first_slot = self.oldest() + self.stack_parameters + i32::from(self.is_native());
        let is_save = role == Role::Work && matches!(to, Place::Position(at) if at >= first_slot);
        require(!is_save || self.state.frame == Frame::Open, || {
            "a value is saved while the frame is closed".to_owned()
        })?;
        let is_direct = match from {
            Operand::Place(from) => !from.is_on_stack(),
            Operand::Integer(integer) => i32::try_from(integer).is_ok(),
            Operand::Float(_) => false,
            Operand::Address(..) => true,
        };
        if to.is_on_stack() && !is_direct {
            self.lose_registers([Register::R11]);
        }
        self.write(to, value)
    }

    fn operate(
        &mut self,
        step: &Step,
        selected: &Operation<Place>,
        operation: &Operation<Place>,
        instruction: &Instruction,
    ) -> Verdict {
        // A call or an exit is one machine instruction, which needs no patching before it reads.
        if !operation.is_exit() && !matches!(operation, Operation::Call { .. }) {
            self.lose_scratch();
        }
        for (wanted, given) in operands(selected).into_iter().zip(operands(operation)) {
            self.expect(wanted, given)?;
        }
        let results = selected.results().iter().map(|&result| result.variable());
        for gone in results.chain(step.finished.iter().copied()) {
            self.state.variables.remove(&gone);
        }
        self.transfer(selected, operation, instruction)?;
        self.clobber(instruction.spoils())?;
        for (&result, &place) in selected.results().iter().zip(operation.results()) {
            self.suits(result.into(), place)?;
            let value = self.state.fresh();
            self.write(place, value)?;
            self.state.variables.insert(result.variable(), value);
        }
        self.lose_scratch();
        Ok(())
    }

    /// Checks that an operand of the final code holds what the selected graph reads.
    fn expect(&self, wanted: Operand<Place>, given: Operand<Place>) -> Verdict {
        if let Operand::Place(place) = given {
            self.within_reach(place)?;
            self.suits(wanted, place)?;
        }
        let value = self.state.value(given);
        require(value.is_some() && value == self.state.value(wanted), || {
            format!("on some path {given:?} does not hold {}", self.meaning.describe(wanted))
        })
    }

    fn suits(&self, selected: Operand<Place>, place: Place) -> Verdict {
        let Place::Register(register) = place else { return Ok(()) };
        require(register.is_float() == (self.meaning.kind(selected) == Kind::Float), || {
            format!(
                "{register} is the wrong sort of register for {}",
                self.meaning.describe(selected)
            )
        })
    }

    /// Checks that the procedure may touch a place.
    fn within_reach(&self, place: Place) -> Verdict {
        match place {
            Place::Register(register) => {
                require(!self.is_reserved(register), || format!("{register} is reserved"))
            }
            Place::Position(position) if position < self.oldest() => {
                Err(format!("position {position} belongs to the caller"))
            }
            Place::Position(position) if self.is_native() && position > self.state.depth => {
                Err(format!("position {position} is beyond rsp, at depth {}", self.state.depth))
            }
            Place::Position(_) => Ok(()),
            _ => Err(format!("{place:?} has not been given a position")),
        }
    }

    fn is_reserved(&self, register: Register) -> bool {
        if self.is_native() {
            register == Register::Rsp || (self.context.hosted && register == Register::HEAP_POINTER)
        } else {
            register == Register::Rbp
        }
    }

    fn write(&mut self, place: Place, value: Value) -> Verdict {
        self.within_reach(place)?;
        let before = self.state.places.insert(place, value);
        match place {
            Place::Register(register) if before != Some(value) => self.may_change(register),
            _ => Ok(()),
        }
    }

    fn may_change(&self, register: Register) -> Verdict {
        let is_no_home = register == Register::Xmm14
            || self.scratch.contains(&register)
            || self.is_reserved(register)
            || register == Register::Rsp;
        require(is_no_home || self.context.published.contains(register), || {
            format!("{register} changes, but callers are told that it does not")
        })
    }

    /// These registers come to hold anything.
    pub fn clobber(&mut self, registers: RegisterSet) -> Verdict {
        if registers == RegisterSet::EMPTY {
            return Ok(());
        }
        self.lose_registers(registers.iter());
        registers.iter().try_for_each(|register| self.may_change(register))
    }

    fn lose_scratch(&mut self) {
        self.lose_registers(self.scratch.iter().copied());
    }

    pub fn lose_registers(&mut self, registers: impl IntoIterator<Item = Register>) {
        for register in registers {
            self.state.places.remove(&Place::Register(register));
        }
    }

    pub fn lose_positions_from(&mut self, first: i32) {
        self.state.lose(|place| matches!(place, Place::Position(position) if position >= first));
    }
}
