//! Speculation: makes a fast copy of arithmetic that is likely to be on flonums.
//!
//! ```text
//! (+ (* x x) 1.)    →    (labels ((general () (+ (* x x) 1.)))
//!                          (+ (* (if (flonum? x) x (general)) ...) 1.))
//! ```
//!
//! A *region* is an expression whose first steps have no effect, so that they can be run again. Its
//! fast copy tests each operand that is only likely to be a flonum, and if one is not, starts over
//! in the general copy. A loop that carries likely flonums gets a fast copy that loops on itself.
//! Afterwards the rules of `types.dl` can prove what was guessed, and the fast copies box nothing.

mod copies;
mod summary;
mod walk;

use framewright_ir::IdVec;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::tree::{NodeId, Tree, VariableId};
use super::types::Guesses;
use summary::Summary;

/// Returns whether anything changed.
pub(super) fn speculate_on_flonums(tree: &mut Tree, guesses: &Guesses) -> bool {
    let root = tree.root;
    let nodes = tree.nodes.len();
    let summaries = IdVec::filled(Summary::default(), nodes);
    let mut speculator =
        Speculator { tree, guesses, summaries, budget: 0, loops: FxHashMap::default() };
    speculator.summarise(root);
    speculator.visit_procedure(root);
    tree.nodes.len() > nodes
}

/// A label, and the variables to pass it. Jumping to a region's general copy *restarts* the region.
struct Target {
    label: VariableId,
    arguments: SmallVec<[VariableId; 4]>,
}

/// The fast copy of a loop.
#[derive(Clone)]
struct FastLoop {
    label: VariableId,
    /// The positions of the parameters that hold flonums in it.
    flonums: Vec<usize>,
}

struct Speculator<'a> {
    tree: &'a mut Tree,
    guesses: &'a Guesses,
    summaries: IdVec<NodeId, Summary>,
    /// How much more weight may be copied in the present procedure.
    budget: u32,
    /// The loops that enclose the present node and have fast copies, by their labels.
    loops: FxHashMap<VariableId, FastLoop>,
}
