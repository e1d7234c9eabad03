//! Leads from a frame, a store or a load that was counted back to the decision behind it.

use framewright_analyses::{Location, Point};

use super::ValueTransfer;
use crate::code::{Group, Place, Step};
use crate::observe::{Event, EventKind, Findings};
use crate::slots::Frame;

/// Why an instruction opens the frame, or touches a saved value.
#[derive(Clone, Copy, Debug)]
pub enum Reason {
    /// The frame policy saves at this point.
    Save(Point),
    /// A row of `emitted_store`.
    Store(ValueTransfer),
    /// A row of `emitted_reload`.
    Reload(ValueTransfer),
    /// The instruction at this point of the doubled code uses the value in its slot.
    InSlot { point: Point, value: Location },
}

impl Reason {
    /// None for an event of any other kind.
    pub fn of(event: &Event, findings: &Findings) -> Option<Self> {
        let (block, placed) = (event.instruction.block, &findings.placed);
        let transfers = match event.kind {
            EventKind::Frame => {
                return Some(Self::Save(findings.visit_at(block, event.step).origin));
            }
            EventKind::Store => &placed.stores,
            EventKind::Load => &placed.reloads,
            EventKind::Activation | EventKind::StackReference => return None,
        };
        // A peephole may have moved the access on to a later step.
        let mut steps = placed.code[block].instructions[..=event.step as usize].iter().rev();
        let (step, group) =
            steps.find_map(|it| Some((it.number, accessed(it, event, findings)?)))?;
        let point = findings.visit_at(block, step).number;
        let value = Location(findings.allocated.homes.representatives[group].0);
        let transfer = transfers.iter().find(|it| it.point == point && it.group == group);
        let transfer = transfer.map(|it| ValueTransfer { point, value, cause: it.cause });
        Some(match transfer {
            Some(transfer) if event.kind == EventKind::Store => Self::Store(transfer),
            Some(transfer) => Self::Reload(transfer),
            None => Self::InSlot { point, value },
        })
    }
}

/// The group whose word of the stack a step writes or reads, as the event does.
fn accessed(step: &Step, event: &Event, findings: &Findings) -> Option<Group> {
    let Frame { usage, layout } = &findings.frame;
    let mut places = Vec::new();
    if event.kind == EventKind::Load {
        step.each_use(|place| places.push(place));
    }
    // An instruction that works on a spilled result in place loads that too.
    places.extend(step.results());
    places.into_iter().filter(|place| place.is_on_stack()).find_map(|place| {
        let position = layout.positions[*usage.locations.get(&place)?];
        if event.position.is_some_and(|named| named != position) {
            return None;
        }
        match place {
            Place::Slot(slot) => Some(findings.placed.slots[slot].0),
            _ => {
                let mut homes = findings.allocated.homes.of.entries();
                homes.find(|(_, home)| home.position == Some(position)).map(|(group, _)| group)
            }
        }
    })
}
