//! The passes that remove calls.
//!
//! Growth is paid from a fixed allowance that the whole program shares, so a small program is
//! unrolled freely and compile time stays linear in the size of a large one.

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

/// How many instructions each pass may add to a program, beyond a share of its size.
const ALLOWANCE: usize = 1200;
/// The largest cycle of procedures that is treated as one hot piece of code.
const TIGHT_CYCLE: usize = 4;
