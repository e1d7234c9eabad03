//! Identifiers, and what they mean where.
//!
//! Hygiene is by renaming, after Clinger and Rees's "Macros That Work". Each use of a macro gives
//! the identifiers that it inserts fresh aliases. An alias that nothing binds means what the
//! original meant where the macro was defined.
//!
//! Expansion is depth first, so a macro's scope is open wherever the macro is used. An environment
//! is therefore just a depth, and each identifier carries the stack of its own local bindings: a
//! lookup costs the same at any depth.

use alloc::vec::Vec;

use bumpalo::Bump;
use framewright_runtime::services::Service;
use framewright_source::{IdVec, id};
use smallvec::SmallVec;

use super::keyword::Keyword;
use crate::ast::VariableId;
use crate::hash::FxHashMap;
use crate::primitive::Primitive;

id! {
    /// A symbol as it was written, or an alias that a macro inserted.
    pub struct Identifier;
}

id! {
    /// The top level of the program or of a library.
    pub struct Namespace;
}

id! {
    /// A macro, wherever it was defined.
    pub struct MacroId;
}

impl Namespace {
    /// The one namespace that all files of the standard library share.
    pub const STANDARD: Namespace = Namespace(0);
}

/// What an identifier means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binding {
    Variable(VariableId),
    Macro(MacroId),
    Keyword(Keyword),
    Primitive(Primitive),
    Service(Service),
    /// The standard library's definition of this symbol, which may not have been looked at yet.
    Standard(Identifier),
    /// Nothing binds this symbol.
    Unbound(Identifier),
}

impl Binding {
    pub fn variable(self) -> Option<VariableId> {
        match self {
            Binding::Variable(variable) => Some(variable),
            _ => None,
        }
    }
}

/// A namespace and the scopes that are open in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Environment {
    pub namespace: Namespace,
    /// The number of open scopes; 0 at the top level.
    pub depth: u32,
}

impl Default for Environment {
    fn default() -> Self {
        Self { namespace: Namespace::STANDARD, depth: 0 }
    }
}

/// A name at the top level of one namespace.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct GlobalName {
    pub namespace: Namespace,
    pub identifier: Identifier,
}

/// A top-level binding, and where it comes from.
#[derive(Clone, Copy)]
pub enum Global {
    Defined(Binding),
    Imported(Binding),
}

/// A binding in an open scope.
#[derive(Clone, Copy)]
struct Local {
    depth: u32,
    binding: Binding,
}

/// How things stood before a scope was opened.
pub struct ScopeMark {
    depth: u32,
    bound: usize,
}

struct Entry<'a> {
    name: &'a str,
    symbol: Identifier,
    /// For an alias, the identifier that it renames and the environment of its macro.
    original: Option<(Identifier, Environment)>,
    /// Its bindings in the open scopes, outermost first.
    locals: Vec<Local>,
}

/// One of a name's top-level bindings. It can have several, since a macro can be redefined.
#[derive(Clone, Copy)]
struct Version {
    global: Global,
    /// The first top-level form that it holds for.
    position: u32,
}

/// Every identifier and every binding.
pub struct Names<'a> {
    /// Where the text of a new name goes.
    pub arena: &'a Bump,
    entries: IdVec<Identifier, Entry<'a>>,
    symbols: FxHashMap<&'a str, Identifier>,
    namespaces: IdVec<Namespace, FxHashMap<Identifier, SmallVec<[Version; 1]>>>,
    /// The identifiers that the open scopes bind, in order.
    bound: Vec<Identifier>,
    /// The environment of the form being expanded.
    pub here: Environment,
    /// The number of the top-level form being expanded, counted through the whole program.
    pub position: u32,
    /// How many namespaces and top-level bindings have been made.
    pub changes: usize,
    /// The latest value of `changes` at which each namespace got a binding.
    latest: IdVec<Namespace, usize>,
}

impl<'a> Names<'a> {
    pub fn new(arena: &'a Bump) -> Self {
        Self {
            arena,
            entries: IdVec::default(),
            symbols: FxHashMap::default(),
            namespaces: vec![FxHashMap::default()].into(),
            bound: Vec::new(),
            here: Environment::default(),
            position: 0,
            changes: 0,
            latest: vec![0].into(),
        }
    }

    /// The identifier of a symbol as written.
    pub fn intern(&mut self, name: &str) -> Identifier {
        if let Some(&symbol) = self.symbols.get(name) {
            return symbol;
        }
        let name = &*self.arena.alloc_str(name);
        let symbol = Identifier(self.entries.len() as u32);
        self.symbols.insert(name, symbol);
        self.entries.push(Entry { name, symbol, original: None, locals: Vec::new() })
    }

    /// A fresh alias for an identifier in a macro that was defined in `environment`.
    pub fn alias(&mut self, original: Identifier, environment: Environment) -> Identifier {
        let Entry { name, symbol, .. } = self.entries[original];
        let original = Some((original, environment));
        self.entries.push(Entry { name, symbol, original, locals: Vec::new() })
    }

    pub fn name(&self, identifier: Identifier) -> &'a str {
        self.entries[identifier].name
    }

    /// The top level of a new, empty namespace.
    pub fn new_namespace(&mut self) -> Environment {
        self.changes += 1;
        self.latest.push(self.changes);
        Environment { namespace: self.namespaces.push(FxHashMap::default()), depth: 0 }
    }

    /// What an identifier means here.
    pub fn resolve(&self, identifier: Identifier) -> Binding {
        self.resolve_in(identifier, self.here)
    }

    pub fn resolve_in(&self, identifier: Identifier, environment: Environment) -> Binding {
        let (binding, _) = self.trace(identifier, environment);
        binding
    }

    /// What an identifier means in an environment, and the import that makes it so, if one does.
    pub fn trace(
        &self,
        mut identifier: Identifier,
        mut environment: Environment,
    ) -> (Binding, Option<GlobalName>) {
        loop {
            let entry = &self.entries[identifier];
            let visible = entry.locals.partition_point(|local| local.depth <= environment.depth);
            if let Some(local) = entry.locals[..visible].last() {
                return (local.binding, None);
            }
            let namespace = environment.namespace;
            if let Some(history) = self.namespaces[namespace].get(&identifier) {
                // A form that precedes every definition of a name refers to the first.
                let earlier = history.partition_point(|version| version.position <= self.position);
                return match history[earlier.saturating_sub(1)].global {
                    Global::Defined(binding) => (binding, None),
                    Global::Imported(binding) => {
                        (binding, Some(GlobalName { namespace, identifier }))
                    }
                };
            }
            let Some(original) = entry.original else {
                return (Binding::Unbound(entry.symbol), None);
            };
            (identifier, environment) = original;
        }
    }

    /// Opens a scope, and returns the mark that closes it.
    pub fn open_scope(&mut self) -> ScopeMark {
        let mark = ScopeMark { depth: self.here.depth, bound: self.bound.len() };
        self.here.depth += 1;
        mark
    }

    /// Closes a scope, and any that are open within it.
    pub fn close_scope(&mut self, ScopeMark { depth, bound }: ScopeMark) {
        self.here.depth = depth;
        for identifier in self.bound.drain(bound..) {
            self.entries[identifier].locals.pop();
        }
    }

    /// Binds an identifier in the innermost scope. Fails if that scope binds it already.
    pub fn bind_local(&mut self, identifier: Identifier, binding: Binding) -> bool {
        let locals = &mut self.entries[identifier].locals;
        let is_new = locals.last().is_none_or(|local| local.depth != self.here.depth);
        locals.push(Local { depth: self.here.depth, binding });
        self.bound.push(identifier);
        is_new
    }

    /// Binds an identifier at the top level, from the present form on.
    pub fn bind_global(&mut self, identifier: Identifier, binding: Binding) {
        self.push_global(identifier, Global::Defined(binding));
    }

    /// As [`Self::bind_global`], for a binding that another namespace owns.
    pub fn import(&mut self, identifier: Identifier, binding: Binding) {
        self.push_global(identifier, Global::Imported(binding));
    }

    fn push_global(&mut self, identifier: Identifier, global: Global) {
        self.changes += 1;
        self.latest[self.here.namespace] = self.changes;
        let history = self.namespaces[self.here.namespace].entry(identifier).or_default();
        history.push(Version { global, position: self.position });
    }

    /// The latest top-level binding of this very identifier.
    pub fn global(&self, identifier: Identifier) -> Option<Global> {
        let history = self.namespaces[self.here.namespace].get(&identifier)?;
        Some(history.last()?.global)
    }

    /// This identifier at the top level of the present namespace.
    pub fn global_name(&self, identifier: Identifier) -> GlobalName {
        GlobalName { namespace: self.here.namespace, identifier }
    }

    /// Puts a namespace's own variable in the place of an import, for earlier forms too.
    pub fn replace_import(&mut self, name: GlobalName, variable: VariableId) {
        for version in self.namespaces[name.namespace].entry(name.identifier).or_default() {
            if let Global::Imported(_) = version.global {
                version.global = Global::Defined(Binding::Variable(variable));
            }
        }
    }

    /// A number that changes whenever the namespace gets a binding.
    pub fn changes_in(&self, namespace: Namespace) -> usize {
        self.latest[namespace]
    }

    /// The variables that a namespace has defined.
    pub fn own_variables(&self, namespace: Namespace) -> impl Iterator<Item = VariableId> {
        let versions = self.namespaces[namespace].values().flatten();
        versions.filter_map(|version| match version.global {
            Global::Defined(binding) => binding.variable(),
            Global::Imported(_) => None,
        })
    }

    /// The definitions of the standard library that any namespace imports, ordered by name.
    pub fn imported_standard(&self) -> Vec<Binding> {
        let versions = self.namespaces.iter().flat_map(|namespace| namespace.values()).flatten();
        let originals = versions.filter_map(|version| match version.global {
            Global::Imported(Binding::Standard(original)) => Some(original),
            _ => None,
        });
        let mut originals: Vec<_> = originals.collect();
        originals.sort_unstable_by_key(|&original| self.name(original));
        originals.into_iter().map(Binding::Standard).collect()
    }

    /// How many identifiers there are.
    pub fn count(&self) -> usize {
        self.entries.len()
    }

    /// Forgets the identifiers from number `count` on, which nothing may bind or refer to.
    pub fn forget_from(&mut self, count: usize) {
        for entry in self.entries.iter().skip(count).filter(|entry| entry.original.is_none()) {
            self.symbols.remove(entry.name);
        }
        self.entries.truncate(count);
    }

    /// The names that are bound here, in no particular order.
    pub fn visible(&self) -> impl Iterator<Item = &'a str> {
        let globals = self.namespaces[self.here.namespace].keys();
        self.bound.iter().chain(globals).map(|&identifier| self.name(identifier))
    }
}
