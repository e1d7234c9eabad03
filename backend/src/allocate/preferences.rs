//! What each group of variables would gain or lose in each register.

use framewright_ir::{Id, Operand, Variable};

use super::{Homes, Node, Problem};
use crate::code::{Machine, Operation, Point};
use crate::x64::{Destination, Opcode, Passing, RegisterSet};

/// What a save and its restore cost, in copies between registers.
const SAVE_COST: f32 = 4.0;
/// What it costs to take a callee-save register: a little less, since several values can share the
/// one save that frees it.
const CALLEE_SAVE_COST: f32 = 3.0;
/// A two-address opcode needs a copy unless its result shares an operand's register. This is the
/// weight of that copy.
const TWO_ADDRESS: f32 = 0.9;
/// The same where `lea` could stand in for both.
const THREE_ADDRESS: f32 = 0.1;

/// Adds spill costs, preferences, penalties and affinities to the groups' nodes.
pub(super) fn add(nodes: &mut [Node], homes: &Homes, problem: &Problem) {
    let mut weigher = Weigher { nodes, homes, problem, frequency: 0.0 };
    for (point, id, instruction) in problem.selected.points() {
        weigher.frequency = problem.selected.code[id].frequency;
        weigher.add_costs(&instruction.operation);
        weigher.add_affinities(&instruction.operation);
        weigher.add_preferences(point, &instruction.operation);
        weigher.add_penalties(point);
    }
    let kept = problem.context.target.kept();
    if kept != RegisterSet::EMPTY {
        // A callee-save register is saved at most once for each activation, however often the
        // value is defined.
        let mut first_cost = vec![0.0f32; nodes.len()];
        for (_, id, instruction) in problem.selected.points() {
            for &result in instruction.operation.results() {
                let cost = &mut first_cost[homes.group(result).index()];
                *cost = cost.max(problem.selected.code[id].frequency.min(1.0) * CALLEE_SAVE_COST);
            }
        }
        for (node, cost) in nodes.iter_mut().zip(first_cost) {
            node.penalties.push((kept, cost));
        }
    }
}

struct Weigher<'a> {
    nodes: &'a mut [Node],
    homes: &'a Homes,
    problem: &'a Problem<'a>,
    /// Of the instruction at hand.
    frequency: f32,
}

impl Weigher<'_> {
    fn index(&self, variable: Variable) -> usize {
        self.homes.group(variable).index()
    }

    fn add_costs(&mut self, operation: &Operation<Variable>) {
        if self.homes.is_coalesced_copy(operation) {
            return;
        }
        let mut charge = |variable| self.nodes[self.index(variable)].spill_cost += self.frequency;
        for &result in operation.results() {
            charge(result);
        }
        // A slow path seldom runs, so its arguments may as well be in memory.
        if operation.slow_path().is_some() {
            operation.each_machine_use(charge);
        } else {
            operation.each_use(charge);
        }
    }

    fn add_affinities(&mut self, operation: &Operation<Variable>) {
        match *operation {
            Operation::Copy { to, from } => self.attract(to, from.place(), 1.0),
            Operation::Compute { to, ref machine } => {
                let share = if machine.opcode == Opcode::Add { THREE_ADDRESS } else { TWO_ADDRESS };
                self.tie(to, machine, share);
            }
            Operation::Checked { to, ref machine, .. } => self.tie(to, machine, TWO_ADDRESS),
            Operation::Choose { to, yes, no, .. } => {
                self.attract(to, yes.place(), TWO_ADDRESS);
                self.attract(to, no.place(), TWO_ADDRESS);
            }
            _ => {}
        }
    }

    /// Draws a result towards the source that its opcode would overwrite.
    fn tie(&mut self, to: Variable, Machine { opcode, sources }: &Machine<Variable>, share: f32) {
        let description = opcode.describe();
        if description.destination == Destination::FirstSource || *opcode == Opcode::Mov {
            self.attract(to, sources[0].place(), share);
            if description.commutes {
                self.attract(to, sources[1].place(), share * TWO_ADDRESS);
            }
        }
    }

    fn add_preferences(&mut self, point: Point, operation: &Operation<Variable>) {
        let Problem { signature, interfaces, context, .. } = self.problem;
        let carried = || context.target.carried().map(Passing::Register);
        let results = operation.results().iter().map(|&variable| variable.into());
        let targeted = context.options.parallel_assignment;
        match (operation, interfaces[point].as_ref().map(|callee| &callee.signature)) {
            (Operation::Enter { .. }, _) => {
                self.prefer(results, signature.parameters.iter().copied().chain(carried()));
            }
            (Operation::Return { values }, _) => {
                self.prefer(values.iter().copied(), signature.results.iter().copied());
            }
            (Operation::TailCall { arguments, .. }, Some(callee)) if targeted => {
                let passings = callee.parameters.iter().copied().chain(carried());
                self.prefer(arguments.iter().copied(), passings);
            }
            (Operation::Call { arguments, .. }, Some(callee)) => {
                self.prefer(results, callee.results.iter().copied());
                if targeted {
                    self.prefer(arguments.iter().copied(), callee.parameters.iter().copied());
                }
            }
            _ => {}
        }
    }

    fn prefer(
        &mut self,
        operands: impl Iterator<Item = Operand>,
        passings: impl Iterator<Item = Passing>,
    ) {
        for (operand, passing) in operands.zip(passings) {
            if let (Some(variable), Some(register)) = (operand.place(), passing.register()) {
                let index = self.index(variable);
                accumulate(&mut self.nodes[index].preferences, register, self.frequency);
            }
        }
    }

    /// Charges what outlives a call for the registers that the call changes, unless that is all.
    fn add_penalties(&mut self, point: Point) {
        let Some(callee) = &self.problem.interfaces[point] else { return };
        if callee.clobbers == RegisterSet::ALL {
            return;
        }
        for location in self.problem.liveness.call_live(point) {
            let index = self.index(Variable(location.0));
            accumulate(
                &mut self.nodes[index].penalties,
                callee.clobbers,
                self.frequency * SAVE_COST,
            );
        }
    }

    fn attract(&mut self, to: Variable, from: Option<Variable>, share: f32) {
        let Some(from) = from else { return };
        let (a, b) = (self.index(to), self.index(from));
        if a != b && self.nodes[a].float == self.nodes[b].float {
            self.nodes[a].affinities.push((b as u32, self.frequency * share));
            self.nodes[b].affinities.push((a as u32, self.frequency * share));
        }
    }
}

fn accumulate<K: PartialEq>(amounts: &mut Vec<(K, f32)>, key: K, amount: f32) {
    match amounts.iter_mut().find(|(other, _)| *other == key) {
        Some((_, total)) => *total += amount,
        None => amounts.push((key, amount)),
    }
}
