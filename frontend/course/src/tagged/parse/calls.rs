//! Calls, and the forms of primitives.

use framewright_ir::{Diagnostic, Severity};
use framewright_reader::Datum;

use super::super::literals::WRONG;
use super::super::primitives::Primitive;
use super::super::tree::{Calling, Node, Safety, Term, Use};
use super::Parser;
use crate::errors::count;
use crate::form::Form;
use crate::grammar::Feature;

impl<'a> Parser<'a> {
    /// A call of a procedure, or of a primitive that is one.
    pub(super) fn call(
        &mut self,
        whole: &Datum,
        safety: Safety,
        callee: &'a Datum,
        arguments: &'a [Datum],
    ) -> Term {
        let name = callee.symbol().unwrap_or_default();
        let variable = self.look_up(name);
        let passed = arguments.len();
        let wrong_count = |taken| Diagnostic::error(whole.span, wrong_count(name, taken, passed));
        if let Some(variable) = variable
            && let Some(function) = self.tree.variables[variable].function
        {
            self.check_free_lists(variable, callee);
            let arguments = self.values(arguments);
            let defined = &self.tree.functions[function];
            if defined.parameters.len() != passed {
                let error = wrong_count(defined.parameters.len());
                return self.wrong_call(error.with_label(defined.span, "defined here"), arguments);
            }
            self.tree.uses.push(Use { variable, user: self.function, is_call: true });
            return Term::CallKnown(function, arguments);
        }
        if let Some(primitive) = self.primitive(name)
            && variable.is_none()
            && !self.is_unsafe()
        {
            let arguments = self.values(arguments);
            if primitive.operands.len() != passed {
                return self.wrong_call(wrong_count(primitive.operands.len()), arguments);
            }
            return Term::Primitive(primitive, Safety::Checked, arguments);
        }
        let procedure = self.value(callee);
        let arguments = self.values(arguments);
        if callee.list().is_none() && callee.symbol().is_none() {
            let message = format!("{} is not a procedure", callee.describe());
            return self.wrong_call(Diagnostic::error(callee.span, message), arguments);
        }
        Term::Call(Calling::Procedure(safety), procedure, arguments)
    }

    /// Once procedures are values, a call that cannot work is allowed, and gives an error value.
    fn wrong_call(&mut self, error: Diagnostic, arguments: Vec<Node>) -> Term {
        let result = self.add(Term::Constant(WRONG), error.span);
        if !self.grammar.has(Feature::Closures) {
            self.errors.push(error);
        } else if !self.grammar.has(Feature::UnsafeCalls) {
            let warning = Diagnostic { severity: Severity::Warning, ..error };
            self.remarks.push(warning.with_note("the call gives `(error 255)`"));
        }
        Term::Sequence(arguments, result)
    }

    pub(super) fn unchecked(
        &mut self,
        whole: &Datum,
        primitive: &'static Primitive,
        operands: &'a [Datum],
    ) -> Option<Term> {
        let taken = primitive.operands.len();
        let operands = self.values(operands);
        if operands.len() != taken {
            let message = wrong_count(primitive.form, taken, operands.len());
            self.errors.push(Diagnostic::error(whole.span, message));
            return None;
        }
        Some(Term::Primitive(primitive, Safety::Unchecked, operands))
    }
}

fn wrong_count(name: &str, taken: usize, passed: usize) -> String {
    format!("`{name}` takes {}, but this call passes {passed}", count(taken, "argument"))
}
