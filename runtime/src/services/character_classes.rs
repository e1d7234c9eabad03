//! The standard character sets of SRFI 14, in terms of Unicode's properties.

use alloc::vec::Vec;

use unicode_general_category::GeneralCategory::*;
use unicode_general_category::get_general_category;

use super::context::{Context, character};
use super::outcome::Outcome;
use super::unicode::is_digit;
use super::write::is_visible;
use super::{Compound, Heap, View};

/// No class has a member in the planes from 4 to 13, or in those for private use.
const POPULATED: [core::ops::Range<u32>; 2] = [0..0x4_0000, 0xE_0000..0xE_1000];

fn is_punctuation(character: char) -> bool {
    matches!(
        get_general_category(character),
        ConnectorPunctuation
            | DashPunctuation
            | OpenPunctuation
            | ClosePunctuation
            | InitialPunctuation
            | FinalPunctuation
            | OtherPunctuation
    )
}

fn is_symbol(character: char) -> bool {
    let category = get_general_category(character);
    matches!(category, MathSymbol | CurrencySymbol | ModifierSymbol | OtherSymbol)
}

/// The test for the class with this name.
fn class<H: Heap>(name: &H::Value) -> fn(char) -> bool {
    match H::view(name) {
        View::Symbol("lower-case") => char::is_lowercase,
        View::Symbol("upper-case") => char::is_uppercase,
        View::Symbol("title-case") => |it| get_general_category(it) == TitlecaseLetter,
        View::Symbol("letter") => char::is_alphabetic,
        View::Symbol("digit") => is_digit,
        View::Symbol("letter+digit") => |it| it.is_alphabetic() || is_digit(it),
        View::Symbol("graphic") => is_visible,
        View::Symbol("printing") => |it| is_visible(it) || it.is_whitespace(),
        View::Symbol("whitespace") => char::is_whitespace,
        View::Symbol("punctuation") => is_punctuation,
        View::Symbol("symbol") => is_symbol,
        View::Symbol("blank") => |it| it == '\t' || get_general_category(it) == SpaceSeparator,
        _ => unreachable!("the library names no other class"),
    }
}

pub(super) fn contains<H: Heap>(
    _: &mut Context<H>,
    name: &H::Value,
    value: &H::Value,
) -> Outcome<H> {
    let is_member = class::<H>(name);
    Ok(H::boolean(is_member(character::<H>(value)?)))
}

/// A vector of the codes at which membership changes.
pub(super) fn bounds<H: Heap>(context: &mut Context<H>, name: &H::Value) -> Outcome<H> {
    let is_member = class::<H>(name);
    let mut bounds = Vec::new();
    for code in POPULATED.into_iter().flatten() {
        let was_inside = bounds.len() % 2 == 1;
        if char::from_u32(code).is_some_and(is_member) != was_inside {
            bounds.push(H::fixnum(code.into()));
        }
    }
    Ok(context.heap.compound(Compound::Vector, &bounds))
}
