//! Rewrites variables to places, saving and restoring values around calls.
//!
//! Before: an outline over a selected graph, and a home for every group. After: placed code. The
//! frame opens and closes, arguments and results are copied to where signatures want them, and the
//! stack is still symbolic: a slot for each live range of a saved value, and an area for each call.
//!
//! A value is saved as soon as the frame is open and a call is inevitable, and stays saved until it
//! changes or the frame closes. Before a loop that calls, an unchanging value is saved once.

mod calls;
mod joins;
mod outlook;
mod targeting;
mod walk;

use framewright_ir::{IdVec, Kind};
use framewright_rules::Table;

use crate::allocate::{Allocation, Group};
use crate::context::Context;
use crate::frames::Outline;
use crate::machine::{Area, Graph, Slot};

/// A procedure in placed code.
#[derive(Clone, Debug)]
pub struct Placed {
    pub code: Graph,
    /// Whose value each slot holds.
    pub slots: IdVec<Slot, (Group, Kind)>,
    pub areas: IdVec<Area, AreaSize>,
}

/// How many words a call passes in its area, and how many it gets back there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AreaSize {
    pub outgoing: u32,
    pub incoming: u32,
}

impl AreaSize {
    /// How many words the area has.
    pub fn words(self) -> u32 {
        self.outgoing.max(self.incoming)
    }
}

/// The placed code, and the relations of `rules/saves.dl` if findings are kept.
pub(crate) fn rewrite(
    context: &Context,
    allocation: &Allocation,
    outline: &Outline,
) -> (Placed, Vec<Table>) {
    let order = outline.reverse_postorder();
    let outlook = outlook::Outlook::new(context, allocation, outline, &order);
    let placed = walk::Walk::new(context, allocation, outline, &outlook).run(&order);
    (placed, if context.options.keep_findings { outlook.tables() } else { Vec::new() })
}
