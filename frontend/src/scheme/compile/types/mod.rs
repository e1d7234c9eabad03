//! Finds the types of every expression and variable, by the rules of `types.dl`.
//!
//! Afterwards each node and variable has its types, and a known procedure has those of its results.
//! A mention of a variable has what the tests and checks before it leave of the variable's types.

mod facts;
mod primitives;
mod set;
mod walk;

use framewright_analyses::scheme::{Cell, Table, Value, flonums, types};
use framewright_ir::{Id, IdVec};

use super::relations::name_table;
use super::tree::{NodeId, Tree, VariableId};
use facts::Facts;
pub(super) use set::Types;

/// How many uses of integers one source of flonums outweighs.
const COUNTS_PER_FLONUM: usize = 20;

/// What the rules found, for the guesses that build on it.
pub(super) struct Typing {
    facts: Facts,
    solution: types::Output,
    types: IdVec<Value, Types>,
}

pub(super) fn infer_types(tree: &mut Tree) -> Typing {
    let facts = walk::gather_facts(tree);
    let solution = types::run(facts.for_types());
    let mut types = IdVec::filled(Types::NONE, facts.owners.len());
    for (value, found) in solution.has.unordered() {
        types[value] = types[value] | Types(found);
    }
    for &(node, value) in &facts.nodes {
        tree[node].types = types[value];
    }
    for (variable, value) in facts.variables.entries() {
        if let Some(value) = *value {
            tree[variable].types = types[value];
        }
    }
    Typing { facts, solution, types }
}

/// The nodes and variables that are likely to be flonums, or to compare them.
pub(super) struct Guesses {
    nodes: IdVec<NodeId, bool>,
    variables: IdVec<VariableId, bool>,
}

impl Guesses {
    /// Nothing is guessed of a node that is newer than the guesses.
    pub fn node(&self, node: NodeId) -> bool {
        self.nodes.get(node.index()) == Some(&true)
    }

    pub fn variable(&self, variable: VariableId) -> bool {
        self.variables.get(variable.index()) == Some(&true)
    }
}

impl Typing {
    fn guess(&self) -> flonums::Output {
        let facts = &self.facts;
        let values = |fit: fn(Types) -> bool| {
            self.types.ids().filter(|&it| fit(self.types[it])).collect::<Vec<_>>()
        };
        let (certain, possible) =
            (values(|it| it == Types::FLONUM), values(|it| it.meets(Types::FLONUM)));
        let made: Vec<Value> = facts.flonum_source.iter().map(|row| row.0).collect();
        let mut becomes: Vec<_> = facts.flows.iter().map(|row| (row.0, row.1)).collect();
        becomes.retain(|&(from, to)| self.types[from].meets(self.types[to]));
        let Facts { integer, counts, combined, stored, loaded, .. } = facts;
        // One flonum in one pair says nothing of the pairs of a large program that is all integers.
        let is_numeric = (made.len() + facts.quoted_flonums) * COUNTS_PER_FLONUM >= counts.len();
        let stored = if is_numeric { &stored[..] } else { &[] };
        flonums::run(flonums::Input {
            made: &made,
            certain: &certain,
            integer,
            possible: &possible,
            counts,
            becomes: &becomes,
            combined,
            stored,
            loaded,
        })
    }

    /// Runs the rules of `flonums.dl`.
    pub fn guess_flonums(&self, tree: &Tree) -> Guesses {
        let likely = self.guess().likely;
        let mut nodes = IdVec::filled(false, tree.nodes.len());
        for &(node, value) in &self.facts.nodes {
            nodes[node] = likely.contains(value);
        }
        let variables =
            self.facts.variables.iter().map(|value| value.is_some_and(|it| likely.contains(it)));
        Guesses { nodes, variables: variables.collect() }
    }

    /// What both rule files derive. A value that is a variable has its name before its number.
    pub fn tables(&self, tree: &Tree) -> Vec<Table> {
        let mut names = IdVec::filled("", self.types.len());
        for (variable, value) in self.facts.variables.entries() {
            value
                .iter()
                .for_each(|&value| names[value] = tree[variable].name.as_deref().unwrap_or(""));
        }
        let describe = |table: Table| {
            let by_value = table.headings[0].sort == "Value";
            let owner = |number: i64| self.facts.owners.get(number as usize)?.filter(|_| by_value);
            let mut table = name_table(tree, table, &owner);
            for (cell, heading) in
                table.rows.iter_mut().flat_map(|row| row.iter_mut().zip(&table.headings))
            {
                match (&heading.sort[..], cell.number()) {
                    ("Value", Some(it)) => {
                        *cell = Cell::from(format!("{}#{it}", names[Value(it as u32)]))
                    }
                    ("u64", Some(it)) => *cell = Types(it as u64).describe().into(),
                    _ => {}
                }
            }
            table.rows.sort_unstable();
            table.rows.dedup();
            table
        };
        self.solution.tables().into_iter().chain(self.guess().tables()).map(describe).collect()
    }
}
