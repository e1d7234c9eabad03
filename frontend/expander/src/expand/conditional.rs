//! The forms that choose: `if`, `when`, `unless`, `and`, `or`, `cond` and `case`.

use alloc::vec::Vec;

use framewright_source::Span;

use super::keyword::Keyword;
use super::special::Special;
use super::syntax::Syntax;
use super::{Expander, Result};
use crate::ast::{Constant, ExpressionId, Form, VariableId};
use crate::primitive::Primitive;

/// One test in a chain of them, and what follows when it holds.
struct Arm {
    span: Span,
    /// A variable that keeps the test's value for the consequent.
    temporary: Option<VariableId>,
    test: ExpressionId,
    consequent: ExpressionId,
}

impl<'a> Expander<'a> {
    /// `if`, `when` and `unless`.
    pub(super) fn conditional(&mut self, form: Special<'a>) -> Result<ExpressionId> {
        let [test, rest @ ..] = form.operands else { return Err(form.malformed()) };
        let (consequent, alternative) = match (form.keyword, rest.len()) {
            (Keyword::If, 1 | 2) => rest.split_at(1),
            (Keyword::When, 1..) => (rest, &[][..]),
            (Keyword::Unless, 1..) => (&[][..], rest),
            _ => return Err(form.malformed()),
        };
        let test = self.expression(*test);
        let consequent = self.in_order(form.span, consequent);
        let alternative = self.in_order(form.span, alternative);
        Ok(self.build(form.span, Form::If(test, consequent, alternative)))
    }

    /// `and` and `or`.
    pub(super) fn connective(&mut self, form: Special<'a>) -> ExpressionId {
        let span = form.span;
        let is_and = form.keyword == Keyword::And;
        let mut tests = self.expressions(form.operands);
        let last = tests.pop().unwrap_or_else(|| self.constant(span, Constant::Boolean(is_and)));
        if !is_and {
            let arms =
                tests.into_iter().map(|test| self.arm_with_temporary(span, test, None)).collect();
            return self.chain(arms, last);
        }
        tests.into_iter().rev().fold(last, |rest, test| {
            let failure = self.constant(span, Constant::Boolean(false));
            self.build(span, Form::If(test, rest, failure))
        })
    }

    /// An arm that yields its test's value, or passes it to a receiver.
    fn arm_with_temporary(
        &mut self,
        span: Span,
        test: ExpressionId,
        receiver: Option<Syntax<'a>>,
    ) -> Arm {
        let temporary = self.variable("test", span);
        let consequent = match receiver {
            Some(receiver) => self.call_receiver(span, temporary, receiver),
            None => self.reference(span, temporary),
        };
        Arm { span, temporary: Some(temporary), test, consequent }
    }

    fn call_receiver(
        &mut self,
        span: Span,
        variable: VariableId,
        receiver: Syntax<'a>,
    ) -> ExpressionId {
        let call = Form::Call(self.expression(receiver), vec![self.reference(span, variable)]);
        self.build(span, call)
    }

    /// Nested `if`s that try each arm in turn.
    fn chain(&mut self, arms: Vec<Arm>, otherwise: ExpressionId) -> ExpressionId {
        let mut rest = otherwise;
        for Arm { span, temporary, test, consequent } in arms.into_iter().rev() {
            rest = match temporary {
                None => self.build(span, Form::If(test, consequent, rest)),
                Some(temporary) => {
                    let value = self.reference(span, temporary);
                    let choice = self.build(span, Form::If(value, consequent, rest));
                    self.build(span, Form::Let(vec![(temporary, test)], choice))
                }
            };
        }
        rest
    }

    /// The clauses that have a test, and the body of the final `else` clause if there is one.
    fn split_else(
        &self,
        clauses: &'a [Syntax<'a>],
    ) -> (&'a [Syntax<'a>], Option<&'a [Syntax<'a>]>) {
        if let [others @ .., last] = clauses
            && let Some([head, body @ ..]) = last.list()
            && self.is_keyword(*head, Keyword::Else)
        {
            return (others, Some(body));
        }
        (clauses, None)
    }

    /// The expression after the arrow, if the body of a clause is `=> receiver`.
    fn receiver(&self, body: &[Syntax<'a>]) -> Option<Syntax<'a>> {
        match body {
            [arrow, receiver] if self.is_keyword(*arrow, Keyword::Arrow) => Some(*receiver),
            _ => None,
        }
    }

    pub(super) fn cond(&mut self, form: Special<'a>) -> Result<ExpressionId> {
        let (clauses, otherwise) = self.split_else(form.operands);
        let mut arms = Vec::new();
        for &clause in clauses {
            let Some([test, body @ ..]) = clause.list() else {
                return Err(form.malformed_at(clause));
            };
            let span = clause.span;
            let test = self.expression(*test);
            let receiver = self.receiver(body);
            arms.push(if body.is_empty() || receiver.is_some() {
                self.arm_with_temporary(span, test, receiver)
            } else {
                Arm { span, temporary: None, test, consequent: self.in_order(span, body) }
            });
        }
        let otherwise = self.in_order(form.span, otherwise.unwrap_or_default());
        Ok(self.chain(arms, otherwise))
    }

    pub(super) fn case(&mut self, form: Special<'a>) -> Result<ExpressionId> {
        let [value, clauses @ ..] = form.operands else { return Err(form.malformed()) };
        let key = self.variable("key", value.span);
        let value = self.expression(*value);
        let (clauses, otherwise) = self.split_else(clauses);
        let mut arms = Vec::new();
        for &clause in clauses {
            let Some([data, body @ ..]) = clause.list() else {
                return Err(form.malformed_at(clause));
            };
            let test = self.is_among(data.span, key, form.list(*data)?)?;
            let consequent = self.case_body(clause.span, key, body);
            arms.push(Arm { span: clause.span, temporary: None, test, consequent });
        }
        let otherwise = self.case_body(form.span, key, otherwise.unwrap_or_default());
        let choice = self.chain(arms, otherwise);
        Ok(self.build(form.span, Form::Let(vec![(key, value)], choice)))
    }

    fn case_body(&mut self, span: Span, key: VariableId, body: &[Syntax<'a>]) -> ExpressionId {
        match self.receiver(body) {
            Some(receiver) => self.call_receiver(span, key, receiver),
            None => self.in_order(span, body),
        }
    }

    /// The test of whether `key` is `eqv?` to one of the data.
    fn is_among(
        &mut self,
        span: Span,
        key: VariableId,
        data: &[Syntax<'a>],
    ) -> Result<ExpressionId> {
        let mut rest = None;
        for &datum in data.iter().rev() {
            let constant = self.datum(datum)?;
            let primitive = match self.program.constants[constant] {
                Constant::Flonum(_)
                | Constant::Bignum { .. }
                | Constant::Ratio(..)
                | Constant::Complex(..) => Primitive::Eqv,
                _ => Primitive::Eq,
            };
            let operands =
                vec![self.reference(span, key), self.build(span, Form::Constant(constant))];
            let test = self.primitive(span, primitive, operands);
            rest = Some(match rest {
                None => test,
                Some(rest) => {
                    let found = self.constant(span, Constant::Boolean(true));
                    self.build(span, Form::If(test, found, rest))
                }
            });
        }
        Ok(rest.unwrap_or_else(|| self.constant(span, Constant::Boolean(false))))
    }
}
