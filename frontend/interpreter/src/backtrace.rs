//! Finds the active calls of the user's program on the machine's stack.

use std::rc::Rc;

use super::address::Address;
use super::code::Site;
use super::machine::Machine;
use super::value::{Indexed, Value};

/// The calls that have been found, innermost first.
struct Calls {
    found: Vec<Address>,
    /// Whether the last was found only as the call that led into the library. Unless it was a tail
    /// call, its own frame is still to come, and must not list it again.
    awaits_frame: bool,
}

impl Calls {
    fn add(&mut self, call: Address, is_own_frame: bool) {
        let is_known = self.awaits_frame && self.found.last() == Some(&call);
        if !is_known {
            self.found.push(call);
        }
        self.awaits_frame = !is_own_frame;
    }
}

impl Machine<'_> {
    /// The calls of the user's program that are under way, innermost first.
    pub fn active_calls(&self) -> Vec<Rc<Site>> {
        let mut calls = Calls { found: vec![self.site], awaits_frame: true };
        let mut captured = self.calls_in(&self.stack, self.base - 2, &mut calls);
        while let Some(saved) = captured {
            captured =
                self.calls_in(&saved.object.fields.borrow(), saved.index as usize, &mut calls);
        }
        calls.found.into_iter().filter_map(|call| self.code.site(call).cloned()).collect()
    }

    /// Adds the calls of a stack, from the frame that starts at `position` outwards. Gives the
    /// continuation that the oldest frame returns to.
    fn calls_in(
        &self,
        stack: &[Value],
        mut position: usize,
        calls: &mut Calls,
    ) -> Option<Rc<Indexed>> {
        while let Value::Return(addresses) = stack[position] {
            let [next, site] = addresses.get();
            let call = Address(next.0 - 1);
            let is_users = self.code.sites[call].is_some();
            calls.add(if is_users { call } else { site }, is_users);
            position -= 1 + self.code.heights[next] as usize;
        }
        match &stack[position] {
            Value::Continuation(saved) => Some(saved.clone()),
            _ => None,
        }
    }
}
