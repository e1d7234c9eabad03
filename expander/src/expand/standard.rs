//! The standard library. Its definitions are indexed by name, and one is expanded only when
//! something refers to it.

use alloc::rc::Rc;
use alloc::vec::Vec;

use framewright_runtime::services::{EXPORTS, LIBRARY, Service};
use framewright_source::{Diagnostic, Id, SourceFile};

use super::body::{Step, Target};
use super::keyword::Keyword;
use super::names::{Binding, Environment, Identifier, Namespace};
use super::{Expander, Result};
use crate::ast::{ExpressionId, Form, Program, Statement, VariableId};
use crate::hash::FxHashMap;
use crate::primitive::Primitive;
use crate::reader::{self, Datum};

const TOP_LEVEL: Environment = Environment { namespace: Namespace::STANDARD, depth: 0 };

#[derive(Default)]
pub struct Standard<'a> {
    definitions: Rc<[Datum]>,
    /// Which definition gives each name.
    index: FxHashMap<Identifier, usize>,
    /// The meanings of the names whose definitions have been reached.
    pub bindings: FxHashMap<Identifier, Binding>,
    /// The steps that wait for their second pass, each with its definition's number.
    waiting: Vec<(usize, Step<'a>)>,
}

/// The names that a top-level form of the library defines.
fn defined_names(definition: &Datum) -> Option<Vec<&Datum>> {
    fn first(datum: &Datum) -> Option<&Datum> {
        match &datum.shape {
            reader::Shape::List(items) | reader::Shape::Dotted(items) => items.first(),
            _ => Some(datum),
        }
    }
    match definition.form()? {
        ("define" | "define-syntax", [name, ..]) => Some(vec![first(name)?]),
        ("define-record-type", [name, constructor, predicate, fields @ ..]) => {
            let procedures = fields.iter().filter_map(|field| field.list()?.get(1..)).flatten();
            Some([name, first(constructor)?, predicate].into_iter().chain(procedures).collect())
        }
        _ => None,
    }
}

impl<'a> Expander<'a> {
    pub(super) fn load_standard_library(&mut self) -> Result<()> {
        let keywords = Keyword::ALL.iter().map(|&it| (it.name(), Binding::Keyword(it)));
        let primitives = Primitive::ALL.iter().map(|&it| (it.row().name, Binding::Primitive(it)));
        let services = Service::ALL.iter().map(|&it| (it.name(), Binding::Service(it)));
        for (name, binding) in keywords.chain(primitives).chain(services) {
            let name = self.names.intern(name);
            self.names.bind_global(name, binding);
        }
        let mut definitions = Vec::new();
        for (name, text) in LIBRARY {
            definitions.extend(self.read_standard_file(name, text)?);
        }
        for (number, definition) in definitions.iter().enumerate() {
            let error = |message| Diagnostic::error(definition.span, message);
            let names = defined_names(definition).ok_or_else(|| error("expected a definition"))?;
            for name in names.into_iter().filter_map(Datum::symbol) {
                let name = self.names.intern(name);
                self.names.bind_global(name, Binding::Standard(name));
                if self.standard.index.insert(name, number).is_some() {
                    return Err(error("the standard library defines this name twice"));
                }
            }
        }
        self.standard.definitions = definitions.into();
        let exports = self.read_standard_file("exports.scm", EXPORTS)?;
        self.convert_all(&exports).iter().try_for_each(|&list| self.add_standard_exports(list))
    }

    fn read_standard_file(&mut self, name: &str, text: &str) -> Result<Vec<Datum>> {
        let mut file = SourceFile::new(name, text);
        file.library = true;
        reader::read(self.sources.add(file), text)
    }

    /// What an identifier means here; never [`Binding::Standard`].
    pub(super) fn meaning(&mut self, identifier: Identifier) -> Binding {
        self.reach(self.names.resolve(identifier))
    }

    /// What a name means to the standard library, which must then be part of the program.
    pub(super) fn standard_binding(&mut self, name: &str) -> Binding {
        let name = self.names.intern(name);
        self.reach(self.names.trace(name, TOP_LEVEL).0)
    }

    /// The standard library's variable of this name, if the program has reached it.
    pub(super) fn reached_variable(&mut self, name: &str) -> Option<VariableId> {
        match self.standard.bindings.get(&self.names.intern(name)) {
            Some(&Binding::Variable(variable)) => Some(variable),
            _ => None,
        }
    }

    /// Whether a binding is a variable, without reaching its definition.
    pub(super) fn is_variable(&self, binding: Binding) -> bool {
        let Binding::Standard(name) = binding else {
            return matches!(binding, Binding::Variable(_));
        };
        let definition = &self.standard.definitions[self.standard.index[&name]];
        !matches!(definition.form(), Some(("define-syntax", _)))
    }

    /// Looks through a binding to the standard library, and makes that definition part of the
    /// program.
    pub(super) fn reach(&mut self, binding: Binding) -> Binding {
        let Binding::Standard(name) = binding else { return binding };
        if let Some(&binding) = self.standard.bindings.get(&name) {
            return binding;
        }
        let number = self.standard.index[&name];
        let definition = self.convert(&Rc::clone(&self.standard.definitions)[number]);
        let outer = (core::mem::replace(&mut self.names.here, TOP_LEVEL), self.names.position);
        let steps = self.scan(&[definition]);
        (self.names.here, self.names.position) = outer;
        self.standard.waiting.extend(steps.into_iter().map(|step| (number, step)));
        *self.standard.bindings.entry(name).or_insert(Binding::Unbound(name))
    }

    /// Expands what has been reached, and what that reaches. Procedures come first, so the other
    /// definitions, which keep the order of the files, may call any of them.
    pub(super) fn standard_statements(&mut self) -> Vec<Statement> {
        self.names.here = TOP_LEVEL;
        let mut statements = Vec::new();
        while !self.standard.waiting.is_empty() {
            for (number, step) in core::mem::take(&mut self.standard.waiting) {
                let first = self.program.expressions.len();
                let statement = self.statement(step);
                let form = &self.program.expressions[statement.value].form;
                statements.push((!matches!(form, Form::Lambda(_)), number, statement));
                if let Target::Define(variable) = step.target {
                    // A record's type comes before the variable of the same name, which wins.
                    let name = self.program.variables[variable].name.clone();
                    self.blame(&name, first);
                    self.program.library.insert(name, variable);
                }
            }
        }
        statements.sort_by_key(|entry| (entry.0, entry.1));
        statements.into_iter().map(|entry| entry.2).collect()
    }

    /// Makes the primitives from expression `first` on fail in the name of a public definition.
    fn blame(&mut self, name: &str, first: usize) {
        if name.starts_with('%') {
            return;
        }
        let who = self.symbol(name);
        let Program { expressions, blame, .. } = &mut self.program;
        let built = (first..expressions.len()).map(ExpressionId::new);
        let primitives = built.filter(|&id| matches!(expressions[id].form, Form::Primitive(..)));
        blame.extend(primitives.map(|id| (id, who)));
    }
}
