//! Libraries: `define-library`, and finding what a library exports.
//!
//! A library is expanded when it is first imported, so its statements precede its importer's.

use alloc::borrow::ToOwned;
use alloc::collections::BTreeMap;
use alloc::rc::Rc;
use alloc::string::{String, ToString};
use alloc::vec::Vec;

use framewright_reader::{self as reader, Datum};
use framewright_source::{Diagnostic, Span};

use super::built_in::BuiltIn;
use super::disk::{Disk, join};
use super::keyword::Keyword;
use super::names::{Binding, Identifier, Namespace};
use super::special::Special;
use super::standard::public_name;
use super::syntax::Syntax;
use super::unbound::with_suggestion;
use super::{Expander, Result};
use crate::ast::Constant;

/// The extensions that a library's file may have, in the order in which they are tried.
const EXTENSIONS: [&str; 3] = ["sld", "sls", "scm"];

/// The symbols that a library exports, with their meanings.
pub type Exports = Rc<[(Identifier, Binding)]>;

#[derive(Clone)]
enum Library<'a> {
    Declared { name: Syntax<'a>, declarations: &'a [Syntax<'a>] },
    Expanding,
    Expanded(Exports),
}

/// Every known library, by its name as written, such as `(scheme base)`.
#[derive(Default)]
pub struct Libraries<'a> {
    by_name: BTreeMap<String, Library<'a>>,
    /// The standard ones, `(scheme base)` first.
    standard: Vec<(String, Exports)>,
    /// The other built-in ones that have been needed. They are not in `by_name`, since a library of
    /// the program's own may take the name of one.
    built_in: BTreeMap<&'static str, Exports>,
}

/// The state of every library at one time.
#[derive(Clone)]
pub struct Snapshot<'a>(BTreeMap<String, Library<'a>>);

impl<'a> Libraries<'a> {
    /// What each library of R7RS-small exports.
    pub fn standard_exports(&self) -> Vec<Exports> {
        self.standard.iter().map(|(_, exports)| exports.clone()).collect()
    }
    pub fn snapshot(&self) -> Snapshot<'a> {
        Snapshot(self.by_name.clone())
    }

    /// Forgets the libraries that have been declared or expanded since then.
    pub fn restore(&mut self, snapshot: Snapshot<'a>) {
        self.by_name = snapshot.0;
    }
}

/// What a library's declarations add up to, apart from its imports.
#[derive(Default)]
struct Contents<'a> {
    exports: Vec<Syntax<'a>>,
    forms: Vec<Syntax<'a>>,
}

/// A library's name as it is written, such as `(scheme base)`.
fn key(parts: &[String]) -> String {
    format!("({})", parts.join(" "))
}

/// Whether a file defines the library with this name. One that is meant to, but is malformed,
/// counts too, so that importing it reports the fault.
fn defines(disk: &Disk, path: &str, parts: &[String]) -> bool {
    if !disk.is_file(path) {
        return false;
    }
    let Ok(text) = disk.read(path) else {
        return false;
    };
    let Ok(data) = reader::read(Span::NONE.file, &text) else {
        return text.contains("(define-library");
    };
    let spelling = |part: &Datum| {
        let written = &text[part.span.start as usize..part.span.end as usize];
        part.symbol().unwrap_or(written).to_owned()
    };
    data.iter().any(|datum| match datum.form() {
        Some(("define-library", [name, ..])) => {
            name.list().is_some_and(|name| name.iter().map(spelling).eq(parts.iter().cloned()))
        }
        _ => false,
    })
}

impl<'a> Expander<'a> {
    fn name_parts(&self, name: Syntax<'a>) -> Result<Vec<String>> {
        let part = |&part: &Syntax<'a>| match self.literal(part) {
            Some(Constant::Fixnum(number @ 0..)) => Some(number.to_string()),
            _ => self.name_of(part).map(String::from),
        };
        let parts = name.list().filter(|parts| !parts.is_empty());
        parts.and_then(|parts| parts.iter().map(part).collect()).ok_or_else(|| {
            name.error(
                "expected a library name: a list of names and numbers, such as (scheme base)",
            )
        })
    }

    /// Adds a standard library from `((scheme base) export ...)`.
    pub(super) fn add_standard_exports(&mut self, list: Syntax<'a>) -> Result<()> {
        let Some([name, exports @ ..]) = list.list() else {
            return Err(list.error("expected a library's name and exports"));
        };
        let key = key(&self.name_parts(*name)?);
        let exports = self.resolve_exports(exports);
        self.libraries.by_name.insert(key.clone(), Library::Expanded(exports.clone()));
        self.libraries.standard.push((key, exports));
        Ok(())
    }

    pub(super) fn declare_library(&mut self, form: Special<'a>) -> Result<()> {
        let &[name, ref declarations @ ..] = form.operands else { return Err(form.malformed()) };
        let key = key(&self.name_parts(name)?);
        if self.libraries.by_name.contains_key(&key) && !self.is_evaluating_here() {
            return Err(name.error(format!("the library {key} is already defined")));
        }
        self.libraries.by_name.insert(key, Library::Declared { name, declarations });
        Ok(())
    }

    /// Finds the errors in libraries that are defined and never imported.
    pub(super) fn check_unused_libraries(&mut self) {
        for library in self.libraries.by_name.clone().into_values() {
            if let Library::Declared { name, .. } = library {
                let exports = self.exports(name);
                self.recover(exports);
            }
        }
    }

    pub(super) fn library_exists(&self, name: Syntax<'a>) -> Result<bool> {
        let parts = self.name_parts(name)?;
        let key = key(&parts);
        Ok(self.libraries.by_name.contains_key(&key)
            || self.has_library_file(&parts)
            || BuiltIn::named(&key).is_some())
    }

    fn has_library_file(&self, parts: &[String]) -> bool {
        self.library_paths(parts).iter().any(|path| defines(&self.disk, path, parts))
    }

    fn library_paths(&self, parts: &[String]) -> Vec<String> {
        let directories =
            || core::iter::once(&self.options.directory).chain(&self.options.search_path);
        let files = EXTENSIONS.map(|extension| format!("{}.{extension}", parts.join("/")));
        files.iter().flat_map(|file| directories().map(move |it| join(it, file))).collect()
    }

    /// What a library exports. It is found and expanded first if need be.
    pub(super) fn exports(&mut self, name: Syntax<'a>) -> Result<Exports> {
        let parts = self.name_parts(name)?;
        let key = key(&parts);
        match self.libraries.by_name.get(&key).cloned() {
            Some(Library::Expanded(exports)) => Ok(exports),
            Some(Library::Expanding) => {
                Err(name.error(format!("the library {key} imports itself")))
            }
            Some(Library::Declared { declarations, .. }) => {
                self.libraries.by_name.insert(key.clone(), Library::Expanding);
                let exports = self.expand_library(declarations);
                self.libraries.by_name.insert(key, Library::Expanded(exports.clone()));
                Ok(exports)
            }
            None if let Some(library) = BuiltIn::named(&key)
                && !self.has_library_file(&parts) =>
            {
                Ok(self.built_in_exports(library))
            }
            None => {
                self.load_library(name, &parts)?;
                self.exports(name)
            }
        }
    }

    pub(super) fn built_in_exports(&mut self, library: BuiltIn) -> Exports {
        if let Some(exports) = self.libraries.built_in.get(library.name()) {
            return exports.clone();
        }
        let data = self.read_standard_file(library.name(), library.text());
        let items = self.convert(&data[0]).list().unwrap_or_default();
        let exports = &items[library.names().count()..];
        let exports = self.in_standard_library(|this| this.resolve_exports(exports));
        self.libraries.built_in.insert(library.name(), exports.clone());
        exports
    }

    /// The libraries that export a name: the first of R7RS-small that does, or else all the others.
    pub(super) fn exporters(&mut self, name: &str) -> Vec<&str> {
        let symbol = self.names.intern(name);
        let has_name = |exports: &Exports| exports.iter().any(|&(exported, _)| exported == symbol);
        if let Some(index) =
            self.libraries.standard.iter().position(|(_, exports)| has_name(exports))
        {
            let (library, _) = &self.libraries.standard[index];
            return vec![library];
        }
        let mut exporters = Vec::new();
        for library in BuiltIn::all().filter(|library| library.text().contains(name)) {
            let exports = self.built_in_exports(library);
            if has_name(&exports) {
                exporters.push(library.name());
            }
        }
        exporters
    }

    /// Declares the libraries in the file that a name leads to.
    fn load_library(&mut self, name: Syntax<'a>, parts: &[String]) -> Result<()> {
        let key = key(parts);
        let mut files = self.library_paths(parts);
        files.retain(|path| self.disk.is_file(path));
        // If none defines it, reading the first shows why.
        let defining = files.iter().find(|path| defines(&self.disk, path, parts));
        let Some(path) = defining.or(files.first()) else {
            return Err(self.library_not_found(name, parts));
        };
        for &form in self.read_file(name.span, path, reader::read)? {
            if let Some(("define-library", operands)) = self.named_form(form) {
                let keyword = Keyword::DefineLibrary;
                self.declare_library(Special { keyword, span: form.span, operands })?;
            }
        }
        if !self.libraries.by_name.contains_key(&key) {
            return Err(name.error(format!("{path} does not define the library {key}")));
        }
        Ok(())
    }

    fn library_not_found(&self, name: Syntax<'a>, parts: &[String]) -> Diagnostic {
        let key = key(parts);
        let mut known: Vec<&str> = self.libraries.by_name.keys().map(String::as_str).collect();
        for built_in in BuiltIn::all().flat_map(BuiltIn::names) {
            // An SRFI with nearly the same number has nothing to do with the one that is wanted.
            if !built_in.starts_with("(srfi") {
                known.push(built_in);
            }
        }
        let error = name.error(format!("cannot find the library {key}"));
        with_suggestion(error, &key, known.into_iter()).with_note(format!(
            "looked for {}.sld, .sls and .scm beside the program and under each -I folder",
            parts.join("/")
        ))
    }

    fn expand_library(&mut self, declarations: &[Syntax<'a>]) -> Exports {
        let importer = self.names.here;
        self.names.here = self.names.new_namespace();
        let mut contents = Contents::default();
        self.declarations(declarations, &mut contents);
        self.unit(&contents.forms);
        let exports = self.resolve_exports(&contents.exports);
        self.names.here = importer;
        exports
    }

    fn declarations(&mut self, declarations: &[Syntax<'a>], contents: &mut Contents<'a>) {
        for &declaration in declarations {
            let result =
                self.nested(declaration.span, |this| this.declaration(declaration, contents));
            self.recover(result);
        }
    }

    fn declaration(&mut self, declaration: Syntax<'a>, contents: &mut Contents<'a>) -> Result<()> {
        let (name, operands) = self.named_form(declaration).unwrap_or_default();
        let form = |keyword| Special { keyword, span: declaration.span, operands };
        match name {
            "export" => contents.exports.extend(operands),
            "import" => self.import(operands),
            "begin" => contents.forms.extend(operands),
            "include" => contents.forms.extend(self.include(form(Keyword::Include))?),
            "include-ci" => contents.forms.extend(self.include(form(Keyword::IncludeFolded))?),
            "include-library-declarations" => {
                let declarations = self.include(form(Keyword::Include))?;
                self.declarations(declarations, contents);
            }
            "cond-expand" => {
                let declarations = self.cond_expand(form(Keyword::CondExpand))?;
                self.declarations(declarations, contents);
            }
            _ => {
                return Err(declaration
                    .error("expected a library declaration")
                    .with_note("a library's definitions and expressions go inside (begin ...)"));
            }
        }
        Ok(())
    }

    fn resolve_exports(&mut self, exports: &[Syntax<'a>]) -> Exports {
        let mut resolved = Vec::new();
        for &export in exports {
            match self.resolve_export(export) {
                Ok(export) => resolved.push(export),
                Err(error) => self.report(error),
            }
        }
        resolved.into()
    }

    fn resolve_export(&mut self, export: Syntax<'a>) -> Result<(Identifier, Binding)> {
        let (inner, outer) = match self.named_form(export) {
            Some(("rename", &[inner, outer])) => (inner, outer),
            _ => (export, export),
        };
        match self.names.resolve(inner.expect_identifier()?) {
            Binding::Unbound(symbol) => {
                let name = self.names.name(symbol);
                let error = inner.error(format!("`{name}` is exported but never defined"));
                Err(with_suggestion(error, name, self.names.visible()))
            }
            binding => {
                let mut name = self.names.name(outer.expect_identifier()?);
                if self.names.here.namespace == Namespace::STANDARD {
                    name = public_name(name);
                }
                Ok((self.names.intern(name), binding))
            }
        }
    }
}
