//! What `compare` counts each time that an instruction of final code runs.

use framewright_ir::Span;
use smallvec::SmallVec;

use crate::code::InstructionId;
use crate::x64::{Action, Destination, Instruction, Mark, Operand, Traffic};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum EventKind {
    Activation,
    /// The frame opens.
    Frame,
    Store,
    Load,
    /// A read or a write of the stack. Most stores and loads are that too.
    StackReference,
}

/// Something that one instruction does.
#[derive(Clone, Copy, Debug)]
pub struct Event {
    pub kind: EventKind,
    pub instruction: InstructionId,
    /// The number of the step that the instruction came from.
    pub step: u32,
    /// The word of the stack that the instruction names, if any.
    pub position: Option<i32>,
    pub span: Span,
}

/// The events of one instruction, apart from those of its stub.
pub(super) fn events_of(id: InstructionId, instruction: &Instruction) -> SmallVec<[Event; 2]> {
    let Instruction { ref action, span, step, .. } = *instruction;
    let mut events = SmallVec::new();
    let event = |kind, position| Event { kind, instruction: id, step, position, span };
    match action {
        Action::Mark(Mark::Enter) => events.push(event(EventKind::Activation, None)),
        Action::Mark(Mark::Open) => events.push(event(EventKind::Frame, None)),
        _ => {}
    }
    for Access { kind, traffic, position } in accesses(action) {
        if matches!(traffic, Traffic::Saved | Traffic::SavedLink) {
            events.push(event(kind, position));
        }
        if matches!(traffic, Traffic::Saved | Traffic::Passed) {
            events.push(event(EventKind::StackReference, position));
        }
    }
    events
}

/// A write of the stack or a read, and what it counts as if it moves a saved value.
struct Access {
    kind: EventKind,
    traffic: Traffic,
    position: Option<i32>,
}

fn accesses(action: &Action) -> SmallVec<[Access; 2]> {
    use EventKind::{Load, Store};
    let mut accesses = SmallVec::new();
    match *action {
        Action::Push(_, traffic) => accesses.push(Access { kind: Store, traffic, position: None }),
        Action::Pop(_, traffic) => accesses.push(Access { kind: Load, traffic, position: None }),
        Action::Machine(opcode, ref operands) => {
            for (index, &operand) in operands.iter().enumerate() {
                let Operand::Stack(position, traffic) = operand else { continue };
                let kinds: &[EventKind] = match (index, opcode.describe().destination) {
                    (0, Destination::Own(_) | Destination::Merged(_)) => &[Store],
                    (0, Destination::FirstSource) => &[Load, Store],
                    _ => &[Load],
                };
                let position = Some(position);
                accesses.extend(kinds.iter().map(|&kind| Access { kind, traffic, position }));
            }
        }
        _ => {}
    }
    accesses
}
