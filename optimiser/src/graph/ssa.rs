//! Brings a procedure whose variables have several definitions back to single assignment.
//!
//! This is SSA construction on demand, as in Braun and others: each use searches backwards for its
//! definition, and a join on the way gets a parameter.

use std::collections::VecDeque;

use framewright_ir::{BlockId, IdVec, Operand, Operation, Procedure, Variable};
use rustc_hash::FxHashMap;

use super::duplicate::rename;
use super::{BlockParts, defined_in, fresh_like, normalise_edges};

/// Gives each definition a variable of its own, and each join the parameters that this calls for.
/// Every path to a use must pass some definition.
pub fn restore_normal_form(procedure: &mut Procedure) {
    normalise_edges(procedure);
    let mut definitions = IdVec::filled(0_u32, procedure.variables.len());
    for variable in procedure.graph.blocks().flat_map(defined_in) {
        definitions[variable] += 1;
    }
    let order = procedure.graph.reverse_postorder();
    let mut builder = SsaBuilder {
        procedure,
        definitions,
        at_end: FxHashMap::default(),
        unpassed: VecDeque::new(),
    };
    for &id in &order {
        builder.rename_block(id);
    }
    builder.pass_arguments();
}

struct SsaBuilder<'a> {
    procedure: &'a mut Procedure,
    /// How many times each of the old variables is defined.
    definitions: IdVec<Variable, u32>,
    /// The new variable for an old one at the end of a block. Searches add what they find.
    at_end: FxHashMap<(BlockId, Variable), Variable>,
    /// The added parameters that no jump passes yet, oldest first.
    unpassed: VecDeque<(BlockId, Variable)>,
}

impl SsaBuilder<'_> {
    /// Blocks come in reverse post-order, so a search that stops at joins meets only finished ones.
    fn rename_block(&mut self, id: BlockId) {
        let mut parameters = std::mem::take(&mut self.procedure.graph[id].parameters);
        for parameter in parameters.iter_mut() {
            self.define(id, parameter);
        }
        self.procedure.graph[id].parameters = parameters;
        let mut instructions = std::mem::take(&mut self.procedure.graph[id].instructions);
        for instruction in &mut instructions {
            instruction.operation.each_operand_mut(|operand| match operand {
                Operand::Place(old) if self.definitions[*old] > 1 => {
                    *old = self.reaching_definition(id, *old)
                }
                _ => {}
            });
            for to in instruction.operation.results_mut().iter_mut() {
                self.define(id, to);
            }
        }
        self.procedure.graph[id].instructions = instructions;
    }

    fn define(&mut self, id: BlockId, variable: &mut Variable) {
        if self.definitions[*variable] > 1 {
            let new = fresh_like(self.procedure, *variable);
            self.at_end.insert((id, *variable), new);
            *variable = new;
        }
    }

    /// What stands for `old` after as much of the block as has been renamed.
    fn reaching_definition(&mut self, mut id: BlockId, old: Variable) -> Variable {
        let mut searched = Vec::new();
        let found = loop {
            if let Some(&found) = self.at_end.get(&(id, old)) {
                break found;
            }
            searched.push(id);
            let graph = &self.procedure.graph;
            if graph.is_join(id) {
                break self.add_parameter(id, old);
            }
            id = graph.predecessors(id).next().expect("a definition precedes each use");
        };
        self.at_end.extend(searched.into_iter().map(|id| ((id, old), found)));
        found
    }

    fn add_parameter(&mut self, join: BlockId, old: Variable) -> Variable {
        let new = fresh_like(self.procedure, old);
        self.procedure.graph[join].parameters.push(new);
        self.unpassed.push_back((join, old));
        new
    }

    fn pass_arguments(&mut self) {
        while let Some((join, old)) = self.unpassed.pop_front() {
            for before in self.procedure.graph.predecessors(join).collect::<Vec<_>>() {
                let argument = self.reaching_definition(before, old);
                if let Operation::Jump { arguments } = self.procedure.graph[before].terminator_mut()
                {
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
