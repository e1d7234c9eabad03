//! The checks at a procedure's boundaries: its entry, its exits, its calls and its slow paths.

use framewright_ir::{Callee, Kind, Operand, Variable};
use rustc_hash::FxHashSet;

use super::state::{FrameStatus, Value};
use super::step::Interpreter;
use super::{Verdict, require};
use crate::code::{Concrete, LaidOutStep, Operation, SlowPath, Survivors};
use crate::x64::{Passing, Register, RegisterSet, Signature};

/// Checks that values stand where a signature puts them, when its stack words start at `first`.
fn check_places(given: &[Operand<Concrete>], passings: &[Passing], first: i32) -> Verdict {
    require(given.len() == passings.len(), || {
        format!("{} values are passed where the signature has {}", given.len(), passings.len())
    })?;
    for (&given, &passing) in given.iter().zip(passings) {
        let wanted = match passing {
            Passing::Register(register) => Concrete::Register(register),
            Passing::Word(word) => Concrete::Position(first + word as i32),
        };
        require(given == wanted.into(), || format!("the signature wants {given:?} in {wanted:?}"))?;
    }
    Ok(())
}

fn as_operands(places: &[Concrete]) -> Vec<Operand<Concrete>> {
    places.iter().copied().map(Operand::Place).collect()
}

impl Interpreter<'_> {
    pub fn enter(&mut self, variables: &[Variable], places: &[Concrete]) -> Verdict {
        require(variables.len() == places.len(), || "the parameters differ in number".to_owned())?;
        let given = as_operands(places);
        check_places(self.without_carried(&given), &self.signature.parameters, self.oldest())?;
        self.check_carried(&given, true)?;
        for (&parameter, &place) in variables.iter().zip(places) {
            let value = self.state.fresh();
            self.state.variables.insert(parameter, value);
            self.state.places.insert(place, value);
        }
        Ok(())
    }

    /// Checks an operation that leaves the procedure, for good or for a while, and forgets what
    /// does not survive it. The variables that it finishes with are already gone.
    pub fn transfer(
        &mut self,
        selected: &Operation<Variable>,
        operation: &Operation<Concrete>,
        step: &LaidOutStep,
    ) -> Verdict {
        let survivors = || step.survivors.as_deref().ok_or("it has no list of survivors");
        match (selected, operation) {
            (_, Operation::Return { values }) => {
                check_places(self.without_carried(values), &self.signature.results, self.oldest())?;
                self.check_carried(values, false)?;
                self.exit((self.oldest() + self.signature.stack_results() as i32).max(0))
            }
            (
                Operation::TailCall { arguments: wanted, .. },
                Operation::TailCall { callee, arguments },
            ) => self.tail_call(*callee, arguments, &self.kinds(wanted.iter().copied())),
            (
                Operation::Call { arguments: wanted, .. },
                Operation::Call { results, callee, arguments },
            ) => {
                let kinds = self.kinds(wanted.iter().copied());
                let described =
                    (self.surroundings.callee)(*callee, &kinds, &self.result_kinds(selected));
                self.call(*callee, described, arguments, results, survivors()?)
            }
            _ => {
                if let Some(slow) = selected.slow_path() {
                    self.check_slow_registers(slow)?;
                }
                if operation.resumes_from_slow_path() {
                    self.slow_path(selected, survivors()?)?;
                }
                Ok(())
            }
        }
    }

    fn kinds(&self, operands: impl Iterator<Item = Operand>) -> Vec<Kind> {
        operands.map(|operand| self.meaning.kind(operand)).collect()
    }

    fn result_kinds(&self, selected: &Operation<Variable>) -> Vec<Kind> {
        self.kinds(selected.results().iter().map(|&result| result.into()))
    }

    /// The list without the carried values that end it.
    fn without_carried<'b, T>(&self, list: &'b [T]) -> &'b [T] {
        &list[..list.len().saturating_sub(self.surroundings.target.carried().count())]
    }

    /// Checks that the carried values are in their registers. A return may have its link in any.
    fn check_carried(&self, list: &[Operand<Concrete>], with_link: bool) -> Verdict {
        let target = self.surroundings.target;
        let carried = &list[self.without_carried(list).len()..];
        for (&given, register) in carried.iter().zip(target.carried()) {
            let is_free = !with_link && target.link() == Some(register);
            require(is_free || given == Concrete::Register(register).into(), || {
                format!("what {register} held on entry is not passed on in it")
            })?;
        }
        Ok(())
    }

    /// Checks that a stub passes each of its arguments in the right sort of register.
    fn check_slow_registers(&self, slow: &SlowPath<Variable>) -> Verdict {
        slow.arguments.iter().try_for_each(|&(register, argument)| {
            require(register.is_float() == (self.meaning.kind(argument) == Kind::Float), || {
                format!("{register} is the wrong sort of register for a slow path's argument")
            })
        })
    }

    fn tail_call(
        &mut self,
        callee: Callee<Concrete>,
        arguments: &[Operand<Concrete>],
        kinds: &[Kind],
    ) -> Verdict {
        let kind = |result: &Passing| match result {
            Passing::Register(register) if register.is_float() => Kind::Float,
            _ => Kind::Word,
        };
        let results: Vec<Kind> = self.signature.results.iter().map(kind).collect();
        let (signature, clobbered) =
            (self.surroundings.callee)(callee, self.without_carried(kinds), &results);
        check_places(self.without_carried(arguments), &signature.parameters, self.oldest())?;
        self.check_carried(arguments, true)?;
        require(signature.results == self.signature.results, || {
            format!("the callee leaves its results in {:?}", signature.results)
        })?;
        self.exit(self.oldest() + signature.stack_parameters() as i32)?;
        self.clobber(clobbered)
    }

    /// Checks the stack at an exit. Under the native convention, the return address must be at
    /// `position`.
    fn exit(&self, position: i32) -> Verdict {
        require(self.state.frame == FrameStatus::Closed, || "the frame is still open".to_owned())?;
        let depth = if self.is_native() { position } else { 0 };
        require(self.state.depth == depth, || {
            format!("the depth is {} at an exit that needs {depth}", self.state.depth)
        })?;
        let found = self.state.places.get(&Concrete::Position(position));
        require(!self.is_native() || found == Some(&Value::ReturnAddress), || {
            format!("on some path position {position} does not hold the return address")
        })
    }

    fn call(
        &mut self,
        callee: Callee<Concrete>,
        (signature, clobbered): (Signature, RegisterSet),
        arguments: &[Operand<Concrete>],
        results: &[Concrete],
        survivors: &Survivors,
    ) -> Verdict {
        require(self.state.frame == FrameStatus::Open, || {
            "a call is made without a frame".to_owned()
        })?;
        require(survivors.saved.is_empty(), || "a call saves no register".to_owned())?;
        let mut first = self.state.depth;
        if self.is_native() {
            first += 1 - signature.stack_parameters() as i32;
            self.state.depth = first - 1 + signature.stack_results() as i32;
        } else {
            self.lose_registers([Register::R15]);
        }
        check_places(arguments, &signature.parameters, first)?;
        check_places(&as_operands(results), &signature.results, first)?;
        // The callee owns its area and all beyond, so a push that is too small loses a value here.
        self.lose_positions_from(first);
        self.lose_registers([Register::Xmm14]);
        self.clobber(clobbered)?;
        let collects = match callee {
            Callee::Direct(symbol) => (self.surroundings.collects)(symbol),
            Callee::Indirect(..) => true,
        };
        if collects && self.surroundings.target.hosted { self.collect(survivors) } else { Ok(()) }
    }

    fn slow_path(&mut self, selected: &Operation<Variable>, survivors: &Survivors) -> Verdict {
        let (mut changed, collects) = match selected.slow_path() {
            Some(slow) => {
                let kinds = self.kinds(slow.arguments.iter().map(|&(_, argument)| argument));
                let results = self.result_kinds(selected);
                let (_, changed) =
                    (self.surroundings.callee)(Callee::Direct(slow.callee), &kinds, &results);
                (changed.union(slow.registers()), (self.surroundings.collects)(slow.callee))
            }
            None => (RegisterSet::ALL, true),
        };
        changed.insert(Register::Xmm14);
        let saved: RegisterSet = survivors.saved.iter().map(|&(register, _)| register).collect();
        self.clobber(changed.without(saved))?;
        if collects { self.collect(survivors) } else { Ok(()) }
    }

    /// The collector updates the places that are listed, and leaves any other copy of an object
    /// pointing at where it used to be.
    fn collect(&mut self, survivors: &Survivors) -> Verdict {
        self.state.forget_dead_values();
        let values_of = |kind| -> FxHashSet<Value> {
            let variables = self.state.variables.iter();
            variables
                .filter(|&(&each, _)| self.meaning.kind(each.into()) == kind)
                .map(|(_, &value)| value)
                .collect()
        };
        let (objects, words) = (values_of(Kind::Object), values_of(Kind::Word));
        let saved = survivors.saved.iter().filter(|(_, kind)| *kind == Kind::Object);
        let registers = saved.map(|&(register, _)| Concrete::Register(register));
        let positions = survivors.roots.iter().copied().map(Concrete::Position);
        let mut listed = FxHashSet::default();
        for place in registers.chain(positions) {
            let value = self.state.places.get(&place);
            require(value.is_some_and(|value| objects.contains(value)), || {
                format!(
                    "{place:?} is listed for the collector, but on some path holds no live object"
                )
            })?;
            let is_new = listed.insert(place);
            require(is_new, || format!("{place:?} is listed for the collector twice"))?;
        }
        // If a word has the same value as an object, that value is no pointer into the heap.
        let may_move = |value: &Value| {
            matches!(value, Value::Computed(_)) && objects.contains(value) && !words.contains(value)
        };
        self.state.places.retain(|place, value| listed.contains(place) || !may_move(value));
        Ok(())
    }
}
