//! Expressions: variables, calls, macro uses, and the way to each built-in form.

use alloc::string::String;
use alloc::vec::Vec;

use framewright_source::{Diagnostic, Span};

use super::keyword::Keyword;
use super::late::UnboundUse;
use super::names::{Binding, Identifier};
use super::special::Special;
use super::syntax::{Shape, Syntax};
use super::{Expander, Result};
use crate::ast::{Constant, ExpressionId, Form};

/// What a form is once no macro stands at its head.
pub enum Head<'a> {
    Special(Special<'a>),
    Other(Syntax<'a>),
}

impl<'a> Expander<'a> {
    /// Expands an expression. An error is kept for later, and a constant takes its place.
    pub(super) fn expression(&mut self, syntax: Syntax<'a>) -> ExpressionId {
        let result = self.nested(syntax.span, |this| match this.head(syntax)? {
            Head::Special(form) => this.special(form),
            Head::Other(syntax) => this.ordinary(syntax),
        });
        self.recover_expression(syntax.span, result)
    }

    pub(super) fn recover_expression(
        &mut self,
        span: Span,
        result: Result<ExpressionId>,
    ) -> ExpressionId {
        self.recover(result).unwrap_or_else(|| self.unspecified(span))
    }

    pub(super) fn expressions(&mut self, forms: &[Syntax<'a>]) -> Vec<ExpressionId> {
        forms.iter().map(|&form| self.expression(form)).collect()
    }

    /// Expands expressions that run in order.
    pub(super) fn in_order(&mut self, span: Span, forms: &[Syntax<'a>]) -> ExpressionId {
        let steps = self.expressions(forms);
        self.sequence(span, steps)
    }

    /// Expands macros at the head of a form for as long as there are any.
    pub(super) fn head(&mut self, mut syntax: Syntax<'a>) -> Result<Head<'a>> {
        while let ([first, operands @ ..], tail) = syntax.cars_and_tail()
            && let Some(identifier) = first.identifier()
        {
            // `meaning` would add a procedure of the library to the program. That must not happen
            // yet, since a call of `load` may be replaced by the forms of its file.
            if self.is_variable(self.names.resolve(identifier)) {
                break;
            }
            match self.meaning(identifier) {
                Binding::Macro(transformer) => syntax = self.transcribe(transformer, syntax)?,
                Binding::Keyword(keyword) => {
                    let form = Special { keyword, span: syntax.span, operands };
                    if tail.is_some() {
                        return Err(form.malformed());
                    }
                    return Ok(Head::Special(form));
                }
                _ => break,
            }
        }
        Ok(Head::Other(syntax))
    }

    /// Whether a form is an identifier that means this keyword. An unbound `else` or `=>` could
    /// only be an error, so it counts as the keyword too.
    pub(super) fn is_keyword(&self, syntax: Syntax<'a>, keyword: Keyword) -> bool {
        syntax.identifier().is_some_and(|identifier| match self.names.resolve(identifier) {
            Binding::Unbound(symbol) => {
                matches!(keyword, Keyword::Else | Keyword::Arrow)
                    && self.names.name(symbol) == keyword.name()
            }
            binding => binding == Binding::Keyword(keyword),
        })
    }

    fn ordinary(&mut self, syntax: Syntax<'a>) -> Result<ExpressionId> {
        match syntax.shape {
            Shape::Identifier(identifier) => self.use_variable(identifier, syntax.span),
            Shape::Literal(_) | Shape::Vector(_) => self.quote(syntax),
            Shape::List([operator, operands @ ..]) => self.call(syntax.span, *operator, operands),
            Shape::List([]) => {
                Err(syntax.error("`()` is not an expression").with_note("the empty list is `'()`"))
            }
            Shape::Dotted(_) => Err(syntax.error("a call cannot have a dot")),
            Shape::Shared(label) => Ok(self.expression(self.labels.data[label])),
        }
    }

    fn use_variable(&mut self, identifier: Identifier, span: Span) -> Result<ExpressionId> {
        let (binding, import) = self.names.trace(identifier, self.names.here);
        match self.reach(binding) {
            Binding::Variable(variable) => {
                let reference = self.reference(span, variable);
                if let Some(import) = import {
                    self.overrides.uses_of_imports.push((import, reference));
                }
                Ok(reference)
            }
            Binding::Unbound(symbol) => {
                let expression = self.unbound(identifier, span);
                let name = self.names.global_name(symbol);
                self.late.unbound_uses.push(UnboundUse { name, expression, value: None });
                Ok(expression)
            }
            binding => Err(self.not_a_variable(identifier, binding, span)),
        }
    }

    fn not_a_variable(&self, identifier: Identifier, binding: Binding, span: Span) -> Diagnostic {
        let name = self.names.name(identifier);
        let what = match binding {
            Binding::Keyword(keyword) => return keyword.misuse("misplaced", span),
            Binding::Macro(_) => "a macro",
            _ => "built in",
        };
        Diagnostic::error(span, format!("`{name}` is {what}, and cannot be used as a variable"))
    }

    fn call(
        &mut self,
        span: Span,
        operator: Syntax<'a>,
        operands: &[Syntax<'a>],
    ) -> Result<ExpressionId> {
        match operator.identifier().map(|identifier| self.names.resolve(identifier)) {
            Some(Binding::Primitive(primitive)) if primitive.accepts(operands.len()) => {
                let operands = self.expressions(operands);
                Ok(self.primitive(span, primitive, operands))
            }
            Some(Binding::Service(service)) if service.arity() == operands.len() => {
                let operands = self.expressions(operands);
                Ok(self.build(span, Form::Service(service, operands)))
            }
            Some(Binding::Primitive(_) | Binding::Service(_)) => {
                Err(Diagnostic::error(span, "wrong number of operands for a built-in operation"))
            }
            _ => {
                let call = Form::Call(self.expression(operator), self.expressions(operands));
                Ok(self.build(span, call))
            }
        }
    }

    pub(super) fn special(&mut self, form: Special<'a>) -> Result<ExpressionId> {
        let Special { keyword, span, operands } = form;
        match (keyword, operands) {
            (Keyword::Quote, [datum]) => self.quote(Syntax { span, ..*datum }),
            (Keyword::Quasiquote, [template]) => self.quasiquote(*template),
            (Keyword::Set, [name, value]) => self.set(span, *name, *value),
            (Keyword::Quote | Keyword::Quasiquote | Keyword::Set, _) => Err(form.malformed()),
            (Keyword::Lambda, [formals, body @ ..]) => self.lambda(span, *formals, body),
            (Keyword::Lambda, []) => Err(form.malformed()),
            (Keyword::CaseLambda, _) => self.case_lambda(form),
            (Keyword::Let, _) => self.plain_or_named_let(form),
            (Keyword::LetStar, _) => self.let_star(form),
            (Keyword::Letrec | Keyword::LetrecStar, _) => self.letrec(form),
            (Keyword::LetValues | Keyword::LetStarValues, _) => self.let_values(form),
            (Keyword::LetSyntax | Keyword::LetrecSyntax, _) => self.let_syntax(form),
            (Keyword::Do, _) => self.do_loop(form),
            (Keyword::If | Keyword::When | Keyword::Unless, _) => self.conditional(form),
            (Keyword::And | Keyword::Or, _) => Ok(self.connective(form)),
            (Keyword::Cond, _) => self.cond(form),
            (Keyword::Case, _) => self.case(form),
            (
                Keyword::Begin | Keyword::CondExpand | Keyword::Include | Keyword::IncludeFolded,
                _,
            ) => {
                let forms = self.spliced(form)?;
                Ok(self.in_order(span, forms))
            }
            (Keyword::Features, _) => Ok(self.feature_list(span)),
            (Keyword::SyntaxError, _) => Err(self.syntax_error(form)),
            (
                Keyword::Define
                | Keyword::DefineValues
                | Keyword::DefineRecordType
                | Keyword::DefineSyntax,
                _,
            ) => Err(Diagnostic::error(span, "a definition stands where an expression is needed")
                .with_note("definitions belong at the top level or in a body, as in (let () ...)")),
            _ => Err(keyword.misuse("misplaced", span)),
        }
    }

    /// The forms that take the place of a `begin`, a `cond-expand` or an `include`.
    pub(super) fn spliced(&mut self, form: Special<'a>) -> Result<&'a [Syntax<'a>]> {
        match form.keyword {
            Keyword::CondExpand => self.cond_expand(form),
            Keyword::Include | Keyword::IncludeFolded => self.include(form),
            _ => Ok(form.operands),
        }
    }

    fn set(&mut self, span: Span, name: Syntax<'a>, value: Syntax<'a>) -> Result<ExpressionId> {
        let identifier = name.expect_identifier()?;
        let value = self.expression(value);
        let (binding, import) = self.names.trace(identifier, self.names.here);
        match self.reach(binding) {
            Binding::Variable(variable) => {
                let variable = match import {
                    Some(import) => self.copy_import(import, variable),
                    None => variable,
                };
                if self.links.constants.contains(&variable) {
                    let name = self.names.name(identifier);
                    let message =
                        format!("`{name}` cannot be assigned: it is compiled as a constant");
                    return Err(Diagnostic::error(span, message));
                }
                Ok(self.assign(span, variable, value))
            }
            Binding::Unbound(symbol) => {
                let failure = self.unbound(identifier, name.span);
                let expression = self.sequence(span, vec![value, failure]);
                let name = self.names.global_name(symbol);
                self.late.unbound_uses.push(UnboundUse { name, expression, value: Some(value) });
                Ok(expression)
            }
            binding => Err(self.not_a_variable(identifier, binding, name.span)),
        }
    }

    fn syntax_error(&self, form: Special<'a>) -> Diagnostic {
        let message = form.operands.first().and_then(|&message| self.literal(message));
        let Some(Constant::String(text)) = message else { return form.malformed() };
        let irritants = form.operands[1..].iter().map(|&irritant| self.describe(irritant));
        let words: Vec<String> = core::iter::once(text.clone()).chain(irritants).collect();
        Diagnostic::error(form.span, words.join(" "))
    }
}
