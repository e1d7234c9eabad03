//! Interprocedural register targeting: where a lifted procedure's added parameters go.
//!
//! The aim is that a call from the defining procedure finds its arguments in the right registers.
//! So an added parameter that is also a parameter of the defining procedure keeps its position.
//! Another position goes to one of the procedure's own parameters, if some call passes it the
//! variable that the defining procedure has there. The remaining parameters fill the gaps.
//!
//! ```text
//! (define (f a b) (define (g x) (+ x b)) (g a))    →    (define (g x b) (+ x b))
//! ```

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
        places[place] = if added.contains(&holder) {
            Some(holder)
        } else {
            (0..own.len()).find(receives_holder).map(|index| own[index])
        };
    }
    let mut unplaced = [&own, added].concat();
    unplaced.retain(|&parameter| !places.contains(&Some(parameter)));
    let gaps = places.iter_mut().filter(|place| place.is_none());
    for (gap, parameter) in gaps.zip(unplaced) {
        *gap = Some(parameter);
    }
    layout(&own, places.into_iter().flatten().collect())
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
