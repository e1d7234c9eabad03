//! Holds data to a language's grammar and resolves its names.
//!
//! A wrong expression is reported and then stands as a local that nothing sets. That has no type,
//! so one mistake gives one message.

use framewright_ir::course::{Binop, Relop};
use framewright_ir::{Diagnostic, Id, IdVec, ProcedureId, Span};
use framewright_reader::{Datum, deeper};

use super::keywords::{Keywords, Nonterminal};
use super::scope::Scope;
use super::tree::{Atom, Contents, Expression, Meaning, Node, Procedure};
use crate::errors::{Errors, with_suggestion};
use crate::form::{ALOC, Form, LABEL, entry_name, is_aloc, is_label};
use crate::grammar::{Feature, Grammar};

/// The procedures of `(module ...)`, and last its body. With them comes the number of errors that
/// are only unbound names.
pub(super) fn parse(
    module: &Datum,
    grammar: Grammar,
    errors: &mut Errors,
) -> (IdVec<ProcedureId, Procedure>, usize) {
    let Some((definitions, body)) = errors.module_parts(module, 0) else {
        return Default::default();
    };
    let keywords = &Keywords::of(grammar);
    let mut parser = Parser {
        grammar,
        keywords,
        errors,
        scope: Scope::default(),
        nodes: IdVec::default(),
        unbound: 0,
    };
    let definitions: Vec<_> =
        definitions.iter().filter_map(|each| parser.definition(each)).collect();
    parser.errors.distinct(definitions.iter().map(|each| each.name), "module");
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
    (procedures, parser.unbound)
}

struct Definition<'a> {
    name: &'a Datum,
    parameters: &'a [Datum],
    body: &'a Datum,
}

/// What the grammar allows as an operand.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Allowed {
    Variable,
    /// A variable or an integer.
    Number,
    /// Either of those, or a label.
    Trivial,
    Value,
}

struct Parser<'a, 'e> {
    grammar: Grammar,
    keywords: &'e Keywords,
    errors: &'e mut Errors,
    scope: Scope<'a>,
    nodes: IdVec<Node, (Expression, Span)>,
    /// How many of the errors are unbound names.
    unbound: usize,
}

impl<'a> Parser<'a, '_> {
    fn definition(&mut self, datum: &'a Datum) -> Option<Definition<'a>> {
        if !self.grammar.has(Feature::Procedures) {
            return self.errors.lacks(datum, self.grammar, "procedures: a module holds one tail");
        }
        let shape = "`(define name (lambda (parameter ...) body))`";
        let Some(("define", [name, lambda])) = datum.form() else {
            return self.errors.expected(datum, shape);
        };
        let any_name = self.grammar.has(Feature::AnyNames);
        if !name.symbol().is_some_and(|text| any_name || is_label(text)) {
            self.errors.report_expected(name, if any_name { "a name" } else { LABEL });
        }
        let Some(("lambda", [parameters, body])) = lambda.form() else {
            return self.errors.expected(lambda, "`(lambda (parameter ...) body)`");
        };
        Some(Definition { name, parameters: self.errors.parameters(parameters)?, body })
    }

    fn procedure(
        &mut self,
        name: String,
        span: Span,
        parameters: &'a [Datum],
        body: &'a Datum,
    ) -> Procedure {
        for parameter in parameters {
            let name = self.variable(parameter);
            let local = self.scope.fresh(Some(name));
            self.scope.bind(name, local);
        }
        let body = self.node(body, Nonterminal::Tail);
        let locals = self.scope.leave();
        let nodes = std::mem::take(&mut self.nodes);
        Procedure { name, span, parameters: parameters.len(), locals, nodes, body }
    }

    /// The name that a binding form gives.
    fn variable(&mut self, datum: &'a Datum) -> &'a str {
        let any_name = self.grammar.has(Feature::AnyNames);
        if !datum.symbol().is_some_and(|name| any_name || is_aloc(name)) {
            self.errors.report_expected(datum, if any_name { "a name" } else { ALOC });
        }
        datum.symbol().unwrap_or_default()
    }

    fn node(&mut self, datum: &'a Datum, nonterminal: Nonterminal) -> Node {
        let mut nested = Vec::new();
        let expression = deeper(|| self.expression(datum, nonterminal, &mut nested));
        let expression = expression.unwrap_or_else(|| Expression::Atom(self.unknown(datum)));
        let node = self.nodes.push((expression, datum.span));
        if nested.is_empty() {
            return node;
        }
        self.nodes.push((Expression::Sequence(nested, node), datum.span))
    }

    /// Adds to `nested` the effects that compute its operands.
    fn expression(
        &mut self,
        datum: &'a Datum,
        nonterminal: Nonterminal,
        nested: &mut Vec<Node>,
    ) -> Option<Expression> {
        if datum.list().is_none()
            && !matches!(nonterminal, Nonterminal::Predicate | Nonterminal::Effect)
        {
            return Some(Expression::Atom(self.atom(datum)));
        }
        let (_, keywords) = self.keywords.at(nonterminal);
        let Some((keyword, rest)) = datum.form().filter(|(head, _)| keywords.contains(head)) else {
            self.unknown_form(datum, nonterminal);
            return None;
        };
        Some(match (keyword, rest) {
            ("true" | "false", []) => Expression::Truth(keyword == "true"),
            ("not", [predicate]) => Expression::Not(self.node(predicate, nonterminal)),
            ("if", [test, yes, no]) => {
                let test = self.node(test, Nonterminal::Predicate);
                Expression::If(test, self.node(yes, nonterminal), self.node(no, nonterminal))
            }
            ("let", [bindings, body]) => return self.let_form(bindings, body, nonterminal),
            ("begin", [effects @ .., last]) => {
                let effects =
                    effects.iter().map(|each| self.node(each, Nonterminal::Effect)).collect();
                Expression::Sequence(effects, self.node(last, nonterminal))
            }
            ("set!", [name, value]) => {
                let flat = self.grammar.has(Feature::FlatValues);
                let value = self
                    .node(value, if flat { Nonterminal::FlatValue } else { Nonterminal::Value });
                let name = self.variable(name);
                Expression::Set(self.scope.assign(name), value)
            }
            _ => match self.operation(keyword, rest, nested) {
                Some(operation) => operation,
                None => return self.errors.misshapen(datum, keyword),
            },
        })
    }

    /// None unless it is an operator with the right number of operands.
    fn operation(
        &mut self,
        keyword: &str,
        operands: &'a [Datum],
        nested: &mut Vec<Node>,
    ) -> Option<Expression> {
        let grammar = self.grammar;
        let value_or = |feature, plain| if grammar.has(feature) { Allowed::Value } else { plain };
        let number = || value_or(Feature::NestedOperands, Allowed::Number);
        let base = || value_or(Feature::NestedOperands, Allowed::Variable);
        let mut operand = |datum, allowed| self.operand(datum, allowed, nested);
        Some(match (keyword, operands) {
            (_, [left, right]) if let Some(binop) = Binop::named(keyword) => {
                Expression::Arithmetic(binop, operand(left, number()), operand(right, number()))
            }
            (_, [left, right]) if let Some(relop) = Relop::named(keyword) => {
                let allowed = value_or(Feature::NestedTests, Allowed::Number);
                Expression::Compare(relop, operand(left, allowed), operand(right, allowed))
            }
            ("call", [callee, arguments @ ..]) => {
                let callee = operand(callee, value_or(Feature::NestedTests, Allowed::Trivial));
                let arguments = arguments.iter().map(|each| operand(each, number()));
                Expression::Call(callee, arguments.collect())
            }
            ("alloc", [bytes]) => {
                Expression::Allocate(operand(bytes, number()), Contents::Uninitialised)
            }
            ("mref", [object, offset]) => {
                Expression::Load(operand(object, base()), operand(offset, number()))
            }
            ("mset!", [object, offset, value]) => {
                let flat = grammar.has(Feature::FlatValues);
                let stored = if flat { Allowed::Trivial } else { Allowed::Value };
                let object = operand(object, base());
                let offset = operand(offset, number());
                Expression::Store([object, offset, operand(value, stored)])
            }
            _ => return None,
        })
    }

    fn operand(&mut self, datum: &'a Datum, allowed: Allowed, nested: &mut Vec<Node>) -> Atom {
        if allowed == Allowed::Value && datum.list().is_some() {
            let value = self.node(datum, Nonterminal::Value);
            let local = self.scope.fresh(None);
            nested.push(self.nodes.push((Expression::Set(local, value), datum.span)));
            return Atom { meaning: Meaning::Local(local), span: datum.span };
        }
        let atom = self.atom(datum);
        // In a language without tags, the type checker reports a misplaced procedure, and better.
        let wanted = match (allowed, atom.meaning) {
            (Allowed::Variable, Meaning::Integer(_) | Meaning::Procedure(_)) => ALOC,
            (Allowed::Number, Meaning::Procedure(_)) if self.grammar.has(Feature::Tags) => {
                "an integer or an abstract location"
            }
            _ => return atom,
        };
        self.errors.report_expected(datum, wanted);
        atom
    }

    fn unknown_form(&mut self, datum: &Datum, nonterminal: Nonterminal) {
        let (wanted, keywords) = self.keywords.at(nonterminal);
        let mut error = Errors::unknown_form(datum, wanted, keywords, self.grammar);
        match datum.keyword() {
            Some("call")
                if nonterminal != Nonterminal::Effect && !self.grammar.has(Feature::Returns) =>
            {
                error = error.with_note("before v6, a call can stand only in tail position");
            }
            Some(head) if self.scope.meaning(head).is_some() => {
                error = error.with_note(format!("a call is written `(call {head} ...)`"));
            }
            _ => {}
        }
        self.errors.push(error);
    }

    fn let_form(
        &mut self,
        bindings: &'a Datum,
        body: &'a Datum,
        nonterminal: Nonterminal,
    ) -> Option<Expression> {
        let mut names = Vec::new();
        let mut locals = Vec::new();
        let mut effects = Vec::new();
        for binding in self.errors.list(bindings, "a list of bindings")? {
            let (name, value) = match binding.list() {
                Some([name, value]) => (name, self.node(value, Nonterminal::Value)),
                Some([name, ..]) if name.symbol().is_some() => {
                    self.errors.report_expected(binding, "a binding, `[name value]`");
                    let unknown = Expression::Atom(self.unknown(binding));
                    (name, self.nodes.push((unknown, binding.span)))
                }
                _ => return self.errors.expected(binding, "a binding, `[name value]`"),
            };
            let text = self.variable(name);
            let local = self.scope.fresh(Some(text));
            effects.push(self.nodes.push((Expression::Set(local, value), binding.span)));
            names.push(name);
            locals.push((text, local));
        }
        self.errors.distinct(names.into_iter(), "`let`");
        for &(name, local) in &locals {
            self.scope.bind(name, local);
        }
        let body = self.node(body, nonterminal);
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
        if self.errors.is_full() {
            return None;
        }
        let is_variable = self.grammar.has(Feature::Set) && is_aloc(name);
        let fault = if is_variable { "read before it is set" } else { "unbound" };
        let error = Diagnostic::error(datum.span, format!("{} is {fault}", datum.describe()));
        if Binop::named(name).is_some() || Relop::named(name).is_some() {
            let note = format!("in {} it is an operator: `({name} a b)`", self.grammar.title());
            self.errors.push(error.with_note(note));
        } else {
            self.errors.push(with_suggestion(error, name, self.scope.names()));
        }
        // In a language with `set!`, the name may be a register of a later one.
        if !self.grammar.has(Feature::Set) {
            self.unbound += 1;
        }
        None
    }

    fn unknown(&mut self, datum: &Datum) -> Atom {
        Atom { meaning: Meaning::Local(self.scope.fresh(None)), span: datum.span }
    }
}
