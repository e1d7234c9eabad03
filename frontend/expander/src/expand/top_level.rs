//! The top level of the program and of its libraries, and the order in which it all runs.

use alloc::string::String;
use alloc::vec::Vec;
use core::mem::take;

use framewright_reader::Datum;
use framewright_source::Span;

use super::disk::Disk;
use super::keyword::Keyword;
use super::names::{Binding, Environment, Identifier, Namespace};
use super::openness::Openness;
use super::recording::Recording;
use super::syntax::Syntax;
use super::{Engine, Expander};
use crate::ast::{Form, Statement};
use crate::fault::{Fault, UNBOUND};
use crate::primitive::Primitive;

/// The library procedure that a program calls when it has run its last form.
const END: &str = "%end-program";
/// The library procedures that the REPL calls.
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
    /// Whether it has been given the implicit imports of a program without `import`.
    pub has_implicit_imports: bool,
    pub openness: Openness,
    /// A library's unit comes before its importer's.
    pub units: Vec<Unit>,
    /// How many top-level forms have been scanned.
    pub forms: u32,
    /// Counts the changes that bind no name but that a later `eval` may depend on, such as
    /// declaring a library or reading a file.
    pub lasting_changes: usize,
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
        // Unused libraries are checked but do not run, so `eval` must find them unexpanded.
        let snapshot = self.libraries.snapshot();
        self.check_unused_libraries();
        self.libraries.restore(snapshot);
        self.top_level.units.clear();

        self.use_copies();
        self.open_if_needed(&units, has_imports);
        self.add_inherited(&mut units);
        self.split_tables();
        self.add_standard_library(&mut units, data);
        self.program.top_level = units.into_iter().flat_map(|unit| unit.statements).collect();
        self.mark_consumers();
    }

    /// Lets evaluated code change the program's top level, if it can get there.
    fn open_if_needed(&mut self, units: &[Unit], has_imports: bool) {
        let inherited = self.overrides.inherited.iter().map(|&(_, definition)| definition);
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

    /// Adds a first unit with the library's definitions that the others reach. Unless this is the
    /// REPL, the last unit then ends with a call of [`END`].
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
        let recording = Recording {
            name: file.name.clone(),
            text: file.text.clone(),
            options: self.options.clone(),
            seen: seen.borrow().clone(),
        };
        Some(recording.encode())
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
        self.top_level.has_implicit_imports = true;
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
        let mut statements = Vec::new();
        let mut expression_ranges = Vec::new();
        for step in self.scan(forms) {
            let start = self.program.expressions.len();
            statements.push(self.statement(step));
            expression_ranges.push(start..self.program.expressions.len());
        }
        self.next_top_level_form();
        self.keep_imports_until_defined(&mut statements, &expression_ranges);
        self.top_level.units.push(Unit { namespace: self.names.here.namespace, statements });
    }

    pub(super) fn bind_global(&mut self, identifier: Identifier, binding: Binding) {
        if self.names.here.namespace == Namespace::STANDARD {
            self.standard.bindings.insert(identifier, binding);
        } else {
            self.names.bind_global(identifier, binding);
        }
    }
}
