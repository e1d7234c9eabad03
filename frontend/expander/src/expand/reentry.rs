//! Makes `letrec` safe to re-enter.
//!
//! The report has it evaluate all its values and then assign them, which differs from `letrec*`
//! only if a value's continuation is called twice. Assigned variables are slow, so a program that
//! captures no continuation keeps the `letrec*`. In any other, the values that may capture one are
//! computed first and assigned afterwards:
//!
//! ```text
//! (letrec ((x (f)) (y (g))) body)
//!     →    (letrec* ((x unspecified) (y unspecified))
//!            (let ((x′ (f)) (y′ (g))) (set! x x′) (set! y y′))
//!            body)
//! ```

use alloc::vec::Vec;

use super::Expander;
use crate::ast::{ExpressionId, Form, Statement};

const CAPTURE: &str = "call-with-current-continuation";

impl Expander<'_> {
    /// To be called once the program and its libraries are expanded.
    pub(super) fn allow_reentry(&mut self) {
        let capture = self.names.intern(CAPTURE);
        if self.standard.bindings.contains_key(&capture) {
            for letrec in core::mem::take(&mut self.letrecs) {
                self.assign_afterwards(letrec);
            }
        }
    }

    fn assign_afterwards(&mut self, letrec: ExpressionId) {
        let span = self.program.expressions[letrec].span;
        let Form::Letrec(statements, body) = &self.program.expressions[letrec].form else { return };
        let statements = statements.clone();
        let body = *body;
        let mut first = Vec::new();
        let mut last = Vec::new();
        let mut temporaries = Vec::new();
        let mut assignments = Vec::new();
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
