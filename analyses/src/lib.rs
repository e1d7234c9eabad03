//! Facts for the rules, and their results.

mod blocks;
pub mod calls;
pub mod clobbers;
pub mod frames;
mod lists;
pub mod liveness;
pub mod policy;
pub mod saves;
pub mod scheme;
mod shape;
pub mod witness;

pub use framewright_rules::{Location, Point};
