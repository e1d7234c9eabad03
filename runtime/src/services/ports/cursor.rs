//! Takes bytes and characters from a string, a bytevector or a file alike.

use core::cell::Cell;

use crate::services::files::{InputFile, OutputFile};
use crate::services::lexer::Characters;

/// The most bytes that UTF-8 takes for a character.
const LONGEST_SEQUENCE: usize = 4;

/// What is left to read from a port.
pub(super) enum Input<'a> {
    String(&'a [Cell<char>]),
    Bytevector(&'a [Cell<u8>]),
    /// A file, and the output that may hold a prompt for it.
    File(&'a mut InputFile, Option<&'a mut OutputFile>),
}

impl Input<'_> {
    /// The byte this far ahead.
    #[inline(always)]
    pub fn peek_byte(&mut self, distance: usize) -> Option<u8> {
        match self {
            Self::String(_) => None,
            Self::Bytevector(bytes) => bytes.get(distance).map(Cell::get),
            Self::File(file, prompt) => match file.unread().get(distance) {
                Some(&byte) => Some(byte),
                None => wait_for_byte(file, prompt, distance),
            },
        }
    }

    /// The next character, and how many items it takes. A malformed sequence reads as U+FFFD.
    #[inline(always)]
    fn peek_character(&mut self) -> Option<(char, usize)> {
        match self {
            Self::String(characters) => Some((characters.first()?.get(), 1)),
            _ => match self.peek_byte(0)? {
                byte @ ..0x80 => Some((byte.into(), 1)),
                first => Some(self.peek_sequence(first)),
            },
        }
    }

    /// Decodes the UTF-8 sequence that starts with this byte, and gives its length too.
    fn peek_sequence(&mut self, first: u8) -> (char, usize) {
        let expected = LONGEST_SEQUENCE.min(first.leading_ones() as usize);
        let mut sequence = [first; LONGEST_SEQUENCE];
        let mut length = 1;
        while length < expected {
            // Only a continuation byte belongs to the sequence.
            let Some(byte @ 0x80..0xC0) = self.peek_byte(length) else { break };
            sequence[length] = byte;
            length += 1;
        }
        let decoded = str::from_utf8(&sequence[..length]).ok().and_then(|text| text.chars().next());
        (decoded.unwrap_or(char::REPLACEMENT_CHARACTER), length)
    }

    #[inline(always)]
    fn consume(&mut self, count: usize) {
        match self {
            Self::String(characters) => *characters = &characters[count..],
            Self::Bytevector(bytes) => *bytes = &bytes[count..],
            Self::File(file, _) => file.consume(count),
        }
    }

    #[inline(always)]
    pub fn take_character(&mut self) -> Option<char> {
        let (character, length) = self.peek_character()?;
        self.consume(length);
        Some(character)
    }

    /// How much is left of a string port's text.
    pub fn characters_left(&self) -> usize {
        if let Self::String(rest) = self { rest.len() } else { 0 }
    }

    /// Has a file remember how far it has been read.
    pub fn set_mark(&mut self) {
        if let Self::File(file, _) = self {
            file.set_mark();
        }
    }

    #[inline(always)]
    pub fn take_byte(&mut self) -> Option<u8> {
        let byte = self.peek_byte(0)?;
        self.consume(1);
        Some(byte)
    }
}

/// Shows the prompt, and then reads until a file has the byte this far ahead, or ends.
#[cold]
fn wait_for_byte(
    file: &mut InputFile,
    prompt: &mut Option<&mut OutputFile>,
    distance: usize,
) -> Option<u8> {
    if let Some(output) = prompt {
        let flushed = output.flush();
        if let Err(error) = flushed {
            file.error = Some(error);
            return None;
        }
    }
    while file.unread().len() <= distance {
        file.refill();
        if file.has_ended() {
            break;
        }
    }
    file.unread().get(distance).copied()
}

impl Characters for &mut Input<'_> {
    #[inline(always)]
    fn peek(&mut self) -> Option<char> {
        self.peek_character().map(|(character, _)| character)
    }

    #[inline(always)]
    fn advance(&mut self) {
        self.take_character();
    }
}
