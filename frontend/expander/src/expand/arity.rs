//! Warns of calls that cannot have the right number of arguments.
//!
//! Such a call is an error only if it is evaluated, so here it is a warning.

use alloc::borrow::ToOwned;
use alloc::string::String;
use alloc::vec::Vec;

use framewright_source::{Diagnostic, IdVec, Sources};

use super::MAX_WARNINGS;
use crate::ast::{ExpressionId, Form, Lambda, Program, VariableId};
use crate::fault::describe_counts;
use crate::hash::FxHashSet;

/// How many variables are followed from a call to its procedure.
const LONGEST_ALIAS_CHAIN: usize = 8;

/// The expression that gives each variable its value, unless the variable is assigned.
pub struct Definitions(IdVec<VariableId, Option<ExpressionId>>);

impl Definitions {
    pub fn of(program: &Program) -> Self {
        let mut values = IdVec::filled(None, program.variables.len());
        let mut define = |variable: Option<VariableId>, value| {
            if let Some(variable) = variable.filter(|&it| !program.variables[it].assigned) {
                values[variable] = Some(value);
            }
        };
        for statement in &program.top_level {
            define(statement.variable, statement.value);
        }
        for expression in program.expressions.iter() {
            match &expression.form {
                Form::Let(bindings, _) => {
                    for &(variable, value) in bindings {
                        define(Some(variable), value);
                    }
                }
                Form::Letrec(statements, _) => {
                    for statement in statements {
                        define(statement.variable, statement.value);
                    }
                }
                _ => {}
            }
        }
        Self(values)
    }

    /// The procedure that an expression is sure to give, and the expression that makes it.
    pub fn procedure<'a>(
        &self,
        program: &'a Program,
        mut id: ExpressionId,
    ) -> Option<(&'a Lambda, ExpressionId)> {
        for _ in 0..LONGEST_ALIAS_CHAIN {
            match &program.expressions[id].form {
                Form::Lambda(lambda) => return Some((lambda, id)),
                Form::Variable(variable) => id = self.0[*variable]?,
                _ => break,
            }
        }
        None
    }
}

/// One warning for each place in the user's program.
pub fn wrong_counts(program: &Program, sources: &Sources) -> Vec<Diagnostic> {
    let definitions = Definitions::of(program);
    let mut warnings = Vec::new();
    let mut places = FxHashSet::default();
    for call in program.expressions.iter() {
        let Form::Call(operator, operands) = &call.form else { continue };
        let Some((lambda, definition)) = definitions.procedure(program, *operator) else {
            continue;
        };
        let count = operands.len();
        let fits = lambda.clauses.iter().any(|clause| clause.arity().accepts(count));
        if fits || !sources.is_users(call.span) || places.contains(&call.span) {
            continue;
        }
        places.insert(call.span);
        let who = match program.expressions[*operator].form {
            Form::Variable(variable) => format!("`{}`", program.variables[variable].name),
            _ => "this procedure".to_owned(),
        };
        let message = format!("{who} takes {}, but is given {count}", counts(lambda));
        let mut warning = Diagnostic::warning(call.span, message);
        let definition = program.expressions[definition].span;
        if sources.is_users(definition) && definition != call.span {
            warning = warning.with_label(definition, "it is defined here");
        }
        warnings.push(warning);
        if warnings.len() == MAX_WARNINGS {
            break;
        }
    }
    warnings.sort_by_key(|warning| (warning.span.file, warning.span.start));
    warnings
}

/// What a procedure takes, such as "1, 2 or at least 4 arguments".
fn counts(lambda: &Lambda) -> String {
    let counts = describe_counts(&lambda.arities());
    match counts.rsplit(' ').next() {
        _ if lambda.clauses.is_empty() => format!("{counts} of arguments"),
        Some("1") => format!("{counts} argument"),
        _ => format!("{counts} arguments"),
    }
}
