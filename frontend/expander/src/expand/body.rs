//! Sequences of definitions and expressions: bodies, and the top level.
//!
//! A first pass finds the definitions and binds their names. A second expands the values, which
//! can then refer to any of those names.

use alloc::vec::Vec;

use framewright_source::{Diagnostic, Span};

use super::expression::Head;
use super::keyword::Keyword;
use super::special::Special;
use super::syntax::Syntax;
use super::{Expander, Result};
use crate::ast::{Constant, ExpressionId, Statement, VariableId};
use crate::primitive::Primitive;

/// A statement after the first pass: its name is bound, and its value is still to be expanded.
#[derive(Clone, Copy)]
pub struct Scanned<'a> {
    pub target: Target,
    pub span: Span,
    pub value: Unexpanded<'a>,
    /// The number of the top-level form that it is in.
    pub position: u32,
}

/// What becomes of a statement's value.
#[derive(Clone, Copy)]
pub enum Target {
    Discard,
    Define(VariableId),
    /// A top-level variable that an earlier step defines.
    Redefine(VariableId),
}

/// A statement's value, as the first pass leaves it.
#[derive(Clone, Copy)]
pub enum Unexpanded<'a> {
    Expression(Syntax<'a>),
    Special(Special<'a>),
    Procedure {
        formals: Syntax<'a>,
        body: &'a [Syntax<'a>],
    },
    /// A vector of the values of an expression, one for each of the formals.
    Values {
        formals: Syntax<'a>,
        producer: Syntax<'a>,
    },
    /// An expression that the first pass has built itself.
    Built(ExpressionId),
}

impl<'a> Expander<'a> {
    /// Expands the body of the form at `span`, in a scope of its own. If it ends in a definition,
    /// its value is unspecified.
    pub(super) fn body(&mut self, span: Span, forms: &[Syntax<'a>]) -> Result<ExpressionId> {
        if forms.is_empty() {
            return Err(Diagnostic::error(span, "this body is empty"));
        }
        self.scoped(|this| {
            let steps = this.scan(forms);
            let mut statements: Vec<_> =
                steps.into_iter().map(|step| this.statement(step)).collect();
            let last_definition =
                statements.iter().rposition(|statement| statement.variable.is_some());
            let expressions = statements.split_off(last_definition.map_or(0, |last| last + 1));
            let result = this.sequence(span, expressions.iter().map(|step| step.value).collect());
            Ok(this.build_letrec(span, statements, result))
        })
    }

    /// The first pass.
    pub(super) fn scan(&mut self, forms: &[Syntax<'a>]) -> Vec<Scanned<'a>> {
        let mut steps = Vec::new();
        for &form in forms {
            let scanned = self.nested(form.span, |this| this.scan_form(form, &mut steps));
            self.recover(scanned);
        }
        steps
    }

    fn scan_form(&mut self, syntax: Syntax<'a>, steps: &mut Vec<Scanned<'a>>) -> Result<()> {
        let at_top_level = self.names.here.depth == 0;
        if at_top_level {
            self.next_top_level_form();
        }
        let form = match self.head(syntax)? {
            Head::Special(form) => form,
            Head::Other(syntax) => {
                if let Some(forms) = self.loaded_forms(syntax)? {
                    steps.extend(self.scan(forms));
                } else {
                    steps.push(self.scanned(
                        Target::Discard,
                        syntax.span,
                        Unexpanded::Expression(syntax),
                    ));
                }
                return Ok(());
            }
        };
        match form.keyword {
            Keyword::Define => steps.push(self.define(form)?),
            Keyword::DefineValues => steps.extend(self.define_values(form)?),
            Keyword::DefineRecordType => steps.extend(self.define_record_type(form)?),
            Keyword::DefineSyntax => self.define_syntax(form)?,
            Keyword::Import if at_top_level => self.import(form.operands),
            Keyword::DefineLibrary if at_top_level => {
                self.top_level.lasting_changes += 1;
                self.declare_library(form)?;
            }
            Keyword::Begin | Keyword::CondExpand | Keyword::Include | Keyword::IncludeFolded => {
                let forms = self.spliced(form)?;
                steps.extend(self.scan(forms));
            }
            _ => steps.push(self.scanned(Target::Discard, form.span, Unexpanded::Special(form))),
        }
        Ok(())
    }

    pub(super) fn scanned(&self, target: Target, span: Span, value: Unexpanded<'a>) -> Scanned<'a> {
        Scanned { target, span, value, position: self.names.position }
    }

    /// Binds a name that a definition gives a value.
    pub(super) fn declare(&mut self, name: Syntax<'a>) -> Result<Target> {
        if self.names.here.depth > 0 {
            return self.bind_variable(name).map(Target::Define);
        }
        Ok(self.declare_global(name.expect_identifier()?, name.span))
    }

    fn define(&mut self, form: Special<'a>) -> Result<Scanned<'a>> {
        let [first, rest @ ..] = form.operands else { return Err(form.malformed()) };
        let (name, value) = match (first.cars(), rest) {
            ([name, ..], body) => (*name, Unexpanded::Procedure { formals: first.skip(1), body }),
            ([], [value]) => (*first, Unexpanded::Expression(*value)),
            ([], []) => (*first, Unexpanded::Built(self.unspecified(form.span))),
            _ => return Err(form.malformed()),
        };
        let target = self.declare(name)?;
        Ok(self.scanned(target, form.span, value))
    }

    fn define_values(&mut self, form: Special<'a>) -> Result<Vec<Scanned<'a>>> {
        let &[formals, producer] = form.operands else { return Err(form.malformed()) };
        let span = form.span;
        let vector = self.variable("values", span);
        let values = Unexpanded::Values { formals, producer };
        let mut steps = vec![self.scanned(Target::Define(vector), span, values)];
        let (names, rest) = formals.cars_and_tail();
        for (index, &name) in (0..).zip(names.iter().chain(&rest)) {
            let operands =
                vec![self.reference(span, vector), self.constant(span, Constant::Fixnum(index))];
            let value = Unexpanded::Built(self.primitive(span, Primitive::VectorRef, operands));
            let target = self.declare(name)?;
            steps.push(self.scanned(target, span, value));
        }
        Ok(steps)
    }

    fn define_syntax(&mut self, form: Special<'a>) -> Result<()> {
        let &[name, rules] = form.operands else { return Err(form.malformed()) };
        let transformer = self.transformer(rules, self.names.here);
        if self.names.here.depth > 0 {
            return self.bind(name, transformer);
        }
        self.bind_global(name.expect_identifier()?, transformer);
        Ok(())
    }

    /// The second pass.
    pub(super) fn statement(&mut self, step: Scanned<'a>) -> Statement {
        self.names.position = step.position;
        let span = step.span;
        let value = match step.value {
            Unexpanded::Built(value) => Ok(value),
            Unexpanded::Expression(syntax) => Ok(self.expression(syntax)),
            Unexpanded::Special(form) => self.nested(span, |this| this.special(form)),
            Unexpanded::Procedure { formals, body } => {
                self.nested(span, |this| this.lambda(span, formals, body))
            }
            Unexpanded::Values { formals, producer } => {
                Ok(self.values_vector(span, formals, producer))
            }
        };
        let value = self.recover_expression(span, value);
        if let Target::Define(variable) | Target::Redefine(variable) = step.target {
            self.name_procedure(value, variable);
        }
        match step.target {
            Target::Discard => Statement { variable: None, value },
            Target::Define(variable) => Statement { variable: Some(variable), value },
            Target::Redefine(variable) => {
                Statement { variable: None, value: self.assign(span, variable, value) }
            }
        }
    }

    fn values_vector(
        &mut self,
        span: Span,
        formals: Syntax<'a>,
        producer: Syntax<'a>,
    ) -> ExpressionId {
        let producer = self.expression(producer);
        let (names, rest) = formals.cars_and_tail();
        let parameters: Vec<_> =
            names.iter().map(|name| self.variable("value", name.span)).collect();
        let rest = rest.map(|name| self.variable("rest", name.span));
        let items =
            parameters.iter().chain(&rest).map(|&item| self.reference(span, item)).collect();
        let vector = self.primitive(span, Primitive::Vector, items);
        let consumer = self.procedure(span, parameters, rest, vector);
        self.receive(span, producer, consumer)
    }
}
