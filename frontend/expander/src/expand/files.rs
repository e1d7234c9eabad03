//! The files that a program names: those that it includes or loads, and its libraries'.

use alloc::string::String;
use alloc::vec::Vec;

use framewright_reader::{self as reader, Datum};
use framewright_source::{Diagnostic, FileId, SourceFile, Span};

use super::disk::{directory_of, join};
use super::keyword::Keyword;
use super::names::Binding;
use super::special::Special;
use super::syntax::Syntax;
use super::{Expander, Result};
use crate::ast::Constant;
use crate::hash::{FxHashMap, FxHashSet};

/// How long a chain of files that include or import each other may be.
const MAX_FILE_DEPTH: usize = 200;

/// The procedures whose first operand names a file that they replace or remove.
const WRITERS: [&str; 4] =
    ["open-output-file", "with-output-to-file", "call-with-output-file", "delete-file"];

#[derive(Default)]
pub struct Files {
    /// Each file that has been read, apart from the program's own.
    read: FxHashMap<FileId, ReadFile>,
    /// The names that the program is seen to write to. What such a file holds now is stale.
    written: FxHashSet<String>,
}

struct ReadFile {
    directory: String,
    /// The length of the chain of files that leads to it.
    depth: usize,
}

impl Files {
    /// Notes the file that a list of the program's text names, if it is a call that writes one.
    pub fn note_writing(&mut self, items: &[Datum]) {
        if let [operator, name, ..] = items
            && let reader::Shape::String(name) = &name.shape
            && operator.symbol().is_some_and(|operator| WRITERS.contains(&operator))
        {
            self.written.insert(name.clone());
        }
    }
}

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
            let paths = self.candidate_paths(name.span, relative);
            let path = paths.iter().find(|path| self.disk.is_file(path)).unwrap_or(&paths[0]);
            forms.extend(self.read_file(name.span, path, read)?);
        }
        Ok(self.arena.alloc_slice_copy(&forms))
    }

    /// The forms of the file, if this is a `load` that is compiled in: one at the program's top
    /// level, of a literal name that leads to a file which the program does not write.
    pub(super) fn loaded_forms(&mut self, call: Syntax<'a>) -> Result<Option<&'a [Syntax<'a>]>> {
        let Some(&[operator, name]) = call.list() else { return Ok(None) };
        let Some(operator) = operator.identifier() else { return Ok(None) };
        let Some(Constant::String(relative)) = self.literal(name) else { return Ok(None) };
        let is_load = matches!(self.names.resolve(operator),
            Binding::Standard(original) if self.names.name(original) == "load");
        if !is_load
            || self.names.here != self.top_level.program
            || self.files.written.contains(relative)
        {
            return Ok(None);
        }
        let mut paths = self.candidate_paths(name.span, relative);
        paths.push(relative.clone());
        let Some(path) = self.find_loaded(&paths) else { return Ok(None) };
        // The file is written for the interaction environment, whatever the program imports.
        self.import_everything();
        self.read_file(name.span, &path, reader::read).map(Some)
    }

    /// The first of these paths that leads to a file, as it stands or else with `.scm` added.
    pub(super) fn find_loaded(&self, paths: &[String]) -> Option<String> {
        let completed = paths.iter().map(|path| format!("{path}.scm"));
        paths.iter().cloned().chain(completed).find(|path| self.disk.is_file(path))
    }

    /// Where a file that is named at `span` may be: beside the file that names it, or under a
    /// directory of the search path.
    fn candidate_paths(&self, span: Span, relative: &str) -> Vec<String> {
        let beside =
            self.files.read.get(&span.file).map_or(&self.options.directory, |file| &file.directory);
        let directories = core::iter::once(beside).chain(&self.options.search_path);
        directories.map(|directory| join(directory, relative)).collect()
    }

    /// Where `load` looks while the program runs: in the working directory, beside the files that
    /// have been read, the latest first, beside the program, and along the search path.
    pub(super) fn load_paths(&self, relative: &str) -> Vec<String> {
        let mut files: Vec<_> = self.files.read.iter().collect();
        files.sort_unstable_by_key(|&(&id, _)| core::cmp::Reverse(id));
        let beside_files = files.into_iter().map(|(_, file)| join(&file.directory, relative));
        let mut paths = vec![relative.into()];
        paths.extend(beside_files.chain(self.candidate_paths(Span::NONE, relative)));
        paths.dedup();
        paths
    }

    /// The forms of the file that is named at `span`.
    pub(super) fn read_file(
        &mut self,
        span: Span,
        path: &str,
        read: fn(FileId, &str) -> Result<Vec<Datum>>,
    ) -> Result<&'a [Syntax<'a>]> {
        let depth = self.files.read.get(&span.file).map_or(1, |file| file.depth + 1);
        if depth > MAX_FILE_DEPTH {
            let message = format!(
                "files include or load each other deeper than the limit of {MAX_FILE_DEPTH}"
            );
            let error = Diagnostic::error(span, message)
                .with_note(format!("{path} may include itself, or load itself"));
            return Err(self.stop(error));
        }
        let text = self.disk.read(path);
        let text =
            text.map_err(|why| Diagnostic::error(span, format!("cannot read {path}: {why}")))?;
        self.top_level.lasting_changes += 1;
        self.work += 100 + text.len() / 4;
        let file = self.sources.add(SourceFile::new(path, text.clone()));
        self.files.read.insert(file, ReadFile { directory: directory_of(path).into(), depth });
        Ok(self.convert_all(&read(file, &text)?))
    }
}
