//! The top level of the program and of its libraries, and the order in which it all runs.
//!
//! A namespace may define or assign a name that it imports. It then gets a variable of its own,
//! which starts with the imported value; the exporter keeps the original.

use alloc::string::String;
use alloc::vec::Vec;
use core::mem::take;
use core::ops::Range;

use framewright_reader::Datum;
use framewright_source::Span;

use super::body::Target;
use super::disk::Disk;
use super::keyword::Keyword;
use super::names::{Binding, Environment, Identifier, Import, Namespace};
use super::openness::Openness;
use super::recording::Recording;
use super::syntax::Syntax;
use super::{Engine, Expander};
use crate::ast::{ExpressionId, Form, Statement, VariableId};
use crate::fault::{Fault, UNBOUND};
use crate::hash::{FxHashMap, FxHashSet};
use crate::primitive::Primitive;

/// The library procedure that a program calls when it has run its last form.
const END: &str = "%end-program";
/// Those that the REPL calls.
const REPL_PROCEDURES: [&str; 2] = ["%repl-run", "%repl-recover"];

/// The statements of one namespace.
pub struct Unit {
    pub namespace: Namespace,
    pub statements: Vec<Statement>,
}

#[derive(Default)]
pub struct TopLevel {
    /// The top level of the program itself.
    pub program: Environment,
    /// Whether it has been given names that it did not ask for.
    pub sees_everything: bool,
    pub openness: Openness,
    /// A library's unit comes before its importer's.
    pub units: Vec<Unit>,
    /// How many top-level forms have been scanned.
    pub forms: u32,
    /// Counts what outlasts an evaluation without binding a name, such as a library or a file.
    pub lasting: usize,
    /// The imported binding that each definition hides.
    hidden: FxHashMap<VariableId, Binding>,
    /// The variable that replaces each import that is assigned.
    copies: FxHashMap<Import, VariableId>,
    /// The definitions that give own variables their imported values.
    pub inherited: Vec<(Namespace, Statement)>,
    /// References to imports, in case a later `set!` turns up.
    pub uses_of_imports: Vec<(Import, ExpressionId)>,
}

impl<'a> Expander<'a> {
    pub(super) fn whole_program(&mut self, data: &[Datum]) {
        self.names.here = self.names.new_namespace();
        self.top_level.program = self.names.here;
        let has_imports = data.iter().any(|datum| matches!(datum.form(), Some(("import", _))));
        if has_imports {
            self.import_keywords();
        } else {
            self.import_everything();
        }
        let forms = self.convert_all(data);
        self.unit(forms);
        let mut units = take(&mut self.top_level.units);
        // They do not run, so `eval` must find them as they were.
        let progress = self.libraries.progress();
        self.check_unused_libraries();
        self.libraries.restore(progress);
        self.top_level.units.clear();

        self.use_copies();
        self.open_if_needed(&units, has_imports);
        self.add_inherited(&mut units);
        self.split_tables();
        self.add_standard_library(&mut units, data);
        self.program.top_level = units.into_iter().flat_map(|unit| unit.statements).collect();
        self.mark_consumers();
    }

    /// Points the references to each import that is assigned at its copy.
    pub(super) fn use_copies(&mut self) {
        for (import, reference) in &self.top_level.uses_of_imports {
            if let Some(&copy) = self.top_level.copies.get(import) {
                self.program.expressions[*reference].form = Form::Variable(copy);
            }
        }
    }

    /// Starts each unit with the definitions that give its own variables their imported values.
    pub(super) fn add_inherited(&mut self, units: &mut [Unit]) {
        let inherited = take(&mut self.top_level.inherited);
        for unit in units {
            let own = inherited.iter().filter(|entry| entry.0 == unit.namespace);
            unit.statements.splice(..0, own.map(|entry| entry.1));
        }
    }

    /// Lets evaluated code change the program's top level, if it can get there.
    fn open_if_needed(&mut self, units: &[Unit], has_imports: bool) {
        let inherited = self.top_level.inherited.iter().map(|entry| entry.1);
        let own = units.iter().flat_map(|unit| unit.statements.iter().copied());
        let statements: Vec<_> = own.chain(inherited).collect();
        self.top_level.openness = match self.engine {
            Engine::Repl => Openness::Open,
            _ => self.openness(&statements),
        };
        if self.top_level.openness != Openness::Open {
            return;
        }
        let namespace = self.top_level.program.namespace;
        for variable in self.names.own_variables(namespace) {
            self.program.variables[variable].assigned = true;
        }
        let is_primitive = |name: &str| Primitive::named(&format!("%{name}")).is_some();
        self.bind_late(namespace, |name| !has_imports && !is_primitive(name));
        self.warnings.retain(|warning| !warning.message.starts_with(UNBOUND));
    }

    /// Adds the definitions that the units reach as the first unit, and ends the last.
    fn add_standard_library(&mut self, units: &mut Vec<Unit>, data: &[Datum]) {
        let evaluates = self.top_level.openness != Openness::Static;
        let is_linked = evaluates && self.engine == Engine::Compiler && self.errors.is_empty();
        if evaluates {
            self.standard_binding("call-with-current-continuation");
        }
        let operations = if is_linked { self.reach_evaluator() } else { Vec::new() };
        self.allow_reentry();
        for fault in Fault::ALL {
            self.standard_binding(fault.procedure());
        }
        if self.engine == Engine::Repl {
            for name in REPL_PROCEDURES {
                self.standard_binding(name);
            }
        } else if let Some(last) = units.last_mut() {
            let value = self.standard_call(Span::NONE, END, Vec::new());
            last.statements.push(Statement { variable: None, value });
        }
        let statements = [operations, self.standard_statements()].concat();
        units.insert(0, Unit { namespace: Namespace::STANDARD, statements });

        let recording = if evaluates { self.recording(data) } else { None };
        if is_linked {
            self.link(units, recording.as_deref().unwrap_or_default());
        }
        self.program.recording = recording;
    }

    /// What this expansion has read, unless it is itself a replay.
    fn recording(&self, data: &[Datum]) -> Option<String> {
        let Disk::Recording(seen) = &self.disk else { return None };
        let file = self.sources.get(data.first()?.span.file)?;
        let (name, text) = (file.name.clone(), file.text.clone());
        let (options, seen) = (self.options.clone(), seen.borrow().clone());
        Some(Recording { name, text, options, seen }.encode())
    }

    /// Finds the lambdas that are written as the second operand of `call-with-values`.
    pub(super) fn mark_consumers(&mut self) {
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

    /// Imports what a program without `import` sees, wherever the name is free.
    pub(super) fn import_everything(&mut self) {
        self.top_level.sees_everything = true;
        self.import_standard_libraries();
        self.import_keywords();
    }

    /// Imports what every program may start with.
    fn import_keywords(&mut self) {
        for keyword in [Keyword::CondExpand, Keyword::Import, Keyword::DefineLibrary] {
            let name = self.names.intern(keyword.name());
            if self.names.global(name).is_none() {
                self.names.import(name, Binding::Keyword(keyword));
            }
        }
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
        self.top_level.units.push(Unit { namespace: self.names.here.namespace, statements });
    }

    pub(super) fn bind_global(&mut self, identifier: Identifier, binding: Binding) {
        if self.names.here.namespace == Namespace::STANDARD {
            self.standard.bindings.insert(identifier, binding);
        } else {
            self.names.bind_global(identifier, binding);
        }
    }

    pub(super) fn declare_global(&mut self, identifier: Identifier, span: Span) -> Target {
        if self.is_late() {
            return Target::Define(self.own_variable(identifier));
        }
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
        if self.is_late() && import.0 == self.names.here.namespace {
            return self.own_variable(import.1);
        }
        let copy = self.variable(self.names.name(import.1), self.program.variables[original].span);
        self.names.replace_import(import, copy);
        self.top_level.copies.insert(import, copy);
        self.inherit(import.0, copy, original);
        copy
    }

    pub(super) fn inherit(&mut self, namespace: Namespace, own: VariableId, original: VariableId) {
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
