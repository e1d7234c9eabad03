//! Source files, and the lines and columns of spans in them.

use alloc::string::String;
use alloc::vec::Vec;

use crate::{FileId, IdVec, Span};

/// A line and a column, both counted from 1. Columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

/// The decoded text of one file.
#[derive(Clone, Debug)]
pub struct SourceFile {
    /// The name that messages give it.
    pub name: String,
    pub text: String,
    /// Whether it is part of the compiler's own library and not of the user's program.
    pub library: bool,
    /// How many lines precede the text, if it is one piece of a longer input.
    pub lines_before: u32,
    line_starts: Vec<u32>,
    /// How many characters precede each run of `STRIDE` bytes, so that a column on a very long
    /// line costs no more than one on a short line.
    characters: Vec<u32>,
}

const STRIDE: usize = 256;

/// Counts the bytes of UTF-8 that start a character.
fn count_characters(bytes: &[u8]) -> u32 {
    let is_continuation = |byte: u8| byte & 0xc0 == 0x80;
    bytes.iter().filter(|&&byte| !is_continuation(byte)).count() as u32
}

impl SourceFile {
    /// Indexes the lines of `text`. A line ends at LF, CRLF or a lone CR.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        let text: String = text.into();
        let bytes = text.as_bytes();
        let ends_line = |&at: &usize| {
            bytes[at] == b'\n' || (bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'))
        };
        let mut line_starts = vec![0];
        line_starts.extend((0..bytes.len()).filter(ends_line).map(|at| at as u32 + 1));
        let mut characters = vec![0];
        for run in bytes.chunks(STRIDE) {
            characters.push(characters[characters.len() - 1] + count_characters(run));
        }
        Self { name: name.into(), text, library: false, lines_before: 0, line_starts, characters }
    }

    /// Where the byte at `offset` stands.
    pub fn position(&self, offset: u32) -> Position {
        let line = self.line_starts.partition_point(|&start| start <= offset);
        let column =
            self.characters_before(offset) - self.characters_before(self.line_starts[line - 1]);
        Position { line: self.lines_before + line as u32, column: column + 1 }
    }

    /// The bytes of a line, counted from 1, without its line ending.
    pub fn line_range(&self, line: u32) -> core::ops::Range<usize> {
        let line = line - self.lines_before;
        let start = self.line_starts[line as usize - 1] as usize;
        let end = self.line_starts.get(line as usize).map_or(self.text.len(), |&end| end as usize);
        start..start + self.text[start..end].trim_end_matches(['\r', '\n']).len()
    }

    fn characters_before(&self, offset: u32) -> u32 {
        let offset = (offset as usize).min(self.text.len());
        let run = offset / STRIDE;
        self.characters[run] + count_characters(&self.text.as_bytes()[run * STRIDE..offset])
    }
}

/// Every file that a compilation has read.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: IdVec<FileId, SourceFile>,
    /// The inlined calls that spans refer to.
    #[cfg(not(image))]
    pub chains: crate::Chains,
}

impl Sources {
    /// Keeps a file and returns its id.
    pub fn add(&mut self, file: SourceFile) -> FileId {
        self.files.push(file)
    }

    /// The file with this id; none for that of [`Span::NONE`].
    pub fn get(&self, file: FileId) -> Option<&SourceFile> {
        self.files.get(file.0 as usize)
    }

    /// Every file, in the order of reading.
    pub fn files(&self) -> impl Iterator<Item = (FileId, &SourceFile)> {
        self.files.entries()
    }

    /// Whether a span is in the user's program, and not in the compiler's own library.
    pub fn is_users(&self, span: Span) -> bool {
        self.get(span.file).is_some_and(|file| !file.library)
    }

    /// The user's text that a span stands for. For library code that has been inlined, that is the
    /// user's call. Any other span stands for itself.
    #[cfg(not(image))]
    pub fn in_users_text(&self, span: Span) -> Span {
        if self.is_users(span) {
            return span;
        }
        let mut calls = self.chains.calls(span.chain).into_iter().map(|inlined| inlined.call);
        calls.find(|&call| self.is_users(call)).unwrap_or(span)
    }

    /// The name of the file and the line of that text; `("", 0)` if there is none.
    #[cfg(not(image))]
    pub fn file_and_line(&self, span: Span) -> (&str, u32) {
        let span = self.in_users_text(span);
        match self.get(span.file) {
            Some(file) => (&file.name, file.position(span.start).line),
            None => ("", 0),
        }
    }

    /// Where a span starts.
    pub fn position(&self, span: Span) -> Option<Position> {
        Some(self.get(span.file)?.position(span.start))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_characters_after_every_line_ending() {
        let text = format!("a\r\nb\rc\n{}x", "λ".repeat(300));
        let file = SourceFile::new("test", text.clone());
        let at = |c| file.position(text.find(c).unwrap() as u32);
        assert_eq!(at('b'), Position { line: 2, column: 1 });
        assert_eq!(at('c'), Position { line: 3, column: 1 });
        assert_eq!(at('x'), Position { line: 4, column: 301 });
        assert_eq!(&text[file.line_range(1)], "a");
    }
}
