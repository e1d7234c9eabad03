//! What users can see of the stages: counts, profiles, relations and listings.

pub mod assembly;
mod constants;
mod listing;
pub mod report;
pub mod rewrites;

pub use crate::count::{Counters, Counts, Event, EventKind};
pub use crate::findings::Findings;
pub use crate::profile;
pub use listing::{Names, listing};
