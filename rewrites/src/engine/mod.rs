//! Equality saturation on egg, with one small e-graph for each question.
//!
//! egg keeps the e-graph, its congruences and its explanations. The matching is done here, because
//! egg's has no bound on its work, and compiling its patterns would outlast a small program's
//! build.

mod explain;
mod extract;
mod graph;
mod index;
mod picture;
mod saturate;
mod search;

pub(crate) use index::Index;
pub use picture::{Picture, PictureClass, PictureForm};
pub(crate) use saturate::Saturated;
