//! Everything that watches the stages: counters, profiles, relations, listings and timings.

mod counters;
mod listing;
pub mod profile;
pub mod report;
pub mod rewrites;
mod timings;

pub use counters::{Counters, Counts};
pub(crate) use counters::{instrument, number_counters};
pub use listing::{Names, listing};
pub(crate) use timings::Timings;

use crate::allocate::Allocated;
use crate::code::{LaidOut, Placed};
use crate::place::Decisions;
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
