//! The built-in libraries beyond R7RS-small: the SRFIs and `(framewright)`. A library's list of
//! exports is read when it is first needed.

use framewright_runtime::services::OTHER_EXPORTS;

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

    /// The text of its list.
    pub fn text(self) -> &'static str {
        self.0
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
