//! Finds where each datum ends in text that arrives line by line.

use framewright_runtime::services::lexer::{Lexer, Token};

use super::text::Text;

/// How far the search for the end of a datum has got.
#[derive(Clone, Copy, Default)]
pub struct Splitter {
    offset: usize,
    /// How many brackets are open there.
    depth: usize,
    /// Whether the datum has begun.
    is_inside: bool,
    /// Whether `#!fold-case` is in force there.
    pub fold_case: bool,
}

impl Splitter {
    /// Whether a text stops inside a datum, a string or a block comment.
    pub fn is_unfinished(text: &str) -> bool {
        let mut splitter = Self::default();
        while splitter.next_end(text).is_some() {}
        splitter.is_inside || splitter.offset < text.len()
    }

    /// Notes that the caller has dropped this many bytes, already passed, from the text's start.
    pub fn forget(&mut self, bytes: usize) {
        self.offset -= bytes;
    }

    /// Where the next datum ends, or none if more lines are needed. The text is whole lines, and
    /// extends the text of the last call. A malformed datum also gets an end, so that the reader
    /// can report it.
    pub fn next_end(&mut self, text: &str) -> Option<usize> {
        let source = Text { text, offset: self.offset, token_start: self.offset };
        let mut lexer = Lexer { source, fold_case: self.fold_case };
        loop {
            let token = lexer.token();
            self.fold_case = lexer.fold_case;
            let is_prefix =
                matches!(token, Ok(Token::Abbreviation(_) | Token::DatumComment | Token::Label(_)));
            match token {
                Ok(Token::End) => {
                    self.offset = text.len();
                    return None;
                }
                Ok(
                    Token::Open(_)
                    | Token::OpenVector
                    | Token::OpenBytevector
                    | Token::OpenNumericVector(_),
                ) => self.depth += 1,
                Ok(Token::Close(_)) => self.depth = self.depth.saturating_sub(1),
                Ok(_) => {}
                Err(_) => match end_of_refused(&lexer.source) {
                    Some(end) => lexer.source.offset = end,
                    None => return None,
                },
            }
            self.offset = lexer.source.offset;
            self.is_inside = self.depth > 0 || is_prefix;
            if !self.is_inside {
                return Some(self.offset);
            }
        }
    }
}

/// Where a token that the lexer has refused ends; none if it is only not closed yet.
fn end_of_refused(&Text { text, offset, token_start }: &Text) -> Option<usize> {
    let mut characters = text[token_start..].char_indices();
    let Some((_, quote @ ('"' | '|'))) = characters.next() else {
        return (offset < text.len()).then_some(offset);
    };
    while let Some((at, character)) = characters.next() {
        if character == quote {
            return Some(token_start + at + 1);
        } else if character == '\\' {
            characters.next();
        }
    }
    None
}
