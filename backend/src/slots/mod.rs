//! Gives slots and call areas their positions.
//!
//! Before: placed code. After: final code, in which every stack place is a position, every depth is
//! known, each call and slow path lists the positions that hold live objects, and no store is dead.

mod board;
mod colour;
mod greedy;
mod naive;
mod resolve;
mod squeeze;
mod usage;

use framewright_analyses::Location;
use framewright_analyses::liveness::TooLarge;
use framewright_ir::IdVec;

pub use usage::Usage;

use crate::Slots;
use crate::allocate::Allocation;
use crate::context::Context;
use crate::machine::{Area, Graph};
use crate::rewrite::Placed;

/// Where a procedure's stack places lie.
#[derive(Clone, Debug)]
pub struct Layout {
    /// The position of each location of the [`Usage`].
    pub positions: IdVec<Location, i32>,
    /// The position of each area's oldest word, or where that would be.
    pub bases: IdVec<Area, i32>,
    /// The size of the frame.
    pub words: u32,
}

/// The final code, with how it uses the stack and where everything went.
pub(crate) fn lay_out(
    context: &Context,
    allocation: &Allocation,
    placed: Placed,
) -> Result<(Graph, Usage, Layout), TooLarge> {
    let usage = Usage::new(context, allocation, &placed)?;
    let layout = match context.options.slots {
        Slots::Naive => naive::lay_out(&usage),
        Slots::Greedy => greedy::lay_out(&usage),
        Slots::Colour => {
            // Colouring is a heuristic. Should a plainer layout be smaller, it is a colouring too.
            let mut best = colour::lay_out(&usage);
            for plainer in [greedy::lay_out, naive::lay_out] {
                if best.words > usage.lower_bound {
                    best = std::cmp::min_by_key(best, plainer(&usage), |layout| layout.words);
                }
            }
            best
        }
    };
    let code = resolve::resolve(placed.code, &usage, &layout, context.target.convention);
    Ok((code, usage, layout))
}
