//! Places frames, stores, reloads and shuffles.
//!
//! Before: allocated code. After: placed code. Variables have become registers and stack places,
//! and arguments and results are copied to where signatures want them. The stack is still symbolic:
//! a slot for each live range of a saved value, and an area for each call.
//!
//! [`decide`] asks the rules, and [`place`] carries out their answers. It adds only what no correct
//! program can do without: a store before a call that destroys an unsaved value, and a reload where
//! a value is used, where the frame closes, or before a join at which it is not saved.

mod availability;
mod calls;
mod doubling;
mod joins;
mod requests;
mod shortcuts;
mod walk;

use framewright_analyses::available::Availability;
use framewright_analyses::frames::{FrameStates, Placement};
use framewright_analyses::procedure::View;
use framewright_analyses::saves;
use framewright_ir::ProcedureId;

pub use doubling::Visit;
use requests::Requests;

use crate::Error;
use crate::allocate::Allocated;
use crate::code::{Code, Group, Placed, Point};
use crate::context::Context;

/// What the rules answer about one procedure.
#[derive(Debug)]
pub struct Decisions {
    /// The frame policy's answer, and what follows from it at each point.
    pub placement: Placement,
    pub states: FrameStates,
    /// The procedure with each block in one frame state.
    pub doubled: Code<Visit>,
    /// The same, as the rules for saves and restores see it.
    pub view: View,
    pub availability: Availability,
    requests: Requests,
}

impl Decisions {
    /// The groups that are live into a point and are somewhere stored or destroyed.
    pub(crate) fn tracked_before(&self, point: Point, allocated: &Allocated) -> Vec<Group> {
        availability::tracked_before(point, allocated, &self.requests)
    }
}

pub(crate) fn decide(
    id: ProcedureId,
    allocated: &Allocated,
    context: &Context,
) -> Result<Decisions, Error> {
    let Allocated { selected, facts, .. } = allocated;
    let options = context.options;

    let timer = context.timings.start("policy");
    let placement = options.policy.place(facts).map_err(Error::Policy)?;
    let states = FrameStates::new(facts, &placement);
    if let Some(path) = states.path_to_unframed_need(facts) {
        let path = path.into_iter().map(|point| selected.instruction(point).span).collect();
        return Err(Error::Unframed { procedure: context.titles[id].clone(), path });
    }
    let doubled = doubling::double(selected, &states);
    drop(timer);

    let _timer = context.timings.start("saves");
    let view = doubling::view(&doubled, allocated);
    let [stores, reloads] =
        saves::ask([&options.saves, &options.restores], facts, &view).map_err(Error::Policy)?;
    let requests = Requests::new(allocated, &view, &stores, &reloads);
    let availability = availability::analyse(allocated, &doubled, &requests);
    Ok(Decisions { placement, states, doubled, view, availability, requests })
}

pub(crate) fn place(allocated: &Allocated, decisions: &Decisions, context: &Context) -> Placed {
    let _timer = context.timings.start("frames");
    walk::Placer::new(allocated, decisions, context).run()
}
