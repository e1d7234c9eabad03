//! Program text in which each part that can be simplified is marked, and shrinking by those marks.

const OPEN: char = '⟦';
const SEPARATOR: char = '¦';
const CLOSE: char = '⟧';

/// Marks `text` as a part that `simplest` may replace.
pub fn mark(simplest: &str, text: &str) -> String {
    format!("{OPEN}{simplest}{SEPARATOR}{text}{CLOSE}")
}

/// A generated program.
pub struct Program {
    marked: String,
}

struct Part<'a> {
    /// Its bytes in the marked text, marks included.
    range: std::ops::Range<usize>,
    simplest: &'a str,
}

impl Program {
    pub fn new(marked: String) -> Self {
        Self { marked }
    }

    /// The Scheme text.
    pub fn text(&self) -> String {
        let runs =
            self.marked.split(OPEN).map(|run| run.split_once(SEPARATOR).map_or(run, |it| it.1));
        runs.collect::<String>().replace(CLOSE, "")
    }

    /// The marked parts, each before those inside it.
    fn parts(&self) -> Vec<Part<'_>> {
        let (mut parts, mut open) = (Vec::<Part>::new(), Vec::new());
        for (at, character) in self.marked.char_indices() {
            if character == OPEN {
                let simplest = self.marked[at + OPEN.len_utf8()..].split(SEPARATOR).next().unwrap();
                open.push(parts.len());
                parts.push(Part { range: at..at, simplest });
            } else if character == CLOSE {
                parts[open.pop().unwrap()].range.end = at + CLOSE.len_utf8();
            }
        }
        parts
    }

    /// This program with one part replaced: by its simplest form, or by a like part inside it.
    fn variants(&self, index: usize) -> Option<Vec<Program>> {
        let parts = self.parts();
        let (part, later) = parts.get(index..)?.split_first()?;
        let inside = later.iter().take_while(|it| it.range.start < part.range.end);
        let alike = inside.filter(|it| !it.simplest.is_empty() && it.simplest == part.simplest);
        let texts = [part.simplest]
            .into_iter()
            .chain(alike.take(4).map(|it| &self.marked[it.range.clone()]));
        let (before, after) = (&self.marked[..part.range.start], &self.marked[part.range.end..]);
        Some(texts.map(|text| Program::new([before, text, after].concat())).collect())
    }

    /// A program as small as can be found for which `fails` still holds. A variant may have lost the
    /// binding of a variable; `fails` must not hold of that.
    pub fn shrink(mut self, fails: impl Fn(&str) -> bool) -> Program {
        loop {
            let (length, mut index) = (self.marked.len(), 0);
            while let Some(variants) = self.variants(index) {
                match variants.into_iter().find(|variant| fails(&variant.text())) {
                    Some(smaller) => self = smaller,
                    None => index += 1,
                }
            }
            if self.marked.len() == length {
                return self;
            }
        }
    }
}
