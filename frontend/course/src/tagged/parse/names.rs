//! What a name means at the place that the parser has reached.

use framewright_ir::{Diagnostic, Span};
use framewright_reader::Datum;

use super::super::literals::EMPTY;
use super::super::primitives::{self, Primitive};
use super::super::tree::{Function, FunctionInfo, Safety, Term, Use, Variable, VariableInfo};
use super::Parser;
use crate::attempt::Demand;
use crate::errors::with_suggestion;
use crate::form::{ALOC, Form, LABEL, is_aloc, is_label};
use crate::grammar::Feature;

/// What a binding form names.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sort {
    Variable,
    /// What `define` or `letrec` binds.
    Procedure,
}

impl<'a> Parser<'a> {
    pub(super) fn look_up(&self, name: &str) -> Option<Variable> {
        self.scope.get(name)?.last().copied()
    }

    /// A variable of the function at hand, which no name leads to yet.
    pub(super) fn fresh(&mut self, name: Option<&str>) -> Variable {
        let name = name.map(String::from);
        let owner = self.function;
        self.tree.variables.push(VariableInfo { name, owner, function: None, is_assigned: false })
    }

    /// The same, for a name that a binding form gives.
    pub(super) fn declare(&mut self, datum: &Datum, sort: Sort) -> Variable {
        let name = datum.symbol();
        let (is_allowed, wanted) = if self.grammar.has(Feature::AnyNames) {
            (name.is_some(), "a name")
        } else if sort == Sort::Procedure && self.grammar.has(Feature::Labels) {
            (name.is_some_and(is_label), LABEL)
        } else {
            (name.is_some_and(is_aloc), ALOC)
        };
        if !is_allowed {
            self.errors.report_expected(datum, wanted);
        }
        self.fresh(name)
    }

    /// The function that a variable stands for, as yet without parameters or a body.
    pub(super) fn declare_function(&mut self, variable: Variable, span: Span) -> Function {
        let name = self.tree.variables[variable].name.clone().unwrap_or("lambda".into());
        let parameters = Vec::new();
        let info = FunctionInfo { name, span, variable: Some(variable), parameters, body: None };
        let function = self.tree.functions.push(info);
        self.tree.variables[variable].function = Some(function);
        function
    }

    /// Parses something with these names bound.
    pub(super) fn within<T>(
        &mut self,
        bound: &[(&'a Datum, Variable)],
        parse: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let named = bound.iter().filter_map(|&(name, variable)| Some((name.symbol()?, variable)));
        for (name, variable) in named.clone() {
            self.scope.entry(name).or_default().push(variable);
        }
        let result = parse(self);
        for (name, _) in named {
            self.scope.entry(name).or_default().pop();
        }
        result
    }

    /// A name as a value.
    pub(super) fn reference(&mut self, datum: &Datum, name: &str) -> Option<Term> {
        let variable = match (self.look_up(name), self.primitive(name)) {
            (Some(variable), _) => variable,
            (None, _) if name == "empty" => return Some(Term::Constant(EMPTY)),
            (None, Some(primitive)) if !self.is_unsafe() => self.wrapper(primitive, datum.span),
            (None, _) => return self.unbound(datum, name),
        };
        let VariableInfo { function, owner, .. } = self.tree.variables[variable];
        if self.grammar.has(Feature::Closed) {
            if let Some(function) = function {
                return Some(Term::Label(function));
            }
            if owner != self.function {
                let message = format!("`{name}` is free in a procedure that must be closed");
                let note = "pass it to `make-closure`, and read it with `closure-ref`";
                self.errors.push(Diagnostic::error(datum.span, message).with_note(note));
            }
        }
        // The earlier grammars allow this too, but only their interpreters give it a meaning.
        let is_early = self.grammar.has(Feature::AnyNames) && !self.grammar.has(Feature::Closures);
        if function.is_some() && is_early && self.demand == Demand::BestFit {
            return self.errors.lacks(datum, self.grammar, "procedures as values");
        }
        self.check_free_lists(variable, datum);
        Some(self.mention(variable))
    }

    pub(super) fn mention(&mut self, variable: Variable) -> Term {
        self.tree.uses.push(Use { variable, user: self.function, is_call: false });
        Term::Variable(variable)
    }

    pub(super) fn unbound<T>(&mut self, datum: &Datum, name: &str) -> Option<T> {
        if self.errors.is_full() {
            return None;
        }
        let error = Diagnostic::error(datum.span, format!("{} is unbound", datum.describe()));
        let safe_name =
            primitives::ALL.iter().find(|each| each.form == name).and_then(|each| each.safe);
        let error = if let Some(reason) = self.grammar.why_unknown(name) {
            error.with_note(reason)
        } else if self.primitive(name).is_some() || self.keywords.contains(&name) {
            error.with_note(format!("it can only start a form: `({name} ...)`"))
        } else if !self.is_unsafe()
            && let Some(safe) = safe_name
        {
            error.with_note(format!("{} calls it `{safe}`", self.grammar.title()))
        } else if name == "=" && !self.is_unsafe() {
            error.with_note("`eq?` compares fixnums")
        } else {
            let bound = self
                .scope
                .iter()
                .filter(|(_, bindings)| !bindings.is_empty())
                .map(|(&name, _)| name);
            let words = self.primitives.iter().map(|&(name, _)| name).chain(self.keywords.clone());
            // Every name of one letter is one edit away from `+`.
            let words = words.chain(["empty"]).filter(|word| word.len() > 2);
            with_suggestion(error, name, bound.chain(words.map(|word| -> &str { word })))
        };
        self.errors.push(error);
        None
    }

    /// Each `lambda` between a variable's binding and a mention of it must list it as free.
    pub(super) fn check_free_lists(&mut self, variable: Variable, mention: &Datum) {
        let name = mention.symbol().unwrap_or_default();
        let mut function = self.function;
        while function != self.tree.variables[variable].owner
            && let Some((listed, span)) = self.free_lists.get(&function)
        {
            if !listed.contains(&name) {
                let message = format!("`{name}` is missing from `free`");
                let error =
                    Diagnostic::error(*span, message).with_label(mention.span, "it is used here");
                self.remarks.push(error);
            }
            function = self.tree.parent(function);
        }
    }

    /// The variable of the one procedure that stands for a primitive.
    fn wrapper(&mut self, primitive: &'static Primitive, span: Span) -> Variable {
        let name = primitive.safe.unwrap_or(primitive.form);
        if let Some(&(_, function)) = self.wrappers.iter().find(|&&(wrapped, _)| wrapped == name) {
            return self.tree.variable_of(function);
        }
        let outer = std::mem::replace(&mut self.function, Function::MAIN);
        let variable = self.fresh(Some(name));
        let function = self.declare_function(variable, span);
        self.function = function;
        let mut operands = Vec::new();
        for _ in primitive.operands {
            let parameter = self.fresh(None);
            self.tree.functions[function].parameters.push(parameter);
            operands.push(self.add(Term::Variable(parameter), span));
        }
        let body = self.add(Term::Primitive(primitive, Safety::Checked, operands), span);
        self.tree.functions[function].body = Some(body);
        self.function = outer;
        self.wrappers.push((name, function));
        variable
    }
}
