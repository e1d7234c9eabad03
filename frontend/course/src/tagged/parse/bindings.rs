//! The forms that bind and assign names.

use framewright_ir::Diagnostic;
use framewright_reader::Datum;

use super::super::literals::{self, WRONG};
use super::super::primitives;
use super::super::tree::{Function, Node, Safety, Term, Variable};
use super::Parser;
use super::names::Sort;
use crate::form::{ALOC, Form, LABEL, is_label};
use crate::grammar::Feature;

/// A name, and its value.
type Binding<'a> = (&'a Datum, &'a Datum);

/// A `lambda` whose parameters are declared, and whose body is not parsed yet.
struct Head<'a> {
    function: Function,
    parameters: Vec<(&'a Datum, Variable)>,
    body: &'a Datum,
}

impl<'a> Parser<'a> {
    pub(super) fn bindings(&mut self, list: &'a Datum) -> Option<Vec<Binding<'a>>> {
        let mut bindings = Vec::new();
        for binding in self.errors.list(list, "a list of bindings")? {
            let Some([name, value]) = binding.list() else {
                return self.errors.expected(binding, "a binding, `[name value]`");
            };
            bindings.push((name, value));
        }
        Some(bindings)
    }

    pub(super) fn let_form(&mut self, list: &'a Datum, body: &'a Datum) -> Option<Term> {
        let bindings = self.bindings(list)?;
        self.errors.distinct(bindings.iter().map(|&(name, _)| name), "`let`");
        let mut bound = Vec::new();
        let mut values = Vec::new();
        let mut functions = Vec::new();
        for (name, value) in bindings {
            let variable = self.declare(name, Sort::Variable);
            bound.push((name, variable));
            if !self.grammar.has(Feature::Lambda) || !self.is_fixed_lambda(value) {
                values.push((variable, self.value(value)));
            } else if let Some(head) = self.head(variable, name, value) {
                functions.push(self.body(head));
            }
        }
        let inner = self.within(&bound, |this| this.value(body));
        Some(Term::Let(values, self.add(Term::Letrec(functions, inner), body.span)))
    }

    /// A `let` that lists which of its variables are assigned.
    pub(super) fn assigning_let(
        &mut self,
        info: &'a Datum,
        list: &'a Datum,
        body: &'a Datum,
    ) -> Option<Term> {
        let listed = match info.form() {
            Some(("info", [fields])) => field(fields, "assigned"),
            _ => None,
        };
        let Some(listed) = listed else {
            return self.errors.expected(info, "`(info ((assigned (name ...))))`");
        };
        let term = self.let_form(list, body)?;
        let Term::Let(bound, _) = &term else { return Some(term) };
        for variable in bound.iter().map(|&(variable, _)| &self.tree.variables[variable]) {
            let name = variable.name.as_deref().unwrap_or_default();
            if variable.is_assigned && !listed.contains(&name) {
                let message = format!("`{name}` is missing from `assigned`");
                self.remarks.push(Diagnostic::error(info.span, message));
            }
        }
        Some(term)
    }

    /// A `letrec`, or a module. The procedures exist first, and then the other values are found in
    /// order. Until then, each of their variables holds an error value.
    pub(super) fn recursive(
        &mut self,
        bindings: &[Binding<'a>],
        body: &'a Datum,
        place: &str,
    ) -> Term {
        self.errors.distinct(bindings.iter().map(|&(name, _)| name), place);
        let mut bound = Vec::new();
        let mut heads = Vec::new();
        let mut data = Vec::new();
        for &(name, value) in bindings {
            let variable = self.declare(name, Sort::Procedure);
            bound.push((name, variable));
            if self.grammar.has(Feature::RecursiveData) && !self.is_fixed_lambda(value) {
                self.tree.variables[variable].is_assigned = true;
                data.push((variable, value));
            } else {
                heads.extend(self.head(variable, name, value));
            }
        }
        self.within(&bound, |this| {
            let functions = heads.into_iter().map(|head| this.body(head)).collect();
            let mut unset = Vec::new();
            let mut assignments = Vec::new();
            for (variable, value) in data {
                unset.push((variable, this.add(Term::Constant(WRONG), value.span)));
                let assignment = Term::Assign(variable, this.value(value));
                assignments.push(this.add(assignment, value.span));
            }
            let rest = Term::Sequence(assignments, this.value(body));
            let rest = this.add(rest, body.span);
            Term::Let(unset, this.add(Term::Letrec(functions, rest), body.span))
        })
    }

    /// A `lambda` as a value.
    pub(super) fn anonymous(&mut self, lambda: &'a Datum) -> Option<Term> {
        let variable = self.fresh(None);
        let head = self.head(variable, lambda, lambda)?;
        let function = self.body(head);
        let value = self.mention(variable);
        Some(Term::Letrec(vec![function], self.add(value, lambda.span)))
    }

    /// Makes every closure before it fills any, as the course's `implement-closures` does.
    pub(super) fn cletrec(&mut self, list: &'a Datum, body: &'a Datum) -> Option<Term> {
        let bindings = self.bindings(list)?;
        self.errors.distinct(bindings.iter().map(|&(name, _)| name), "`cletrec`");
        let mut bound = Vec::new();
        let mut made = Vec::new();
        let mut environments = Vec::new();
        for (name, closure) in bindings {
            let variable = self.declare(name, Sort::Variable);
            bound.push((name, variable));
            let Some(("make-closure", [label, arity, free @ ..])) = closure.form() else {
                self.errors.report_expected(closure, "`(make-closure label arity value ...)`");
                continue;
            };
            if !label.symbol().is_some_and(is_label) {
                self.errors.report_expected(label, LABEL);
                continue;
            }
            let size = self.add(Term::Constant(literals::count(free.len())), closure.span);
            let operands = vec![self.value(label), self.value(arity), size];
            made.push((variable, self.applied("make-procedure", operands, closure)));
            environments.push((variable, free));
        }
        self.within(&bound, |this| {
            let mut stores = Vec::new();
            for (variable, free) in environments {
                for (index, value) in free.iter().enumerate() {
                    let closure = this.add(Term::Variable(variable), value.span);
                    let index = this.add(Term::Constant(literals::count(index)), value.span);
                    let operands = vec![closure, index, this.value(value)];
                    stores.push(this.applied("unsafe-procedure-set!", operands, value));
                }
            }
            let rest = Term::Sequence(stores, this.value(body));
            Some(Term::Let(made, this.add(rest, body.span)))
        })
    }

    pub(super) fn assignment(&mut self, name: &'a Datum, value: &'a Datum) -> Option<Term> {
        let value = self.value(value);
        let text = name.symbol().or_else(|| self.errors.expected(name, ALOC))?;
        let variable = self.look_up(text).or_else(|| self.unbound(name, text))?;
        self.tree.variables[variable].is_assigned = true;
        self.mention(variable);
        Some(Term::Assign(variable, value))
    }

    /// An unchecked primitive's form, which stands for a part of `source`.
    pub(super) fn applied(&mut self, form: &str, operands: Vec<Node>, source: &Datum) -> Node {
        self.add(
            Term::Primitive(primitives::by_form(form), Safety::Unchecked, operands),
            source.span,
        )
    }

    /// Whether the value is a `lambda`, in a language where no `set!` can later replace it.
    fn is_fixed_lambda(&self, value: &Datum) -> bool {
        let is_hidden = self.grammar.has(Feature::Macros) && self.look_up("lambda").is_some();
        value.keyword() == Some("lambda") && !is_hidden && !self.grammar.has(Feature::Set)
    }

    fn head(&mut self, variable: Variable, name: &Datum, lambda: &'a Datum) -> Option<Head<'a>> {
        let lists_free = self.grammar.has(Feature::FreeVariables);
        let (info, parameters, body) = match lambda.form() {
            Some(("lambda", [info, parameters, body])) if lists_free => {
                (Some(info), parameters, body)
            }
            Some(("lambda", [parameters, body])) if !lists_free => (None, parameters, body),
            _ if lists_free => {
                let shape = "`(lambda ((free (name ...))) (parameter ...) body)`";
                return self.errors.expected(lambda, shape);
            }
            Some(("lambda", _)) => return self.errors.misshapen(lambda, "lambda"),
            _ => return self.errors.expected(lambda, "`(lambda (parameter ...) body)`"),
        };
        let names = self.errors.parameters(parameters)?;
        let function = self.declare_function(variable, name.span);
        if let Some(info) = info {
            let listed = field(info, "free");
            let listed = listed.or_else(|| self.errors.expected(info, "`((free (name ...)))`"));
            self.free_lists.insert(function, (listed.unwrap_or_default(), info.span));
        }
        let mut parameters = Vec::new();
        for name in names {
            let parameter = self.declare(name, Sort::Variable);
            self.tree.variables[parameter].owner = function;
            self.tree.functions[function].parameters.push(parameter);
            parameters.push((name, parameter));
        }
        Some(Head { function, parameters, body })
    }

    fn body(&mut self, Head { function, parameters, body }: Head<'a>) -> Function {
        let outer = std::mem::replace(&mut self.function, function);
        let body = self.within(&parameters, |this| this.value(body));
        self.tree.functions[function].body = Some(body);
        self.function = outer;
        function
    }
}

/// The names that one field of an info lists.
fn field<'a>(info: &'a Datum, wanted: &str) -> Option<Vec<&'a str>> {
    let mut fields = info.list()?.iter().filter_map(Datum::form);
    match fields.find(|(name, _)| *name == wanted)? {
        (_, [names]) => names.list()?.iter().map(Datum::symbol).collect(),
        _ => None,
    }
}
