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

pub use base_cases::peel_base_cases;
pub use inline::inline_calls;
pub use tails::{loop_mutual_tail_calls, loop_tail_calls};
pub use unroll::unroll_recursion;

/// How many instructions a pass may add to one cycle of calls.
const ALLOWANCE: usize = 1200;
/// The largest cycle of procedures that is treated as one hot piece of code.
const TIGHT_CYCLE: usize = 4;
