//! Names that nothing binds, and what may have been meant.
//!
//! An unbound variable is an error only if it is evaluated, so here it is a warning.

use alloc::vec::Vec;

use framewright_source::{Diagnostic, Span};

use super::names::Identifier;
use super::{Expander, MAX_WARNINGS};
use crate::ast::{ExpressionId, Form};
use crate::platform::edit_distance;

/// Longer names get no suggestion, since comparing them takes quadratic time.
const LONGEST_COMPARED: usize = 100;

/// How the note for a name that a built-in library exports starts.
const NEEDS: &str = "it needs";

/// Adds the nearest of `candidates` to a diagnostic about `name`, if one is near enough.
pub fn with_suggestion<'a>(
    diagnostic: Diagnostic,
    name: &str,
    candidates: impl Iterator<Item = &'a str>,
) -> Diagnostic {
    let tolerance = if name.len() > LONGEST_COMPARED { 0 } else { (name.len() / 3).min(3) };
    let nearest = candidates
        .filter(|other| tolerance > 0 && other.len().abs_diff(name.len()) <= tolerance)
        .map(|other| (edit_distance(name, other), other))
        .filter(|(distance, _)| (1..=tolerance).contains(distance))
        .min();
    match nearest {
        Some((_, other)) => diagnostic.with_note(format!("did you mean `{other}`?")),
        None => diagnostic,
    }
}

impl Expander<'_> {
    /// The warnings that suggest an import. They are shown with the errors, since the operands of a
    /// macro that was not imported are expanded as expressions, and often fail.
    pub(super) fn missing_imports(&self) -> impl Iterator<Item = Diagnostic> {
        let names_import = |it: &&Diagnostic| it.notes.iter().any(|note| note.starts_with(NEEDS));
        self.warnings.iter().filter(names_import).cloned()
    }

    /// The expression that fails in an unbound variable's place. Warns once for each name.
    pub(super) fn unbound(&mut self, identifier: Identifier, span: Span) -> ExpressionId {
        let name = self.names.name(identifier);
        self.work += name.len() / 32;
        let warning = Diagnostic::warning(span, format!("unbound variable `{name}`"));
        let is_new = self.warnings.iter().all(|earlier| earlier.message != warning.message);
        if is_new && self.warnings.len() < MAX_WARNINGS {
            let exporters = self.exporters(name).into_iter();
            let imports: Vec<_> = exporters.map(|library| format!("(import {library})")).collect();
            self.warnings.push(if imports.is_empty() {
                with_suggestion(warning, name, self.names.visible())
            } else {
                warning.with_note(format!("{NEEDS} {}", imports.join(" or ")))
            });
        }
        self.build(span, Form::Unbound(name.into()))
    }
}
