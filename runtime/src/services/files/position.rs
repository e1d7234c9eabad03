//! Lines and columns, for the errors of `read`.

use core::fmt::{self, Display};

/// How far a text has been read. It is shown as the place of the last character that was taken.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Position {
    line_feeds: usize,
    /// The characters since the last line feed.
    characters: usize,
}

impl Position {
    pub(in crate::services) fn after_character(self, character: char) -> Self {
        match character {
            '\n' => Self { line_feeds: self.line_feeds + 1, characters: 0 },
            _ => Self { characters: self.characters + 1, ..self },
        }
    }

    /// The bytes are UTF-8, and may start or end inside a character.
    pub(in crate::services) fn after_bytes(self, bytes: &[u8]) -> Self {
        let starts_character = |byte: u8| byte & 0xC0 != 0x80;
        let characters = |line| count(line, starts_character);
        match bytes.iter().rposition(|&byte| byte == b'\n') {
            None => Self { characters: self.characters + characters(bytes), ..self },
            Some(last) => Self {
                line_feeds: self.line_feeds + count(bytes, |byte| byte == b'\n'),
                characters: characters(&bytes[last + 1..]),
            },
        }
    }
}

/// Every byte of a file comes through here. Sums of one byte each compile to vector instructions.
fn count(bytes: &[u8], test: impl Fn(u8) -> bool) -> usize {
    /// Few enough that their count fits a byte.
    const CHUNK_BYTES: usize = 128;
    let sum = |chunk: &[u8]| chunk.iter().map(|&byte| u8::from(test(byte))).sum::<u8>();
    bytes.chunks(CHUNK_BYTES).map(|chunk| usize::from(sum(chunk))).sum()
}

impl Display for Position {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "line {}, column {}", self.line_feeds + 1, self.characters.max(1))
    }
}
