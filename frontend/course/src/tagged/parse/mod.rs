//! Holds data to the grammar of a language of tagged data.
//!
//! A wrong expression is reported and then stands as void, so one mistake gives one message.

mod bindings;
mod calls;
mod macros;
mod names;

use framewright_ir::{Diagnostic, Span};
use framewright_reader::{Datum, Shape, deeper};
use rustc_hash::FxHashMap;

use super::literals::{self, EMPTY, VOID};
use super::primitives::{self, Primitive};
use super::tree::{Calling, Function, FunctionInfo, Node, Safety, Term, Tree, Variable};
use crate::attempt::{Demand, Source};
use crate::errors::{Errors, Remarks};
use crate::form::{Form, entry_name};
use crate::grammar::{Feature, Grammar};

/// The words that start a form in some language, other than primitives.
pub(super) const KEYWORDS: &[&str] = &[
    "call",
    "unsafe-procedure-call",
    "closure-call",
    "let",
    "letrec",
    "cletrec",
    "if",
    "lambda",
    "begin",
    "and",
    "or",
    "vector",
    "quote",
    "void",
    "error",
];

/// The tree, and the remarks that do not stop it from running.
pub(super) fn parse(source: Source) -> Result<(Tree, Vec<Diagnostic>), Vec<Diagnostic>> {
    let Source { program, grammar, demand } = source;
    let mut parser = Parser {
        grammar,
        demand,
        keywords: keywords(grammar),
        primitives: primitives::of(grammar),
        errors: Errors::default(),
        remarks: Remarks::default(),
        tree: Tree::default(),
        function: Function::MAIN,
        scope: FxHashMap::default(),
        wrappers: Vec::new(),
        free_lists: FxHashMap::default(),
    };
    parser.module(program);
    parser.errors.finish()?;
    Ok((parser.tree, parser.remarks.finish()))
}

fn keywords(grammar: Grammar) -> Vec<&'static str> {
    let has = |feature| grammar.has(feature);
    let is_keyword = |word: &&str| match *word {
        "call" => !has(Feature::UnsafeCalls),
        "unsafe-procedure-call" => has(Feature::UnsafeCalls),
        "closure-call" | "cletrec" => has(Feature::Cletrec),
        "letrec" => has(Feature::Letrec),
        "lambda" => has(Feature::Lambda),
        "begin" => {
            has(Feature::Macros)
                || has(Feature::Set)
                || (has(Feature::Unsafe) && has(Feature::Heap))
        }
        "and" | "or" | "vector" | "quote" => has(Feature::Macros),
        _ => true,
    };
    KEYWORDS.iter().copied().filter(is_keyword).collect()
}

struct Parser<'a> {
    grammar: Grammar,
    demand: Demand,
    keywords: Vec<&'static str>,
    primitives: Vec<(&'static str, &'static Primitive)>,
    errors: Errors,
    /// Errors in annotations, and warnings.
    remarks: Remarks,
    tree: Tree,
    /// The function whose body is being parsed.
    function: Function,
    /// The bindings of each name, the innermost last.
    scope: FxHashMap<&'a str, Vec<Variable>>,
    /// The function for each primitive that is used as a value.
    wrappers: Vec<(&'static str, Function)>,
    /// What each `lambda` says that its free variables are, and where.
    free_lists: FxHashMap<Function, (Vec<&'a str>, Span)>,
}

impl<'a> Parser<'a> {
    fn module(&mut self, module: &'a Datum) {
        let Some((definitions, body)) = self.errors.module_parts(module, 0) else { return };
        self.tree.functions.push(FunctionInfo {
            name: String::new(),
            span: body.span,
            variable: None,
            parameters: Vec::new(),
            body: None,
        });
        let mut bindings = Vec::new();
        for definition in definitions {
            if !self.grammar.has(Feature::Define) {
                let what = "definitions: a module holds one value";
                self.errors.lacks::<()>(definition, self.grammar, what);
            } else if let Some(("define", [name, value])) = definition.form() {
                bindings.push((name, value));
            } else {
                self.errors
                    .report_expected(definition, "`(define name (lambda (parameter ...) body))`");
            }
        }
        let defined = self.recursive(&bindings, body, "module");
        let defined = self.add(defined, body.span);
        let wrappers = self.wrappers.iter().map(|&(_, function)| function).collect();
        let whole = self.add(Term::Letrec(wrappers, defined), body.span);
        let name = entry_name(|name| self.tree.functions.iter().any(|each| each.name == name));
        self.tree.functions[Function::MAIN].name = name;
        self.tree.functions[Function::MAIN].body = Some(whole);
    }

    fn add(&mut self, term: Term, span: Span) -> Node {
        self.tree.nodes.push((term, span))
    }

    fn value(&mut self, datum: &'a Datum) -> Node {
        let term = deeper(|| self.term(datum));
        self.add(term.unwrap_or(Term::Constant(VOID)), datum.span)
    }

    fn values(&mut self, data: &'a [Datum]) -> Vec<Node> {
        data.iter().map(|datum| self.value(datum)).collect()
    }

    fn term(&mut self, datum: &'a Datum) -> Option<Term> {
        let has_macros = self.grammar.has(Feature::Macros);
        let items = match &datum.shape {
            Shape::Symbol(name) => return self.reference(datum, name),
            Shape::Vector(_) if has_macros && self.grammar.has(Feature::AnyNames) => {
                return self.quoted(datum);
            }
            Shape::List(items) => items,
            _ => return literals::word(datum, "a value", &mut self.errors).map(Term::Constant),
        };
        // Where a call needs no keyword, a variable hides the keyword of the same name.
        if let Some((head, rest)) = datum.form()
            && !(has_macros && self.look_up(head).is_some())
        {
            if self.keywords.contains(&head) {
                return self.form(datum, head, rest);
            }
            if self.is_unsafe()
                && let Some(primitive) = self.primitive(head)
            {
                return self.unchecked(datum, primitive, rest);
            }
        }
        match &items[..] {
            [] if self.grammar.has(Feature::RecursiveData) => Some(Term::Constant(EMPTY)),
            [] => self.errors.expected(datum, "a value, such as `empty`"),
            [callee, arguments @ ..] if has_macros && !self.is_foreign_form(datum) => {
                Some(self.call(datum, Safety::Checked, callee, arguments))
            }
            _ => self.unknown_form(datum),
        }
    }

    fn form(&mut self, datum: &'a Datum, keyword: &str, rest: &'a [Datum]) -> Option<Term> {
        let has = |feature| self.grammar.has(feature);
        Some(match (keyword, rest) {
            ("call", [callee, arguments @ ..]) if has(Feature::Closed) => {
                Term::Call(Calling::Label, self.value(callee), self.values(arguments))
            }
            ("call", [callee, arguments @ ..]) => {
                self.call(datum, Safety::Checked, callee, arguments)
            }
            ("unsafe-procedure-call", [callee, arguments @ ..]) => {
                self.call(datum, Safety::Unchecked, callee, arguments)
            }
            ("closure-call", [callee, arguments @ ..]) => {
                Term::Call(Calling::Closure, self.value(callee), self.values(arguments))
            }
            ("let", [info, bindings, body]) if has(Feature::Set) && info.keyword().is_some() => {
                self.assigning_let(info, bindings, body)?
            }
            ("let", _) if has(Feature::Set) => {
                let shape = "`(let (info ((assigned (name ...)))) ([name value] ...) body)`";
                return self.errors.expected(datum, shape);
            }
            ("let", [bindings, body]) => self.let_form(bindings, body)?,
            ("letrec", [bindings, body]) => {
                let bindings = self.bindings(bindings)?;
                self.recursive(&bindings, body, "`letrec`")
            }
            ("cletrec", [bindings, body]) => self.cletrec(bindings, body)?,
            ("lambda", _) => self.anonymous(datum)?,
            ("if", [test, yes, no]) => Term::If(self.value(test), self.value(yes), self.value(no)),
            ("begin", _) if has(Feature::Macros) => self.begin(datum, rest),
            ("begin", [effects @ .., last]) => {
                let effects = effects.iter().map(|each| self.effect(each)).collect();
                Term::Sequence(effects, self.value(last))
            }
            ("and", _) => self.and(datum, rest),
            ("or", _) => self.or(datum, rest),
            ("vector", _) => Term::Vector(self.values(rest)),
            ("quote", [quoted]) => self.quoted(quoted)?,
            ("void", []) => Term::Constant(VOID),
            ("error", [number]) => match number.shape {
                Shape::Integer(number @ 0..=255) => Term::Constant(literals::error(number as u8)),
                _ => return self.errors.expected(number, "an integer from 0 to 255"),
            },
            _ => return self.errors.misshapen(datum, keyword),
        })
    }

    fn effect(&mut self, datum: &'a Datum) -> Node {
        let has_set = self.grammar.has(Feature::Set);
        let term = deeper(|| match datum.form() {
            Some(("set!", [name, value])) if has_set => self.assignment(name, value),
            _ if has_set => self.errors.expected(datum, "an effect, `(set! name value)`"),
            Some(("begin", [effects @ .., last])) => {
                let effects = effects.iter().map(|each| self.effect(each)).collect();
                Some(Term::Sequence(effects, self.effect(last)))
            }
            Some((head, operands)) if let Some(primitive) = self.primitive(head) => {
                self.unchecked(datum, primitive, operands)
            }
            _ => self.errors.expected(datum, "an effect, which is a primitive's form or a `begin`"),
        });
        self.add(term.unwrap_or(Term::Constant(VOID)), datum.span)
    }

    fn is_unsafe(&self) -> bool {
        self.grammar.has(Feature::Unsafe)
    }

    fn primitive(&self, name: &str) -> Option<&'static Primitive> {
        self.primitives.iter().find(|&&(known, _)| known == name).map(|&(_, primitive)| primitive)
    }

    /// Whether it starts with a word that binds names in other languages, and with no variable.
    fn is_foreign_form(&self, datum: &Datum) -> bool {
        const BINDERS: [&str; 7] =
            ["define", "let*", "letrec", "letrec*", "cletrec", "cond", "set!"];
        datum.keyword().is_some_and(|head| BINDERS.contains(&head) && self.look_up(head).is_none())
    }

    fn unknown_form(&mut self, datum: &Datum) -> Option<Term> {
        let mut keywords = self.keywords.clone();
        if self.is_unsafe() {
            keywords.extend(self.primitives.iter().map(|&(name, _)| name));
        }
        let mut error = Errors::unknown_form(datum, "a value", &keywords, self.grammar);
        if let Some(head) = datum.keyword()
            && (self.look_up(head).is_some() || self.primitive(head).is_some())
        {
            error = error.with_note(format!("a call is written `({} {head} ...)`", keywords[0]));
        }
        self.errors.push(error);
        None
    }
}
