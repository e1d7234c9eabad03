//! The top level of the program and of its libraries, and the order in which it all runs.
//!
//! A namespace may define or assign a name that it imports. It then gets a variable of its own,
//! which starts with the imported value; the exporter keeps the original.

use alloc::vec::Vec;
use core::ops::Range;

use framewright_source::Span;

use super::Expander;
use super::body::Target;
use super::keyword::Keyword;
use super::names::{Binding, Environment, Identifier, Import, Namespace};
use super::syntax::Syntax;
use crate::ast::{ExpressionId, Form, Statement, VariableId};
use crate::fault::Fault;
use crate::hash::{FxHashMap, FxHashSet};
use crate::primitive::Primitive;
use crate::reader::Datum;

/// The library procedure that a program calls when it has run its last form.
const END: &str = "%end-program";

#[derive(Default)]
pub struct TopLevel {
    /// The top level of the program itself.
    pub program: Environment,
    /// The statements of each namespace, a library's before its importer's.
    units: Vec<(Namespace, Vec<Statement>)>,
    /// How many top-level forms have been scanned.
    forms: u32,
    /// The imported binding that each definition hides.
    hidden: FxHashMap<VariableId, Binding>,
    /// The variable that replaces each import that is assigned.
    copies: FxHashMap<Import, VariableId>,
    /// The definitions that give own variables their imported values.
    inherited: Vec<(Namespace, Statement)>,
    /// References to imports, in case a later `set!` turns up.
    pub uses_of_imports: Vec<(Import, ExpressionId)>,
}

impl<'a> Expander<'a> {
    pub(super) fn whole_program(&mut self, data: &[Datum]) {
        self.names.here = self.names.new_namespace();
        self.top_level.program = self.names.here;
        if data.iter().any(|datum| matches!(datum.form(), Some(("import", _)))) {
            self.import_keyword(Keyword::CondExpand);
        } else {
            self.import_standard_libraries();
        }
        self.import_keyword(Keyword::Import);
        self.import_keyword(Keyword::DefineLibrary);
        let forms = self.convert_all(data);
        self.unit(forms);
        let units = core::mem::take(&mut self.top_level.units);
        self.check_unused_libraries();
        for (import, reference) in &self.top_level.uses_of_imports {
            if let Some(&copy) = self.top_level.copies.get(import) {
                self.program.expressions[*reference].form = Form::Variable(copy);
            }
        }
        for (namespace, unit) in units {
            let inherited = self.top_level.inherited.iter().filter(|entry| entry.0 == namespace);
            self.program.top_level.extend(inherited.map(|entry| entry.1).chain(unit));
        }
        self.split_tables();
        self.allow_reentry();

        for fault in Fault::ALL {
            self.standard_binding(fault.procedure());
        }
        let end = self.standard_call(Span::NONE, END, Vec::new());
        let standard = self.standard_statements();
        self.program.top_level.splice(..0, standard);
        self.program.top_level.push(Statement { variable: None, value: end });
        self.mark_consumers();
    }

    /// Finds the lambdas that are written as the second operand of `call-with-values`.
    fn mark_consumers(&mut self) {
        let procedure = self.reached_variable("call-with-values");
        let expressions = &mut self.program.expressions;
        let is_procedure = |operator| match expressions[operator].form {
            Form::Variable(variable) => Some(variable) == procedure,
            _ => false,
        };
        let consumers = expressions.iter().filter_map(|expression| match &expression.form {
            Form::Primitive(Primitive::CallWithValues, operands) => operands.last().copied(),
            Form::Call(operator, operands) if is_procedure(*operator) => operands.get(1).copied(),
            _ => None,
        });
        for consumer in consumers.collect::<Vec<_>>() {
            if let Form::Lambda(lambda) = &mut expressions[consumer].form {
                lambda.is_consumer = true;
            }
        }
    }

    fn import_keyword(&mut self, keyword: Keyword) {
        let name = self.names.intern(keyword.name());
        self.names.import(name, Binding::Keyword(keyword));
    }

    pub(super) fn next_top_level_form(&mut self) {
        self.top_level.forms += 1;
        self.names.position = self.top_level.forms;
    }

    /// Expands all the top-level forms of the present namespace.
    pub(super) fn unit(&mut self, forms: &[Syntax<'a>]) {
        let (mut statements, mut extents) = (Vec::new(), Vec::new());
        for step in self.scan(forms) {
            let start = self.program.expressions.len();
            statements.push(self.statement(step));
            extents.push(start..self.program.expressions.len());
        }
        self.next_top_level_form();
        for index in self.hiding_too_late(&statements, &extents) {
            statements[index] = self.inherit_then_assign(statements[index]);
        }
        self.top_level.units.push((self.names.here.namespace, statements));
    }

    pub(super) fn bind_global(&mut self, identifier: Identifier, binding: Binding) {
        if self.names.here.namespace == Namespace::STANDARD {
            self.standard.bindings.insert(identifier, binding);
        } else {
            self.names.bind_global(identifier, binding);
        }
    }

    pub(super) fn declare_global(&mut self, identifier: Identifier, span: Span) -> Target {
        let earlier = self.names.global(identifier);
        if let Some((Binding::Variable(variable), false)) = earlier {
            return Target::Redefine(variable);
        }
        let variable = self.variable(self.names.name(identifier), span);
        match earlier {
            Some((import, true)) if self.gives_way(import) => {
                self.names.replace_import((self.names.here.namespace, identifier), variable);
                self.top_level.hidden.insert(variable, import);
            }
            _ => self.bind_global(identifier, Binding::Variable(variable)),
        }
        Target::Define(variable)
    }

    /// Gives a namespace its own copy of an imported variable, so that it can assign it.
    pub(super) fn copy_import(&mut self, import: Import, original: VariableId) -> VariableId {
        let copy = self.variable(self.names.name(import.1), self.program.variables[original].span);
        self.names.replace_import(import, copy);
        self.top_level.copies.insert(import, copy);
        self.inherit(import.0, copy, original);
        copy
    }

    fn inherit(&mut self, namespace: Namespace, own: VariableId, original: VariableId) {
        let value = self.reference(self.program.variables[own].span, original);
        self.top_level.inherited.push((namespace, Statement { variable: Some(own), value }));
    }

    /// Turns a definition that hides an import into an assignment to a copy of that import.
    fn inherit_then_assign(&mut self, definition: Statement) -> Statement {
        let Statement { variable: Some(own), value } = definition else { return definition };
        let Binding::Variable(original) = self.reach(self.top_level.hidden[&own]) else {
            return definition;
        };
        self.inherit(self.names.here.namespace, own, original);
        Statement {
            variable: None,
            value: self.assign(self.program.variables[own].span, own, value),
        }
    }

    /// The definitions that hide an import which may be used before they run. The others need no
    /// imported value, and so stay unassigned and fast. `extents` has each statement's expressions.
    fn hiding_too_late(&self, statements: &[Statement], extents: &[Range<usize>]) -> Vec<usize> {
        if self.top_level.hidden.is_empty() {
            return Vec::new();
        }
        let definitions: FxHashMap<VariableId, usize> = (0..statements.len())
            .filter_map(|index| Some((statements[index].variable?, index)))
            .collect();
        let (mut reached, mut late) = (FxHashSet::default(), Vec::new());
        for (now, statement) in statements.iter().enumerate() {
            let runs_code =
                !matches!(self.program.expressions[statement.value].form, Form::Lambda(_));
            let mut pending = if runs_code { vec![now] } else { Vec::new() };
            while let Some(index) = pending.pop() {
                for expression in &(*self.program.expressions)[extents[index].clone()] {
                    if let Form::Variable(variable) | Form::Assign(variable, _) = expression.form
                        && let Some(&definition) = definitions.get(&variable)
                        && reached.insert(variable)
                    {
                        pending.push(definition);
                        if definition >= now && self.top_level.hidden.contains_key(&variable) {
                            late.push(definition);
                        }
                    }
                }
            }
        }
        late
    }
}
