//! Import sets.

use alloc::vec::Vec;

use framewright_source::Diagnostic;

use super::built_in::{BuiltIn, IMPLICIT};
use super::names::{Binding, Identifier};
use super::standard::{Rank, public_name, rank};
use super::syntax::Syntax;
use super::unbound::with_suggestion;
use super::{Expander, Result};

type Imports = Vec<(Identifier, Binding)>;

impl<'a> Expander<'a> {
    /// Gives a program without `import` every name of R7RS-small, SRFI 1 and `(framewright)`.
    pub(super) fn import_standard_libraries(&mut self) {
        let mut libraries: Vec<_> = self.libraries.standard.iter().map(|it| it.1.clone()).collect();
        for library in IMPLICIT.into_iter().filter_map(BuiltIn::named) {
            libraries.push(self.built_in_exports(library));
        }
        for exports in libraries {
            for &(name, binding) in exports.iter() {
                if self.names.global(name).is_none() {
                    self.names.import(name, binding);
                }
            }
        }
    }

    pub(super) fn import(&mut self, sets: &[Syntax<'a>]) {
        self.top_level.lasting += 1;
        let mut is_complete = true;
        for &set in sets {
            let imports = self.import_set(set);
            is_complete &= imports.is_ok();
            for (name, binding) in self.recover(imports).unwrap_or_default() {
                self.import_one(set, name, binding);
            }
        }
        // Without its imports, the rest of the program would be one false error after another.
        self.stopped |= !is_complete;
    }

    fn import_one(&mut self, set: Syntax<'a>, name: Identifier, binding: Binding) {
        match self.names.global(name) {
            Some((earlier, true)) if earlier == binding => return,
            Some((earlier, true)) => match self.ranks([earlier, binding]) {
                Some([old, new]) if new < old => return,
                Some(_) => {}
                None if self.was_unasked(earlier) => {}
                None => {
                    let name = self.names.name(name);
                    let message =
                        format!("this `{name}` hides a different one that was imported earlier");
                    self.warnings.push(Diagnostic::warning(set.span, message));
                }
            },
            _ => {}
        }
        if self.is_late() {
            self.import_late(name, binding);
        }
        self.names.import(name, binding);
    }

    /// Whether an import may be one that the program was given without asking.
    fn was_unasked(&self, import: Binding) -> bool {
        matches!(import, Binding::Standard(_))
            && self.top_level.sees_everything
            && self.names.here == self.top_level.program
    }

    /// The ranks of two bindings, if both are built in under one name.
    fn ranks(&self, bindings: [Binding; 2]) -> Option<[Rank; 2]> {
        let [Binding::Standard(first), Binding::Standard(second)] = bindings else { return None };
        let names = [first, second].map(|name| self.names.name(name));
        (public_name(names[0]) == public_name(names[1])).then(|| names.map(rank))
    }

    fn import_set(&mut self, set: Syntax<'a>) -> Result<Imports> {
        self.nested(set.span, |this| match this.named_form(set) {
            Some((
                operator @ ("only" | "except" | "prefix" | "rename"),
                [inner, operands @ ..],
            )) if inner.list().is_some() => {
                let imports = this.import_set(*inner)?;
                this.work += imports.len();
                match (operator, operands) {
                    ("only" | "except", _) => this.select(imports, operands, operator == "only"),
                    ("rename", _) => this.rename(imports, operands),
                    (_, [prefix]) => this.prefix(imports, *prefix),
                    _ => Err(set.error("expected (prefix import-set name)")),
                }
            }
            _ => Ok(this.exports(set)?.to_vec()),
        })
    }

    /// Where a name stands among the imports.
    fn locate(&self, imports: &Imports, name: Syntax<'a>) -> Result<usize> {
        let wanted = self.names.name(name.expect_identifier()?);
        let names = imports.iter().map(|import| self.names.name(import.0));
        names.clone().position(|other| other == wanted).ok_or_else(|| {
            let error = name.error(format!("`{wanted}` is not in this import set"));
            with_suggestion(error, wanted, names)
        })
    }

    /// The imports that are named, or with `keep` false, the others.
    fn select(&self, imports: Imports, names: &[Syntax<'a>], keep: bool) -> Result<Imports> {
        let mut is_named = vec![false; imports.len()];
        for &name in names {
            is_named[self.locate(&imports, name)?] = true;
        }
        let marked = imports.into_iter().zip(is_named);
        Ok(marked.filter(|entry| entry.1 == keep).map(|entry| entry.0).collect())
    }

    fn rename(&mut self, imports: Imports, pairs: &[Syntax<'a>]) -> Result<Imports> {
        let mut renamed = imports.clone();
        for &pair in pairs {
            let Some(&[old, new]) = pair.list() else {
                return Err(pair.error("expected (old-name new-name)"));
            };
            let new = self.names.intern(self.names.name(new.expect_identifier()?));
            renamed[self.locate(&imports, old)?].0 = new;
        }
        Ok(renamed)
    }

    fn prefix(&mut self, mut imports: Imports, prefix: Syntax<'a>) -> Result<Imports> {
        let prefix = self.names.name(prefix.expect_identifier()?);
        for (name, _) in &mut imports {
            let prefixed = format!("{prefix}{}", self.names.name(*name));
            self.work += prefixed.len() / 16;
            *name = self.names.intern(&prefixed);
        }
        Ok(imports)
    }
}
