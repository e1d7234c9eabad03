//! The standard library, SRFIs included. Its definitions are indexed by name. One is expanded, and
//! its file read, only when something refers to it.

use alloc::borrow::Cow;
use alloc::rc::Rc;
use alloc::vec::Vec;

use framewright_reader::{self as reader, Datum};
use framewright_runtime::services::{EXPORTS, LIBRARY, Service};
use framewright_source::{Id, SourceFile, Span};
use smallvec::SmallVec;

use super::body::{Scanned, Target};
use super::keyword::Keyword;
use super::names::{Binding, Environment, Identifier, Namespace};
use super::{Expander, Result};
use crate::ast::{Constant, ExpressionId, Form, Program, Statement, VariableId};
use crate::hash::FxHashMap;
use crate::primitive::Primitive;

const TOP_LEVEL: Environment = Environment { namespace: Namespace::STANDARD, depth: 0 };

/// Ends the qualifier of a name such as `srfi-13::string-index`.
const QUALIFIER_END: &str = "::";
/// The qualifier of the *weak* names of `(framewright)`, which any other meaning overrides.
const WEAK: &str = "framewright::";
/// The symbol that stands for the name of the public definition that it is in.
const WHO: &str = "%who";

/// Where a definition stands: its file in [`LIBRARY`], and its number there.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Place {
    file: usize,
    number: usize,
}

#[derive(Clone, Copy)]
struct Definition {
    place: Place,
    is_macro: bool,
}

#[derive(Default)]
pub struct Standard<'a> {
    /// The data of each file that has been read.
    files: FxHashMap<usize, Rc<[Datum]>>,
    /// Which definition gives each name.
    index: FxHashMap<Identifier, Definition>,
    /// The meanings of the names whose definitions have been reached.
    pub bindings: FxHashMap<Identifier, Binding>,
    /// The steps that wait for their second pass.
    waiting: Vec<(Place, Scanned<'a>)>,
}

/// A name of the standard library as programs know it.
pub fn public_name(name: &str) -> &str {
    name.split_once(QUALIFIER_END).map_or(name, |(_, public)| public)
}

/// Whether any other meaning of this name overrides the library's.
pub fn is_weak(name: &str) -> bool {
    name.starts_with(WEAK)
}

/// Of two definitions with one public name, a program that imports both gets the one that ranks
/// higher, or else the later.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    Weak,
    Unqualified,
    Qualified,
}

pub fn rank(name: &str) -> Rank {
    if is_weak(name) {
        Rank::Weak
    } else if name.contains(QUALIFIER_END) {
        Rank::Qualified
    } else {
        Rank::Unqualified
    }
}

/// The text of each form of a library file, with any comments that follow it.
pub fn top_level_forms(text: &'static str) -> impl Iterator<Item = &'static str> {
    let newlines = text.match_indices('\n').map(|(at, _)| at + 1);
    let mut starts = newlines.filter(|&at| text[at..].starts_with('(')).peekable();
    core::iter::from_fn(move || {
        let start = starts.next()?;
        Some(&text[start..starts.peek().copied().unwrap_or(text.len())])
    })
}

/// The names that a form of the library defines. Only a record type has to be read for that.
fn defined_names(form: &str) -> SmallVec<[Cow<'_, str>; 1]> {
    if !form.starts_with("(define-record-type") {
        let mut words = form.split([' ', '\n', '(', ')']).filter(|word| !word.is_empty());
        return words.nth(1).into_iter().map(Cow::Borrowed).collect();
    }
    let data = reader::read(Span::NONE.file, form).expect("the library can be read");
    let Some((_, [name, constructor, predicate, fields @ ..])) = data[0].form() else {
        unreachable!("a record type of the library has all its parts")
    };
    let constructor = constructor.list().and_then(<[_]>::first).unwrap_or(constructor);
    let procedures = fields.iter().filter_map(|field| field.list()?.get(1..)).flatten();
    let names = [name, constructor, predicate].into_iter().chain(procedures);
    names.filter_map(Datum::symbol).map(|name| Cow::Owned(name.into())).collect()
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
        for (file, (_, text)) in LIBRARY.iter().enumerate() {
            for (number, form) in top_level_forms(text).enumerate() {
                let is_macro = form.starts_with("(define-syntax");
                let definition = Definition { place: Place { file, number }, is_macro };
                for name in defined_names(form) {
                    let identifier = self.names.intern(&name);
                    debug_assert!(
                        self.names.global(identifier).is_none(),
                        "{name} is defined twice"
                    );
                    self.names.bind_global(identifier, Binding::Standard(identifier));
                    self.standard.index.insert(identifier, definition);
                }
            }
        }
        let exports = self.read_standard_file("exports.scm", EXPORTS);
        for &list in self.convert_all(&exports) {
            self.add_standard_exports(list)?;
        }
        Ok(())
    }

    pub(super) fn read_standard_file(&mut self, name: &str, text: &str) -> Vec<Datum> {
        let mut file = SourceFile::new(name, text);
        file.library = true;
        self.top_level.lasting_changes += 1;
        reader::read(self.sources.add(file), text).expect("the library can be read")
    }

    fn standard_data(&mut self, file: usize) -> Rc<[Datum]> {
        if let Some(data) = self.standard.files.get(&file) {
            return data.clone();
        }
        let (name, text) = LIBRARY[file];
        let data: Rc<[Datum]> = self.read_standard_file(name, text).into();
        debug_assert_eq!(data.len(), top_level_forms(text).count(), "forms start lines in {name}");
        self.standard.files.insert(file, data.clone());
        data
    }

    /// Does some work at the top level of the standard library.
    pub(super) fn in_standard_library<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.names.here;
        let position = self.names.position;
        self.names.here = TOP_LEVEL;
        let result = work(self);
        self.names.here = outer;
        self.names.position = position;
        result
    }

    /// What an identifier means here; never [`Binding::Standard`].
    pub(super) fn meaning(&mut self, identifier: Identifier) -> Binding {
        self.reach(self.names.resolve(identifier))
    }

    /// What a name means to the standard library, which must then be part of the program.
    pub(super) fn standard_binding(&mut self, name: &str) -> Binding {
        let name = self.names.intern(name);
        self.reach(self.names.resolve_in(name, TOP_LEVEL))
    }

    /// The standard library's variable of this name, if the program has reached it.
    pub(super) fn reached_variable(&mut self, name: &str) -> Option<VariableId> {
        let name = self.names.intern(name);
        self.standard.bindings.get(&name)?.variable()
    }

    /// Whether a binding is a variable, without reaching its definition.
    pub(super) fn is_variable(&self, binding: Binding) -> bool {
        let Binding::Standard(name) = binding else {
            return matches!(binding, Binding::Variable(_));
        };
        !self.standard.index[&name].is_macro
    }

    /// The real meaning of a [`Binding::Standard`], whose definition becomes part of the program.
    /// Any other binding is returned as it is.
    pub(super) fn reach(&mut self, binding: Binding) -> Binding {
        let Binding::Standard(name) = binding else { return binding };
        if let Some(&binding) = self.standard.bindings.get(&name) {
            return binding;
        }
        let place = self.standard.index[&name].place;
        let data = self.standard_data(place.file);
        let definition = self.convert(&data[place.number]);
        let steps = self.in_standard_library(|this| this.scan(&[definition]));
        self.standard.waiting.extend(steps.into_iter().map(|step| (place, step)));
        *self.standard.bindings.entry(name).or_insert(Binding::Unbound(name))
    }

    /// Expands what has been reached, and what that reaches. Procedures come first, so the other
    /// definitions, which keep the order of the files, may call any of them.
    pub(super) fn standard_statements(&mut self) -> Vec<Statement> {
        self.names.here = TOP_LEVEL;
        let mut statements = Vec::new();
        while !self.standard.waiting.is_empty() {
            for (place, step) in core::mem::take(&mut self.standard.waiting) {
                let first = self.program.expressions.len();
                let statement = self.statement(step);
                let form = &self.program.expressions[statement.value].form;
                let is_procedure = matches!(form, Form::Lambda(_));
                statements.push((is_procedure, place, statement));
                if let Target::Define(variable) = step.target {
                    // A record's descriptor has the name of a variable that comes after it, and
                    // which so replaces it in `program.library`.
                    let name = self.program.variables[variable].name.clone();
                    self.program.variables[variable].name = public_name(&name).into();
                    self.name_procedure(statement.value, variable);
                    self.blame(public_name(&name), first);
                    self.program.library.insert(name, variable);
                }
            }
        }
        statements.sort_by_key(|&(is_procedure, place, _)| (!is_procedure, place));
        statements.into_iter().map(|(_, _, statement)| statement).collect()
    }

    /// Makes the primitives from expression `first` on fail in the name of a public definition.
    fn blame(&mut self, name: &str, first: usize) {
        if name.starts_with('%') {
            return;
        }
        let who = self.symbol(name);
        let Program { expressions, constants, blame, .. } = &mut self.program;
        for id in (first..expressions.len()).map(ExpressionId::new) {
            match &mut expressions[id].form {
                Form::Primitive(..) => {
                    blame.insert(id, who);
                }
                Form::Constant(constant) => {
                    if matches!(&constants[*constant], Constant::Symbol(symbol) if symbol == WHO) {
                        *constant = who;
                    }
                }
                _ => {}
            }
        }
    }
}
