//! Import sets.

use alloc::vec::Vec;

use framewright_source::Diagnostic;

use super::built_in::{BuiltIn, IMPLICIT};
use super::names::{Binding, Global, Identifier};
use super::standard::{Rank, public_name, rank};
use super::syntax::Syntax;
use super::unbound::with_suggestion;
use super::{Expander, Result};

type Imports = Vec<(Identifier, Binding)>;

impl<'a> Expander<'a> {
    /// Gives a program without `import` every name of R7RS-small, SRFI 1 and `(framewright)`.
    pub(super) fn import_standard_libraries(&mut self) {
        let mut libraries = self.libraries.standard_exports();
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
        self.top_level.lasting_changes += 1;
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
        if let Some(Global::Imported(earlier)) = self.names.global(name) {
            if earlier == binding {
                return;
            }
            match self.ranks([earlier, binding]) {
                Some([old, new]) if new < old => return,
                Some(_) => {}
                None if self.may_be_implicit(earlier) => {}
                None => {
                    let name = self.names.name(name);
                    let message =
                        format!("this `{name}` hides a different one that was imported earlier");
                    self.warnings.push(Diagnostic::warning(set.span, message));
                }
            }
        }
        if self.is_evaluating_here() {
            self.import_late(name, binding);
        }
        self.names.import(name, binding);
    }

    /// Whether an import may be one that the program was given without asking.
    fn may_be_implicit(&self, import: Binding) -> bool {
        matches!(import, Binding::Standard(_))
            && self.top_level.has_implicit_imports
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
        let names = imports.iter().map(|&(name, _)| self.names.name(name));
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
        Ok(marked.filter(|&(_, is_named)| is_named == keep).map(|(import, _)| import).collect())
    }

    fn rename(&mut self, imports: Imports, pairs: &[Syntax<'a>]) -> Result<Imports> {
        let mut renamed = imports.clone();
        for &pair in pairs {
            let Some(&[old, new]) = pair.list() else {
                return Err(pair.error("expected (old-name new-name)"));
            };
            let new = self.names.intern(self.names.name(new.expect_identifier()?));
            let (name, _) = &mut renamed[self.locate(&imports, old)?];
            *name = new;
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
