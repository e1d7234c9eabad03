//! Facts for the rules, and their results.

pub mod calls;
pub mod clobbers;
pub mod saves;
pub mod scheme;
