//! The built-in libraries beyond R7RS-small: the SRFIs and `(framewright)`. A library's list of
//! exports is read when it is first needed.

use alloc::vec::Vec;

use framewright_runtime::services::OTHER_EXPORTS;

use super::Expander;
use super::library::Exports;
use super::standard::top_level_forms;

/// What a program without `import` sees, besides R7RS-small.
pub const IMPLICIT: [&str; 2] = ["(srfi 1)", "(framewright)"];

/// A library's list in [`OTHER_EXPORTS`].
#[derive(Clone, Copy)]
pub struct BuiltIn(&'static str);

impl BuiltIn {
    pub fn all() -> impl Iterator<Item = Self> {
        top_level_forms(OTHER_EXPORTS).map(Self)
    }

    /// The one with a name such as `(scheme list)`. Guile writes `(srfi srfi-1)`, and R6RS
    /// `(srfi :1)`.
    pub fn named(name: &str) -> Option<Self> {
        let name = name.replace("(srfi srfi-", "(srfi ").replace("(srfi :", "(srfi ");
        Self::all().find(|library| library.names().any(|own| own == name))
    }

    pub fn names(self) -> impl Iterator<Item = &'static str> {
        let line = self.0.lines().next().unwrap_or_default();
        line[1..].split_inclusive(')').map(str::trim).filter(|name| name.starts_with('('))
    }

    /// The first of its names.
    pub fn name(self) -> &'static str {
        self.names().next().unwrap_or_default()
    }

    /// The number of the SRFI, if it is a whole one.
    pub fn srfi(self) -> Option<u32> {
        self.name().strip_prefix("(srfi ")?.strip_suffix(')')?.parse().ok()
    }
}

impl Expander<'_> {
    pub(super) fn built_in_exports(&mut self, library: BuiltIn) -> Exports {
        if let Some(exports) = self.libraries.built_in.get(library.name()) {
            return exports.clone();
        }
        let data = self.read_standard_file(library.name(), library.0);
        let items = self.convert(&data[0]).list().unwrap_or_default();
        let exports = &items[library.names().count()..];
        let exports = self.in_standard_library(|this| this.resolve_exports(exports));
        self.libraries.built_in.insert(library.name(), exports.clone());
        exports
    }

    /// The libraries that export a name: the first of R7RS-small that does, or else all the others.
    pub(super) fn exporters(&mut self, name: &str) -> Vec<&str> {
        let symbol = self.names.intern(name);
        let has_name = |exports: &Exports| exports.iter().any(|export| export.0 == symbol);
        if let Some(index) = self.libraries.standard.iter().position(|entry| has_name(&entry.1)) {
            return vec![&self.libraries.standard[index].0];
        }
        let mut exporters = Vec::new();
        for library in BuiltIn::all().filter(|library| library.0.contains(name)) {
            if has_name(&self.built_in_exports(library)) {
                exporters.push(library.name());
            }
        }
        exporters
    }
}
