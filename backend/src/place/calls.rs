//! Carries out the calling convention at the entry, at calls and at exits.

use framewright_ir::{Callee, Operand};
use rustc_hash::FxHashMap;

use super::walk::{Cursor, Placer};
use crate::Convention;
use crate::code::{Action, AreaSize, Depth, Operation, Place, Point, Step, Survivors, shuffle};
use crate::x64::{Passing, Register, Traffic, stack_words};

/// Copies that are to happen all at once, and why each touches the stack.
#[derive(Default)]
struct Shuffle {
    copies: Vec<(Place, Operand<Place>)>,
    reads: FxHashMap<Place, Traffic>,
    writes: FxHashMap<Place, Traffic>,
}

impl Shuffle {
    fn add(&mut self, (to, writes): (Place, Traffic), (from, reads): (Operand<Place>, Traffic)) {
        self.copies.push((to, from));
        if to.is_on_stack() {
            self.writes.insert(to, writes);
        }
        if let Some(from) = from.place().filter(|from| from.is_on_stack()) {
            self.reads.insert(from, reads);
        }
    }
}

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

impl Placer<'_> {
    pub(super) fn enter(&mut self, at: Cursor) {
        let arrivals = self.own_places(&self.allocated.signature.parameters);
        self.emit_point(Action::Do(Operation::Enter { parameters: arrivals.clone() }), at.point);
        let fetches = self.fetches(at, &arrivals);
        self.store_destroyed(at.point);
        self.emit_shuffle(fetches);
        self.forget_destroyed(at.point);
    }

    pub(super) fn call(&mut self, at: Cursor, callee: Callee, arguments: &[Operand]) {
        let interface = self.allocated.interface(at.point);
        let signature = &interface.signature;
        self.store_destroyed(at.point);

        // The course pushes the frame for every call, so there each has an area, if an empty one.
        let course = self.context.target.convention == Convention::Course;
        let size = AreaSize {
            outgoing: signature.stack_parameters(),
            incoming: signature.stack_results(),
        };
        let mut area = None;
        if size.words() > 0 || course {
            area = Some(self.areas.push(size));
        }
        let in_area =
            |word| Place::Area(area.expect("a call that uses the stack has an area"), word);
        let passed = places(&signature.parameters, in_area);
        let arrivals = places(&signature.results, in_area);

        let mut shuffle = self.passing(&passed, arguments);
        let callee = self.keep_callee(callee, &mut shuffle);
        self.emit_shuffle(shuffle);
        if let Some(area) = area {
            self.emit(Action::SetDepth(Depth::Area(area, size.outgoing)));
        }
        let call =
            Operation::Call { results: arrivals.clone(), callee, arguments: operands(&passed) };
        let survivors = Survivors { clobbered: interface.clobbers, ..Survivors::default() };
        self.emit_point(Action::Do(call), at.point).survivors = Some(Box::new(survivors));
        if area.is_some() {
            self.emit(Action::SetDepth(if course { Depth::Position(0) } else { Depth::Frame }));
        }

        self.return_argument_registers(arguments);
        self.forget_destroyed(at.point);
        let fetches = self.fetches(at, &arrivals);
        self.emit_shuffle(fetches);
    }

    pub(super) fn tail_call(&mut self, point: Point, callee: Callee, arguments: &[Operand]) {
        let passings = &self.allocated.interface(point).signature.parameters;
        let passed = self.own_places(passings);
        let mut shuffle = self.passing(&passed, arguments);
        let callee = self.keep_callee(callee, &mut shuffle);
        self.leave(shuffle, self.surplus(passings));
        let call = Operation::TailCall { callee, arguments: operands(&passed) };
        self.emit_point(Action::Do(call), point);
    }

    pub(super) fn return_values(&mut self, point: Point, values: &[Operand]) {
        let passings = &self.allocated.signature.results;
        let mut passed = self.own_places(passings);
        // The course returns by a jump through any register. So the return address stays where it
        // is, unless a result is about to overwrite it.
        if self.context.target.link().is_some()
            && let Operand::Place(held @ Place::Register(_)) =
                self.operand(values[values.len() - 1])
            && !passed.contains(&held)
        {
            passed[values.len() - 1] = held;
        }
        self.leave(self.passing(&passed, values), self.surplus(passings).max(0));
        self.emit_point(Action::Do(Operation::Return { values: operands(&passed) }), point);
    }

    /// Makes an exit's copies, moves the return address to `depth`, and closes the frame.
    fn leave(&mut self, mut shuffle: Shuffle, depth: i32) {
        if depth != 0 {
            let (old, new) = (Place::Position(0), Place::Position(depth));
            shuffle.add((new, Traffic::ReturnAddress), (old.into(), Traffic::ReturnAddress));
        }
        if depth > 0 {
            let room = if self.framed { Depth::FrameOr(depth) } else { Depth::Position(depth) };
            self.emit(Action::SetDepth(room));
        }
        self.emit_shuffle(shuffle);
        if self.framed {
            self.emit(Action::Close);
        }
        if self.framed || depth < 0 {
            self.emit(Action::SetDepth(Depth::Position(depth)));
        }
    }

    /// How many more words an exit passes on the native stack than this procedure received.
    fn surplus(&self, passings: &[Passing]) -> i32 {
        let received = self.allocated.signature.stack_parameters();
        match self.context.target.convention {
            Convention::Native => stack_words(passings) as i32 - received as i32,
            Convention::Course => 0,
        }
    }

    /// The places of parameters, or of what an exit passes on, and then those of the carried
    /// values.
    fn own_places(&self, passings: &[Passing]) -> Vec<Place> {
        let target = self.context.target;
        let stack_parameters = self.allocated.signature.stack_parameters();
        let mut places =
            places(passings, |word| Place::Position(target.position(word, stack_parameters)));
        places.extend(target.carried().map(Place::Register));
        places
    }

    /// The copies that put `values` in `targets`. A value that is saved there already needs none.
    fn passing(&self, targets: &[Place], values: &[Operand]) -> Shuffle {
        let mut shuffle = Shuffle::default();
        for (&to, &value) in targets.iter().zip(values) {
            let saved = value.place().and_then(|it| self.locations[self.group(it)].stack);
            let (from, reads) = self.source(value);
            let from = if saved == Some(to) { to.into() } else { from };
            shuffle.add((to, Traffic::Passed), (from, reads));
        }
        shuffle
    }

    /// Where a value is, and why reading it there would touch the stack.
    fn source(&self, value: Operand) -> (Operand<Place>, Traffic) {
        let reads = value.place().map(|variable| self.traffic_of_loading(self.group(variable)));
        (self.operand(value), reads.unwrap_or_default())
    }

    /// Places an indirect callee in a register that the arguments leave alone.
    fn keep_callee(&self, callee: Callee, shuffle: &mut Shuffle) -> Callee<Place> {
        let (code, linkage) = match callee {
            Callee::Direct(symbol) => return Callee::Direct(symbol),
            Callee::Indirect(code, linkage) => (code, linkage),
        };
        if let Operand::Place(place @ Place::Register(register)) = self.operand(code)
            && Some(register) != self.context.target.link()
            && shuffle.copies.iter().all(|&(to, _)| to != place)
        {
            return Callee::Indirect(place.into(), linkage);
        }
        let spare = Place::Register(Register::Rax);
        shuffle.add((spare, Traffic::Passed), self.source(code));
        Callee::Indirect(spare.into(), linkage)
    }

    /// The copies that move a point's live results from `arrivals` to their homes.
    fn fetches(&mut self, at: Cursor, arrivals: &[Place]) -> Shuffle {
        let mut shuffle = Shuffle::default();
        let defined = self.allocated.selected.operation(at.point).results();
        for (&variable, &arrival) in defined.iter().zip(arrivals) {
            if self.allocated.is_live_out(at.point, variable) {
                let to = self.receive(at, variable);
                let writes = self.traffic_of_saving(self.group(variable));
                shuffle.add((to, writes), (arrival.into(), Traffic::Passed));
            } else {
                self.assignment[variable].get_or_insert(arrival);
            }
        }
        shuffle
    }

    fn emit_shuffle(&mut self, Shuffle { copies, reads, writes }: Shuffle) {
        let within_stack = copies.iter().any(|&(to, from)| {
            to.is_on_stack() && from.place().is_some_and(|from| from.is_on_stack() && from != to)
        });
        let temporary = |held| {
            let is_float = matches!(held, Place::Register(register) if register.is_float());
            Place::Register(self.context.target.temporary(is_float, within_stack))
        };
        for (to, from) in shuffle::sequence(copies, temporary) {
            let reads = from.place().and_then(|from| reads.get(&from)).copied().unwrap_or_default();
            let writes = writes.get(&to).copied().unwrap_or_default();
            self.output.push(Step { reads, writes, ..Step::copy(to, from, self.span) });
        }
    }
}
