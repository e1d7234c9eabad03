//! Finds the types of every expression and variable, by a flow analysis of the whole program.
//! `walk` states the constraints, and the rules of `types.dl` solve them.
//!
//! Afterwards each node and variable has its types, and a known procedure has those of its results.
//! A mention of a variable has what the tests and checks before it leave of the variable's types.

mod arithmetic;
mod containers;
mod facts;
mod general_cases;
mod guesses;
mod heap;
mod narrowing;
mod paths;
mod primitives;
mod several;
mod signs;
mod walk;
mod walker;

use framewright_analyses::scheme::{Cell, Table, Value, complex, types, unboxing, values, vectors};
use framewright_ir::{IdVec, Sources};
use rustc_hash::FxHashMap;

use super::relations::name_table;
use super::tree::{Constant, ConstantId, Tree};
use super::type_set::Types;
use facts::Facts;
pub(super) use guesses::Guesses;

/// What the rules found, for the guesses that build on it.
pub(super) struct Typing {
    facts: Facts,
    several: values::Output,
    vectors: vectors::Output,
    solution: types::Output,
    boxes: unboxing::Output,
    complex: complex::Output,
    types: IdVec<Value, Types>,
}

pub(super) fn infer_types(tree: &mut Tree) -> Typing {
    let mut facts = walk::gather_facts(tree);
    let several = several::deliver_values(&mut facts);
    signs::add_imaginary_roots(&mut facts);
    let vectors = heap::follow_vectors(&facts);
    let solution = solve(&facts, &vectors);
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
    let boxes = heap::choose_boxes(&facts.heap, &vectors, &types);
    tree.unboxed = heap::unboxed(&facts.heap, &boxes);
    let complex = guesses::find_complex(&facts, &types);
    let likely = facts.nodes.iter().filter(|&&(_, value)| complex.likely_complex.contains(value));
    tree.likely_complex = likely.map(|&(node, _)| node).collect();
    Typing { facts, several, vectors, solution, boxes, complex, types }
}

/// Runs `types.dl` on the facts, and on what flows through vectors.
fn solve(facts: &Facts, vectors: &vectors::Output) -> types::Output {
    let Facts { is, flows, gives, gives_exactly, operand, flonum_source, .. } = facts;
    let arbitrary = vectors.arbitrary.unordered().map(|value| (value, Types::ANY.0));
    let conveyed = vectors.conveys.unordered().map(|(from, to)| (from, to, Types::ANY.0));
    let is = &Vec::from_iter(is.iter().copied().chain(arbitrary));
    let flows = &Vec::from_iter(flows.iter().copied().chain(conveyed));
    types::run(types::Input { is, flows, gives, gives_exactly, operand, flonum_source })
}

impl Typing {
    pub fn guess_flonums(&self, tree: &Tree) -> Guesses {
        Guesses::new(tree, &self.facts, &guesses::find_flonums(&self.facts, &self.types))
    }

    /// A variable's name, the place where some vectors are made, or a field's type and name.
    fn names(&self, tree: &Tree, sources: &Sources) -> IdVec<Value, String> {
        let heap = &self.facts.heap;
        let mut names = IdVec::filled(String::new(), self.types.len());
        for (variable, &value) in self.facts.variables.entries() {
            if let Some((value, name)) = value.zip(tree[variable].name.as_deref()) {
                names[value] = name.into();
            }
        }
        let elements = FxHashMap::from_iter(heap.makes.iter().copied());
        for &(node, vector) in &heap.accesses {
            if let Some(&elements) = elements.get(&vector) {
                names[elements] = format!("elements@{}", sources.file_and_line(tree[node].span).1);
            }
        }
        for (&(descriptor, index), &field) in &heap.fields {
            names[field] =
                descriptor.and_then(|it| field_name(tree, it, index)).unwrap_or_default();
        }
        names
    }

    /// Puts names in the place of a table's values, and of its sets of types.
    fn describe(&self, table: Table, tree: &Tree, names: &IdVec<Value, String>) -> Table {
        let starts_with_value = table.headings[0].sort == "Value";
        let owner = |number: i64| {
            if starts_with_value { *self.facts.owners.get(number as usize)? } else { None }
        };
        let mut table = name_table(tree, table, &owner);
        for row in &mut table.rows {
            for (cell, heading) in row.iter_mut().zip(&table.headings) {
                let Some(number) = cell.number() else { continue };
                match &heading.sort[..] {
                    "Value" => {
                        *cell = Cell::from(format!("{}#{number}", names[Value(number as u32)]))
                    }
                    "u64" => *cell = Types(number as u64).describe().into(),
                    _ => {}
                }
            }
        }
        table.rows.sort_unstable();
        table.rows.dedup();
        table
    }

    /// What the rule files derive. A value that has a name has it before its number.
    pub fn tables(&self, tree: &Tree, sources: &Sources) -> Vec<Table> {
        let names = self.names(tree, sources);
        let tables = [
            self.solution.tables(),
            guesses::find_flonums(&self.facts, &self.types).tables(),
            self.vectors.tables(),
            self.boxes.tables(),
            self.complex.tables(),
            self.several.tables(),
        ];
        tables.into_iter().flatten().map(|table| self.describe(table, tree, &names)).collect()
    }
}

/// Such as `point.x`. A descriptor has the number of fields, the type's name, and the fields'
/// names.
fn field_name(tree: &Tree, descriptor: ConstantId, index: usize) -> Option<String> {
    let Constant::Vector(items) = &tree.constants[descriptor] else { return None };
    match [items.get(1)?, items.get(2 + index)?].map(|&item| &tree.constants[item]) {
        [Constant::Symbol(record), Constant::Symbol(field)] => Some(format!("{record}.{field}")),
        _ => None,
    }
}
