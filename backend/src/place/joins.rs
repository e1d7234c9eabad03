//! Hands each value on to the next block, where `rules/available.dl` says that it is.

use framewright_ir::BlockId;

use super::availability::fact;
use super::walk::{EntryState, Placer};
use crate::code::{Cause, Group, Place};

impl Placer<'_> {
    /// The tracked groups that are live into a block.
    fn entering(&self, id: BlockId) -> Vec<Group> {
        let first = self.decisions.doubled[id].instructions[0].origin;
        self.decisions.tracked_before(first, self.allocated)
    }

    /// Starts a block that has one predecessor with each value where it is now.
    pub(super) fn hand_on(&mut self, next: BlockId) {
        let state = self.entering(next).into_iter().map(|group| (group, self.locations[group]));
        self.entry_states[next] = Some(state.collect());
    }

    /// Before a jump to a join, reloads the values that the join expects in registers.
    pub(super) fn enter_join(&mut self, join: BlockId) {
        let availability = &self.decisions.availability;
        let mut state = EntryState::new();
        for group in self.entering(join) {
            if availability.absent.contains(fact(join, group)) {
                self.locations[group].register = None;
            } else {
                self.reload(group, Cause::Join);
            }
            let location = &mut self.locations[group];
            if availability.unsaved.contains(fact(join, group)) {
                location.stack = None;
            }
            location.is_as_passed &= !availability.disturbed.contains(fact(join, group));
            state.push((group, *location));
        }
        let Some(first_state) = &self.entry_states[join] else {
            self.entry_states[join] = Some(state);
            return;
        };
        for ((_, first), (_, ours)) in first_state.iter().zip(&state) {
            if let (Some(Place::Slot(first)), Some(Place::Slot(ours))) = (first.stack, ours.stack) {
                self.same_slot.union(first.0, ours.0);
            }
        }
    }
}
