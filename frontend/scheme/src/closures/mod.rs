//! Decides how each procedure gets its free variables.
//!
//! An open procedure has a flat closure, which is static if it holds nothing. A known procedure is
//! lifted as far as the policy allows, and reads the rest from a closure that its group shares. A
//! closure holds only what its procedures need. The tree is left as it is.

mod lift;
mod nesting;
mod targeting;

use framewright_analyses::policy::PolicyError;
use framewright_analyses::scheme::Table;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Options;
use super::tree::{NodeId, Tree, VariableId};
use nesting::Nesting;

/// An open procedure's arguments follow its closure and their count.
pub(super) const OPEN_PREFIX: usize = 2;

/// How a known procedure is called.
#[derive(Debug, Default)]
pub(super) struct Layout {
    /// Its own parameters and the added ones, in order.
    pub parameters: Vec<VariableId>,
    /// Where each of its own is among those.
    pub positions: SmallVec<[usize; 4]>,
    /// The added parameter that is a closure for its remaining free variables.
    pub closure: Option<VariableId>,
}

#[derive(Debug, Default)]
pub(super) struct Closures {
    pub layouts: FxHashMap<VariableId, Layout>,
    /// What each closure holds, under the procedure that owns it. Static ones are absent.
    pub captured: FxHashMap<VariableId, Vec<VariableId>>,
}

impl Closures {
    /// The parameters of a procedure's clause, by the position in which they arrive.
    pub fn registers(
        &self,
        tree: &Tree,
        procedure: VariableId,
        clause: NodeId,
    ) -> Vec<Option<VariableId>> {
        match self.layouts.get(&procedure) {
            Some(layout) => layout.parameters.iter().copied().map(Some).collect(),
            None => {
                let prefix: [_; OPEN_PREFIX] = [Some(procedure), None];
                prefix.into_iter().chain(tree.formals(clause).all().map(Some)).collect()
            }
        }
    }
}

/// Adds what the rules derive to `relations`, if the options keep them.
pub(super) fn convert_closures(
    tree: &Tree,
    options: &Options,
    relations: &mut Vec<Table>,
) -> Result<Closures, PolicyError> {
    let nesting = Nesting::of(tree);
    let lifted = lift::lift_lambdas(tree, &nesting, options, relations)?;
    let mut closures = Closures { layouts: FxHashMap::default(), captured: lifted.captured };
    for procedure in nesting.procedures.iter().filter(|it| tree.is_known(it.variable)) {
        let added = lifted.added.get(&procedure.variable).map_or(&[][..], Vec::as_slice);
        let mut layout = if options.register_targeting {
            targeting::target_registers(tree, &closures, procedure, added)
        } else {
            targeting::append(tree, procedure.variable, added)
        };
        layout.closure =
            lifted.closures.get(&procedure.variable).copied().filter(|it| added.contains(it));
        closures.layouts.insert(procedure.variable, layout);
    }
    Ok(closures)
}
