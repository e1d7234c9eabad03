//! Holds a module to the grammar of a language from Imp-cmf to Block-asm.

use framewright_ir::course::Relop;
use framewright_ir::{Diagnostic, Id, IdVec, ProcedureId, Span};
use rustc_hash::FxHashSet;

use super::Trees;
use super::info::parse_info;
use super::operands::{Operands, Reach, Source};
use super::tree::{Aloc, Expression, Info, Location, Node, Procedure, Triv};
use crate::Language;
use crate::course::Demand;
use crate::course::errors::{Errors, with_suggestion};
use crate::course::form::Form;
use crate::reader::{Datum, deeper};

pub(super) fn parse(module: &Datum, operands: &mut Operands, demand: Demand) -> Option<Trees> {
    let has_info = operands.language <= Language::Assignments;
    let (definitions, body) = match module.form() {
        Some(("module", [])) => return operands.errors.expected(module, "a module with a body"),
        Some(("module", blocks)) if operands.language >= Language::BlockPred => (blocks, None),
        Some(("module", [first, ..])) if has_info && first.keyword().is_some() => {
            return operands.errors.expected(first, "the module's info, a list of fields");
        }
        _ => {
            let (definitions, body) = operands.errors.module_parts(module, has_info.into())?;
            (definitions, Some(body))
        }
    };
    let mut procedures = IdVec::default();
    for definition in definitions {
        let (label, info, body) = match definition.form() {
            Some(("define", [label, info, body])) if has_info => (label, Some(info), body),
            Some(("define", [label, body])) if !has_info => (label, None, body),
            _ => {
                let info = if has_info { " info" } else { "" };
                operands.errors.expected::<()>(definition, &format!("`(define label{info} tail)`"));
                // The label is still meant to be defined, and its mentions deserve no errors.
                if let Some(("define", [label, ..])) = definition.form() {
                    operands.define_label(label, Reach::Program);
                }
                continue;
            }
        };
        let (span, label) = (label.span, operands.define_label(label, Reach::Program));
        procedures.push(Procedure { label, span, ..procedure(info, body, operands, demand) });
    }
    let mut entry = ProcedureId::new(0);
    if let Some(body) = body {
        let info = module.form().filter(|_| has_info).map(|(_, items)| &items[0]);
        entry = procedures.push(procedure(info, body, operands, demand));
    }
    Some(Trees { labels: operands.link(), procedures, entry })
}

fn procedure(
    info: Option<&Datum>,
    body: &Datum,
    operands: &mut Operands,
    demand: Demand,
) -> Procedure {
    let (nodes, assigned) = Default::default();
    let mut parser = Parser { operands, nodes, assigned, in_return_point: false };
    let (span, body) = (body.span, parser.node(body, Context::Tail));
    let nodes = parser.nodes;
    let info =
        info.map_or_else(Info::default, |info| parse_info(info, &nodes, body, operands, demand));
    Procedure { label: None, span, info, alocs: operands.end_procedure(), nodes, body }
}

/// What the grammar wants at some place.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Context {
    Tail,
    /// An arm of a block's `if`.
    Jump,
    Effect,
    Predicate,
}

struct Parser<'a> {
    operands: &'a mut Operands,
    nodes: IdVec<Node, (Expression, Span)>,
    /// The abstract locations that the text so far has set.
    assigned: FxHashSet<Aloc>,
    in_return_point: bool,
}

impl Parser<'_> {
    fn node(&mut self, datum: &Datum, context: Context) -> Node {
        // After an error the tree is never used, so anything can stand in.
        let expression = deeper(|| self.expression(datum, context));
        let expression = expression.unwrap_or(Expression::Truth(true));
        self.note_reads_and_writes(&expression, datum);
        self.nodes.push((expression, datum.span))
    }

    fn expression(&mut self, datum: &Datum, context: Context) -> Option<Expression> {
        let language = self.operands.language;
        let (wanted, keywords) = grammar(context, language);
        let Some((keyword, rest)) = datum.form().filter(|(head, _)| keywords.contains(head)) else {
            self.operands.errors.push(Errors::unknown_form(datum, wanted, keywords, language));
            return None;
        };
        Some(match (keyword, rest, Relop::named(keyword)) {
            (_, [left, right], Some(relop)) => {
                let (left, right) = self.operands.compared(left, right)?;
                Expression::Compare(relop, left, right)
            }
            ("true" | "false", [], _) => Expression::Truth(keyword == "true"),
            ("not", [predicate], _) => Expression::Not(self.node(predicate, context)),
            ("if", [test, yes, no], _) => {
                let arm = if language >= Language::BlockPred { Context::Jump } else { context };
                let test = self.node(test, Context::Predicate);
                Expression::If([test, self.node(yes, arm), self.node(no, arm)])
            }
            ("begin", [effects @ .., last], _) => {
                let mut nodes: Vec<Node> =
                    effects.iter().map(|each| self.node(each, Context::Effect)).collect();
                nodes.push(self.node(last, context));
                Expression::Begin(nodes)
            }
            ("set!", [to, from], _) => return self.set(to, from),
            ("jump", [target, arguments @ ..], _) => return self.jump(target, arguments),
            ("return-point", [label, tail], _) => return self.return_point(datum, label, tail),
            _ => return self.operands.errors.misshapen(datum, keyword),
        })
    }

    fn set(&mut self, to: &Datum, from: &Datum) -> Option<Expression> {
        let to = self.operands.location(to);
        Some(match self.operands.source(to, from) {
            Some(Source::Triv(from)) => Expression::Set(to?, from),
            Some(Source::Binop(binop, left, right)) => Expression::Compute(to?, binop, left, right),
            None => Expression::Set(to?, Triv::Integer(0)),
        })
    }

    fn jump(&mut self, target: &Datum, arguments: &[Datum]) -> Option<Expression> {
        let target = self.operands.target(target);
        if let [first, ..] = arguments
            && self.operands.language > Language::Assignments
        {
            return self.operands.lacks(first, "locations after a jump's target");
        }
        let arguments = arguments.iter().filter_map(|each| self.operands.location(each)).collect();
        Some(Expression::Jump(target?, arguments))
    }

    fn return_point(&mut self, whole: &Datum, label: &Datum, tail: &Datum) -> Option<Expression> {
        let label = self.operands.define_label(label, Reach::Procedure);
        let outer = std::mem::replace(&mut self.in_return_point, true);
        if outer {
            let message = "a return point cannot stand inside another";
            self.operands.errors.push(Diagnostic::error(whole.span, message));
        }
        let tail = self.node(tail, Context::Tail);
        self.in_return_point = outer;
        Some(Expression::ReturnPoint(label?, tail))
    }

    /// Control never goes backwards within a procedure, so a read before every write is wrong.
    fn note_reads_and_writes(&mut self, instruction: &Expression, datum: &Datum) {
        for location in instruction.sources() {
            let Location::Abstract(aloc) = location else { continue };
            if self.assigned.contains(&aloc) || self.operands.errors.is_full() {
                continue;
            }
            let names = self.operands.aloc_names();
            let name = names[aloc].as_str();
            let place = datum.walk().filter(|part| part.symbol() == Some(name)).last();
            let message = format!("`{name}` is read before it is set");
            let error = Diagnostic::error(place.unwrap_or(datum).span, message);
            let assigned = self.assigned.iter().map(|&each| names[each].as_str());
            let error = with_suggestion(error, name, assigned);
            self.operands.errors.push(error);
            self.assigned.insert(aloc);
        }
        if let Some(Location::Abstract(aloc)) = instruction.target() {
            self.assigned.insert(aloc);
        }
    }
}

/// What a context is called, and the keywords that can start a form there.
fn grammar(context: Context, language: Language) -> (&'static str, &'static [&'static str]) {
    const PREDICATES: &[&str] =
        &["<", "<=", "=", ">=", ">", "!=", "true", "false", "not", "if", "begin"];
    match (context, language) {
        (Context::Tail, _) => ("a tail", &["jump", "if", "begin"]),
        (Context::Jump, _) => ("a jump", &["jump"]),
        (Context::Effect, Language::BlockPred | Language::BlockAsm) => ("an effect", &["set!"]),
        (Context::Effect, _) => ("an effect", &["set!", "if", "begin", "return-point"]),
        (Context::Predicate, Language::BlockAsm) => ("a comparison", &PREDICATES[..6]),
        (Context::Predicate, Language::BlockPred) => ("a predicate", &PREDICATES[..9]),
        (Context::Predicate, _) => ("a predicate", PREDICATES),
    }
}
