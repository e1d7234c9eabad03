//! Carries out the calling convention at the entry, at calls and at exits.

use framewright_ir::{Callee, Operand, Operation};
use rustc_hash::FxHashSet;

use super::AreaSize;
use super::outlook::{Advice, crossing};
use super::walk::Walk;
use crate::machine::{
    Action, Depth, Instruction, Passing, Place, Point, Register, Role, Survivors, stack_words,
};
use crate::{Convention, Restore, Target, parallel};

type Copies = Vec<(Place, Operand<Place>)>;

/// The places of `passings`, given those of stack words.
fn places(passings: &[Passing], word: impl Fn(u32) -> Place) -> Vec<Place> {
    let place = |passing: &Passing| match *passing {
        Passing::Register(register) => Place::Register(register),
        Passing::Word(number) => word(number),
    };
    passings.iter().map(place).collect()
}

fn operands(places: &[Place]) -> Vec<Operand<Place>> {
    places.iter().map(|&place| place.into()).collect()
}

impl Walk<'_> {
    pub(super) fn enter(&mut self, point: Point, advice: &Advice) {
        let mut arrivals = self.own_places(&self.context.signature.parameters);
        arrivals.extend(self.link());
        self.emit_point(Action::Enter { parameters: arrivals.clone() }, point);
        self.fetch(point, &arrivals, advice);
    }

    pub(super) fn call(
        &mut self,
        point: Point,
        callee: Callee<Place>,
        arguments: &[Operand<Place>],
        advice: &Advice,
    ) {
        let interface = self.context.interface(point);
        let signature = &interface.signature;
        crossing(self.context, self.allocation, point).for_each(|group| self.save(group));

        // The course pushes the frame for every call, so there each has an area, if an empty one.
        let course = self.link().is_some();
        let size = AreaSize {
            outgoing: signature.stack_parameters(),
            incoming: signature.stack_results(),
        };
        let area = (size.words() > 0 || course).then(|| self.areas.push(size));
        let in_area =
            |word| Place::Area(area.expect("a call that uses the stack has an area"), word);
        let passed = places(&signature.parameters, in_area);
        let arrivals = places(&signature.results, in_area);

        let mut copies = self.copies(&passed, arguments);
        let callee = self.keep_callee(callee, &mut copies);
        self.assign(
            copies,
            arguments,
            |to, _| if to.is_on_stack() { Role::Pass } else { Role::Work },
        );
        if let Some(area) = area {
            self.emit(Action::SetDepth(Depth::Area(area, size.outgoing)));
        }
        let call =
            Operation::Call { results: arrivals.clone(), callee, arguments: operands(&passed) };
        let survivors = Survivors { clobbered: interface.clobbers, ..Survivors::default() };
        self.emit_point(Action::Do(call), point).survivors = Some(Box::new(survivors));
        if area.is_some() {
            self.emit(Action::SetDepth(if course { Depth::Position(0) } else { Depth::Frame }));
        }

        for group in crossing(self.context, self.allocation, point) {
            let whereabouts = &mut self.whereabouts[group];
            (whereabouts.register, whereabouts.unfetched) = (None, false);
        }
        self.fetch(point, &arrivals, advice);
        if self.context.options.restore == Restore::Eager {
            advice.read.iter().rev().for_each(|&group| self.restore(group));
        }
    }

    pub(super) fn tail_call(
        &mut self,
        point: Point,
        callee: Callee<Place>,
        arguments: &[Operand<Place>],
    ) {
        let passings = &self.context.interface(point).signature.parameters;
        let mut passed = self.own_places(passings);
        passed.extend(self.link());
        let mut copies = self.copies(&passed, arguments);
        let callee = self.keep_callee(callee, &mut copies);
        self.leave(copies, arguments, self.surplus(passings));
        let call = Operation::TailCall { callee, arguments: operands(&passed) };
        self.emit_point(Action::Do(call), point);
    }

    pub(super) fn return_values(&mut self, point: Point, values: &[Operand<Place>]) {
        let passings = &self.context.signature.results;
        let mut passed = self.own_places(passings);
        if let Some(link) = self.link() {
            // Any register will do for the jump, unless a result is about to replace it.
            let held = self.operand(values[values.len() - 1]).place();
            passed
                .push(held.filter(|it| !it.is_on_stack() && !passed.contains(it)).unwrap_or(link));
        }
        self.leave(self.copies(&passed, values), values, self.surplus(passings).max(0));
        self.emit_point(Action::Do(Operation::Return { values: operands(&passed) }), point);
    }

    /// Makes an exit's copies, moves the return address to `depth`, and closes the frame.
    fn leave(&mut self, mut copies: Copies, values: &[Operand<Place>], depth: i32) {
        let (old, new) = (Place::Position(0), Place::Position(depth));
        if depth != 0 {
            copies.push((new, old.into()));
        }
        if depth > 0 {
            let room = if self.framed { Depth::FrameOr(depth) } else { Depth::Position(depth) };
            self.emit(Action::SetDepth(room));
        }
        self.assign(copies, values, |to, from| match to {
            _ if depth != 0 && (to == new || from == old.into()) => Role::Relocate,
            Place::Position(_) => Role::Pass,
            _ => Role::Work,
        });
        if self.framed {
            self.emit(Action::Close);
        }
        if self.framed || depth < 0 {
            self.emit(Action::SetDepth(Depth::Position(depth)));
        }
    }

    /// How many more words an exit passes on the native stack than this procedure received.
    fn surplus(&self, passings: &[Passing]) -> i32 {
        match self.context.target.convention {
            Convention::Native => {
                stack_words(passings) as i32 - self.context.signature.stack_parameters() as i32
            }
            Convention::Course => 0,
        }
    }

    /// The places of parameters, or of what an exit passes on.
    fn own_places(&self, passings: &[Passing]) -> Vec<Place> {
        let stack_parameters = self.context.signature.stack_parameters();
        places(passings, |word| {
            Place::Position(self.context.target.position(word, stack_parameters))
        })
    }

    /// Where the course's convention passes the return address.
    fn link(&self) -> Option<Place> {
        (self.context.target.convention == Convention::Course)
            .then_some(Place::Register(Target::LINK))
    }

    /// The copies that put `values` in `targets`. A value that is saved there already needs none.
    fn copies(&self, targets: &[Place], values: &[Operand<Place>]) -> Copies {
        let saved = |value: &Operand<Place>| self.whereabouts[self.group(value.place()?)].stack;
        let pairs = targets.iter().zip(values);
        pairs
            .map(|(&to, value)| {
                (to, if saved(value) == Some(to) { to.into() } else { self.operand(*value) })
            })
            .collect()
    }

    /// Places an indirect callee in a register that the arguments leave alone.
    fn keep_callee(&self, callee: Callee<Place>, copies: &mut Copies) -> Callee<Place> {
        let Callee::Indirect(code, linkage) = callee else { return callee };
        let code = self.operand(code);
        let overwritten =
            |place| Some(place) == self.link() || copies.iter().any(|each| each.0 == place);
        if code.place().is_some_and(|place| !place.is_on_stack() && !overwritten(place)) {
            return Callee::Indirect(code, linkage);
        }
        let spare = Place::Register(Register::Rax);
        copies.push((spare, code));
        Callee::Indirect(spare.into(), linkage)
    }

    /// Takes the live values that a point defines from where they arrive to where they are kept.
    fn fetch(&mut self, point: Point, arrivals: &[Place], advice: &Advice) {
        let mut copies = Copies::new();
        for (&variable, &arrival) in self.context.instructions[point].results().iter().zip(arrivals)
        {
            if self.context.is_live_out(point, variable.variable()) {
                let targets = self.receive(self.group(variable), arrival.into(), advice);
                copies.extend(targets.into_iter().map(|to| (to, arrival.into())));
            }
        }
        let from_stack = |from: Operand<Place>| from.place().is_some_and(Place::is_on_stack);
        self.assign(copies, &[], |_, from| if from_stack(from) { Role::Fetch } else { Role::Work });
    }

    /// Makes copies as if all at once. `values` are the variables that they read.
    fn assign(
        &mut self,
        copies: Copies,
        values: &[Operand<Place>],
        role: impl Fn(Place, Operand<Place>) -> Role,
    ) {
        let parameters = values.iter().filter(|&&value| self.reading([value]) == Role::Fetch);
        let unfetched: FxHashSet<_> = parameters.map(|&value| self.operand(value)).collect();
        let memory = copies.iter().any(|&(to, from)| {
            to.is_on_stack() && from.place().is_some_and(|from| from.is_on_stack() && from != to)
        });
        for (to, from) in
            parallel::sequence(copies, |held| self.context.target.temporary(held, memory))
        {
            let role = match role(to, from) {
                Role::Work if unfetched.contains(&from) => Role::Fetch,
                Role::Pass if unfetched.contains(&from) => Role::Forward,
                role => role,
            };
            self.output.push(Instruction { role, ..Instruction::copy(to, from, self.span) });
        }
    }
}
