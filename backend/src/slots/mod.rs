//! Gives slots and call areas their positions.
//!
//! Before: placed code. After: laid-out code, in which every stack place is a position, every depth
//! is known, and each call and slow path lists the positions that hold live objects.

mod colour;
mod draft;
mod greedy;
mod naive;
mod resolve;
mod squeeze;
mod usage;

use framewright_analyses::Location;
use framewright_ir::{IdVec, ProcedureId};

pub use usage::Usage;

use crate::allocate::Allocated;
use crate::code::{Area, LaidOut, Placed};
use crate::context::Context;
use crate::{Error, Slots};

/// How a procedure uses the stack, and where everything went.
#[derive(Debug)]
pub struct Frame {
    pub usage: Usage,
    pub layout: Layout,
}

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

pub(crate) fn lay_out(
    id: ProcedureId,
    allocated: &Allocated,
    placed: &Placed,
    context: &Context,
) -> Result<(LaidOut, Frame), Error> {
    let _timer = context.timings.start("slots");
    let usage = Usage::new(allocated, placed, context.target).map_err(|_| context.too_large(id))?;
    let layout = match context.options.slots {
        Slots::Naive => naive::lay_out(&usage),
        Slots::Greedy => greedy::lay_out(&usage),
        Slots::Colour => {
            // Colouring is a heuristic, so a plainer layout is sometimes smaller.
            let mut best = colour::lay_out(&usage);
            for plainer in [greedy::lay_out, naive::lay_out] {
                if best.words > usage.lower_bound {
                    best = std::cmp::min_by_key(best, plainer(&usage), |layout| layout.words);
                }
            }
            best
        }
    };
    let frame = Frame { usage, layout };
    Ok((resolve::resolve(&placed.code, &frame, context.target.convention), frame))
}
