//! Holds a module to the grammar of a language from Imp-cmf to Block-asm.

use framewright_ir::course::{Binop, Relop};
use framewright_ir::{Diagnostic, Id, IdVec, ProcedureId, Span};
use framewright_reader::{Datum, deeper};
use rustc_hash::FxHashSet;

use super::Trees;
use super::info::parse_info;
use super::operands::{Operands, Reach, RightSide};
use super::tree::{Aloc, Expression, Info, Location, Node, Procedure, Triv};
use crate::attempt::Demand;
use crate::errors::{Errors, with_suggestion};
use crate::form::Form;
use crate::grammar::{Feature, Stage};

pub(super) fn parse(module: &Datum, operands: &mut Operands, demand: Demand) -> Option<Trees> {
    let grammar = operands.grammar;
    let has_info = grammar.has(Feature::Info);
    let keywords = &Keywords::of(operands);
    let (definitions, body) = match module.form() {
        _ if grammar.has(Feature::BareTail) => (&[][..], Some(module)),
        Some(("module", [])) => return operands.errors.expected(module, "a module with a body"),
        Some(("module", blocks)) if grammar.stage >= Stage::BlockPred => (blocks, None),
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
        if !operands.has_labels() {
            operands.lacks::<()>(definition, "procedures: a module holds one tail");
            continue;
        }
        let (label, info, body) = match definition.form() {
            Some(("define", [label, info, body])) if has_info => (label, Some(info), body),
            Some(("define", [label, body])) if !has_info => (label, None, body),
            _ => {
                let info = if has_info { " info" } else { "" };
                operands
                    .errors
                    .report_expected(definition, &format!("`(define label{info} tail)`"));
                // The label is still meant to be defined, and its mentions deserve no errors.
                if let Some(("define", [label, ..])) = definition.form() {
                    operands.define_label(label, Reach::Program);
                }
                continue;
            }
        };
        let span = label.span;
        let label = operands.define_label(label, Reach::Program);
        procedures.push(Procedure {
            label,
            span,
            ..procedure(info, body, operands, keywords, demand)
        });
    }
    let mut entry = ProcedureId::new(0);
    if let Some(body) = body {
        let info = module.form().filter(|_| has_info).map(|(_, items)| &items[0]);
        entry = procedures.push(procedure(info, body, operands, keywords, demand));
    }
    Some(Trees { labels: operands.link(), procedures, entry })
}

fn procedure(
    info: Option<&Datum>,
    body: &Datum,
    operands: &mut Operands,
    keywords: &Keywords,
    demand: Demand,
) -> Procedure {
    let mut parser = Parser {
        operands,
        keywords,
        nodes: IdVec::default(),
        assigned: FxHashSet::default(),
        in_return_point: false,
    };
    let span = body.span;
    let body = parser.node(body, Nonterminal::Tail);
    let nodes = parser.nodes;
    let info = match info {
        Some(info) => parse_info(info, &nodes, body, operands, demand),
        None => Info::default(),
    };
    Procedure { label: None, span, info, alocs: operands.end_procedure(), nodes, body }
}

/// What the grammar wants at some place.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Nonterminal {
    Tail,
    /// An arm of a block's `if`.
    Jump,
    Effect,
    Predicate,
}

struct Parser<'a> {
    operands: &'a mut Operands,
    keywords: &'a Keywords,
    nodes: IdVec<Node, (Expression, Span)>,
    /// The abstract locations that the text so far has set.
    assigned: FxHashSet<Aloc>,
    in_return_point: bool,
}

impl Parser<'_> {
    fn node(&mut self, datum: &Datum, nonterminal: Nonterminal) -> Node {
        // After an error the tree is never used, so anything can stand in.
        let expression = deeper(|| self.expression(datum, nonterminal));
        self.add(expression.unwrap_or(Expression::Truth(true)), datum)
    }

    fn add(&mut self, expression: Expression, datum: &Datum) -> Node {
        self.note_reads_and_writes(&expression, datum);
        self.nodes.push((expression, datum.span))
    }

    fn expression(&mut self, datum: &Datum, nonterminal: Nonterminal) -> Option<Expression> {
        let grammar = self.operands.grammar;
        let (wanted, keywords) = self.keywords.at(nonterminal);
        let Some((keyword, rest)) = datum.form().filter(|(head, _)| keywords.contains(head)) else {
            let is_value =
                datum.list().is_none() || datum.keyword().and_then(Binop::named).is_some();
            if is_value && nonterminal == Nonterminal::Tail && grammar.has(Feature::TailValues) {
                return self.tail_value(datum);
            }
            self.operands.errors.push(Errors::unknown_form(datum, wanted, keywords, grammar));
            return None;
        };
        Some(match (keyword, rest, Relop::named(keyword)) {
            (_, [left, right], Some(relop)) => {
                let (left, right) = self.operands.compared(left, right)?;
                Expression::Compare(relop, left, right)
            }
            ("true" | "false", [], _) => Expression::Truth(keyword == "true"),
            ("not", [predicate], _) => Expression::Not(self.node(predicate, nonterminal)),
            ("if", [test, yes, no], _) => {
                let arm =
                    if grammar.stage >= Stage::BlockPred { Nonterminal::Jump } else { nonterminal };
                let test = self.node(test, Nonterminal::Predicate);
                Expression::If([test, self.node(yes, arm), self.node(no, arm)])
            }
            ("begin", [effects @ .., last], _) => {
                let mut nodes: Vec<Node> =
                    effects.iter().map(|each| self.node(each, Nonterminal::Effect)).collect();
                nodes.push(self.node(last, nonterminal));
                Expression::Begin(nodes)
            }
            ("set!", [to, from], _) => {
                let to = self.operands.location(to);
                return self.set(to, from, datum);
            }
            ("mset!", ..) if let Some(operands) = rest.as_array() => {
                Expression::Store(self.operands.stored(operands)?)
            }
            ("halt", [result], _) => Expression::Halt(self.operands.operand(result)?),
            ("jump", [target, arguments @ ..], _) => return self.jump(target, arguments),
            ("return-point", [label, tail], _) => return self.return_point(datum, label, tail),
            _ => return self.operands.errors.misshapen(datum, keyword),
        })
    }

    fn set(&mut self, to: Option<Location>, from: &Datum, whole: &Datum) -> Option<Expression> {
        Some(match self.operands.right_side(to, from) {
            Some(RightSide::Triv(from)) => Expression::Set(to?, from),
            Some(RightSide::Binop(binop, left, right)) => {
                Expression::Compute(to?, binop, left, right)
            }
            Some(RightSide::Load(base, index)) => Expression::Load(to?, base, index),
            Some(RightSide::Allocation(bytes)) => {
                let steps = allocation(to?, bytes).into_iter();
                Expression::Begin(steps.map(|step| self.add(step, whole)).collect())
            }
            None => Expression::Set(to?, Triv::Integer(0)),
        })
    }

    /// A value that ends the program, as the instructions that do so.
    fn tail_value(&mut self, datum: &Datum) -> Option<Expression> {
        let set = self.set(Some(Location::RESULT), datum, datum)?;
        let halt = Expression::Halt(Triv::Location(Location::RESULT));
        Some(Expression::Begin(vec![self.add(set, datum), self.add(halt, datum)]))
    }

    fn jump(&mut self, target: &Datum, arguments: &[Datum]) -> Option<Expression> {
        let target = self.operands.target(target);
        if let [first, ..] = arguments
            && self.operands.grammar.stage > Stage::Assignments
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
        let tail = self.node(tail, Nonterminal::Tail);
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

/// The course's `expose-allocation-pointer`.
fn allocation(to: Location, bytes: Triv) -> Vec<Expression> {
    const POINTER: Location = Location::HEAP_POINTER;
    let update = |to, binop, right| Expression::Compute(to, binop, Triv::Location(to), right);
    let advance = update(POINTER, Binop::Add, bytes);
    if bytes != Triv::Location(to) {
        return vec![Expression::Set(to, Triv::Location(POINTER)), advance];
    }
    // The size must be read before its location is set, so the address is worked out backwards.
    let negate = update(to, Binop::Multiply, Triv::Integer(-1));
    vec![advance, negate, update(to, Binop::Add, Triv::Location(POINTER))]
}

/// The words that can start a form of each nonterminal.
struct Keywords {
    tails: Vec<&'static str>,
    effects: Vec<&'static str>,
    predicates: (&'static str, &'static [&'static str]),
}

impl Keywords {
    fn of(operands: &Operands) -> Self {
        const COMPARISONS: &[&str] = &["<", "<=", "=", ">=", ">", "!="];
        const FLAT_PREDICATES: &[&str] = &["<", "<=", "=", ">=", ">", "!=", "true", "false", "not"];
        const PREDICATES: &[&str] =
            &["<", "<=", "=", ">=", ">", "!=", "true", "false", "not", "if", "begin"];
        const FLAT_EFFECTS: &[&str] = &["set!", "mset!"];
        const EFFECTS: &[&str] = &["set!", "mset!", "if", "begin", "return-point"];
        let grammar = operands.grammar;
        let mut tails = grammar.known(&["halt", "jump", "if", "begin"]);
        tails.retain(|&word| match word {
            "halt" => !grammar.has(Feature::TailValues),
            "jump" => operands.has_labels(),
            _ => true,
        });
        let (effects, predicates) = match grammar.stage {
            Stage::BlockAsm => (FLAT_EFFECTS, ("a comparison", COMPARISONS)),
            Stage::BlockPred => (FLAT_EFFECTS, ("a predicate", FLAT_PREDICATES)),
            _ => (EFFECTS, ("a predicate", PREDICATES)),
        };
        Self { tails, effects: grammar.known(effects), predicates }
    }

    /// What a nonterminal is called, and its keywords.
    fn at(&self, nonterminal: Nonterminal) -> (&'static str, &[&'static str]) {
        match nonterminal {
            Nonterminal::Tail => ("a tail", &self.tails),
            Nonterminal::Jump => ("a jump", &["jump"]),
            Nonterminal::Effect => ("an effect", &self.effects),
            Nonterminal::Predicate => self.predicates,
        }
    }
}
