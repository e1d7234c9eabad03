//! Runs `vectors.dl` before the types are found, and `unboxing.dl` afterwards.

use framewright_analyses::scheme::{Value, unboxing, vectors};
use framewright_ir::IdVec;
use rustc_hash::FxHashSet;

use super::facts::{Facts, Field, HeapFacts};
use crate::tree::Unboxed;
use crate::type_set::Types;

pub(super) fn follow_vectors(facts: &Facts) -> vectors::Output {
    let HeapFacts { makes, reads, writes, leaves, .. } = &facts.heap;
    if facts.heap.accesses.is_empty() {
        return vectors::run(vectors::Input::default());
    }
    let has_vectors = |types: u64| Types(types).meets(Types::VECTOR);
    let passes = facts.flows.iter().filter(|row| has_vectors(row.2)).map(|row| (row.0, row.1));
    let mut appears =
        Vec::from_iter(facts.is.iter().filter(|row| has_vectors(row.1)).map(|row| row.0));
    appears.extend(facts.gives.iter().filter(|row| has_vectors(row.3)).map(|row| row.2));

    let mut leaves = leaves.clone();
    if facts.heap.reads_irritants {
        leaves.extend(&facts.heap.irritants);
    }
    for (&(_, index), &field) in &facts.heap.fields {
        if facts.heap.dynamic_fields.contains(&index) {
            leaves.push(field);
        }
    }
    vectors::run(vectors::Input {
        passes: &Vec::from_iter(passes),
        makes,
        appears: &appears,
        reads,
        writes,
        leaves: &leaves,
    })
}

pub(super) fn choose_boxes(
    heap: &HeapFacts,
    vectors: &vectors::Output,
    types: &IdVec<Value, Types>,
) -> unboxing::Output {
    let looked_into: FxHashSet<Value> = heap.accesses.iter().map(|&(_, vector)| vector).collect();
    let accessed = vectors.may_be.unordered().filter(|(vector, _)| looked_into.contains(vector));
    let unaccounted = looked_into.iter().copied().filter(|&it| vectors.untracked.contains(it));
    let holders =
        heap.makes.iter().map(|&(_, elements)| elements).chain(heap.fields.values().copied());
    let is_static = |(_, index): &&Field| !heap.dynamic_fields.contains(index);
    let changed = heap.changed_fields.iter().filter(is_static).map(|field| heap.fields[field]);
    unboxing::run(unboxing::Input {
        accessed: &Vec::from_iter(accessed),
        unaccounted: &Vec::from_iter(unaccounted),
        impure: &Vec::from_iter(holders.filter(|&holder| types[holder] != Types::FLONUM)),
        changed: &Vec::from_iter(changed),
    })
}

/// What the rules chose, in terms of the tree.
pub(super) fn unboxed(heap: &HeapFacts, choice: &unboxing::Output) -> Unboxed {
    let accesses = heap.accesses.iter().filter(|&&(_, vector)| choice.unboxed.contains(vector));
    let fields = heap.fields.iter().filter(|&(_, &value)| choice.owns_box.contains(value));
    Unboxed {
        accesses: accesses.map(|&(node, _)| node).collect(),
        fields: fields.filter_map(|(&(descriptor, index), _)| Some((descriptor?, index))).collect(),
    }
}
