//! Writes characters, strings and symbols so that `read` gives them back.

use alloc::string::String;

use unicode_general_category::{GeneralCategory, get_general_category};

use crate::services::Number;
use crate::services::lexer::{CHARACTER_NAMES, ESCAPES};

/// What an identifier may hold besides letters and digits.
const PUNCTUATION: &[u8] = b"!$%&*/:<=>?@^_~+-.";

pub(crate) fn is_visible(character: char) -> bool {
    use GeneralCategory::{Control, Format, PrivateUse, Unassigned};
    !character.is_whitespace()
        && !matches!(get_general_category(character), Control | Format | PrivateUse | Unassigned)
}

pub(super) fn write_character(text: &mut String, character: char) {
    text.push_str("#\\");
    match CHARACTER_NAMES.iter().find(|(_, known)| *known == character) {
        Some((name, _)) => text.push_str(name),
        None if is_visible(character) => text.push(character),
        None => text.push_str(&format!("x{:x}", u32::from(character))),
    }
}

/// Appends text between two of `mark`, with escapes.
pub(super) fn quote(text: &mut String, mark: char, characters: impl Iterator<Item = char>) {
    text.push(mark);
    for character in characters {
        if character == mark || character == '\\' {
            text.extend(['\\', character]);
        } else if character == ' ' || is_visible(character) {
            text.push(character);
        } else if let Some(&(letter, _)) = ESCAPES.iter().find(|(_, known)| *known == character) {
            text.extend(['\\', letter]);
        } else {
            text.push_str(&format!("\\x{:x};", u32::from(character)));
        }
    }
    text.push(mark);
}

/// Whether a symbol is written between bars. It is if it is not an ASCII identifier by the grammar
/// of R7RS (section 7.1.1), or if it reads as a number, or starts like an infinity or a NaN.
pub(super) fn needs_bars(name: &str) -> bool {
    let starts_as_number = name.get(.."+inf.0".len()).is_some_and(|start| {
        start.starts_with(['+', '-']) && start.ends_with(".0") && Number::parse(start, 10).is_some()
    });
    !is_identifier(name) || starts_as_number || Number::parse(name, 10).is_some()
}

fn is_identifier(name: &str) -> bool {
    let is_subsequent = |byte: u8| byte.is_ascii_alphanumeric() || PUNCTUATION.contains(&byte);
    // A sign, a dot or both may come first, but no digit may follow them.
    let starts_well = match name.as_bytes() {
        [] | [b'.'] | [b'+' | b'-', b'.'] => false,
        [b'+' | b'-', b'.', next, ..] | [b'+' | b'-' | b'.', next, ..] | [next, ..] => {
            !next.is_ascii_digit()
        }
    };
    starts_well && name.bytes().all(is_subsequent)
}
