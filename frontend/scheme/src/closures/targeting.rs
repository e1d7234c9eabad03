//! Interprocedural register targeting: where a lifted procedure's added parameters go.
//!
//! An added parameter that is also a parameter of the defining procedure keeps its position, so a
//! call from there finds it in the right register. If that is all of them, they thus come first and
//! in the same order. Otherwise, a position left vacant goes to the parameter that some call passes
//! its old holder to.

use super::nesting::Procedure;
use super::{Closures, Layout};
use crate::tree::{NodeId, Tree, VariableId};

pub(super) fn target_registers(
    tree: &Tree,
    closures: &Closures,
    procedure: &Procedure,
    added: &[VariableId],
) -> Layout {
    let Some((owner, clause)) = procedure.owner.filter(|_| !added.is_empty()) else {
        return append(tree, procedure.variable, added);
    };
    let own = tree.definition(procedure.variable).0;
    let mut places: Vec<Option<VariableId>> = vec![None; own.len() + added.len()];
    let holders = closures.registers(tree, owner, clause);
    for (place, holder) in holders.into_iter().enumerate().take(places.len()) {
        let Some(holder) = holder else { continue };
        let receives_holder = |&index: &usize| {
            let passes =
                |&call: &NodeId| tree.referenced(tree[call].parts[index + 1]) == Some(holder);
            procedure.calls.iter().any(passes) && !places.contains(&Some(own[index]))
        };
        places[place] = match added.contains(&holder) {
            true => Some(holder),
            false => (0..own.len()).find(receives_holder).map(|index| own[index]),
        };
    }
    let others = own.iter().chain(added).copied().filter(|&it| !places.contains(&Some(it)));
    let mut others = others.collect::<Vec<_>>().into_iter();
    layout(&own, places.into_iter().filter_map(|place| place.or_else(|| others.next())).collect())
}

/// The added parameters follow the procedure's own, in the order of their binding.
pub(super) fn append(tree: &Tree, procedure: VariableId, added: &[VariableId]) -> Layout {
    let own = tree.definition(procedure).0;
    layout(&own, [&own, added].concat())
}

fn layout(own: &[VariableId], parameters: Vec<VariableId>) -> Layout {
    let positions =
        own.iter().filter_map(|own| parameters.iter().position(|it| it == own)).collect();
    Layout { parameters, positions, closure: None }
}
