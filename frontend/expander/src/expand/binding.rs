//! The forms that open a scope: `lambda`, the `let` family and `do`.

use alloc::vec::Vec;

use framewright_source::Span;

use super::keyword::Keyword;
use super::names::Binding;
use super::special::Special;
use super::syntax::Syntax;
use super::{Expander, Result};
use crate::ast::{Clause, DO_LOOP, ExpressionId, Form, Lambda, Statement, VariableId};

/// One `(name value)` of a form like `let`. In `let-values`, `name` is a list of formals.
#[derive(Clone, Copy)]
struct BindingSpec<'a> {
    name: Syntax<'a>,
    value: Syntax<'a>,
}

/// Takes apart `(keyword ((name value) ...) body ...)`.
fn specs_and_body(form: Special<'_>) -> Result<(Vec<BindingSpec<'_>>, &[Syntax<'_>])> {
    let [specs, body @ ..] = form.operands else { return Err(form.malformed()) };
    let specs = form.list(*specs)?.iter().map(|&spec| match spec.list() {
        Some([name, value]) => Ok(BindingSpec { name: *name, value: *value }),
        _ => Err(form.malformed_at(spec)),
    });
    Ok((specs.collect::<Result<_>>()?, body))
}

impl<'a> Expander<'a> {
    pub(super) fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.names.open_scope();
        let result = inside(self);
        self.names.close_scope(mark);
        result
    }

    /// Binds a name in the innermost scope.
    pub(super) fn bind(&mut self, name: Syntax<'a>, binding: Binding) -> Result<()> {
        let identifier = name.expect_identifier()?;
        let is_new = self.names.bind_local(identifier, binding);
        if !is_new {
            let error = name.error(format!("`{}` is bound twice", self.names.name(identifier)));
            self.report(error);
        }
        Ok(())
    }

    pub(super) fn bind_variable(&mut self, name: Syntax<'a>) -> Result<VariableId> {
        let variable = self.variable(self.names.name(name.expect_identifier()?), name.span);
        self.bind(name, Binding::Variable(variable))?;
        Ok(variable)
    }

    fn bind_variables(&mut self, specs: &[BindingSpec<'a>]) -> Result<Vec<VariableId>> {
        specs.iter().map(|spec| self.bind_variable(spec.name)).collect()
    }

    fn bind_formals(
        &mut self,
        formals: Syntax<'a>,
    ) -> Result<(Vec<VariableId>, Option<VariableId>)> {
        let (parameters, rest) = formals.cars_and_tail();
        let parameters = parameters.iter().map(|&name| self.bind_variable(name));
        let parameters = parameters.collect::<Result<_>>()?;
        let rest = rest.map(|name| self.bind_variable(name)).transpose()?;
        Ok((parameters, rest))
    }

    fn values_of(&mut self, specs: &[BindingSpec<'a>]) -> Vec<ExpressionId> {
        specs.iter().map(|spec| self.expression(spec.value)).collect()
    }

    fn clause(&mut self, span: Span, formals: Syntax<'a>, body: &[Syntax<'a>]) -> Result<Clause> {
        self.scoped(|this| {
            let (parameters, rest) = this.bind_formals(formals)?;
            Ok(Clause { parameters, rest, body: this.body(span, body)? })
        })
    }

    pub(super) fn lambda(
        &mut self,
        span: Span,
        formals: Syntax<'a>,
        body: &[Syntax<'a>],
    ) -> Result<ExpressionId> {
        let Clause { parameters, rest, body } = self.clause(span, formals, body)?;
        Ok(self.procedure(span, parameters, rest, body))
    }

    pub(super) fn case_lambda(&mut self, form: Special<'a>) -> Result<ExpressionId> {
        let clauses = form.operands.iter().map(|&clause| match clause.list() {
            Some([formals, body @ ..]) => self.clause(clause.span, *formals, body),
            _ => Err(form.malformed_at(clause)),
        });
        let clauses = clauses.collect::<Result<_>>()?;
        Ok(self.build(form.span, Form::Lambda(Lambda::new(clauses))))
    }

    pub(super) fn plain_or_named_let(&mut self, form: Special<'a>) -> Result<ExpressionId> {
        if let [name, operands @ ..] = form.operands
            && name.identifier().is_some()
        {
            return self.named_let(*name, Special { operands, ..form });
        }
        let (specs, body) = specs_and_body(form)?;
        let values = self.values_of(&specs);
        self.scoped(|this| {
            let variables = this.bind_variables(&specs)?;
            let body = this.body(form.span, body)?;
            Ok(this.build_let(form.span, variables.into_iter().zip(values).collect(), body))
        })
    }

    fn build_let(
        &mut self,
        span: Span,
        bindings: Vec<(VariableId, ExpressionId)>,
        body: ExpressionId,
    ) -> ExpressionId {
        for &(variable, value) in &bindings {
            self.name_procedure(value, variable);
        }
        if bindings.is_empty() { body } else { self.build(span, Form::Let(bindings, body)) }
    }

    fn named_let(&mut self, name: Syntax<'a>, form: Special<'a>) -> Result<ExpressionId> {
        let (specs, body) = specs_and_body(form)?;
        let values = self.values_of(&specs);
        self.scoped(|this| {
            let name = this.bind_variable(name)?;
            this.names.open_scope();
            let parameters = this.bind_variables(&specs)?;
            let body = this.body(form.span, body)?;
            Ok(this.build_loop(form.span, name, parameters, body, values))
        })
    }

    /// `(letrec ((name (lambda parameters body))) (name value ...))`
    fn build_loop(
        &mut self,
        span: Span,
        name: VariableId,
        parameters: Vec<VariableId>,
        body: ExpressionId,
        values: Vec<ExpressionId>,
    ) -> ExpressionId {
        let value = self.procedure(span, parameters, None, body);
        self.name_procedure(value, name);
        let operator = self.reference(span, name);
        let entry = self.build(span, Form::Call(operator, values));
        self.build(span, Form::Letrec(vec![Statement { variable: Some(name), value }], entry))
    }

    pub(super) fn do_loop(&mut self, form: Special<'a>) -> Result<ExpressionId> {
        let [variables, exit, commands @ ..] = form.operands else { return Err(form.malformed()) };
        let [test, results @ ..] = form.list(*exit)? else { return Err(form.malformed_at(*exit)) };
        let mut specs = Vec::new();
        let mut steps = Vec::new();
        for &variable in form.list(*variables)? {
            let (name, value, step) = match variable.list() {
                Some(&[name, value]) => (name, value, name),
                Some(&[name, value, step]) => (name, value, step),
                _ => return Err(form.malformed_at(variable)),
            };
            specs.push(BindingSpec { name, value });
            steps.push(step);
        }
        let span = form.span;
        let values = self.values_of(&specs);
        self.scoped(|this| {
            let name = this.variable(DO_LOOP, span);
            let parameters = this.bind_variables(&specs)?;
            let again = Form::Call(this.reference(span, name), this.expressions(&steps));
            let test = this.expression(*test);
            let results = this.in_order(span, results);
            let mut commands = this.expressions(commands);
            commands.push(this.build(span, again));
            let commands = this.sequence(span, commands);
            let body = this.build(span, Form::If(test, results, commands));
            Ok(this.build_loop(span, name, parameters, body, values))
        })
    }

    pub(super) fn let_star(&mut self, form: Special<'a>) -> Result<ExpressionId> {
        let (specs, body) = specs_and_body(form)?;
        self.scoped(|this| {
            let mut bindings = Vec::new();
            for BindingSpec { name, value } in specs {
                let value = this.expression(value);
                this.names.open_scope();
                bindings.push((this.bind_variable(name)?, value));
            }
            let mut body = this.body(form.span, body)?;
            for binding in bindings.into_iter().rev() {
                body = this.build_let(form.span, vec![binding], body);
            }
            Ok(body)
        })
    }

    pub(super) fn letrec(&mut self, form: Special<'a>) -> Result<ExpressionId> {
        let (specs, body) = specs_and_body(form)?;
        self.scoped(|this| {
            let variables = this.bind_variables(&specs)?;
            let mut statements = Vec::new();
            for (variable, value) in variables.into_iter().zip(this.values_of(&specs)) {
                this.name_procedure(value, variable);
                statements.push(Statement { variable: Some(variable), value });
            }
            let body = this.body(form.span, body)?;
            let is_parallel = form.keyword == Keyword::Letrec && !statements.is_empty();
            let letrec = this.build_letrec(form.span, statements, body);
            if is_parallel {
                this.letrecs.push(letrec);
            }
            Ok(letrec)
        })
    }

    pub(super) fn build_letrec(
        &mut self,
        span: Span,
        statements: Vec<Statement>,
        body: ExpressionId,
    ) -> ExpressionId {
        if statements.is_empty() { body } else { self.build(span, Form::Letrec(statements, body)) }
    }

    /// `let-values` and `let*-values`.
    pub(super) fn let_values(&mut self, form: Special<'a>) -> Result<ExpressionId> {
        let (specs, body) = specs_and_body(form)?;
        // `let-values` expands all its values outside the scope of its variables.
        let parallel = match form.keyword {
            Keyword::LetValues => Some(self.values_of(&specs)),
            _ => None,
        };
        self.scoped(|this| {
            let mut bindings = Vec::new();
            for (index, &BindingSpec { name: formals, value }) in specs.iter().enumerate() {
                let value = if let Some(values) = &parallel {
                    values[index]
                } else {
                    let value = this.expression(value);
                    this.names.open_scope();
                    value
                };
                bindings.push((formals.span, this.bind_formals(formals)?, value));
            }
            let mut body = this.body(form.span, body)?;
            for (span, (parameters, rest), value) in bindings.into_iter().rev() {
                let consumer = this.procedure(span, parameters, rest, body);
                body = this.receive(span, value, consumer);
            }
            Ok(body)
        })
    }

    /// `let-syntax` and `letrec-syntax`.
    pub(super) fn let_syntax(&mut self, form: Special<'a>) -> Result<ExpressionId> {
        let (specs, body) = specs_and_body(form)?;
        let outside = self.names.here;
        self.scoped(|this| {
            let environment =
                if form.keyword == Keyword::LetSyntax { outside } else { this.names.here };
            for BindingSpec { name, value: rules } in specs {
                let transformer = this.transformer(rules, environment);
                this.bind(name, transformer)?;
            }
            this.body(form.span, body)
        })
    }
}
