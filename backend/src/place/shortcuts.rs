//! Two ways to spare a copy on the way to a call. Neither changes what is stored or loaded.

use framewright_ir::{Operand, Variable};

use super::Visit;
use super::walk::{Cursor, Placer};
use crate::code::{Group, Operation};
use crate::x64::Register;

/// How many points ahead a shortcut looks for its call.
const REACH: usize = 12;

/// The next points, as long as the frame stays as it is.
fn near<'a>(at: Cursor<'a>) -> impl Iterator<Item = &'a Visit> + Clone {
    at.ahead.iter().take(REACH).take_while(|visit| !visit.closes && !visit.opens)
}

impl Placer<'_> {
    /// Whether a value that is being copied may go straight to its slot: it is to be stored next,
    /// and nothing reads it before a call destroys its register.
    pub(super) fn skips_register(&self, at: Cursor, group: Group) -> bool {
        let requests = &self.decisions.requests;
        if !near(at).next().is_some_and(|next| requests.stores.contains(next.number, group)) {
            return false;
        }
        for visit in near(at) {
            let operation = self.allocated.selected.operation(visit.origin);
            let is_it = |variable: Variable| self.group(variable) == group;
            let mut is_mentioned = operation.results().iter().copied().any(is_it);
            operation.each_use(|used| is_mentioned |= is_it(used));
            if is_mentioned || requests.reloads.contains(visit.number, group) {
                return false;
            }
            if requests.destroys.contains(visit.origin, group) {
                return true;
            }
        }
        false
    }

    /// Argument targeting: if the next call takes this new value of `group` in a register that is
    /// free until then, reserves that register. A value that is evicted from it must be saved
    /// already, and is from now on only on the stack.
    pub(super) fn argument_register(&mut self, at: Cursor, group: Group) -> Option<Register> {
        if !self.context.options.parallel_assignment {
            return None;
        }
        let allocated = self.allocated;
        let operation = |visit: &Visit| allocated.selected.operation(visit.origin);
        let distance = near(at).position(|visit| operation(visit).is_call())?;
        let between = &at.ahead[..distance];
        let call = &at.ahead[distance];
        let Operation::Call { arguments, .. } = operation(call) else { return None };
        let is_it = |operand: &Operand| operand.place().is_some_and(|it| self.group(it) == group);
        let passings = &allocated.interface(call.origin).signature.parameters;
        let register = passings[arguments.iter().position(is_it)?].register()?;
        let liveness = &allocated.facts.liveness;
        if allocated.homes.groups_of(liveness.call_live(call.origin)).any(|it| it == group) {
            return None;
        }

        let claims = |other: Group| {
            let home = allocated.homes.of[other].register;
            other != group && [home, self.locations[other].register].contains(&Some(register))
        };
        let mut is_contested = false;
        for visit in &at.ahead[..=distance] {
            operation(visit).each_use(|used| is_contested |= claims(self.group(used)));
            is_contested |= self.decisions.requests.reloads.at(visit.number).any(claims);
        }
        for visit in between {
            let mut defined = operation(visit).results().iter().map(|&it| self.group(it));
            is_contested |= defined.any(|other| other == group || claims(other));
            is_contested |= operation(visit).implicit_clobbers().contains(register);
        }
        let live = allocated.homes.groups_of(liveness.live_out(at.point));
        let evicted: Vec<Group> = live.filter(|&other| claims(other)).collect();
        if is_contested || evicted.iter().any(|&other| self.locations[other].stack.is_none()) {
            return None;
        }
        for other in evicted {
            self.locations[other].register = None;
        }
        Some(register)
    }

    /// Forgets the registers that a call's arguments were computed into. A group that is not
    /// tracked is in its home wherever else it is live.
    pub(super) fn return_argument_registers(&mut self, arguments: &[Operand]) {
        for variable in arguments.iter().filter_map(|argument| argument.place()) {
            let group = self.group(variable);
            let location = &mut self.locations[group];
            if location.register.is_some() {
                location.register = self.allocated.homes.of[group].register;
            }
        }
    }
}
