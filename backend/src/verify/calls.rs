//! The checks at a procedure's boundaries: its entry, its exits, its calls and its slow paths.

use framewright_ir::{Callee, Kind, Operand, Operation};
use rustc_hash::FxHashSet;

use super::state::{Frame, Value};
use super::step::{Interpreter, operands};
use super::{Verdict, require};
use crate::machine::{Instruction, Passing, Place, Register, RegisterSet, Signature, Survivors};

/// Where the course's convention passes the return address.
const LINK: Place = Place::Register(Register::R15);

/// Checks that values stand where a signature puts them, when its stack words start at `first`.
fn check_places(given: &[Operand<Place>], passings: &[Passing], first: i32) -> Verdict {
    require(given.len() == passings.len(), || {
        format!("{} values are passed where the signature has {}", given.len(), passings.len())
    })?;
    given.iter().zip(passings).try_for_each(|(&given, &passing)| {
        let wanted = match passing {
            Passing::Register(register) => Place::Register(register),
            Passing::Word(word) => Place::Position(first + word as i32),
        };
        require(given == wanted.into(), || format!("the signature wants {given:?} in {wanted:?}"))
    })
}

fn as_operands(places: &[Place]) -> Vec<Operand<Place>> {
    places.iter().copied().map(Operand::Place).collect()
}

impl Interpreter<'_> {
    pub fn enter(&mut self, variables: &[Place], places: &[Place]) -> Verdict {
        require(variables.len() == places.len(), || "the parameters differ in number".to_owned())?;
        let given = as_operands(places);
        check_places(self.without_link(&given), &self.signature.parameters, self.oldest())?;
        self.check_link(&given)?;
        for (&parameter, &place) in variables.iter().zip(places) {
            let value = self.state.fresh();
            self.state.variables.insert(parameter.variable(), value);
            self.state.places.insert(place, value);
        }
        Ok(())
    }

    /// Checks an operation that leaves the procedure, for good or for a while, and forgets what
    /// does not survive it. The variables that it finishes with are already gone.
    pub fn transfer(
        &mut self,
        selected: &Operation<Place>,
        operation: &Operation<Place>,
        instruction: &Instruction,
    ) -> Verdict {
        let survivors = || instruction.survivors.as_deref().ok_or("it has no list of survivors");
        match operation {
            Operation::Return { values } => {
                check_places(self.without_link(values), &self.signature.results, self.oldest())?;
                self.exit((self.oldest() + self.signature.stack_results() as i32).max(0))
            }
            Operation::TailCall { callee, arguments } => {
                let kinds = self.argument_kinds(selected, arguments.len());
                self.tail_call(*callee, arguments, &kinds)
            }
            Operation::Call { results, callee, arguments } => {
                let kinds = self.argument_kinds(selected, arguments.len());
                let described =
                    (self.context.callee)(*callee, &kinds, &self.result_kinds(selected));
                self.call(*callee, described, arguments, results, survivors()?)
            }
            Operation::SlowCall { arguments, .. }
            | Operation::Check { arguments, .. }
            | Operation::Fail { arguments, .. } => {
                let kinds = self.argument_kinds(selected, arguments.len());
                check_slow_kinds(
                    instruction,
                    &[&kinds[..], &self.result_kinds(selected)].concat(),
                )?;
                match operation {
                    Operation::SlowCall { .. } => self.slow_path(selected, &kinds, survivors()?),
                    _ => Ok(()),
                }
            }
            Operation::Allocate { .. } => self.slow_path(selected, &[Kind::Word], survivors()?),
            _ if operation.resumes_from_slow_path() => {
                self.slow_path(selected, &self.argument_kinds(selected, 2), survivors()?)
            }
            _ => Ok(()),
        }
    }

    /// The kinds of an operation's last `count` operands.
    fn argument_kinds(&self, selected: &Operation<Place>, count: usize) -> Vec<Kind> {
        let operands = operands(selected);
        operands[operands.len() - count..].iter().map(|&each| self.meaning.kind(each)).collect()
    }

    fn result_kinds(&self, selected: &Operation<Place>) -> Vec<Kind> {
        selected.results().iter().map(|&result| self.meaning.kind(result.into())).collect()
    }

    /// The list without the return address that ends it under the course's convention.
    fn without_link<'b, T>(&self, list: &'b [T]) -> &'b [T] {
        &list[..list.len().saturating_sub(usize::from(!self.is_native()))]
    }

    fn check_link(&self, list: &[Operand<Place>]) -> Verdict {
        require(self.is_native() || list.last() == Some(&LINK.into()), || {
            "the return address is not in r15".to_owned()
        })
    }

    fn tail_call(
        &mut self,
        callee: Callee<Place>,
        arguments: &[Operand<Place>],
        kinds: &[Kind],
    ) -> Verdict {
        let kind = |result: &Passing| match result {
            Passing::Register(register) if register.is_float() => Kind::Float,
            _ => Kind::Word,
        };
        let results: Vec<Kind> = self.signature.results.iter().map(kind).collect();
        let (signature, clobbered) =
            (self.context.callee)(callee, self.without_link(kinds), &results);
        check_places(self.without_link(arguments), &signature.parameters, self.oldest())?;
        self.check_link(arguments)?;
        require(signature.results == self.signature.results, || {
            format!("the callee leaves its results in {:?}", signature.results)
        })?;
        self.exit(self.oldest() + signature.stack_parameters() as i32)?;
        self.clobber(clobbered)
    }

    /// Checks the stack at an exit that natively has the return address at this position.
    fn exit(&self, position: i32) -> Verdict {
        require(self.state.frame == Frame::Closed, || "the frame is still open".to_owned())?;
        let depth = if self.is_native() { position } else { 0 };
        require(self.state.depth == depth, || {
            format!("the depth is {} at an exit that needs {depth}", self.state.depth)
        })?;
        let found = self.state.places.get(&Place::Position(position));
        require(!self.is_native() || found == Some(&Value::ReturnAddress), || {
            format!("on some path position {position} does not hold the return address")
        })
    }

    fn call(
        &mut self,
        callee: Callee<Place>,
        (signature, clobbered): (Signature, RegisterSet),
        arguments: &[Operand<Place>],
        results: &[Place],
        survivors: &Survivors,
    ) -> Verdict {
        require(self.state.frame == Frame::Open, || "a call is made without a frame".to_owned())?;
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
            Callee::Direct(symbol) => (self.context.collects)(symbol),
            Callee::Indirect(..) => true,
        };
        if collects && self.context.hosted { self.collect(survivors) } else { Ok(()) }
    }

    fn slow_path(
        &mut self,
        selected: &Operation<Place>,
        kinds: &[Kind],
        survivors: &Survivors,
    ) -> Verdict {
        let (changed, collects) = match selected.callee() {
            Some(symbol) => {
                let results = self.result_kinds(selected);
                let (_, changed) = (self.context.callee)(Callee::Direct(symbol), kinds, &results);
                (changed, (self.context.collects)(symbol))
            }
            None => (RegisterSet::ALL, true),
        };
        let floats = kinds.iter().filter(|&&kind| kind == Kind::Float).count();
        let words = Signature::FIXED_WORDS.into_iter().take(kinds.len() - floats);
        let by_stub =
            words.chain(Signature::FLOATS.into_iter().take(floats)).chain([Register::Xmm14]);
        let saved: RegisterSet = survivors.saved.iter().map(|&(register, _)| register).collect();
        self.clobber(
            changed.iter().chain(by_stub).filter(|&each| !saved.contains(each)).collect(),
        )?;
        if collects { self.collect(survivors) } else { Ok(()) }
    }

    /// The collector updates the places that are listed, and leaves any other copy of an object
    /// pointing at where it used to be.
    fn collect(&mut self, survivors: &Survivors) -> Verdict {
        self.state.forget_dead_values();
        let values_of = |kind| -> FxHashSet<Value> {
            let variables = self.state.variables.iter();
            variables
                .filter(|&(&each, _)| self.meaning.kind(Place::Variable(each).into()) == kind)
                .map(|(_, &value)| value)
                .collect()
        };
        let (objects, words) = (values_of(Kind::Object), values_of(Kind::Word));
        let saved = survivors.saved.iter().filter(|(_, kind)| *kind == Kind::Object);
        let mut listed = FxHashSet::default();
        for place in saved
            .map(|&(register, _)| Place::Register(register))
            .chain(survivors.roots.iter().copied())
        {
            let value = self.state.places.get(&place);
            require(value.is_some_and(|value| objects.contains(value)), || {
                format!(
                    "{place:?} is listed for the collector, but on some path holds no live object"
                )
            })?;
            require(listed.insert(place), || {
                format!("{place:?} is listed for the collector twice")
            })?;
        }
        // An object that a word equals is no pointer into the heap.
        let may_move = |value: &Value| {
            matches!(value, Value::Computed(_)) && objects.contains(value) && !words.contains(value)
        };
        self.state.places.retain(|place, value| listed.contains(place) || !may_move(value));
        Ok(())
    }
}

/// Checks that the emitter will pass each of a slow path's values in the right sort of register.
fn check_slow_kinds(instruction: &Instruction, kinds: &[Kind]) -> Verdict {
    let agrees = |(rank, &kind): (usize, &Kind)| {
        (kind == Kind::Float) == (instruction.slow_kinds.get(rank) == Some(&Kind::Float))
    };
    require(kinds.iter().enumerate().all(agrees), || format!("the slow path's kinds are {kinds:?}"))
}
