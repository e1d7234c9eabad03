//! Unicode's full case folding, in terms of the case mappings that Rust's core library has.

use alloc::string::String;

/// The characters that a character folds to.
///
/// The way through upper case joins the variants of a letter, such as the two small sigmas, and
/// spells out ligatures.
pub(super) fn fold(character: char) -> impl Iterator<Item = char> {
    let exception = match character {
        // Its capital belongs to the dotted `i`.
        'ı' => Some(character),
        // Cherokee had only capitals at first, and folds to them.
        '\u{13A0}'..='\u{13FD}' | '\u{AB70}'..='\u{ABBF}' => character.to_uppercase().next(),
        _ if character.is_ascii() => Some(character.to_ascii_lowercase()),
        _ => None,
    };
    let by_rule = exception.is_none().then_some(character).into_iter();
    let capitals = by_rule.flat_map(char::to_lowercase).flat_map(char::to_uppercase);
    exception.into_iter().chain(capitals.flat_map(char::to_lowercase))
}

pub(super) fn fold_text(text: &str) -> String {
    if text.is_ascii() { text.to_ascii_lowercase() } else { text.chars().flat_map(fold).collect() }
}

#[cfg(test)]
mod tests {
    use caseless::Caseless;
    use unicode_general_category::{GeneralCategory, get_general_category};

    #[test]
    fn every_character_folds_as_the_unicode_table_says() {
        // The core library may know a later version of Unicode than the table does.
        let is_known = |letter| get_general_category(letter) != GeneralCategory::Unassigned;
        for character in '\0'..=char::MAX {
            if is_known(character) && character.to_uppercase().all(is_known) {
                let expected = [character].into_iter().default_case_fold();
                assert!(super::fold(character).eq(expected), "{character:?}");
            }
        }
    }
}
