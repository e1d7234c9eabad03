//! Asks the policy where frames open and close, and shapes the graph to its answer.
//!
//! Before: a selected graph whose variables have homes. After: an [`Outline`], in which each block
//! is entered in one frame state, and every need has a frame.

mod outline;

use framewright_analyses::Location;
use framewright_analyses::frames::{FrameFacts, Landmarks};
use framewright_ir::{BlockId, IdVec, Operation};

pub(crate) use outline::{Outline, Step, outline};

use crate::allocate::Allocation;
use crate::context::Context;
use crate::machine::Signature;

/// How many times an edge counts as taken, without a profile, if it is taken once an activation.
const ESTIMATE_SCALE: f32 = 65536.0;

/// What the policy is told. `counts` has how often each block ran in a profile.
pub(crate) fn facts(
    context: &Context,
    allocation: &Allocation,
    counts: Option<&IdVec<BlockId, u64>>,
) -> FrameFacts {
    let selected = context.selected;
    let mut landmarks = Landmarks::default();
    let count = |id: BlockId| match counts {
        Some(counts) => counts[id],
        None => (selected.graph[id].frequency * ESTIMATE_SCALE).ceil() as u64,
    };
    let uses_area =
        |signature: &Signature| signature.stack_parameters() + signature.stack_results() > 0;
    for (point, id, instruction) in selected.points() {
        let callee = context.interfaces[point].as_ref();
        match instruction.operation() {
            Some(Operation::Branch { .. }) => {
                landmarks.edge_counts.extend(selected.graph.successors(id).into_iter().map(count));
            }
            Some(Operation::Return { .. } | Operation::TailCall { .. }) => {
                landmarks.exits.push(point)
            }
            Some(Operation::Fail { .. }) => {}
            _ => landmarks.edge_counts.push(count(id)),
        }
        if matches!(instruction.operation(), Some(Operation::Call { .. }))
            && callee.is_some_and(|callee| uses_area(&callee.signature))
        {
            landmarks.touches_area.push(point);
        }
        if selected.graph[id].tail_arm && point == selected.first_point(id) {
            landmarks.tail_arms.push(point);
        }
    }
    for (variable, group) in allocation.groups.entries() {
        if group.is_some_and(|group| allocation.homes[group].is_spilled_to_slot()) {
            landmarks.spilled.push(Location(variable.0));
        }
    }
    FrameFacts::new(context.flow, context.liveness, landmarks)
}
