//! Walks the outline, keeping track of where each value is.

use framewright_ir::{BlockId, Id, IdVec, Kind, Operand, Operation, Span};
use petgraph::unionfind::UnionFind;
use smallvec::SmallVec;

use super::outlook::{Advice, Outlook, each_register_use};
use super::{AreaSize, Placed};
use crate::Convention;
use crate::allocate::{Allocation, Group};
use crate::context::Context;
use crate::frames::{Outline, Step};
use crate::machine::{
    Action, Area, Block, Depth, Instruction, Place, Point, Register, RegisterSet, Role, Slot,
    Survivors,
};

/// Where a live group's value is. It is in at least one of the two.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Whereabouts {
    pub register: Option<Register>,
    pub stack: Option<Place>,
    /// Whether it is a stack parameter that no call has put out of its register yet, so that reading
    /// it is not a restore.
    pub unfetched: bool,
}

impl Whereabouts {
    /// The copy from the stack to a register.
    pub fn load(self, register: Register, span: Span) -> Instruction {
        let from = self.stack.expect("a live value is somewhere");
        let role = if self.unfetched { Role::Fetch } else { Role::Work };
        Instruction { role, ..Instruction::copy(Place::Register(register), from.into(), span) }
    }
}

pub(super) struct Walk<'a> {
    pub context: &'a Context<'a>,
    pub allocation: &'a Allocation,
    pub outline: &'a Outline,
    pub outlook: &'a Outlook,
    pub whereabouts: IdVec<Group, Whereabouts>,
    pub framed: bool,
    pub span: Span,
    /// The instructions of the stretch at hand.
    pub output: Vec<Instruction>,
    /// Each save makes a new slot, and a join unites those that meet there: what remains is a slot
    /// for each live range.
    pub slots: IdVec<Slot, (Group, Kind)>,
    pub same_slot: UnionFind<u32>,
    pub areas: IdVec<Area, AreaSize>,
}

impl<'a> Walk<'a> {
    pub fn new(
        context: &'a Context<'a>,
        allocation: &'a Allocation,
        outline: &'a Outline,
        outlook: &'a Outlook,
    ) -> Self {
        let mut walk = Walk {
            context,
            allocation,
            outline,
            outlook,
            whereabouts: IdVec::default(),
            framed: false,
            span: Span::NONE,
            output: Vec::new(),
            slots: IdVec::default(),
            same_slot: UnionFind::new_empty(),
            areas: IdVec::default(),
        };
        for (group, home) in allocation.homes.entries() {
            let stack = home.register.is_none().then(|| walk.stack_place(group));
            walk.whereabouts.push(Whereabouts { register: home.register, stack, unfetched: false });
        }
        walk
    }

    pub fn run(mut self, order: &[BlockId]) -> Placed {
        let mut code = self.outline.map(|_, stretch| {
            let Block { origin, tail_arm, cold, .. } = self.context.selected.graph[stretch.origin];
            let frequency = stretch.frequency;
            Block { instructions: Vec::new(), origin, depth: 0, tail_arm, cold, frequency }
        });
        let mut on_entry = self.outline.table(Vec::new());
        let mut on_exit = self.outline.table(None);
        for &id in order {
            on_entry[id] = self.state_on_entry(id, &on_exit);
            for &(group, whereabouts) in &on_entry[id] {
                self.whereabouts[group] = whereabouts;
            }
            self.rewrite_stretch(id);
            code[id].instructions = std::mem::take(&mut self.output);
            on_exit[id] = Some(self.state_on_exit(id));
        }
        for &id in order {
            if let ([next], Some(state)) = (&self.outline.successors(id)[..], &on_exit[id]) {
                self.reconcile(&mut code[id].instructions, state, &on_entry[*next]);
            }
        }
        let representative = |place| match place {
            Place::Slot(slot) => Place::Slot(Slot(self.same_slot.find(slot.0))),
            other => other,
        };
        for block in code.blocks_mut() {
            block.instructions.iter_mut().for_each(|each| each.replace_places(representative));
        }
        Placed { code, slots: self.slots, areas: self.areas }
    }

    fn rewrite_stretch(&mut self, id: BlockId) {
        let stretch = &self.outline[id];
        let mut next = self.context.selected.first_point(stretch.origin);
        self.framed = stretch.framed;
        self.span = self.context.instructions[next].span;
        for &group in &self.outlook.entering[id] {
            if self.framed && self.outlook.must_save(id, group) {
                self.save(group);
            }
        }
        for (index, advice) in self.outlook.advise(self.outline, id).iter().enumerate() {
            self.span = self.context.instructions[next].span;
            match stretch.steps[index] {
                Step::Open => self.open(advice),
                Step::Close => self.release(next),
                Step::Point(point) => {
                    self.rewrite_point(point, advice, &stretch.steps[index + 1..]);
                    next = Point(point.0 + 1);
                }
            }
        }
        if !stretch.is_copy() {
            self.emit(Action::Do(Operation::Jump { arguments: Vec::new() }));
        }
    }

    fn open(&mut self, advice: &Advice) {
        self.emit(Action::Open);
        self.framed = true;
        if self.context.target.convention == Convention::Native {
            self.emit(Action::SetDepth(Depth::Frame));
        }
        advice.save.iter().rev().for_each(|&group| self.save(group));
    }

    fn release(&mut self, before: Point) {
        for group in self.allocation.groups_of(self.context.liveness.live_in(before)) {
            if let Some(Place::Slot(_)) = self.whereabouts[group].stack {
                self.restore(group);
                self.whereabouts[group].stack = None;
            }
        }
        self.emit(Action::Close);
        self.emit(Action::SetDepth(Depth::Position(0)));
        self.framed = false;
    }

    fn rewrite_point(&mut self, point: Point, advice: &Advice, ahead: &[Step]) {
        let instruction = self.context.instructions[point];
        let Some(operation) = instruction.operation() else { return self.enter(point, advice) };
        match *operation {
            Operation::Copy { to, from } => self.copy(point, to, from, advice),
            Operation::Call { callee, ref arguments, .. } => {
                self.call(point, callee, arguments, advice)
            }
            Operation::TailCall { callee, ref arguments } => {
                self.tail_call(point, callee, arguments)
            }
            Operation::Return { ref values } => self.return_values(point, values),
            _ => self.operate(point, operation, advice, ahead),
        }
    }

    fn copy(&mut self, point: Point, to: Place, from: Operand<Place>, advice: &Advice) {
        let merged = from.place().is_some_and(|from| self.group(from) == self.group(to));
        if !merged && self.context.is_live_out(point, to.variable()) {
            let (role, from) = (self.reading([from]), self.operand(from));
            for place in self.receive(self.group(to), from, advice) {
                if from != place.into() {
                    self.output
                        .push(Instruction { role, ..Instruction::copy(place, from, self.span) });
                }
            }
        }
        self.emit_point(Action::Rename, point);
    }

    fn operate(
        &mut self,
        point: Point,
        operation: &Operation<Place>,
        advice: &Advice,
        ahead: &[Step],
    ) {
        // A last use may read memory, where the machine instruction then reads it only once.
        let reads_memory = matches!(
            operation,
            Operation::Binary { .. }
                | Operation::Select { .. }
                | Operation::Branch { guard: None, .. }
        );
        each_register_use(operation, |place| {
            if !reads_memory || self.context.is_live_out(point, place.variable()) {
                self.restore(self.group(place));
            }
        });
        let mut operands: SmallVec<[Operand<Place>; 4]> = SmallVec::new();
        operation.each_operand(|&operand| operands.push(operand));
        let role = self.reading(operands);
        let mut placed = operation.clone();
        placed.each_operand_mut(|operand| *operand = self.operand(*operand));
        let result = operation.results().first().map(|&to| self.group(to));
        if let Some(group) = result {
            if let Some(home) = self.allocation.homes[group].register {
                let register = self.target_argument(point, group, ahead).unwrap_or(home);
                self.whereabouts[group] =
                    Whereabouts { register: Some(register), ..Whereabouts::default() };
            }
            placed.results_mut()[0] = self.place(group);
        }
        let survivors = operation.resumes_from_slow_path().then(|| self.survivors(point));
        let slow_kinds = self.slow_kinds(operation);
        let instruction = self.emit_point(Action::Do(placed), point);
        (instruction.survivors, instruction.slow_kinds, instruction.role) =
            (survivors, slow_kinds, role);
        if self.framed {
            advice.save.iter().for_each(|&group| self.save(group));
        }
    }

    fn slow_kinds(&self, operation: &Operation<Place>) -> Box<[Kind]> {
        let (Operation::SlowCall { arguments, .. }
        | Operation::Check { arguments, .. }
        | Operation::Fail { arguments, .. }) = operation
        else {
            return Box::default();
        };
        let all = arguments.iter().copied().chain(operation.results().iter().map(|&to| to.into()));
        let kinds = all.map(|operand| self.context.selected.kind(operand));
        if kinds.clone().any(|kind| kind == Kind::Float) { kinds.collect() } else { Box::default() }
    }

    /// The registers that a slow path at the point must keep.
    fn survivors(&self, point: Point) -> Box<Survivors> {
        let clobbered: RegisterSet = self.context.interface(point).clobbers;
        let defined = self.context.instructions[point].results();
        let mut saved = Vec::new();
        for &location in self.context.liveness.live_out(point) {
            let place = self.context.selected.place(location);
            let group = self.group(place);
            if let Some(register) = self.whereabouts[group].register
                && clobbered.contains(register)
                && !defined.contains(&place)
            {
                saved.push((register, self.allocation.homes[group].kind));
            }
        }
        // Where a word and an object share a register, the collector must see the object.
        saved.sort_unstable_by_key(|&(register, kind)| (register, kind != Kind::Object));
        saved.dedup_by_key(|each| each.0);
        Box::new(Survivors { saved, roots: Vec::new(), clobbered })
    }

    /// Notes that a group gets a new value from `from`, and returns the places to copy it to.
    pub fn receive(&mut self, group: Group, from: Operand<Place>, advice: &Advice) -> Vec<Place> {
        let home = self.allocation.homes[group];
        if home.register.is_none() {
            return vec![self.place(group)];
        }
        let stays = match from {
            Operand::Place(Place::Position(position)) => home.position == Some(position),
            // A save that copies a result from the area vanishes if the layout leaves it there.
            Operand::Place(Place::Area(..)) => self.outlook.at_risk[group] && self.shares_areas(),
            _ => false,
        };
        let saved = stays || (self.framed && advice.save.contains(&group) && self.saves_from(from));
        let eager = self.context.options.restore == crate::Restore::Eager;
        let loaded = !saved || (advice.read.contains(&group) && (eager || !stays));
        let stack = saved.then(|| self.stack_place(group));
        let register = home.register.filter(|_| loaded);
        let unfetched = stays && home.position.is_some();
        self.whereabouts[group] = Whereabouts { register, stack, unfetched };
        stack.into_iter().chain(register.map(Place::Register)).collect()
    }

    fn shares_areas(&self) -> bool {
        self.context.options.slots != crate::Slots::Naive
    }

    /// Whether a value may be saved straight from here. One on the stack waits for its call, so that
    /// it goes through its register.
    fn saves_from(&self, from: Operand<Place>) -> bool {
        !from.place().is_some_and(Place::is_on_stack)
    }

    /// Makes sure that a group's value is on the stack.
    pub fn save(&mut self, group: Group) {
        if self.whereabouts[group].stack.is_none() {
            let (from, to) = (self.place(group), self.stack_place(group));
            self.output.push(Instruction::copy(to, from.into(), self.span));
            self.whereabouts[group].stack = Some(to);
        }
    }

    /// Makes sure that a group's value is in a register, unless it is spilled.
    pub fn restore(&mut self, group: Group) {
        if self.whereabouts[group].register.is_none()
            && let Some(home) = self.allocation.homes[group].register
        {
            self.output.push(self.whereabouts[group].load(home, self.span));
            self.whereabouts[group].register = Some(home);
        }
    }

    /// Somewhere on the stack for a group's value: where it arrived, or a new slot.
    pub fn stack_place(&mut self, group: Group) -> Place {
        let home = self.allocation.homes[group];
        home.position.map(Place::Position).unwrap_or_else(|| {
            let slot = self.slots.push((group, home.kind));
            let set = self.same_slot.new_set();
            debug_assert_eq!(set as usize, slot.index());
            Place::Slot(slot)
        })
    }

    /// The role of an instruction that reads these variables where they now are.
    pub fn reading(&self, operands: impl IntoIterator<Item = Operand<Place>>) -> Role {
        let read =
            operands.into_iter().filter_map(|it| Some(self.whereabouts[self.group(it.place()?)]));
        let from_stack = read.filter(|it| it.register.is_none()).map(|it| it.unfetched);
        if from_stack.reduce(|a, b| a && b) == Some(true) { Role::Fetch } else { Role::Work }
    }

    /// The best place to read a group's value from.
    pub fn place(&self, group: Group) -> Place {
        let Whereabouts { register, stack, .. } = self.whereabouts[group];
        register.map(Place::Register).or(stack).expect("a live value is somewhere")
    }

    pub fn operand(&self, operand: Operand<Place>) -> Operand<Place> {
        operand.map(|place| self.place(self.group(place)))
    }

    pub fn group(&self, variable: Place) -> Group {
        self.allocation.group(variable.variable())
    }

    pub fn emit(&mut self, action: Action) {
        self.output.push(Instruction::new(action, self.span));
    }

    pub fn emit_point(&mut self, action: Action, point: Point) -> &mut Instruction {
        self.output
            .push_mut(Instruction { point: Some(point), ..Instruction::new(action, self.span) })
    }
}
