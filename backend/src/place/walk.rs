//! Walks the doubled code in reverse post-order, keeping track of where each value is, and emits
//! the steps of placed code.

use framewright_ir::{BlockId, IdVec, Kind, Operand, Span, Variable};
use petgraph::unionfind::UnionFind;
use smallvec::SmallVec;

use super::{Decisions, Visit};
use crate::Convention;
use crate::allocate::Allocated;
use crate::code::{
    Action, Area, AreaSize, Block, Cause, Depth, Group, Operation, Place, Placed, Point, Slot,
    Source, Step, Survivors, Transfer,
};
use crate::context::Context;
use crate::x64::{Register, RegisterSet, Traffic};

/// Where a live group's value is held. It is in at least one of the two.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct ValueLocation {
    pub register: Option<Register>,
    pub stack: Option<Place>,
    /// A stack parameter that no call has destroyed yet. To load it is not counted as a restore.
    pub is_as_passed: bool,
}

impl ValueLocation {
    fn in_register(register: Register) -> Self {
        ValueLocation { register: Some(register), ..ValueLocation::default() }
    }
}

/// Where each tracked group that is live into a block is held.
pub(super) type EntryState = Vec<(Group, ValueLocation)>;

/// A point of a block, and those that follow it there.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    pub point: Point,
    pub ahead: &'a [Visit],
}

pub(super) struct Placer<'a> {
    pub allocated: &'a Allocated,
    pub decisions: &'a Decisions,
    pub context: &'a Context<'a>,
    pub locations: IdVec<Group, ValueLocation>,
    pub entry_states: IdVec<BlockId, Option<EntryState>>,
    /// The point of the doubled code that is at hand.
    number: Point,
    pub framed: bool,
    pub span: Span,
    /// The steps of the block at hand.
    pub output: Vec<Step>,
    /// Each store makes a new slot, and a join unites those that meet there: what remains is a slot
    /// for each live range.
    slots: IdVec<Slot, (Group, Kind)>,
    pub same_slot: UnionFind<u32>,
    pub areas: IdVec<Area, AreaSize>,
    /// Where the first definition of each variable has put it.
    pub assignment: IdVec<Variable, Option<Place>>,
    stores: Vec<Transfer>,
    reloads: Vec<Transfer>,
    /// The group of the course's return address.
    link: Option<Group>,
}

impl<'a> Placer<'a> {
    pub fn new(
        allocated: &'a Allocated,
        decisions: &'a Decisions,
        context: &'a Context<'a>,
    ) -> Self {
        let Allocated { selected, homes, .. } = allocated;
        let link = context.target.link().and(selected.parameters().last());
        let mut placer = Placer {
            allocated,
            decisions,
            context,
            locations: IdVec::default(),
            entry_states: decisions.doubled.table(None),
            number: Point(0),
            stores: Vec::new(),
            reloads: Vec::new(),
            framed: false,
            span: Span::NONE,
            output: Vec::new(),
            slots: IdVec::default(),
            same_slot: UnionFind::new_empty(),
            areas: IdVec::default(),
            assignment: IdVec::filled(None, selected.variables.len()),
            link: link.map(|&variable| homes.group(variable)),
        };
        for (group, home) in homes.of.entries() {
            let location = match home.register {
                Some(register) => ValueLocation::in_register(register),
                None => ValueLocation {
                    stack: Some(placer.new_stack_place(group)),
                    ..ValueLocation::default()
                },
            };
            placer.locations.push(location);
        }
        placer
    }

    pub fn run(mut self) -> Placed {
        let doubled = &self.decisions.doubled;
        let mut code = doubled.map(|_, block| block.with(Vec::new()));
        for id in doubled.reverse_postorder() {
            code[id] = self.place_block(id);
        }
        let representative = |place| match place {
            Place::Slot(slot) => Place::Slot(Slot(self.same_slot.find(slot.0))),
            other => other,
        };
        for step in code.blocks_mut().flat_map(|block| &mut block.instructions) {
            let mut has_slot = step.results().iter().any(|it| matches!(it, Place::Slot(_)));
            step.each_use(|place| has_slot |= matches!(place, Place::Slot(_)));
            if has_slot {
                *step = step.map(representative, |&depth| depth);
            }
        }
        let assignment = self.assignment.iter().map(|place| place.map(representative)).collect();
        let Placer { slots, areas, stores, reloads, .. } = self;
        Placed { code, slots, areas, assignment, stores, reloads }
    }

    fn place_block(&mut self, id: BlockId) -> Block<Step> {
        let Decisions { doubled, requests, .. } = self.decisions;
        let Allocated { selected, facts, .. } = self.allocated;
        let block = &doubled[id];
        for &(group, location) in self.entry_states[id].iter().flatten() {
            self.locations[group] = location;
        }
        self.framed = block.instructions[0].arrives_framed();
        let successors = doubled.successors(id);
        let join = match successors[..] {
            [next] if doubled.is_join(next) => Some(next),
            _ => None,
        };
        let mut was_needed = false;
        for (index, visit) in block.instructions.iter().enumerate() {
            let ahead = &block.instructions[index + 1..];
            self.number = visit.number;
            self.span = selected.instruction(visit.origin).span;
            if visit.closes {
                self.close_frame(visit.origin);
            }
            if visit.opens {
                self.open_frame();
                was_needed = false;
            }
            for group in requests.stores.at(visit.number) {
                self.store(group, Cause::Rule);
            }
            for group in requests.reloads.at(visit.number) {
                self.reload(group, Cause::Rule);
            }
            if self.framed && !was_needed && !block.on_edge && facts.need(visit.origin).is_some() {
                self.emit(Action::Need);
                was_needed = true;
            }
            if let Some(join) = join
                && ahead.is_empty()
            {
                self.enter_join(join);
            }
            if block.on_edge {
                self.emit(Action::Do(Operation::Jump));
            } else {
                self.place_point(Cursor { point: visit.origin, ahead });
            }
        }
        for next in successors {
            if !doubled.is_join(next) {
                self.hand_on(next);
            }
        }
        let mut steps = std::mem::take(&mut self.output);
        for (number, step) in (0..).zip(&mut steps) {
            step.number = number;
        }
        Block { live_out: self.live_registers(block), ..block.with(steps) }
    }

    fn live_registers(&self, block: &Block<Visit>) -> RegisterSet {
        let Allocated { homes, facts, .. } = self.allocated;
        let live = match block.on_edge {
            true => facts.liveness.live_in(block.last().origin),
            false => facts.liveness.live_out(block.last().origin),
        };
        homes.groups_of(live).filter_map(|group| self.locations[group].register).collect()
    }

    fn open_frame(&mut self) {
        self.emit(Action::Open);
        self.framed = true;
        if self.context.target.convention == Convention::Native {
            self.emit(Action::SetDepth(Depth::Frame));
        }
    }

    fn close_frame(&mut self, before: Point) {
        let Allocated { homes, facts, .. } = self.allocated;
        for group in homes.groups_of(facts.liveness.live_in(before)) {
            if let Some(Place::Slot(_)) = self.locations[group].stack {
                self.reload(group, Cause::Release);
                self.locations[group].stack = None;
            }
        }
        self.emit(Action::Close);
        self.emit(Action::SetDepth(Depth::Position(0)));
        self.framed = false;
    }

    fn place_point(&mut self, at: Cursor) {
        let operation = self.allocated.selected.operation(at.point);
        match *operation {
            Operation::Enter { .. } => self.enter(at),
            Operation::Copy { to, from } => self.copy(at, to, from),
            Operation::Call { callee, ref arguments, .. } => self.call(at, callee, arguments),
            Operation::TailCall { callee, ref arguments } => {
                self.tail_call(at.point, callee, arguments)
            }
            Operation::Return { ref values } => self.return_values(at.point, values),
            _ => self.operate(at, operation),
        }
    }

    fn copy(&mut self, at: Cursor, to: Variable, from: Operand) {
        let group = self.group(to);
        if from.place().is_some_and(|from| self.group(from) == group) {
            let place = self.place(group);
            self.assignment[to].get_or_insert(place);
        } else {
            self.store_destroyed(at.point);
            if self.allocated.is_live_out(at.point, to) {
                let reads = self.traffic_of_reading(from.place());
                let from = self.operand(from);
                let place = self.receive(at, to);
                if from != place.into() {
                    self.output.push(Step { reads, ..Step::copy(place, from, self.span) });
                }
            }
            self.forget_destroyed(at.point);
        }
        self.emit_point(Action::Rename, at.point);
    }

    fn operate(&mut self, at: Cursor, operation: &Operation<Variable>) {
        self.store_destroyed(at.point);
        let mut read: SmallVec<[Variable; 4]> = SmallVec::new();
        operation.each_machine_use(|used| read.push(used));
        for &variable in &read {
            if !self.may_read_in_place(at.point, variable, &read) {
                self.reload(self.group(variable), Cause::Use);
            }
        }
        operation.each_passed(|operand| read.extend(operand.place()));
        // The result may take an operand's register, so the operands are found first.
        let find = |&used: &Variable| (used, self.place(self.group(used)));
        let operands: SmallVec<[(Variable, Place); 4]> = read.iter().map(find).collect();
        let place_of_operand = |used| {
            let found = operands.iter().find(|&&(variable, _)| variable == used);
            found.expect("the operation reads it").1
        };
        let reads = self.traffic_of_reading(read);

        let mut result = None;
        if let Some(&variable) = operation.results().first() {
            let place = self.result_place(at, variable);
            self.define(variable, place);
            result = Some(place);
        }
        let place_of_result = |_| result.expect("the operation has a result");
        let placed = operation.map_apart(&place_of_operand, &place_of_result);
        self.forget_destroyed(at.point);
        let survivors = operation.resumes_from_slow_path().then(|| self.survivors(at.point));
        let step = self.emit_point(Action::Do(placed), at.point);
        step.reads = reads;
        step.survivors = survivors;
    }

    /// Whether an instruction may take a value straight from its slot: this is its last use, and
    /// the instruction reads it once and has no other memory to read. `read` has all that it reads.
    fn may_read_in_place(&self, point: Point, variable: Variable, read: &[Variable]) -> bool {
        let Allocated { selected, homes, facts, .. } = self.allocated;
        let group = self.group(variable);
        if self.locations[group].register.is_some() {
            return false;
        }
        let machine = match selected.operation(point) {
            Operation::Compute { machine, .. } => machine,
            Operation::Choose { test, .. }
            | Operation::SetIf { test, .. }
            | Operation::Branch { test, guard: None } => &test.compare,
            _ => return false,
        };
        let reads_memory = machine.sources.iter().any(|it| matches!(it, Source::Memory(_)));
        let times = read.iter().filter(|&&other| self.group(other) == group).count();
        let defined = selected.operation(point).results();
        let mut survivors = facts.liveness.live_out(point).iter().map(|it| Variable(it.0));
        let survives = survivors.any(|it| homes.group(it) == group && !defined.contains(&it));
        !reads_memory && times == 1 && !survives
    }

    /// Where an instruction puts its result.
    fn result_place(&mut self, at: Cursor, variable: Variable) -> Place {
        let group = self.group(variable);
        match self.allocated.homes.of[group].register {
            Some(home) => Place::Register(self.argument_register(at, group).unwrap_or(home)),
            None => self.place(group),
        }
    }

    /// Chooses the place that a variable's new value is copied to, and records that it is there.
    pub fn receive(&mut self, at: Cursor, variable: Variable) -> Place {
        let group = self.group(variable);
        let arrives_on_stack = self.decisions.requests.arrives_on_stack.contains(at.point, group);
        let place = match self.allocated.homes.of[group].register {
            None => self.place(group),
            Some(_) if arrives_on_stack => self.new_stack_place(group),
            Some(_) if self.skips_register(at, group) => {
                self.stores.push(Transfer { point: at.ahead[0].number, group, cause: Cause::Rule });
                self.new_stack_place(group)
            }
            Some(home) => Place::Register(home),
        };
        self.define(variable, place);
        self.locations[group].is_as_passed = arrives_on_stack && at.point == Point(0);
        place
    }

    fn define(&mut self, variable: Variable, place: Place) {
        let group = self.group(variable);
        self.locations[group] = match place {
            Place::Register(register) => ValueLocation::in_register(register),
            _ => ValueLocation { stack: Some(place), ..ValueLocation::default() },
        };
        self.assignment[variable].get_or_insert(place);
    }

    /// The registers that a slow path at the point must keep.
    fn survivors(&self, point: Point) -> Box<Survivors> {
        let Allocated { selected, homes, facts, .. } = self.allocated;
        let operation = selected.operation(point);
        let clobbered = self.context.callees.slow_clobbers(operation);
        let mut saved = Vec::new();
        for variable in facts.liveness.live_out(point).iter().map(|it| Variable(it.0)) {
            let group = self.group(variable);
            if let Some(register) = self.locations[group].register
                && clobbered.contains(register)
                && !operation.results().contains(&variable)
            {
                saved.push((register, homes.of[group].kind));
            }
        }
        // Where a word and an object share a register, the collector must see the object.
        saved.sort_unstable_by_key(|&(register, kind)| (register, kind != Kind::Object));
        saved.dedup_by_key(|&mut (register, _)| register);
        Box::new(Survivors { saved, roots: Vec::new(), clobbered })
    }

    /// Stores what the point is about to destroy, if the rules have not.
    pub fn store_destroyed(&mut self, point: Point) {
        for group in self.decisions.requests.destroys.at(point) {
            self.store(group, Cause::Call);
        }
    }

    pub fn forget_destroyed(&mut self, point: Point) {
        for group in self.decisions.requests.destroys.at(point) {
            let location = &mut self.locations[group];
            location.register = None;
            location.is_as_passed = false;
        }
    }

    /// Makes sure that a group's value is on the stack.
    fn store(&mut self, group: Group, cause: Cause) {
        if self.locations[group].stack.is_none() {
            let from = self.place(group);
            let to = self.new_stack_place(group);
            let writes = self.traffic_of_saving(group);
            self.output.push(Step { writes, ..Step::copy(to, from.into(), self.span) });
            self.locations[group].stack = Some(to);
            self.stores.push(Transfer { point: self.number, group, cause });
        }
    }

    /// Makes sure that a group's value is in a register, unless it is spilled.
    pub fn reload(&mut self, group: Group, cause: Cause) {
        if self.locations[group].register.is_none()
            && let Some(home) = self.allocated.homes.of[group].register
        {
            let copy = Step::copy(Place::Register(home), self.place(group).into(), self.span);
            self.output.push(Step { reads: self.traffic_of_loading(group), ..copy });
            self.locations[group].register = Some(home);
            self.reloads.push(Transfer { point: self.number, group, cause });
        }
    }

    /// Somewhere on the stack for a group's value: where it arrived, or a new slot.
    fn new_stack_place(&mut self, group: Group) -> Place {
        let home = self.allocated.homes.of[group];
        if let Some(position) = home.position {
            return Place::Position(position);
        }
        self.same_slot.new_set();
        Place::Slot(self.slots.push((group, home.kind)))
    }

    pub fn traffic_of_saving(&self, group: Group) -> Traffic {
        if self.link == Some(group) { Traffic::SavedLink } else { Traffic::Saved }
    }

    pub fn traffic_of_loading(&self, group: Group) -> Traffic {
        if self.locations[group].is_as_passed {
            Traffic::Passed
        } else {
            self.traffic_of_saving(group)
        }
    }

    /// Why an instruction reads the stack, if any of these variables is only there.
    fn traffic_of_reading(&self, variables: impl IntoIterator<Item = Variable>) -> Traffic {
        let groups = variables.into_iter().map(|variable| self.group(variable));
        let mut on_stack = groups.filter(|&group| self.locations[group].register.is_none());
        let is_restore = on_stack.any(|group| !self.locations[group].is_as_passed);
        if is_restore { Traffic::Saved } else { Traffic::Passed }
    }

    /// The best place to read a group's value from.
    pub fn place(&self, group: Group) -> Place {
        let ValueLocation { register, stack, .. } = self.locations[group];
        register.map(Place::Register).or(stack).expect("a live value is somewhere")
    }

    pub fn operand(&self, operand: Operand) -> Operand<Place> {
        operand.map(|variable| self.place(self.group(variable)))
    }

    pub fn group(&self, variable: Variable) -> Group {
        self.allocated.homes.group(variable)
    }

    pub fn emit(&mut self, action: Action<Place, Depth>) {
        self.output.push(Step::new(action, self.span));
    }

    pub fn emit_point(&mut self, action: Action<Place, Depth>, point: Point) -> &mut Step {
        self.output.push_mut(Step { point: Some(point), ..Step::new(action, self.span) })
    }
}
