//! Runs `flonums.dl` and `complex.dl`, which guess where the types prove too little.

use framewright_analyses::scheme::{Value, complex, flonums};
use framewright_ir::{Id, IdVec};

use super::facts::Facts;
use crate::tree::{NodeId, Tree, VariableId};
use crate::type_set::Types;

/// A program counts as numeric if it has one source of flonums for this many uses of integers.
const COUNTS_PER_FLONUM: usize = 20;

/// The nodes and variables that are likely to be flonums, or to compare them.
pub struct Guesses {
    nodes: IdVec<NodeId, bool>,
    variables: IdVec<VariableId, bool>,
}

impl Guesses {
    pub(super) fn new(tree: &Tree, facts: &Facts, found: &flonums::Output) -> Self {
        let mut nodes = IdVec::filled(false, tree.nodes.len());
        for &(node, value) in &facts.nodes {
            nodes[node] = found.likely.contains(value);
        }
        let is_likely = |value: &Option<Value>| value.is_some_and(|it| found.likely.contains(it));
        Self { nodes, variables: facts.variables.iter().map(is_likely).collect() }
    }

    /// Nothing is guessed of a node that is newer than the guesses.
    pub fn node(&self, node: NodeId) -> bool {
        self.nodes.get(node.index()) == Some(&true)
    }

    pub fn variable(&self, variable: VariableId) -> bool {
        self.variables.get(variable.index()) == Some(&true)
    }
}

fn values_where(types: &IdVec<Value, Types>, fits: fn(Types) -> bool) -> Vec<Value> {
    types.ids().filter(|&value| fits(types[value])).collect()
}

pub(super) fn find_flonums(facts: &Facts, types: &IdVec<Value, Types>) -> flonums::Output {
    let Facts { integer, counts, combined, stored, loaded, holds, yields, .. } = facts;
    let made: Vec<Value> = facts.flonum_source.iter().map(|row| row.0).collect();
    let mut becomes: Vec<_> = facts.flows.iter().map(|row| (row.0, row.1)).collect();
    becomes.retain(|&(from, to)| types[from].meets(types[to]));
    // One flonum in one pair says nothing of the other pairs of a program that is mostly integers.
    let is_numeric = (made.len() + facts.quoted_flonums) * COUNTS_PER_FLONUM >= counts.len();
    flonums::run(flonums::Input {
        made: &made,
        certain: &values_where(types, |it| it == Types::FLONUM),
        integer,
        possible: &values_where(types, |it| it.meets(Types::FLONUM)),
        counts,
        becomes: &becomes,
        combined,
        stored: if is_numeric { stored } else { &[] },
        loaded,
        holds,
        yields,
    })
}

pub(super) fn find_complex(facts: &Facts, types: &IdVec<Value, Types>) -> complex::Output {
    let mut shown = values_where(types, |it| it == Types::COMPLEX);
    shown.extend(&facts.taken_apart);
    if shown.is_empty() {
        return complex::run(complex::Input::default());
    }
    let flows = facts.flows.iter().map(|row| (row.0, row.1));
    let mut related = Vec::from_iter(flows.chain(facts.combined.iter().copied()));
    related.retain(|&(one, other)| (types[one] & types[other]).meets(Types::COMPLEX));
    complex::run(complex::Input { shown: &shown, related: &related })
}
