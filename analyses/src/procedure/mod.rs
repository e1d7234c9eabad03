//! What a rule file is told about one procedure.
//!
//! [`Facts`] describes the procedure as it was selected. A [`View`] is a graph over those points:
//! the procedure itself, the procedure with some blocks doubled, or a coarser sketch of either.
//! Each input of `rules/procedure-inputs.dl` is worked out from the two when a file asks for it.

mod cuts;
mod facts;
mod inputs;
mod view;

pub use facts::{Facts, Landmarks};
pub(crate) use inputs::Inputs;
pub(crate) use view::Sketch;
pub use view::{View, ViewPoint};
