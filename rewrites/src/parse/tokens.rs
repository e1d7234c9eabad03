//! Cuts a file into entries, and an entry into tokens.
//!
//! An entry starts in the first column and goes on over indented lines. `#` starts a comment.

use std::ops::Range;

/// A rule or a definition, as ranges of its file's bytes.
pub struct Entry {
    /// The start of the comment just above it, or its own start if there is none.
    pub comment: usize,
    pub range: Range<usize>,
    pub line: u32,
}

pub fn entries(text: &str) -> Vec<Entry> {
    let mut entries: Vec<Entry> = Vec::new();
    let mut comment = None;
    let mut start = if text.starts_with('\u{feff}') { '\u{feff}'.len_utf8() } else { 0 };
    let mut line = 1;
    while start < text.len() {
        let end = line_end(text, start);
        let whole = &text[start..end];
        let code = whole.split('#').next().unwrap_or_default().trim_end();
        if code.is_empty() {
            // A blank line, or an indented comment, parts a comment from the entry below.
            if !whole.starts_with('#') {
                comment = None;
            } else if comment.is_none() {
                comment = Some(start);
            }
        } else {
            match entries.last_mut() {
                Some(entry) if code.starts_with([' ', '\t']) => entry.range.end = end,
                _ => {
                    let comment = comment.unwrap_or(start);
                    entries.push(Entry { comment, range: start..end, line });
                }
            }
            comment = None;
        }
        start = end + if text[end..].starts_with("\r\n") { 2 } else { 1 };
        line += 1;
    }
    entries
}

fn line_end(text: &str, start: usize) -> usize {
    let length = text.as_bytes()[start..].iter().position(|byte| matches!(byte, b'\r' | b'\n'));
    length.map_or(text.len(), |length| start + length)
}

/// A parenthesis, an arrow or a word. Its text is empty at the end of an entry.
#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub text: &'a str,
    pub start: usize,
}

impl Token<'_> {
    pub fn range(self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }
}

#[derive(Clone)]
pub struct Tokens<'a> {
    /// The file, up to the end of the entry.
    text: &'a str,
    /// The end of the last token.
    pub position: usize,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str, range: Range<usize>) -> Self {
        Self { text: &text[..range.end], position: range.start }
    }

    pub fn take(&mut self) -> Token<'a> {
        let bytes = self.text.as_bytes();
        let mut start = self.position;
        loop {
            match bytes.get(start) {
                Some(b'#') => start = line_end(self.text, start),
                Some(byte) if byte.is_ascii_whitespace() => start += 1,
                Some(_) => break,
                None => return Token { text: "", start: self.position },
            }
        }
        let ends_word = |at: usize| {
            matches!(bytes[at], b'(' | b')' | b'#')
                || bytes[at].is_ascii_whitespace()
                || bytes[at..].starts_with(b"=>")
        };
        self.position = match bytes[start..] {
            [b'(' | b')', ..] => start + 1,
            [b'=', b'>', ..] => start + 2,
            _ => (start..bytes.len()).find(|&at| ends_word(at)).unwrap_or(bytes.len()),
        };
        Token { text: &self.text[start..self.position], start }
    }
}
