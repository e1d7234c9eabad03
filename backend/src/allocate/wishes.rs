//! What each group of variables would gain or lose in each register.

use framewright_ir::{Binary, Checked, Id, IdVec, Operand, Operation, Variable};

use super::{Group, Node};
use crate::Target;
use crate::context::Context;
use crate::machine::{Action, Instruction, Passing, Place, RegisterSet};

/// What a save and its restore cost, in copies between registers.
const SAVE_COST: f32 = 4.0;
/// How much the copy counts that an operation needs when its result is not where an operand was.
const TWO_ADDRESS: f32 = 0.9;
/// The same where `lea` could stand in for both.
const THREE_ADDRESS: f32 = 0.1;

/// Adds spill costs, preferences, penalties and affinities to the groups' nodes.
pub(super) fn add_wishes(
    nodes: &mut [Node],
    groups: &IdVec<Variable, Option<Group>>,
    context: &Context,
) {
    let mut wishes = Wishes { nodes, groups, frequency: 0.0 };
    for (point, id, instruction) in context.selected.points() {
        wishes.frequency = context.selected.graph[id].frequency;
        wishes.add_costs(instruction);
        wishes.add_affinities(instruction);
        wishes.add_preferences(instruction, context);
        let Some(interface) = &context.interfaces[point] else { continue };
        if interface.clobbers != RegisterSet::ALL {
            for location in context.liveness.call_live(point) {
                wishes.penalise(Place::Variable(Variable(location.0)), interface.clobbers);
            }
        }
    }
}

struct Wishes<'a> {
    nodes: &'a mut [Node],
    groups: &'a IdVec<Variable, Option<Group>>,
    /// Of the instruction at hand.
    frequency: f32,
}

impl Wishes<'_> {
    fn index(&self, place: Place) -> usize {
        self.groups[place.variable()].expect("a variable in use is defined").index()
    }

    fn add_costs(&mut self, instruction: &Instruction) {
        if let Some(&Operation::Copy { to, from: Operand::Place(from) }) = instruction.operation()
            && self.index(to) == self.index(from)
        {
            return;
        }
        let mut charge = |place| self.nodes[self.index(place)].spill_cost += self.frequency;
        instruction.results().iter().copied().for_each(&mut charge);
        instruction.each_use(charge);
    }

    fn add_affinities(&mut self, instruction: &Instruction) {
        match instruction.operation() {
            Some(&Operation::Copy { to, from }) => self.attract(to, from, 1.0),
            Some(&Operation::Unary { to, operand, .. }) => self.attract(to, operand, TWO_ADDRESS),
            Some(&Operation::Binary { to, operator, left, right }) => {
                let constant = right.place().is_none();
                let share = match operator {
                    Binary::Add => THREE_ADDRESS,
                    Binary::Subtract | Binary::Multiply if constant => THREE_ADDRESS,
                    _ => TWO_ADDRESS,
                };
                self.attract(to, left, share);
                if operator.commutes() {
                    self.attract(to, right, share * TWO_ADDRESS);
                }
            }
            Some(&Operation::Checked { to, operator, left, right, .. }) => {
                self.attract(to, left, TWO_ADDRESS);
                if operator == Checked::Add {
                    self.attract(to, right, TWO_ADDRESS * TWO_ADDRESS);
                }
            }
            Some(&Operation::Select { to, yes, no, .. }) => {
                [yes, no].into_iter().for_each(|each| self.attract(to, each, TWO_ADDRESS));
            }
            _ => {}
        }
    }

    fn add_preferences(&mut self, instruction: &Instruction, context: &Context) {
        let link = Passing::Register(Target::LINK);
        let results = instruction.results().iter().map(|&place| place.into());
        let callee = context.interfaces[instruction.selected_point()].as_ref();
        let targeted = context.options.parallel_assignment;
        match (&instruction.action, callee) {
            (Action::Enter { .. }, _) => {
                self.prefer(results, context.signature.parameters.iter().chain([&link]));
            }
            (Action::Do(Operation::Return { values }), _) => {
                self.prefer(values.iter().copied(), &context.signature.results);
            }
            (Action::Do(Operation::TailCall { arguments, .. }), Some(callee)) if targeted => {
                let passings = callee.signature.parameters.iter().chain([&link]);
                self.prefer(arguments.iter().copied(), passings);
            }
            (Action::Do(Operation::Call { arguments, .. }), Some(callee)) => {
                self.prefer(results, &callee.signature.results);
                if targeted {
                    self.prefer(arguments.iter().copied(), &callee.signature.parameters);
                }
            }
            _ => {}
        }
    }

    fn prefer<'p>(
        &mut self,
        operands: impl Iterator<Item = Operand<Place>>,
        passings: impl IntoIterator<Item = &'p Passing>,
    ) {
        for (operand, passing) in operands.zip(passings) {
            if let (Some(place), Some(register)) = (operand.place(), passing.register()) {
                let index = self.index(place);
                add(&mut self.nodes[index].preferences, register, self.frequency);
            }
        }
    }

    fn penalise(&mut self, place: Place, registers: RegisterSet) {
        let index = self.index(place);
        add(&mut self.nodes[index].penalties, registers, self.frequency * SAVE_COST);
    }

    fn attract(&mut self, to: Place, from: Operand<Place>, share: f32) {
        let Some(from) = from.place() else { return };
        let (a, b) = (self.index(to), self.index(from));
        if a != b && self.nodes[a].float == self.nodes[b].float {
            self.nodes[a].affinities.push((b as u32, self.frequency * share));
            self.nodes[b].affinities.push((a as u32, self.frequency * share));
        }
    }
}

fn add<K: PartialEq>(amounts: &mut Vec<(K, f32)>, key: K, amount: f32) {
    match amounts.iter_mut().find(|each| each.0 == key) {
        Some(each) => each.1 += amount,
        None => amounts.push((key, amount)),
    }
}
