//! Makes `letrec` safe to re-enter.
//!
//! The report has it evaluate all its values and then assign them, which differs from `letrec*`
//! only if a value's continuation is called twice. Assigned variables are slow, so a program that
//! captures no continuation keeps the `letrec*`.

use alloc::vec::Vec;

use super::Expander;
use crate::ast::{ExpressionId, Form, Statement};

const CAPTURE: &str = "call-with-current-continuation";

impl Expander<'_> {
    /// To be called once the program and its libraries are expanded.
    pub(super) fn allow_reentry(&mut self) {
        if self.standard.bindings.contains_key(&self.names.intern(CAPTURE)) {
            for letrec in core::mem::take(&mut self.letrecs) {
                self.assign_afterwards(letrec);
            }
        }
    }

    fn assign_afterwards(&mut self, letrec: ExpressionId) {
        let span = self.program.expressions[letrec].span;
        let Form::Letrec(statements, body) = &self.program.expressions[letrec].form else { return };
        let (statements, body) = (statements.clone(), *body);
        let (mut first, mut last) = (Vec::new(), Vec::new());
        let (mut temporaries, mut assignments) = (Vec::new(), Vec::new());
        for statement in statements {
            match (statement.variable, &self.program.expressions[statement.value].form) {
                (_, Form::Lambda(_)) => first.push(statement),
                (None, _) | (_, Form::Constant(_) | Form::Variable(_)) => last.push(statement),
                (Some(variable), _) => {
                    first.push(Statement { value: self.unspecified(span), ..statement });
                    let name = self.program.variables[variable].name.clone();
                    let temporary = self.variable(&name, span);
                    temporaries.push((temporary, statement.value));
                    let value = self.reference(span, temporary);
                    assignments.push(self.assign(span, variable, value));
                }
            }
        }
        if temporaries.is_empty() {
            return;
        }
        let assignments = self.sequence(span, assignments);
        let value = self.build(span, Form::Let(temporaries, assignments));
        first.push(Statement { variable: None, value });
        self.program.expressions[letrec].form = Form::Letrec([first, last].concat(), body);
    }
}
