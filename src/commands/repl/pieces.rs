//! Cuts the REPL's input into pieces of one form each, which know their lines and columns.

use std::mem::take;

use framewright_ir::SourceFile;
use framewright_reader::Splitter;

const NAME: &str = "<stdin>";
/// A form that starts further right than this is reported as if it started there.
const WIDEST_MARGIN: usize = 200;

pub struct Piece {
    pub source: SourceFile,
    /// Whether `#!fold-case` is in force at its start.
    pub fold_case: bool,
}

#[derive(Default)]
pub struct Pieces {
    /// The input so far. Each `push` drops the part that has been cut into pieces.
    text: String,
    /// Where the next piece starts in the text.
    start: usize,
    /// How many lines and characters of the whole input precede it, and whether case is folded.
    lines: u32,
    column: usize,
    fold_case: bool,
    splitter: Splitter,
}

impl Pieces {
    /// Adds whole lines.
    pub fn push(&mut self, lines: &str) {
        let used = take(&mut self.start);
        self.text.drain(..used);
        self.splitter.forget(used);
        self.text.push_str(lines);
    }

    /// The next form, if all of it has arrived.
    pub fn next(&mut self) -> Option<Piece> {
        let end = self.splitter.next_end(&self.text)?;
        Some(self.cut(end))
    }

    /// What is left at the end of the input.
    pub fn rest(&mut self) -> Piece {
        self.cut(self.text.len())
    }

    fn cut(&mut self, end: usize) -> Piece {
        let text = &self.text[self.start..end];
        let margin = " ".repeat(self.column.min(WIDEST_MARGIN));
        let mut source = SourceFile::new(NAME, margin + text);
        source.lines_before = self.lines;
        let piece = Piece { source, fold_case: self.fold_case };

        self.lines += text.matches('\n').count() as u32;
        self.column = match text.rsplit_once('\n') {
            Some((_, last_line)) => last_line.chars().count(),
            None => self.column + text.chars().count(),
        };
        self.fold_case = self.splitter.fold_case;
        self.start = end;
        piece
    }
}
