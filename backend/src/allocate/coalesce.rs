//! Aggressive coalescing: merges variables that are copied to one another and do not conflict.

use std::cmp::Reverse;

use framewright_analyses::Location;
use framewright_analyses::liveness::{Flow, Liveness};
use framewright_ir::{Id, IdVec, Variable};
use petgraph::unionfind::UnionFind;

use crate::code::{Group, Selected};

/// Each variable's group, and the number of groups. The most frequent copies are merged first.
/// A variable that no point defines has none. Two variables are merged only if `may_merge` holds.
pub(super) fn coalesce(
    selected: &Selected,
    flow: &Flow,
    liveness: &Liveness,
    may_merge: impl Fn(Location, Location) -> bool,
) -> (IdVec<Variable, Option<Group>>, usize) {
    let frequencies: Vec<f32> =
        selected.points().map(|(_, id, _)| selected.code[id].frequency).collect();
    // The bits of a float that is not negative sort as it does.
    let mut copies = flow.moves.clone();
    copies.sort_by_key(|&(point, _, _)| Reverse(frequencies[point.index()].to_bits()));

    let mut sets: UnionFind<u32> = UnionFind::new(flow.locations);
    // The conflicts of each merged set, kept at its representative.
    let mut merged: Vec<Option<Vec<Location>>> = vec![None; flow.locations];
    let kind = |location: Location| selected.variables[Variable(location.0)].kind;
    for (_, to, from) in copies {
        let (a, b) = (sets.find_mut(to.0), sets.find_mut(from.0));
        if a == b || kind(to) != kind(from) || !may_merge(to, from) {
            continue;
        }
        let conflicts = |set: u32| {
            merged[set as usize].as_deref().unwrap_or_else(|| liveness.conflicts(Location(set)))
        };
        let (small, large) = if conflicts(a).len() <= conflicts(b).len() { (a, b) } else { (b, a) };
        if conflicts(small).iter().any(|other| sets.find_mut(other.0) == large) {
            continue;
        }
        let mut take_conflicts = |set: u32| match merged[set as usize].take() {
            Some(conflicts) => conflicts,
            None => liveness.conflicts(Location(set)).to_vec(),
        };
        let mut all = take_conflicts(large);
        all.extend(take_conflicts(small));
        sets.union(a, b);
        merged[sets.find_mut(a) as usize] = Some(all);
    }

    number_groups(selected, flow, sets)
}

/// Gives each set of variables a number, in the order of their first definitions.
fn number_groups(
    selected: &Selected,
    flow: &Flow,
    mut sets: UnionFind<u32>,
) -> (IdVec<Variable, Option<Group>>, usize) {
    let mut group_of_set: Vec<Option<Group>> = vec![None; flow.locations];
    let mut groups = IdVec::filled(None, selected.variables.len());
    let mut count = 0;
    for &(_, location) in &flow.defines {
        if selected.register(location).is_some() {
            continue;
        }
        let set = sets.find_mut(location.0) as usize;
        if group_of_set[set].is_none() {
            group_of_set[set] = Some(Group::new(count));
            count += 1;
        }
        groups[Variable(location.0)] = group_of_set[set];
    }
    (groups, count)
}
