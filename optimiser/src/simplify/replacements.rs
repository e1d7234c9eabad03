//! The variables that are known to equal other operands.

use framewright_ir::{BlockId, IdVec, Operand, Procedure, Variable};

use crate::graph::BlockParts;

/// For some variables, an operand with the same value that is to be read instead.
pub struct Replacements(IdVec<Variable, Option<Operand>>);

impl Replacements {
    /// Replaces each parameter that is passed only itself and one other operand: a trivial phi.
    pub fn of_redundant_parameters(procedure: &Procedure, order: &[BlockId]) -> Self {
        let graph = &procedure.graph;
        let mut found = Self(IdVec::filled(None, procedure.variables.len()));
        let mut changed = true;
        while changed {
            changed = false;
            for &id in &order[1..] {
                for (position, &parameter) in graph[id].parameters.iter().enumerate() {
                    let arguments = graph
                        .predecessors(id)
                        .map(|before| graph[before].jump_arguments()[position]);
                    if found.0[parameter].is_none()
                        && let Some(only) = found.only_value(parameter, arguments)
                    {
                        found.set(parameter, only);
                        changed = true;
                    }
                }
            }
        }
        found
    }

    /// The one value, besides the parameter itself, that its arguments have.
    fn only_value(
        &self,
        parameter: Variable,
        arguments: impl Iterator<Item = Operand>,
    ) -> Option<Operand> {
        let values = arguments.map(|argument| self.get(argument));
        let mut others = values.filter(|&value| value != parameter.into());
        let first = others.next()?;
        others.all(|other| other == first).then_some(first)
    }

    pub fn set(&mut self, variable: Variable, to: Operand) {
        self.0[variable] = Some(to);
    }

    pub fn get(&self, mut operand: Operand) -> Operand {
        while let Some(next) = operand.place().and_then(|variable| self.0[variable]) {
            operand = next;
        }
        operand
    }
}
