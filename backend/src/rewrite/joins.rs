//! Decides where values are when paths meet, and makes each path agree.

use framewright_ir::{BlockId, IdVec};

use super::outlook::Loop;
use super::walk::{Walk, Whereabouts};
use crate::Restore;
use crate::allocate::Group;
use crate::machine::{Instruction, Place};

/// Where each live group at risk is, sorted by group.
pub(super) type State = Vec<(Group, Whereabouts)>;

fn find(state: &State, group: Group) -> Whereabouts {
    let index = state.binary_search_by_key(&group, |each| each.0);
    state[index.expect("what enters a block leaves those before it")].1
}

/// How a group reaches a join along the paths walked so far.
#[derive(Default)]
struct Arrivals {
    /// The frequency of the paths that have it in its register, and of those that do not.
    loaded: f32,
    unloaded: Option<f32>,
    stack: Option<Place>,
    always_saved: bool,
    unfetched: bool,
}

impl Walk<'_> {
    pub(super) fn state_on_exit(&self, id: BlockId) -> State {
        let successors = self.outline.successors(id);
        let live = successors.iter().flat_map(|&next| &self.outlook.entering[next]);
        let mut state: State = live.map(|&group| (group, self.whereabouts[group])).collect();
        state.sort_by_key(|each| each.0);
        state.dedup_by_key(|each| each.0);
        state
    }

    /// `exits` has the states of the stretches walked so far: all before this one but in a loop.
    pub(super) fn state_on_entry(
        &mut self,
        id: BlockId,
        exits: &IdVec<BlockId, Option<State>>,
    ) -> State {
        let before: Vec<(f32, &State)> = (self.outline.predecessors(id))
            .filter_map(|each| Some((self.outline[each].frequency, exits[each].as_ref()?)))
            .collect();
        let entering = &self.outlook.entering[id];
        if !self.outline.is_join(id) {
            return entering.iter().map(|&group| (group, find(before[0].1, group))).collect();
        }
        let body = self.outlook.loops[id].as_ref();
        let mut state = State::new();
        for &group in entering {
            let mut arrivals =
                Arrivals { always_saved: true, unfetched: true, ..Arrivals::default() };
            for &(frequency, exit) in &before {
                let Whereabouts { register, stack, unfetched } = find(exit, group);
                arrivals.unfetched &= unfetched;
                match register {
                    Some(_) => arrivals.loaded += frequency,
                    None => *arrivals.unloaded.get_or_insert(0.0) += frequency,
                }
                arrivals.stack = arrivals.stack.or(stack);
                arrivals.always_saved &= stack.is_some();
            }
            let (saved, loaded) = match body {
                Some(body) => self.choose_for_loop(id, group, &arrivals, body),
                None => self.choose_for_join(id, group, &arrivals),
            };
            let stack = saved.then(|| arrivals.stack.unwrap_or_else(|| self.stack_place(group)));
            let register = self.allocation.homes[group].register.filter(|_| loaded || !saved);
            let disturbed = body.is_some_and(|it| {
                [&it.crossed, &it.defined].iter().any(|all| all.binary_search(&group).is_ok())
            });
            let unfetched = arrivals.unfetched && !disturbed;
            state.push((group, Whereabouts { register, stack, unfetched }));
        }
        state
    }

    /// Whether the group should be saved at a join, and whether it should be in its register.
    fn choose_for_join(&self, id: BlockId, group: Group, arrivals: &Arrivals) -> (bool, bool) {
        let must_save = self.outline[id].framed && self.outlook.must_save(id, group);
        let eager = self.context.options.restore == Restore::Eager;
        let loaded = arrivals.unloaded.is_none_or(|unloaded| {
            self.outlook.may_read(id, group) && (eager || arrivals.loaded >= unloaded)
        });
        (arrivals.always_saved || must_save, loaded)
    }

    /// The same at a loop's header, whose later arrivals are not known yet.
    fn choose_for_loop(
        &self,
        id: BlockId,
        group: Group,
        arrivals: &Arrivals,
        body: &Loop,
    ) -> (bool, bool) {
        let among = |groups: &[Group]| groups.binary_search(&group).is_ok();
        let framed = self.outline[id].framed;
        let has_position = self.allocation.homes[group].position.is_some();
        let lasts = !among(&body.defined) && (has_position || !among(&body.reframed));
        let worth_saving = arrivals.always_saved || (framed && among(&body.often_crossed));
        let saved = (lasts && worth_saving) || (framed && self.outlook.must_save(id, group));

        let eager = self.context.options.restore == Restore::Eager;
        let read = self.outlook.may_read(id, group) && (eager || among(&body.read));
        (saved, read || (arrivals.unloaded.is_none() && !among(&body.crossed)))
    }

    /// Adds, before a stretch's closing jump, what turns its state into its successor's.
    pub(super) fn reconcile(
        &mut self,
        instructions: &mut Vec<Instruction>,
        had: &State,
        wanted: &State,
    ) {
        let jump = instructions.len() - 1;
        let span = instructions[jump].span;
        let mut copies = Vec::new();
        for &(group, wanted) in wanted {
            let had = find(had, group);
            match (had.register, had.stack, wanted.stack) {
                (_, Some(Place::Slot(old)), Some(Place::Slot(new))) => {
                    self.same_slot.union(old.0, new.0);
                }
                (Some(register), None, Some(stack)) => {
                    copies.push(Instruction::copy(stack, Place::Register(register).into(), span));
                }
                _ => {}
            }
            if let (None, Some(register)) = (had.register, wanted.register) {
                copies.push(had.load(register, span));
            }
        }
        instructions.splice(jump..jump, copies);
    }
}
