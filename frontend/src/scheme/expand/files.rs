//! The files that a program names: those that it includes, and its libraries'.

use std::fs::File;
use std::path::{Path, PathBuf};

use framewright_ir::{Diagnostic, FileId, SourceFile, Span};
use rustc_hash::FxHashMap;

use super::keyword::{Keyword, Special};
use super::syntax::Syntax;
use super::{Expander, Result};
use crate::reader::{self, Datum};
use crate::scheme::ast::Constant;

/// How long a chain of files that include or import each other may be.
const MAX_FILE_DEPTH: usize = 200;

/// The directory of each file but the program's own, and how many files lead to it.
#[derive(Default)]
pub struct Files(FxHashMap<FileId, (PathBuf, usize)>);

impl<'a> Expander<'a> {
    /// The forms of the files in an `include` or an `include-ci`.
    pub(super) fn include(&mut self, form: Special<'a>) -> Result<&'a [Syntax<'a>]> {
        let read = match form.keyword {
            Keyword::IncludeFolded => reader::read_folding_case,
            _ => reader::read,
        };
        let mut forms = Vec::new();
        for &name in form.operands {
            let Some(Constant::String(relative)) = self.literal(name) else {
                return Err(form.malformed_at(name));
            };
            let includer = self.files.0.get(&name.span.file);
            let beside = includer.map_or(&self.options.directory, |file| &file.0).join(relative);
            let elsewhere =
                self.options.search_path.iter().map(|directory| directory.join(relative));
            let mut paths = std::iter::once(beside.clone()).chain(elsewhere);
            let path = paths.find(|path| path.exists()).unwrap_or(beside);
            forms.extend(self.read_file(name.span, &path, read)?);
        }
        Ok(self.arena.alloc_slice_copy(&forms))
    }

    /// The forms of the file that is named at `span`.
    pub(super) fn read_file(
        &mut self,
        span: Span,
        path: &Path,
        read: fn(FileId, &str) -> Result<Vec<Datum>>,
    ) -> Result<&'a [Syntax<'a>]> {
        let name = path.display().to_string();
        let depth = self.files.0.get(&span.file).map_or(1, |file| file.1 + 1);
        if depth > MAX_FILE_DEPTH {
            let message =
                format!("files include each other deeper than the limit of {MAX_FILE_DEPTH}");
            let error =
                Diagnostic::error(span, message).with_note(format!("{name} may include itself"));
            return Err(self.stop(error));
        }
        let text = File::open(path).map_err(|error| error.to_string()).and_then(reader::load);
        let text =
            text.map_err(|why| Diagnostic::error(span, format!("cannot read {name}: {why}")))?;
        self.work += 100 + text.len() / 4;
        let file = self.sources.add(SourceFile::new(name, text.clone()));
        self.files.0.insert(file, (path.parent().unwrap_or(path).into(), depth));
        Ok(self.convert_all(&read(file, &text)?))
    }
}
