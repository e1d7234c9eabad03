//! Whether a program can evaluate code, and whether that code can see the program's top level.

use alloc::vec::Vec;

use super::Expander;
use crate::ast::{Form, Statement, VariableId};
use crate::hash::FxHashMap;

/// The procedures of the library that call on the expander.
const EVALUATING: [&str; 6] = [
    "eval",
    "load",
    "environment",
    "scheme-report-environment",
    "null-environment",
    "test-read-eval-string",
];
/// The names that can lead to the interaction environment.
const OPENING: [&str; 4] = ["eval", "load", "interaction-environment", "user-initial-environment"];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Openness {
    /// It evaluates nothing.
    #[default]
    Static,
    /// It evaluates only in environments of libraries.
    Closed,
    /// Evaluated code may read, assign and add to its top-level variables.
    Open,
}

impl Expander<'_> {
    /// Looks for the evaluating procedures in the code that these statements may run. The body of a
    /// top-level procedure is searched only if such code refers to it.
    pub(super) fn openness(&mut self, statements: &[Statement]) -> Openness {
        let evaluating = EVALUATING.map(|name| self.reached_variable(name));
        if evaluating.iter().all(Option::is_none) {
            return Openness::Static;
        }
        let opening = OPENING.map(|name| self.reached_variable(name));
        let eval = self.reached_variable("eval");
        let form = |id| &self.program.expressions[id].form;
        let is_eval = |id| matches!(*form(id), Form::Variable(variable) if Some(variable) == eval);

        let mut procedures: FxHashMap<VariableId, _> = FxHashMap::default();
        let mut pending = Vec::new();
        for statement in statements {
            match (statement.variable, form(statement.value)) {
                (Some(variable), Form::Lambda(_)) => {
                    procedures.insert(variable, statement.value);
                }
                _ => pending.push(statement.value),
            }
        }
        let mut evaluates = false;
        let mut opens = false;
        while let Some(id) = pending.pop() {
            match form(id) {
                // With its environment given, `eval` does not itself lead to the interaction one.
                Form::Call(operator, operands) if is_eval(*operator) && operands.len() == 2 => {
                    evaluates = true;
                    pending.extend(operands);
                }
                Form::Variable(variable) => {
                    evaluates |= evaluating.contains(&Some(*variable));
                    opens |= opening.contains(&Some(*variable));
                    pending.extend(procedures.remove(variable));
                }
                other => pending.extend(other.parts()),
            }
        }
        match (evaluates, opens) {
            (false, _) => Openness::Static,
            (true, false) => Openness::Closed,
            (true, true) => Openness::Open,
        }
    }
}
