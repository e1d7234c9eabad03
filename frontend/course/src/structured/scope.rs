//! What the names in a procedure mean at the place that the parser has reached.

use framewright_ir::{IdVec, ProcedureId};
use rustc_hash::FxHashMap;

use super::tree::{Local, LocalInfo, Meaning};

#[derive(Default)]
pub(super) struct Scope<'a> {
    pub procedures: FxHashMap<&'a str, ProcedureId>,
    /// The bindings of each name, the innermost last.
    bindings: FxHashMap<&'a str, Vec<Local>>,
    locals: IdVec<Local, LocalInfo>,
}

impl<'a> Scope<'a> {
    /// A local that no name leads to yet.
    pub fn fresh(&mut self, name: Option<&str>) -> Local {
        self.locals.push(LocalInfo { name: name.map(String::from), assigned: false })
    }

    pub fn bind(&mut self, name: &'a str, local: Local) {
        self.bindings.entry(name).or_default().push(local);
    }

    pub fn unbind(&mut self, name: &'a str) {
        self.bindings.entry(name).or_default().pop();
    }

    /// The local that a `set!` of this name changes. The first one declares it.
    pub fn assign(&mut self, name: &'a str) -> Local {
        let local = self.local(name).unwrap_or_else(|| {
            let local = self.fresh(Some(name));
            self.bind(name, local);
            local
        });
        self.locals[local].assigned = true;
        local
    }

    pub fn meaning(&self, name: &str) -> Option<Meaning> {
        let procedure = || self.procedures.get(name).copied().map(Meaning::Procedure);
        self.local(name).map(Meaning::Local).or_else(procedure)
    }

    /// Every name that means something here.
    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        let bound = self.bindings.iter().filter(|(_, locals)| !locals.is_empty());
        bound.map(|(name, _)| *name).chain(self.procedures.keys().copied())
    }

    /// Ends a procedure, and gives its locals.
    pub fn leave(&mut self) -> IdVec<Local, LocalInfo> {
        self.bindings = FxHashMap::default();
        std::mem::take(&mut self.locals)
    }

    fn local(&self, name: &str) -> Option<Local> {
        self.bindings.get(name)?.last().copied()
    }
}
