//! A file's text as the lexer's source of characters.

use framewright_runtime::services::lexer::Characters;

pub(super) struct Text<'a> {
    pub text: &'a str,
    /// Where the next character starts.
    pub offset: usize,
    pub token_start: usize,
}

impl Characters for Text<'_> {
    #[inline]
    fn peek(&mut self) -> Option<char> {
        match *self.text.as_bytes().get(self.offset)? {
            byte @ 0..0x80 => Some(byte.into()),
            _ => self.text[self.offset..].chars().next(),
        }
    }

    #[inline]
    fn advance(&mut self) {
        self.offset += self.peek().map_or(0, char::len_utf8);
    }

    fn mark(&mut self) {
        self.token_start = self.offset;
    }
}
