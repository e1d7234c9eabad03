//! The services of `(scheme char)`: Unicode's properties and case mappings.

use unicode_general_category::{GeneralCategory, get_general_category};

use super::context::{Context, character, text};
use super::outcome::Outcome;
use super::{Heap, case};

/// The character of a mapping that has exactly one.
fn only(mut mapping: impl Iterator<Item = char>) -> Option<char> {
    let first = mapping.next()?;
    let second = mapping.next();
    second.is_none().then_some(first)
}

// The standard library has only the full mappings. The simple ones, of one character each, agree
// with them wherever those give one character.

fn simple_uppercase(letter: char) -> char {
    let with_iota_subscript = |offset| char::from_u32(u32::from(letter) + offset);
    let capital = match letter {
        'ᾀ'..='ᾇ' | 'ᾐ'..='ᾗ' | 'ᾠ'..='ᾧ' => with_iota_subscript(8),
        'ᾳ' | 'ῃ' | 'ῳ' => with_iota_subscript(9),
        _ => only(letter.to_uppercase()),
    };
    capital.unwrap_or(letter)
}

fn simple_lowercase(letter: char) -> char {
    letter.to_lowercase().next().unwrap_or(letter)
}

fn simple_fold(letter: char) -> char {
    only(case::fold(letter)).or_else(|| only(letter.to_lowercase())).unwrap_or(letter)
}

pub(super) fn is_digit(character: char) -> bool {
    get_general_category(character) == GeneralCategory::DecimalNumber
}

/// Unicode encodes decimal digits in runs from zero to nine, so a digit's value is its place.
fn value_of_digit(digit: char) -> Option<i64> {
    let run = ('\0'..=digit).rev().take_while(|&earlier| is_digit(earlier)).count();
    Some(run.checked_sub(1)? as i64 % 10)
}

macro_rules! on_characters {
    ($($name:ident $function:path => $result:expr;)*) => {$(
        pub(super) fn $name<H: Heap>(_: &mut Context<H>, value: &H::Value) -> Outcome<H> {
            character::<H>(value).map($function).map($result)
        }
    )*};
}

on_characters! {
    is_alphabetic char::is_alphabetic => H::boolean;
    is_numeric is_digit => H::boolean;
    is_whitespace char::is_whitespace => H::boolean;
    is_uppercase char::is_uppercase => H::boolean;
    is_lowercase char::is_lowercase => H::boolean;
    upcase simple_uppercase => H::character;
    downcase simple_lowercase => H::character;
    foldcase simple_fold => H::character;
    digit_value value_of_digit => |value| value.map_or(H::boolean(false), H::fixnum);
}

macro_rules! on_strings {
    ($($name:ident $function:path;)*) => {$(
        pub(super) fn $name<H: Heap>(context: &mut Context<H>, value: &H::Value) -> Outcome<H> {
            Ok(context.string(&$function(&text::<H>(value)?)))
        }
    )*};
}

on_strings! {
    upcase_string str::to_uppercase;
    downcase_string str::to_lowercase;
    foldcase_string case::fold_text;
}
