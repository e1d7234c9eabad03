//! Everything that watches the stages: counters, profiles, relations, listings and timings.

pub mod assembly;
mod constants;
mod counters;
mod events;
mod listing;
pub mod profile;
pub mod report;
pub mod rewrites;
mod timings;

pub use counters::{Counters, Counts};
pub(crate) use counters::{instrument, number_counters};
pub use events::{Event, EventKind};
pub use listing::{Names, listing};
pub(crate) use timings::Timings;

use framewright_ir::BlockId;

use crate::allocate::Allocated;
use crate::code::{LaidOut, Placed};
use crate::place::{Decisions, Visit};
use crate::slots::Frame;
use rewrites::Rewrites;

/// What each stage made of a procedure, for the verifier and for those who ask why.
#[derive(Debug)]
pub struct Findings {
    pub allocated: Allocated,
    pub decisions: Decisions,
    pub placed: Placed,
    pub frame: Frame,
    pub laid_out: LaidOut,
    /// Empty unless the options keep findings.
    pub rewrites: Rewrites,
}

impl Findings {
    /// The point of the doubled code that a step of a placed block carries out, or else precedes.
    pub(crate) fn visit_at(&self, block: BlockId, step: u32) -> Visit {
        let earlier = &self.placed.code[block].instructions[..step as usize];
        let done = earlier.iter().filter(|step| step.point.is_some()).count();
        let visits = &self.decisions.doubled[block].instructions;
        visits[done.min(visits.len() - 1)]
    }
}
