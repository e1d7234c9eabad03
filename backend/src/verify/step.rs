//! What one step of laid-out code must satisfy, and what is known after it.

use framewright_ir::{Callee, Kind, Operand, Variable};
use smallvec::SmallVec;

use super::meaning::{Expected, Meaning};
use super::state::{FrameStatus, State, Value};
use super::{Surroundings, Verdict, require};
use crate::Convention;
use crate::code::{Action, Block, Concrete, LaidOutStep, Operation, Point};
use crate::x64::{Register, RegisterSet, Signature, Traffic};

pub(super) struct Interpreter<'a> {
    pub meaning: &'a Meaning<'a>,
    pub signature: &'a Signature,
    pub surroundings: &'a Surroundings<'a>,
    pub state: State,
    /// The registers that may change as any operation is expanded.
    scratch: &'static [Register],
    stack_parameters: i32,
    /// The points that the arms of the branch just carried out lead to.
    arms: &'a [Point],
}

/// The places that an operation's opcodes read, and then the operands that it passes on.
pub(super) fn operands<P: Copy>(operation: &Operation<P>) -> SmallVec<[Operand<P>; 4]> {
    let mut operands = SmallVec::new();
    operation.each_machine_use(|place| operands.push(place.into()));
    operation.each_passed(|operand| operands.push(operand));
    operands
}

/// An operation without its places. A call or an exit has its constants in places too by now.
fn shape<P: Copy>(operation: &Operation<P>) -> Operation<()> {
    let mut shape = operation.map(|_| ());
    match &mut shape {
        Operation::Call { callee, arguments, .. } | Operation::TailCall { callee, arguments } => {
            if let Callee::Indirect(code, _) = callee {
                *code = Operand::Place(());
            }
            arguments.fill(Operand::Place(()));
        }
        Operation::Return { values } => values.fill(Operand::Place(())),
        _ => {}
    }
    shape
}

impl<'a> Interpreter<'a> {
    pub fn new(
        meaning: &'a Meaning,
        signature: &'a Signature,
        surroundings: &'a Surroundings,
    ) -> Self {
        use Register::{R10, R11, Xmm15};
        let mut state = State::new();
        let is_native = surroundings.target.convention == Convention::Native;
        if is_native {
            state.places.insert(Concrete::Position(0), Value::ReturnAddress);
        }
        let scratch: &[_] = if is_native && !surroundings.target.hosted {
            &[R11, Xmm15]
        } else {
            &[R10, R11, Xmm15]
        };
        let stack_parameters = signature.stack_parameters() as i32;
        Self { meaning, signature, surroundings, state, scratch, stack_parameters, arms: &[] }
    }

    pub fn is_native(&self) -> bool {
        self.surroundings.target.convention == Convention::Native
    }

    /// The position of the first stack parameter.
    pub fn oldest(&self) -> i32 {
        if self.is_native() { -self.stack_parameters } else { 0 }
    }

    /// Checks what can be checked of a block before it runs.
    pub fn start(&mut self, block: &Block<LaidOutStep>, successors: usize) -> Verdict {
        self.arms = &[];
        require(block.depth == self.state.depth, || {
            format!("the depth is {}, but is recorded as {}", self.state.depth, block.depth)
        })?;
        let arms = |step: &LaidOutStep| step.operation()?.successor_count();
        let edges_match = block.instructions.split_last().is_some_and(|(last, body)| {
            arms(last) == Some(successors) && body.iter().all(|step| arms(step).is_none())
        });
        require(edges_match, || {
            "the block's edges do not match the instruction that ends it".to_owned()
        })
    }

    /// The state along one of the edges that leave the block just run.
    pub fn leave_by(&self, arm: usize) -> State {
        let mut state = self.state.clone();
        state.next = self.arms.get(arm).copied().or(state.next);
        if let Some(live) = state.next.and_then(|next| self.meaning.points[next].live_in.as_ref()) {
            state.variables.retain(|variable, _| live.contains(variable));
            state.forget_dead_values();
        }
        state
    }

    pub fn step(&mut self, step: &LaidOutStep) -> Verdict {
        let Some(point) = step.point else { return self.step_without_point(step) };
        require(self.state.next == Some(point), || {
            format!("{point:?} is carried out where {:?} should be", self.state.next)
        })?;
        let expected = &self.meaning.points[point];
        match (expected.operation, &step.action) {
            (
                Operation::Enter { parameters: variables },
                Action::Do(Operation::Enter { parameters }),
            ) => {
                self.enter(variables, parameters)?;
            }
            (&Operation::Copy { to, from }, Action::Rename) => self.rename(to, from),
            (selected, Action::Do(operation)) if shape(selected) == shape(operation) => {
                self.operate(expected, operation, step)?;
            }
            (selected, _) => return Err(format!("the selected instruction is {selected:?}")),
        }
        for finished in &expected.finished {
            self.state.variables.remove(finished);
        }
        self.arms = if expected.successors.len() > 1 { &expected.successors } else { &[] };
        self.state.next = expected.successors.first().copied();
        Ok(())
    }

    fn step_without_point(&mut self, step: &LaidOutStep) -> Verdict {
        match step.action {
            Action::Do(Operation::Copy { to, from }) => self.copy(to, from, step.writes)?,
            Action::Do(Operation::Jump) | Action::Need => {}
            Action::Open => self.change_frame(FrameStatus::Open)?,
            Action::Close => self.change_frame(FrameStatus::Closed)?,
            Action::SetDepth(depth) => {
                if self.is_native() {
                    self.lose_positions_from(depth + 1);
                }
                self.state.depth = depth;
            }
            _ => return Err("it stands for no point".to_owned()),
        }
        Ok(())
    }

    fn change_frame(&mut self, frame: FrameStatus) -> Verdict {
        let before = std::mem::replace(&mut self.state.frame, frame);
        require(before != frame, || format!("the frame is already {frame:?}").to_lowercase())
    }

    fn rename(&mut self, to: Variable, from: Operand) {
        let value = self.state.wanted(from).unwrap_or_else(|| self.state.fresh());
        self.state.variables.insert(to, value);
    }

    fn copy(&mut self, to: Concrete, from: Operand<Concrete>, writes: Traffic) -> Verdict {
        if let Operand::Place(from) = from {
            self.within_reach(from)?;
        }
        let value = match self.state.given(from) {
            Some(value) => value,
            None if from.place().is_some_and(Concrete::is_on_stack) => {
                return Err("on some path no store comes before this load".to_owned());
            }
            None => self.state.fresh(),
        };
        let first_slot = self.oldest() + self.stack_parameters + i32::from(self.is_native());
        let is_slot = matches!(to, Concrete::Position(at) if at >= first_slot);
        let is_save = is_slot && matches!(writes, Traffic::Saved | Traffic::SavedLink);
        require(!is_save || self.state.frame == FrameStatus::Open, || {
            "a value is saved while the frame is closed".to_owned()
        })?;
        let is_direct = match from {
            Operand::Place(from) => !from.is_on_stack(),
            Operand::Integer(integer) => i32::try_from(integer).is_ok(),
            Operand::Float(bits) => i32::try_from(bits as i64).is_ok(),
            Operand::Address(..) => true,
        };
        if to.is_on_stack() && !is_direct {
            self.lose_registers([Register::R11]);
        }
        self.write(to, value)
    }

    fn operate(
        &mut self,
        expected: &Expected,
        operation: &Operation<Concrete>,
        step: &LaidOutStep,
    ) -> Verdict {
        let selected = expected.operation;
        // A call or an exit is one machine instruction, which needs no patching before it reads.
        if !operation.is_exit() && !operation.is_call() {
            self.lose_scratch();
        }
        for (wanted, given) in operands(selected).into_iter().zip(operands(operation)) {
            self.expect(wanted, given)?;
        }
        for gone in selected.results().iter().chain(&expected.finished) {
            self.state.variables.remove(gone);
        }
        self.transfer(selected, operation, step)?;
        self.clobber(operation.implicit_clobbers())?;
        for (&result, &place) in selected.results().iter().zip(operation.results()) {
            self.suits(result.into(), place)?;
            let value = self.state.fresh();
            self.write(place, value)?;
            self.state.variables.insert(result, value);
        }
        self.lose_scratch();
        Ok(())
    }

    /// Checks that an operand holds what the selected instruction reads.
    fn expect(&self, wanted: Operand, given: Operand<Concrete>) -> Verdict {
        if let Operand::Place(place) = given {
            self.within_reach(place)?;
            self.suits(wanted, place)?;
        }
        let value = self.state.given(given);
        require(value.is_some() && value == self.state.wanted(wanted), || {
            format!("on some path {given:?} does not hold {}", self.meaning.describe(wanted))
        })
    }

    fn suits(&self, selected: Operand, place: Concrete) -> Verdict {
        let Concrete::Register(register) = place else { return Ok(()) };
        require(register.is_float() == (self.meaning.kind(selected) == Kind::Float), || {
            format!(
                "{register} is the wrong sort of register for {}",
                self.meaning.describe(selected)
            )
        })
    }

    /// Checks that the procedure may touch a place.
    fn within_reach(&self, place: Concrete) -> Verdict {
        match place {
            Concrete::Register(register) => {
                require(!self.is_reserved(register), || format!("{register} is reserved"))
            }
            Concrete::Position(position) if position < self.oldest() => {
                Err(format!("position {position} belongs to the caller"))
            }
            Concrete::Position(position) if self.is_native() && position > self.state.depth => {
                Err(format!("position {position} is beyond rsp, at depth {}", self.state.depth))
            }
            Concrete::Position(_) => Ok(()),
        }
    }

    fn is_reserved(&self, register: Register) -> bool {
        if self.is_native() {
            register == Register::Rsp
                || (self.surroundings.target.hosted && register == Register::HEAP_POINTER)
        } else {
            register == Register::Rbp
        }
    }

    fn write(&mut self, place: Concrete, value: Value) -> Verdict {
        self.within_reach(place)?;
        let before = self.state.places.insert(place, value);
        match place {
            Concrete::Register(register) if before != Some(value) => self.may_change(register),
            _ => Ok(()),
        }
    }

    fn may_change(&self, register: Register) -> Verdict {
        let is_no_home = register == Register::Xmm14
            || self.scratch.contains(&register)
            || self.is_reserved(register)
            || register == Register::Rsp;
        // Each exit is checked to leave a callee-save register as it was.
        let is_kept = self.surroundings.target.callee_save.contains(&register);
        require(is_no_home || is_kept || self.surroundings.published.contains(register), || {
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
            self.state.places.remove(&Concrete::Register(register));
        }
    }

    pub fn lose_positions_from(&mut self, first: i32) {
        self.state.lose(|place| matches!(place, Concrete::Position(position) if position >= first));
    }
}
