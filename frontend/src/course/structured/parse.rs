//! Holds data to a language's grammar and resolves its names.
//!
//! A wrong expression is reported and then stands as a local that nothing sets. That has no type,
//! so one mistake gives one message.

use framewright_ir::course::{Binop, Relop};
use framewright_ir::{Diagnostic, Id, IdVec, ProcedureId, Span};
use rustc_hash::FxHashMap;

use super::scope::Scope;
use super::{Atom, Expression, Meaning, Node, Procedure};
use crate::Language;
use crate::course::errors::{Errors, with_suggestion};
use crate::course::form::{ALOC, Form, LABEL, entry_name, is_aloc, is_label};
use crate::reader::{Datum, deeper};

/// The most parameters that a procedure may have.
const PARAMETER_LIMIT: usize = 4000;

/// The procedures of `(module ...)`, and last its body.
pub(super) fn parse(
    module: &Datum,
    language: Language,
    errors: &mut Errors,
) -> IdVec<ProcedureId, Procedure> {
    let mut parser = Parser { language, errors, scope: Scope::default(), nodes: IdVec::default() };
    let Some((definitions, body)) = parser.errors.module_parts(module, 0) else {
        return IdVec::default();
    };
    let definitions: Vec<_> =
        definitions.iter().filter_map(|each| parser.definition(each)).collect();
    parser.distinct(definitions.iter().map(|each| each.name), "module");
    for (index, definition) in definitions.iter().enumerate() {
        let name = definition.name.symbol().unwrap_or_default();
        parser.scope.procedures.entry(name).or_insert(ProcedureId::new(index));
    }
    let mut procedures = IdVec::default();
    for Definition { name, parameters, body } in definitions {
        let text = name.symbol().unwrap_or_default().into();
        procedures.push(parser.procedure(text, name.span, parameters, body));
    }
    let name = entry_name(|name| parser.scope.procedures.contains_key(name));
    procedures.push(parser.procedure(name, body.span, &[], body));
    procedures
}

struct Definition<'a> {
    name: &'a Datum,
    parameters: &'a [Datum],
    body: &'a Datum,
}

/// What the grammar wants at some place.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Context {
    Value,
    /// The right side of a `set!` in Proc-imp-cmf.
    FlatValue,
    Predicate,
    Effect,
}

struct Parser<'a, 'e> {
    language: Language,
    errors: &'e mut Errors,
    scope: Scope<'a>,
    nodes: IdVec<Node, (Expression, Span)>,
}

impl<'a> Parser<'a, '_> {
    fn definition(&mut self, datum: &'a Datum) -> Option<Definition<'a>> {
        let shape = "`(define name (lambda (parameter ...) body))`";
        let Some(("define", [name, lambda])) = datum.form() else {
            return self.errors.expected(datum, shape);
        };
        match name.symbol() {
            Some(text) if self.language == Language::Values || is_label(text) => {}
            _ if self.language == Language::Values => return self.errors.expected(name, "a name"),
            _ => return self.errors.expected(name, LABEL),
        }
        let Some(("lambda", [parameters, body])) = lambda.form() else {
            return self.errors.expected(lambda, "`(lambda (parameter ...) body)`");
        };
        let parameters = self.errors.list(parameters, "a list of parameters")?;
        if let Some(extra) = parameters.get(PARAMETER_LIMIT) {
            let message = format!("a procedure may have at most {PARAMETER_LIMIT} parameters");
            self.errors.push(Diagnostic::error(extra.span, message));
        }
        Some(Definition { name, parameters, body })
    }

    fn procedure(
        &mut self,
        name: String,
        span: Span,
        parameters: &'a [Datum],
        body: &'a Datum,
    ) -> Procedure {
        self.distinct(parameters.iter(), "parameter list");
        for parameter in parameters {
            let name = self.variable(parameter);
            let local = self.scope.fresh(name);
            self.scope.bind(name, local);
        }
        let body = self.node(body, Context::Value);
        let (locals, nodes) = (self.scope.leave(), std::mem::take(&mut self.nodes));
        Procedure { name, span, parameters: parameters.len(), locals, nodes, body }
    }

    fn distinct(&mut self, names: impl Iterator<Item = &'a Datum>, place: &str) {
        let mut seen = FxHashMap::default();
        for datum in names {
            let Some(name) = datum.symbol() else { continue };
            if let Some(first) = seen.insert(name, datum.span) {
                let message = format!("{} is bound twice in one {place}", datum.describe());
                let error = Diagnostic::error(datum.span, message);
                self.errors.push(error.with_label(first, "already bound here"));
            }
        }
    }

    /// The name that a binding form gives.
    fn variable(&mut self, datum: &'a Datum) -> &'a str {
        let any_name = self.language == Language::Values;
        if !datum.symbol().is_some_and(|name| any_name || is_aloc(name)) {
            self.errors.expected::<()>(datum, if any_name { "a name" } else { ALOC });
        }
        datum.symbol().unwrap_or_default()
    }

    fn node(&mut self, datum: &'a Datum, context: Context) -> Node {
        let expression = deeper(|| self.expression(datum, context));
        let expression = expression.unwrap_or_else(|| Expression::Atom(self.unknown(datum)));
        self.nodes.push((expression, datum.span))
    }

    fn expression(&mut self, datum: &'a Datum, context: Context) -> Option<Expression> {
        let (wanted, keywords) = self.grammar(context);
        if datum.list().is_none() && matches!(context, Context::Value | Context::FlatValue) {
            return Some(Expression::Atom(self.atom(datum)));
        }
        let Some((keyword, rest)) = datum.form().filter(|(head, _)| keywords.contains(head)) else {
            let mut error = Errors::unknown_form(datum, wanted, keywords, self.language);
            if let Some((head, _)) = datum.form()
                && self.scope.meaning(head).is_some()
            {
                error = error.with_note(format!("a call is written `(call {head} ...)`"));
            }
            self.errors.push(error);
            return None;
        };
        Some(match (keyword, rest, Binop::named(keyword), Relop::named(keyword)) {
            (_, [left, right], Some(binop), _) => {
                Expression::Arithmetic(binop, self.atom(left), self.atom(right))
            }
            (_, [left, right], _, Some(relop)) => {
                Expression::Compare(relop, self.atom(left), self.atom(right))
            }
            ("call", [callee, arguments @ ..], ..) => {
                let callee = self.atom(callee);
                Expression::Call(callee, arguments.iter().map(|each| self.atom(each)).collect())
            }
            ("true" | "false", [], ..) => Expression::Truth(keyword == "true"),
            ("not", [predicate], ..) => Expression::Not(self.node(predicate, context)),
            ("if", [test, yes, no], ..) => {
                let test = self.node(test, Context::Predicate);
                Expression::If(test, self.node(yes, context), self.node(no, context))
            }
            ("let", [bindings, body], ..) => return self.let_form(bindings, body, context),
            ("begin", [effects @ .., last], ..) => {
                let effects = effects.iter().map(|each| self.node(each, Context::Effect)).collect();
                Expression::Sequence(effects, self.node(last, context))
            }
            ("set!", [name, value], ..) => {
                let flat = self.language == Language::ProcImpCmf;
                let value =
                    self.node(value, if flat { Context::FlatValue } else { Context::Value });
                let name = self.variable(name);
                Expression::Set(self.scope.assign(name), value)
            }
            _ => return self.errors.misshapen(datum, keyword),
        })
    }

    /// What a context is called, and the keywords that can start a form there.
    fn grammar(&self, context: Context) -> (&'static str, &'static [&'static str]) {
        let binds = matches!(self.language, Language::Values | Language::ValuesUnique);
        // `let` is first and `begin` last, so that a language can leave one out.
        let one_of = |all: &'static [&str]| if binds { &all[..all.len() - 1] } else { &all[1..] };
        match context {
            Context::Value => ("a value", one_of(&["let", "+", "-", "*", "call", "if", "begin"])),
            Context::FlatValue => ("a value without nested effects", &["+", "-", "*", "call"]),
            Context::Predicate => (
                "a predicate",
                one_of(&[
                    "let", "<", "<=", "=", ">=", ">", "!=", "true", "false", "not", "if", "begin",
                ]),
            ),
            Context::Effect => ("an effect", &["set!", "if", "begin"]),
        }
    }

    fn let_form(
        &mut self,
        bindings: &'a Datum,
        body: &'a Datum,
        context: Context,
    ) -> Option<Expression> {
        let (mut names, mut locals, mut effects) = (Vec::new(), Vec::new(), Vec::new());
        for binding in self.errors.list(bindings, "a list of bindings")? {
            let (name, value) = match binding.list() {
                Some([name, value]) => (name, self.node(value, Context::Value)),
                Some([name, ..]) if name.symbol().is_some() => {
                    self.errors.expected::<()>(binding, "a binding, `[name value]`");
                    let unknown = Expression::Atom(self.unknown(binding));
                    (name, self.nodes.push((unknown, binding.span)))
                }
                _ => return self.errors.expected(binding, "a binding, `[name value]`"),
            };
            let text = self.variable(name);
            let local = self.scope.fresh(text);
            effects.push(self.nodes.push((Expression::Set(local, value), binding.span)));
            names.push(name);
            locals.push((text, local));
        }
        self.distinct(names.into_iter(), "`let`");
        for &(name, local) in &locals {
            self.scope.bind(name, local);
        }
        let body = self.node(body, context);
        for (name, _) in locals {
            self.scope.unbind(name);
        }
        Some(Expression::Sequence(effects, body))
    }

    fn atom(&mut self, datum: &'a Datum) -> Atom {
        let meaning = match datum.symbol() {
            Some(name) => self.scope.meaning(name).or_else(|| self.unbound(datum, name)),
            None => self.errors.integer(datum, "an integer or a name").map(Meaning::Integer),
        };
        meaning.map_or_else(|| self.unknown(datum), |meaning| Atom { meaning, span: datum.span })
    }

    fn unbound(&mut self, datum: &Datum, name: &str) -> Option<Meaning> {
        if !self.errors.is_full() {
            let imperative = matches!(self.language, Language::ImpMf | Language::ProcImpCmf);
            let fault =
                if imperative && is_aloc(name) { "read before it is set" } else { "unbound" };
            let error = Diagnostic::error(datum.span, format!("{} is {fault}", datum.describe()));
            self.errors.push(with_suggestion(error, name, self.scope.names()));
        }
        None
    }

    fn unknown(&mut self, datum: &Datum) -> Atom {
        Atom { meaning: Meaning::Local(self.scope.fresh("")), span: datum.span }
    }
}
