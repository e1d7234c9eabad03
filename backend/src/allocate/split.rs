//! Splits a live range on the way to its calls, so that it takes a callee-save register only there.
//!
//! ```text
//! if n < 1 return n           if n < 1 return n
//!                             n.2 = n
//! r = call f()                r = call f()
//! return r + n                return r + n.2
//! ```
//!
//! Without the split, `n` would fill the register at the entry, and leave nothing to shrink-wrap.

use std::collections::{BTreeMap, BTreeSet};

use framewright_analyses::Location;
use framewright_analyses::liveness::{Flow, Liveness};
use framewright_ir::{BlockId, Variable};

use crate::code::{Instruction, Operation, Selected};

type Blocks = BTreeSet<BlockId>;

/// A part of a live range that gets a variable of its own.
struct Split {
    variable: Variable,
    /// The blocks of its calls, and those that it then stays live in.
    region: Blocks,
    /// The blocks that copy it: at the start of one in the region, and at the end of any other.
    entrances: Blocks,
}

/// `carried` are the variables for what the registers held on entry, which stay whole.
pub(super) fn split_at_calls(
    selected: Selected,
    carried: &[Variable],
    flow: &Flow,
    liveness: &Liveness,
) -> Selected {
    let mut calls: BTreeMap<Variable, Blocks> = BTreeMap::new();
    for &call in &flow.calls {
        for location in liveness.call_live(call) {
            calls.entry(Variable(location.0)).or_default().insert(selected.block_of(call));
        }
    }
    let mut definitions: BTreeMap<Variable, Blocks> = BTreeMap::new();
    for &(point, location) in &flow.defines {
        definitions.entry(Variable(location.0)).or_default().insert(selected.block_of(point));
    }

    let frequency =
        |blocks: &Blocks| -> f32 { blocks.iter().map(|&id| selected.code[id].frequency).sum() };
    let mut splits = Vec::new();
    for (variable, calls) in calls {
        let split = Split::around(variable, calls, &selected, liveness);
        let defined = &definitions[&variable];
        let is_cheaper = frequency(&split.entrances) < frequency(defined);
        if !carried.contains(&variable) && split.region.is_disjoint(defined) && is_cheaper {
            splits.push(split);
        }
    }
    apply(selected, &splits)
}

impl Split {
    fn around(variable: Variable, calls: Blocks, selected: &Selected, liveness: &Liveness) -> Self {
        let is_live_into = |id| {
            let live = liveness.live_in(selected.first_point(id));
            live.binary_search(&Location(variable.0)).is_ok()
        };
        let mut waiting = Vec::from_iter(calls);
        let mut region = Blocks::new();
        while let Some(id) = waiting.pop() {
            let is_new = region.insert(id);
            if is_new {
                let successors = selected.code.successors(id);
                waiting.extend(successors.into_iter().filter(|&next| is_live_into(next)));
            }
        }
        let mut entrances = Blocks::new();
        for &id in &region {
            for outside in selected.code.predecessors(id).filter(|it| !region.contains(it)) {
                entrances.insert(if selected.code.is_join(id) { outside } else { id });
            }
        }
        Split { variable, region, entrances }
    }
}

fn apply(selected: Selected, splits: &[Split]) -> Selected {
    let Selected { mut code, mut variables, counts, .. } = selected;
    let mut renamings = code.table(BTreeMap::new());
    let mut copies = Vec::new();
    for Split { variable, region, entrances } in splits {
        let part = variables.push(variables[*variable].clone());
        for &id in region {
            renamings[id].insert(*variable, part);
        }
        let copy = Operation::Copy { to: part, from: (*variable).into() };
        copies.extend(entrances.iter().map(|id| (*id, region.contains(id), copy.clone())));
    }
    for id in Vec::from_iter(code.ids()) {
        let rename = |variable| renamings[id].get(&variable).copied().unwrap_or(variable);
        for instruction in &mut code[id].instructions {
            instruction.operation = instruction.operation.map(rename);
        }
    }
    for (id, is_in_region, operation) in copies {
        let instructions = &mut code[id].instructions;
        let index = if is_in_region { 0 } else { instructions.len() - 1 };
        instructions.insert(index, Instruction { operation, span: instructions[index].span });
    }
    let mut split = Selected::new(code, variables);
    split.counts = counts;
    split
}
