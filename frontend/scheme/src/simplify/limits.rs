//! How much inlining may copy.

use crate::tree::{NodeId, Tree};

/// The weight up to which a body is copied anywhere.
pub(super) const TINY: u32 = 3;
/// The same in code that may run often.
pub(super) const SMALL: u32 = 18;
/// The same for a call that passes a known procedure, which the body calls.
pub(super) const SPECIALISED: u32 = 120;
/// The same if the body is the library's. The library's sort needs this much.
pub(super) const SPECIALISED_IN_LIBRARY: u32 = 2 * SPECIALISED;
/// The weight up to which a body moves to its only call.
pub(super) const CALLED_ONCE: u32 = 300;

/// No call copies a body that weighs more than this.
pub(super) const LARGEST_COPIED: u32 = SPECIALISED_IN_LIBRARY;

/// How much weight a round may copy into an outermost procedure: this much, and so much more for
/// each of its nodes. That keeps the result linear in the program.
const ALLOWANCE: u32 = 500;
const ALLOWANCE_PER_NODE: u32 = 4;

/// Through how many procedures of the library an argument is followed to its call.
pub(super) const MOST_FORWARDINGS: u32 = 2;

/// How deep copies may nest.
pub(super) const DEEPEST: u32 = 6;

/// What a piece of code adds to the allowance of the procedure that holds it.
pub(super) fn earned_by(tree: &Tree, node: NodeId) -> u32 {
    ALLOWANCE_PER_NODE * tree.descendants(node).count() as u32
}

/// The whole allowance of an outermost procedure, or of the top level.
pub(super) fn allowance(tree: &Tree, node: NodeId) -> u32 {
    ALLOWANCE + earned_by(tree, node)
}
