//! From the graph to x86-64.

mod compiled;
pub mod course;
pub mod emit;
pub mod machine;
mod options;
pub mod parallel;
pub mod peephole;
pub mod report;
pub mod select;
pub mod verify;

pub use compiled::{Compiled, CompiledProcedure, Selected};
pub use options::Convention;
