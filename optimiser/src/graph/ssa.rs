//! Brings a procedure whose variables have several definitions back to single assignment.

use std::collections::VecDeque;

use framewright_ir::{BlockId, IdVec, Operand, Operation, Procedure, Variable};
use rustc_hash::FxHashMap;

use super::duplicate::rename;
use super::{Ending, defined_in, normalise_edges};

/// Gives each definition a variable of its own, and each join the parameters that this calls for.
/// Every path to a use must pass some definition.
pub fn restore_normal_form(procedure: &mut Procedure) {
    normalise_edges(procedure);
    let mut definitions = IdVec::filled(0_u32, procedure.variables.len());
    procedure.graph.blocks().flat_map(defined_in).for_each(|variable| definitions[variable] += 1);
    let order = procedure.graph.reverse_postorder();
    let mut repair =
        Repair { procedure, definitions, at_end: FxHashMap::default(), unpassed: VecDeque::new() };
    order.iter().for_each(|&id| repair.rename_block(id));
    repair.pass_arguments();
}

struct Repair<'a> {
    procedure: &'a mut Procedure,
    definitions: IdVec<Variable, u32>,
    /// What stands for an old variable after the blocks that define it, and those searched so far.
    at_end: FxHashMap<(BlockId, Variable), Variable>,
    /// The added parameters that no jump passes yet, oldest first.
    unpassed: VecDeque<(BlockId, Variable)>,
}

impl Repair<'_> {
    /// Blocks come in reverse post-order, so a search that stops at joins meets only finished ones.
    fn rename_block(&mut self, id: BlockId) {
        let mut parameters = std::mem::take(&mut self.procedure.graph[id].parameters);
        parameters.iter_mut().for_each(|parameter| self.define(id, parameter));
        self.procedure.graph[id].parameters = parameters;
        let mut instructions = std::mem::take(&mut self.procedure.graph[id].instructions);
        for instruction in &mut instructions {
            instruction.operation.each_operand_mut(|operand| match operand {
                Operand::Place(old) if self.definitions[*old] > 1 => *old = self.latest(id, *old),
                _ => {}
            });
            instruction.operation.results_mut().iter_mut().for_each(|to| self.define(id, to));
        }
        self.procedure.graph[id].instructions = instructions;
    }

    fn another(&mut self, old: Variable) -> Variable {
        self.procedure.variables.push(self.procedure.variables[old].clone())
    }

    fn define(&mut self, id: BlockId, variable: &mut Variable) {
        if self.definitions[*variable] > 1 {
            let new = self.another(*variable);
            self.at_end.insert((id, *variable), new);
            *variable = new;
        }
    }

    /// What stands for `old` after as much of the block as has been renamed.
    fn latest(&mut self, mut id: BlockId, old: Variable) -> Variable {
        let mut searched = Vec::new();
        let found = loop {
            if let Some(&found) = self.at_end.get(&(id, old)) {
                break found;
            }
            searched.push(id);
            let graph = &self.procedure.graph;
            if graph.is_join(id) {
                break self.parameter(id, old);
            }
            id = graph.predecessors(id).next().expect("a definition precedes each use");
        };
        self.at_end.extend(searched.into_iter().map(|id| ((id, old), found)));
        found
    }

    fn parameter(&mut self, join: BlockId, old: Variable) -> Variable {
        let new = self.another(old);
        self.procedure.graph[join].parameters.push(new);
        self.unpassed.push_back((join, old));
        new
    }

    fn pass_arguments(&mut self) {
        while let Some((join, old)) = self.unpassed.pop_front() {
            for before in self.procedure.graph.predecessors(join).collect::<Vec<_>>() {
                let argument = self.latest(before, old);
                if let Operation::Jump { arguments } = self.procedure.graph[before].ending_mut() {
                    arguments.push(argument.into());
                }
            }
        }
    }
}

/// Drops the variables that no instruction mentions any longer, so that later tables are small.
pub fn renumber_variables(procedure: &mut Procedure) {
    let old = std::mem::take(&mut procedure.variables);
    let mut renamed = IdVec::filled(None, old.len());
    for id in procedure.graph.reverse_postorder() {
        rename(&mut procedure.graph[id], |variable| {
            *renamed[variable]
                .get_or_insert_with(|| procedure.variables.push(old[variable].clone()))
        });
    }
}
