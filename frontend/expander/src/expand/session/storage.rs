//! Finds the local variables that the evaluator must keep in cells although nothing assigns them:
//! those of a `letrec*` that are mentioned before they have a value.

use framewright_reader::deeper;

use crate::ast::{ExpressionId, Form, Program, Statement, VariableId};
use crate::hash::FxHashSet;

/// The variable of a statement that defines a procedure, if nothing assigns that variable.
pub fn procedure_of(program: &Program, statement: &Statement) -> Option<VariableId> {
    let is_lambda = matches!(program.expressions[statement.value].form, Form::Lambda(_));
    statement.variable.filter(|&variable| is_lambda && !program.variables[variable].assigned)
}

/// The statements of a `letrec*` one by one, but neighbouring procedures together. Those get their
/// values at once, so they may mention each other.
pub fn groups<'a>(
    program: &'a Program,
    statements: &'a [Statement],
) -> impl Iterator<Item = &'a [Statement]> {
    let is_procedure = move |statement: &Statement| procedure_of(program, statement).is_some();
    statements.chunk_by(move |one, next| is_procedure(one) && is_procedure(next))
}

pub fn mentioned_early(program: &Program) -> FxHashSet<VariableId> {
    let mut search = Search { program, waiting: FxHashSet::default(), early: FxHashSet::default() };
    for statement in &program.top_level {
        search.visit(statement.value);
    }
    search.early
}

struct Search<'a> {
    program: &'a Program,
    /// The variables that are in scope and have no value yet.
    waiting: FxHashSet<VariableId>,
    early: FxHashSet<VariableId>,
}

impl Search<'_> {
    fn visit(&mut self, id: ExpressionId) {
        let form = &self.program.expressions[id].form;
        if let Form::Variable(variable) | Form::Assign(variable, _) = form
            && self.waiting.contains(variable)
        {
            self.early.insert(*variable);
        }
        deeper(|| match form {
            Form::Letrec(statements, body) => self.letrec(statements, *body),
            _ => form.parts().into_iter().for_each(|part| self.visit(part)),
        });
    }

    fn letrec(&mut self, statements: &[Statement], body: ExpressionId) {
        self.waiting.extend(statements.iter().filter_map(|statement| statement.variable));
        for group in groups(self.program, statements) {
            for procedure in group.iter().filter_map(|it| procedure_of(self.program, it)) {
                self.waiting.remove(&procedure);
            }
            for statement in group {
                self.visit(statement.value);
                if let Some(variable) = statement.variable {
                    self.waiting.remove(&variable);
                }
            }
        }
        self.visit(body);
    }
}
