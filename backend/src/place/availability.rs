//! Summarises what each block does to registers and slots, for `rules/available.dl`.

use framewright_analyses::available::{self, Availability, Effects, Value};
use framewright_ir::BlockId;
use rustc_hash::FxHashMap;

use super::Visit;
use super::requests::Requests;
use crate::allocate::Allocated;
use crate::code::{Block, Code, Group, Point};

/// The last thing that a block does to a group's slot, and to its register.
#[derive(Clone, Copy, Default)]
struct Outcome {
    is_saved: Option<bool>,
    is_loaded: Option<bool>,
    /// Whether the block redefines or destroys it, so that loading it now counts as a restore.
    is_disturbed: bool,
}

/// The rules know a block and a group by their numbers.
pub(super) fn fact(id: BlockId, group: Group) -> (available::Block, Value) {
    (available::Block(id.0), Value(group.0))
}

/// The tracked groups that are live into a point, sorted.
pub(super) fn tracked_before(
    point: Point,
    allocated: &Allocated,
    requests: &Requests,
) -> Vec<Group> {
    let live = allocated.homes.groups_of(allocated.facts.liveness.live_in(point));
    let mut tracked: Vec<Group> = live.filter(|&group| requests.is_tracked[group]).collect();
    tracked.sort_unstable();
    tracked.dedup();
    tracked
}

pub(super) fn analyse(
    allocated: &Allocated,
    doubled: &Code<Visit>,
    requests: &Requests,
) -> Availability {
    let mut effects = Effects::default();
    // The answers matter only at joins. Any other block starts as its predecessor ends.
    if !requests.is_tracked.contains(&true) || !doubled.ids().any(|id| doubled.is_join(id)) {
        return available::analyse(&effects);
    }
    let mut summary = Summary { allocated, requests, outcomes: FxHashMap::default() };
    for id in doubled.ids() {
        let block = &doubled[id];
        let entering = tracked_before(block.instructions[0].origin, allocated, requests);
        effects.enters.extend(entering.into_iter().map(|group| fact(id, group)));
        let successors = doubled.successors(id);
        if successors.is_empty() {
            continue;
        }
        for next in successors {
            effects.jumps.push((available::Block(id.0), available::Block(next.0)));
        }
        summary.add_block(block);
        for (group, outcome) in summary.outcomes.drain() {
            match outcome.is_saved {
                Some(true) => effects.saves.push(fact(id, group)),
                Some(false) => effects.outdates.push(fact(id, group)),
                None => {}
            }
            match outcome.is_loaded {
                Some(true) => effects.loads.push(fact(id, group)),
                Some(false) => effects.evicts.push(fact(id, group)),
                None => {}
            }
            if outcome.is_disturbed && allocated.homes.of[group].position.is_some() {
                effects.disturbs.push(fact(id, group));
            }
        }
    }
    available::analyse(&effects)
}

struct Summary<'a> {
    allocated: &'a Allocated,
    requests: &'a Requests,
    outcomes: FxHashMap<Group, Outcome>,
}

impl Summary<'_> {
    fn add_block(&mut self, block: &Block<Visit>) {
        let Summary { allocated, requests, .. } = *self;
        for visit in &block.instructions {
            if visit.closes {
                for group in tracked_before(visit.origin, allocated, requests) {
                    // A stack parameter's position lies outside the frame.
                    if allocated.homes.of[group].position.is_none() {
                        self.leave_only_in_register(group);
                    }
                }
            }
            for group in requests.stores.at(visit.number) {
                self.outcome(group).is_saved = Some(true);
            }
            for group in requests.reloads.at(visit.number) {
                self.load(group);
            }
            if !block.on_edge {
                self.add_point(visit.origin);
            }
        }
    }

    fn add_point(&mut self, point: Point) {
        let Summary { allocated: Allocated { selected, homes, .. }, requests, .. } = *self;
        let operation = selected.operation(point);
        if homes.is_coalesced_copy(operation) {
            return;
        }
        operation.each_machine_use(|used| self.load(homes.group(used)));
        for &result in operation.results() {
            let group = homes.group(result);
            if requests.is_tracked[group] {
                self.leave_only_in_register(group);
                self.outcome(group).is_disturbed |= point != Point(0);
            }
        }
        for group in requests.arrives_on_stack.at(point) {
            self.leave_only_in_slot(group);
        }
        for group in requests.destroys.at(point) {
            self.leave_only_in_slot(group);
            self.outcome(group).is_disturbed = true;
        }
    }

    fn outcome(&mut self, group: Group) -> &mut Outcome {
        self.outcomes.entry(group).or_default()
    }

    fn load(&mut self, group: Group) {
        if self.requests.is_tracked[group] {
            self.outcome(group).is_loaded = Some(true);
        }
    }

    fn leave_only_in_register(&mut self, group: Group) {
        let outcome = self.outcome(group);
        outcome.is_saved = Some(false);
        outcome.is_loaded = Some(true);
    }

    fn leave_only_in_slot(&mut self, group: Group) {
        let outcome = self.outcome(group);
        outcome.is_saved = Some(true);
        outcome.is_loaded = Some(false);
    }
}
