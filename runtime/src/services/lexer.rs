//! The tokens of R7RS text, for the compiler's reader and for `read` alike.
//!
//! The lexer looks one character ahead and takes nothing after the token that it returns, so it
//! can read from a terminal.

use alloc::string::String;

use super::{NumericType, case};

/// Text that is taken one character at a time.
pub trait Characters {
    /// The next character, which stays unread.
    fn peek(&mut self) -> Option<char>;
    /// Passes the character that `peek` gave.
    fn advance(&mut self);
    /// Notes that a token or a block comment starts at the next character.
    fn mark(&mut self) {}
}

/// The shape of a bracket. A list must close with the shape that opened it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bracket {
    Round,
    Square,
}

/// One unit of text. Whitespace, line and block comments and directives yield none.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Token {
    Open(Bracket),
    Close(Bracket),
    /// `#(`
    OpenVector,
    /// `#u8(`
    OpenBytevector,
    /// `#s16(` and its kin
    OpenNumericVector(NumericType),
    Dot,
    /// `'`, `` ` ``, `,` or `,@`, by the name of the form that it stands for.
    Abbreviation(&'static str),
    /// `#;`
    DatumComment,
    /// `#1=`
    Label(u32),
    /// `#1#`
    Reference(u32),
    Boolean(bool),
    Character(char),
    String(String),
    /// A symbol between bars, which is never a number.
    Symbol(String),
    /// A number if it parses as one. If not, it is a symbol, or an error when it starts with `#`.
    Atom(String),
    End,
}

/// The characters that `#\` can name.
pub(super) const CHARACTER_NAMES: [(&str, char); 9] = [
    ("alarm", '\x07'),
    ("backspace", '\x08'),
    ("delete", '\x7f'),
    ("escape", '\x1b'),
    ("newline", '\n'),
    ("null", '\0'),
    ("return", '\r'),
    ("space", ' '),
    ("tab", '\t'),
];

/// Names that other Schemes use. They are read but never written.
const CHARACTER_ALIASES: [(&str, char); 6] = [
    ("altmode", '\x1b'),
    ("esc", '\x1b'),
    ("linefeed", '\n'),
    ("nul", '\0'),
    ("page", '\x0c'),
    ("rubout", '\x7f'),
];

/// The letters that stand for a character after a backslash in a string or a symbol.
pub(super) const ESCAPES: [(char, char); 5] =
    [('a', '\x07'), ('b', '\x08'), ('t', '\t'), ('n', '\n'), ('r', '\r')];

/// Whether a character ends a symbol or a number.
pub fn is_delimiter(character: char) -> bool {
    character.is_whitespace() || matches!(character, '(' | ')' | '[' | ']' | '"' | ';' | '|')
}

/// Splits text into tokens.
pub struct Lexer<C> {
    pub source: C,
    /// Whether `#!fold-case` is in force.
    pub fold_case: bool,
}

impl<C: Characters> Lexer<C> {
    /// The next token, or what is wrong with the text there.
    pub fn token(&mut self) -> Result<Token, String> {
        loop {
            // Joining files leaves their byte-order marks between data.
            self.skip_while(|next| next.is_whitespace() || next == '\u{feff}');
            self.source.mark();
            let Some(first) = self.take() else { return Ok(Token::End) };
            return Ok(match first {
                ';' => {
                    self.skip_while(|next| next != '\n' && next != '\r');
                    continue;
                }
                '(' => Token::Open(Bracket::Round),
                '[' => Token::Open(Bracket::Square),
                ')' => Token::Close(Bracket::Round),
                ']' => Token::Close(Bracket::Square),
                '\'' => Token::Abbreviation("quote"),
                '`' => Token::Abbreviation("quasiquote"),
                ',' => self.after_comma(),
                '"' => Token::String(self.quoted('"', "string")?),
                '|' => Token::Symbol(self.quoted('|', "symbol")?),
                '#' => match self.after_hash()? {
                    Some(token) => token,
                    None => continue,
                },
                _ => match self.word(first) {
                    word if word == "." => Token::Dot,
                    word => Token::Atom(self.folded(word)),
                },
            });
        }
    }

    fn take(&mut self) -> Option<char> {
        let next = self.source.peek()?;
        self.source.advance();
        Some(next)
    }

    fn is_next(&mut self, wanted: char) -> bool {
        self.source.peek() == Some(wanted)
    }

    /// Passes the next character if it is this one.
    fn skip(&mut self, wanted: char) {
        if self.is_next(wanted) {
            self.source.advance();
        }
    }

    fn skip_while(&mut self, skip: impl Fn(char) -> bool) {
        while self.source.peek().is_some_and(&skip) {
            self.source.advance();
        }
    }

    fn extend_while(&mut self, mut text: String, keep: impl Fn(char) -> bool) -> String {
        while let Some(next) = self.source.peek().filter(|&next| keep(next)) {
            text.push(next);
            self.source.advance();
        }
        text
    }

    /// `first` and what follows it, up to a delimiter.
    fn word(&mut self, first: char) -> String {
        self.extend_while(first.into(), |next| !is_delimiter(next))
    }

    fn folded(&self, word: String) -> String {
        if self.fold_case { case::fold_text(&word) } else { word }
    }

    fn after_comma(&mut self) -> Token {
        if self.is_next('@') {
            self.source.advance();
            Token::Abbreviation("unquote-splicing")
        } else {
            Token::Abbreviation("unquote")
        }
    }

    /// The token that starts with `#`; none for a block comment or a directive.
    fn after_hash(&mut self) -> Result<Option<Token>, String> {
        match self.source.peek() {
            Some('|') => {
                self.source.advance();
                self.skip_block_comment()?;
                Ok(None)
            }
            Some('(') => {
                self.source.advance();
                Ok(Some(Token::OpenVector))
            }
            Some(';') => {
                self.source.advance();
                Ok(Some(Token::DatumComment))
            }
            Some('\\') => {
                self.source.advance();
                self.character().map(Some)
            }
            Some('0'..='9') => self.label().map(Some),
            _ => self.hash_word(),
        }
    }

    /// The token for a word that starts with `#`, such as `#true` or `#x1F`; none for a directive.
    fn hash_word(&mut self) -> Result<Option<Token>, String> {
        let word = self.word('#');
        Ok(match word.to_ascii_lowercase().as_str() {
            "#t" | "#true" => Some(Token::Boolean(true)),
            "#f" | "#false" => Some(Token::Boolean(false)),
            "#u8" if self.is_next('(') => {
                self.source.advance();
                Some(Token::OpenBytevector)
            }
            lower
                if let Some(kind) = NumericType::tagged(&lower[1..])
                    && self.is_next('(') =>
            {
                self.source.advance();
                Some(Token::OpenNumericVector(kind))
            }
            directive @ ("#!fold-case" | "#!no-fold-case") => {
                self.fold_case = directive == "#!fold-case";
                None
            }
            "#!r7rs" => None,
            lower if lower[1..].starts_with(['b', 'o', 'd', 'x', 'e', 'i']) => {
                Some(Token::Atom(word))
            }
            _ => return Err(format!("unknown syntax `{word}`")),
        })
    }

    fn skip_block_comment(&mut self) -> Result<(), String> {
        let mut depth = 1_usize;
        while depth > 0 {
            let next = self.take().ok_or("this block comment is never closed with `|#`")?;
            if next == '|' && self.is_next('#') {
                self.source.advance();
                depth -= 1;
            } else if next == '#' && self.is_next('|') {
                self.source.advance();
                depth += 1;
            }
        }
        Ok(())
    }

    fn label(&mut self) -> Result<Token, String> {
        let digits = self.extend_while(String::new(), |next| next.is_ascii_digit());
        let number = digits.parse().map_err(|_| format!("datum label {digits} is too large"))?;
        let token = match self.source.peek() {
            Some('=') => Token::Label(number),
            Some('#') => Token::Reference(number),
            _ => return Err(format!("expected `=` or `#` after the datum label `#{digits}`")),
        };
        self.source.advance();
        Ok(token)
    }

    fn character(&mut self) -> Result<Token, String> {
        let first = self.take().ok_or("the text ends where `#\\` needs a character")?;
        if first == '\r' && self.is_next('\n') {
            self.source.advance();
            return Ok(Token::Character('\n'));
        }
        if !first.is_alphanumeric() {
            return Ok(Token::Character(first));
        }
        let word = self.word(first);
        if word.len() == first.len_utf8() {
            return Ok(Token::Character(first));
        }
        let name = self.folded(word);
        let mut names = CHARACTER_NAMES.iter().chain(&CHARACTER_ALIASES);
        let character = match names.find(|(known, _)| *known == name) {
            Some(&(_, character)) => Some(character),
            None => name.strip_prefix(['x', 'X']).and_then(scalar_value),
        };
        character.map(Token::Character).ok_or_else(|| format!("unknown character `#\\{name}`"))
    }

    /// The rest of a string or of a symbol between bars. Every line ending reads as a newline.
    fn quoted(&mut self, close: char, what: &str) -> Result<String, String> {
        let unclosed = || format!("this {what} is never closed with `{close}`");
        let mut text = String::new();
        loop {
            match self.take().ok_or_else(unclosed)? {
                '\\' => {
                    let letter = self.take().ok_or_else(unclosed)?;
                    let escaped =
                        self.escape(letter).map_err(|why| format!("{why} in a {what}"))?;
                    text.extend(escaped);
                }
                '\r' => {
                    self.skip('\n');
                    text.push('\n');
                }
                next if next == close => return Ok(text),
                next => text.push(next),
            }
        }
    }

    /// What a backslash and `letter` stand for; nothing when they continue a line.
    fn escape(&mut self, letter: char) -> Result<Option<char>, String> {
        let is_blank = |next| next == ' ' || next == '\t';
        match letter {
            '"' | '\\' | '|' => Ok(Some(letter)),
            'x' | 'X' => {
                let digits = self.extend_while(String::new(), |next| next.is_ascii_hexdigit());
                if !self.is_next(';') {
                    return Err(format!("missing `;` after the escape `\\x{digits}`"));
                }
                self.source.advance();
                let value = scalar_value(&digits);
                value.map(Some).ok_or_else(|| format!("`\\x{digits};` is not a character"))
            }
            ' ' | '\t' | '\n' | '\r' => {
                let mut ending = Some(letter);
                while ending.is_some_and(is_blank) {
                    ending = self.take();
                }
                match ending {
                    Some('\n') => {}
                    Some('\r') => self.skip('\n'),
                    _ => return Err("a backslash and a space must end their line".into()),
                }
                self.skip_while(is_blank);
                Ok(None)
            }
            _ => match ESCAPES.iter().find(|(known, _)| *known == letter) {
                Some(&(_, character)) => Ok(Some(character)),
                None => Err(format!("unknown escape `\\{letter}`")),
            },
        }
    }
}

/// The character whose code has these hexadecimal digits.
fn scalar_value(digits: &str) -> Option<char> {
    // `from_str_radix` would accept a sign.
    if !digits.starts_with(|first: char| first.is_ascii_hexdigit()) {
        return None;
    }
    char::from_u32(u32::from_str_radix(digits, 16).ok()?)
}
