//! The passes that remove calls.
//!
//! What a procedure may grow by depends on its own shape, on its cycle of calls and on how hot it
//! looks, and not on the size of the program. Each bound is a constant, so compile time is linear.

mod accumulate;
mod base_cases;
mod depth;
mod inline;
mod overlap;
mod site;
mod tails;
mod unroll;

use framewright_analyses::calls::CallGraph;
use framewright_ir::Program;

pub use base_cases::peel_base_cases;
pub use inline::inline_calls;
pub use tails::{loop_mutual_tail_calls, loop_self_tail_calls};
pub use unroll::unroll_recursion;

/// How many instructions a pass may add to one cycle of calls.
const ALLOWANCE: usize = 1200;
/// The largest cycle of procedures that is treated as one hot piece of code.
const LARGEST_TIGHT_CYCLE: usize = 4;

/// The graph of all direct calls, whether they are tail calls or not.
fn call_graph(program: &Program) -> CallGraph {
    CallGraph::new(program, |_| true)
}
