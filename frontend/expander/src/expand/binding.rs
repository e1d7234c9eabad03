//! The forms that open a scope: `lambda`, the `let` family and `do`.

use alloc::vec::Vec;

use framewright_source::Span;

use super::keyword::Keyword;
use super::names::Binding;
use super::special::Special;
use super::syntax::Syntax;
use super::{Expander, Result};
use crate::ast::{Clause, DO_LOOP, ExpressionId, Form, Lambda, Statement, VariableId};

/// What is bound, and the value that it is bound to.
type Pair<'a> = (Syntax<'a>, Syntax<'a>);

/// Takes apart `(keyword ((name value) ...) body ...)`.
fn pairs_and_body(form: Special<'_>) -> Result<(Vec<Pair<'_>>, &[Syntax<'_>])> {
    let [pairs, body @ ..] = form.operands else { return Err(form.malformed()) };
    let pairs = form.list(*pairs)?.iter().map(|&pair| match pair.list() {
        Some([name, value]) => Ok((*name, *value)),
        _ => Err(form.malformed_at(pair)),
    });
    Ok((pairs.collect::<Result<_>>()?, body))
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
        if !self.names.bind_local(identifier, binding) {
            let error = name.error(format!("`{}` is bound twice", self.names.name(identifier)));
            self.recover::<()>(Err(error));
        }
        Ok(())
    }

    pub(super) fn bind_variable(&mut self, name: Syntax<'a>) -> Result<VariableId> {
        let variable = self.variable(self.names.name(name.expect_identifier()?), name.span);
        self.bind(name, Binding::Variable(variable))?;
        Ok(variable)
    }

    fn bind_variables(
        &mut self,
        names: impl Iterator<Item = Syntax<'a>>,
    ) -> Result<Vec<VariableId>> {
        names.map(|name| self.bind_variable(name)).collect()
    }

    fn bind_formals(
        &mut self,
        formals: Syntax<'a>,
    ) -> Result<(Vec<VariableId>, Option<VariableId>)> {
        let (parameters, rest) = formals.unfold();
        let parameters = self.bind_variables(parameters.iter().copied())?;
        Ok((parameters, rest.map(|rest| self.bind_variable(rest)).transpose()?))
    }

    fn values_of(&mut self, pairs: &[Pair<'a>]) -> Vec<ExpressionId> {
        pairs.iter().map(|pair| self.expression(pair.1)).collect()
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
        let (pairs, body) = pairs_and_body(form)?;
        let values = self.values_of(&pairs);
        self.scoped(|this| {
            let variables = this.bind_variables(pairs.iter().map(|pair| pair.0))?;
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
        bindings.iter().for_each(|&(variable, value)| self.christen(value, variable));
        if bindings.is_empty() { body } else { self.build(span, Form::Let(bindings, body)) }
    }

    fn named_let(&mut self, name: Syntax<'a>, form: Special<'a>) -> Result<ExpressionId> {
        let (pairs, body) = pairs_and_body(form)?;
        let values = self.values_of(&pairs);
        self.scoped(|this| {
            let name = this.bind_variable(name)?;
            this.names.open_scope();
            let parameters = this.bind_variables(pairs.iter().map(|pair| pair.0))?;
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
        self.christen(value, name);
        let operator = self.reference(span, name);
        let entry = self.build(span, Form::Call(operator, values));
        self.build(span, Form::Letrec(vec![Statement { variable: Some(name), value }], entry))
    }

    pub(super) fn do_loop(&mut self, form: Special<'a>) -> Result<ExpressionId> {
        let [variables, exit, commands @ ..] = form.operands else { return Err(form.malformed()) };
        let [test, results @ ..] = form.list(*exit)? else { return Err(form.malformed_at(*exit)) };
        let (mut pairs, mut steps) = (Vec::new(), Vec::new());
        for &variable in form.list(*variables)? {
            let (Some([name @ step, first]) | Some([name, first, step])) = variable.list() else {
                return Err(form.malformed_at(variable));
            };
            pairs.push((*name, *first));
            steps.push(*step);
        }
        let (span, values) = (form.span, self.values_of(&pairs));
        self.scoped(|this| {
            let name = this.variable(DO_LOOP, span);
            let parameters = this.bind_variables(pairs.iter().map(|pair| pair.0))?;
            let again = Form::Call(this.reference(span, name), this.expressions(&steps));
            let (test, results) = (this.expression(*test), this.in_order(span, results));
            let mut commands = this.expressions(commands);
            commands.push(this.build(span, again));
            let commands = this.sequence(span, commands);
            let body = this.build(span, Form::If(test, results, commands));
            Ok(this.build_loop(span, name, parameters, body, values))
        })
    }

    pub(super) fn let_star(&mut self, form: Special<'a>) -> Result<ExpressionId> {
        let (pairs, body) = pairs_and_body(form)?;
        self.scoped(|this| {
            let mut bindings = Vec::new();
            for (name, value) in pairs {
                let value = this.expression(value);
                this.names.open_scope();
                bindings.push((this.bind_variable(name)?, value));
            }
            let body = this.body(form.span, body)?;
            let inside_out = bindings.into_iter().rev();
            Ok(inside_out
                .fold(body, |body, binding| this.build_let(form.span, vec![binding], body)))
        })
    }

    pub(super) fn letrec(&mut self, form: Special<'a>) -> Result<ExpressionId> {
        let (pairs, body) = pairs_and_body(form)?;
        self.scoped(|this| {
            let variables = this.bind_variables(pairs.iter().map(|pair| pair.0))?;
            let mut statements = Vec::new();
            for (variable, value) in variables.into_iter().zip(this.values_of(&pairs)) {
                this.christen(value, variable);
                statements.push(Statement { variable: Some(variable), value });
            }
            let body = this.body(form.span, body)?;
            let is_parallel = form.keyword == Keyword::Letrec && !statements.is_empty();
            let letrec = this.build_letrec(form.span, statements, body);
            this.letrecs.extend(is_parallel.then_some(letrec));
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
        let (pairs, body) = pairs_and_body(form)?;
        let parallel = (form.keyword == Keyword::LetValues).then(|| self.values_of(&pairs));
        self.scoped(|this| {
            let mut bindings = Vec::new();
            for (index, &(formals, value)) in pairs.iter().enumerate() {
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
        let (pairs, body) = pairs_and_body(form)?;
        let outside = self.names.here;
        self.scoped(|this| {
            let environment =
                if form.keyword == Keyword::LetSyntax { outside } else { this.names.here };
            for (name, rules) in pairs {
                let transformer = this.transformer(rules, environment);
                this.bind(name, transformer)?;
            }
            this.body(form.span, body)
        })
    }
}
