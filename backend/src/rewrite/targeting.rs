//! Computes an argument straight into its register, when the value at home there is already saved.

use framewright_ir::{Operand, Operation};

use super::walk::Walk;
use crate::allocate::Group;
use crate::frames::Step;
use crate::machine::{Place, Point, Register};

/// How many steps before its call an argument may take its register.
const REACH: usize = 12;

impl Walk<'_> {
    /// The register of the call ahead for which `group`, defined at `point`, is an argument, if it
    /// can be had from here to that call. Whatever it held is then only on the stack.
    pub(super) fn target_argument(
        &mut self,
        point: Point,
        group: Group,
        ahead: &[Step],
    ) -> Option<Register> {
        if !self.context.options.parallel_assignment {
            return None;
        }
        let points = ahead.iter().take(REACH).map_while(|step| match *step {
            Step::Point(point) => Some(point),
            _ => None,
        });
        let (call, arguments) = points.clone().find_map(|each| {
            match self.context.instructions[each].operation()? {
                Operation::Call { arguments, .. } => Some((each, arguments)),
                _ => None,
            }
        })?;
        let is_it =
            |operand: &Operand<Place>| operand.place().is_some_and(|it| self.group(it) == group);
        let passing =
            self.context.interface(call).signature.parameters[arguments.iter().position(is_it)?];
        let register = passing.register()?;
        if self.allocation.groups_of(self.context.liveness.call_live(call)).any(|it| it == group) {
            return None;
        }

        let claims = |other: Group| {
            let home = self.allocation.homes[other].register;
            other != group && [home, self.whereabouts[other].register].contains(&Some(register))
        };
        let mut disturbed = false;
        for each in points.take_while(|&each| each <= call) {
            let instruction = self.context.instructions[each];
            instruction.each_use(|place| disturbed |= claims(self.group(place)));
            if each != call {
                let defined = instruction.results().iter().map(|&place| self.group(place));
                disturbed |= instruction.spoils().contains(register);
                disturbed |= defined.clone().any(claims) || defined.clone().any(|it| it == group);
            }
        }
        let live = self.allocation.groups_of(self.context.liveness.live_out(point));
        let evicted: Vec<Group> = live.filter(|&other| claims(other)).collect();
        if disturbed || evicted.iter().any(|&other| self.whereabouts[other].stack.is_none()) {
            return None;
        }
        evicted.into_iter().for_each(|other| self.whereabouts[other].register = None);
        Some(register)
    }
}
