//! Says why rules were stopped at a limit: they may be endless, or only costly.
//!
//! Datalog over finite inputs always ends. It can go on for ever only through a recursive rule that
//! computes new values, as `N(n + 1) <- N(n);` does.

use std::collections::BTreeSet;

use framewright_ir::{Diagnostic, Span};
use framewright_rules::Supply;
use framewright_rules::outline::Role;

use super::source::EngineSource;

/// `limit` is the one that was reached. `excess` completes "the rules are too ...".
pub(super) fn explain(
    source: &EngineSource,
    limit: &str,
    excess: &str,
    supply: Supply<'_>,
) -> Diagnostic {
    let rules: Vec<Rule> = source.rules().map(|(span, text)| Rule::read(span, text)).collect();
    let stopped = format!("the rules did not finish, and were stopped at the limit of {limit}");
    let error = match rules.iter().find(|rule| rule.computes && rule.is_recursive(&rules)) {
        Some(rule) => Diagnostic::error(rule.span, stopped).with_note(format!(
            "this rule is recursive and computes new values, so it needs a bound such as \
             `(n < 100)`; if it has one, the rules are merely too {excess}"
        )),
        None => Diagnostic::error(source.start(), stopped).with_note(format!(
            "no recursive rule computes new values, so the rules are finite, but too {excess}"
        )),
    };
    let error = error.with_note(
        "crepe joins from left to right: put the recursive atom first, and let each atom share a \
         variable with one before it",
    );
    let sizes = source.relations(Role::Input).map(|input| {
        let rows = supply(&input.name).len() / input.types.len().max(1);
        format!("{rows} of `{}`", input.name)
    });
    match sizes.collect::<Vec<_>>().join(", ").as_str() {
        "" => error,
        sizes => error.with_note(format!("the rows of input were {sizes}")),
    }
}

struct Rule<'a> {
    span: Span,
    head: &'a str,
    /// Every word of its body.
    mentions: BTreeSet<&'a str>,
    /// Whether a row that it derives can hold a value that no row held before.
    computes: bool,
}

impl<'a> Rule<'a> {
    fn read(span: Span, text: &'a str) -> Self {
        let ends_word = |letter: char| !letter.is_alphanumeric() && letter != '_';
        let (head, body) = text.split_once("<-").unwrap_or((text, ""));
        let (head, cells) = head.split_once('(').unwrap_or((head, ""));
        let mentions: BTreeSet<&str> = body.split(ends_word).collect();
        let has_operator = |letter: char| ends_word(letter) && !" ,);".contains(letter);
        let binds = mentions.contains("let") || mentions.contains("for");
        Self { span, head: head.trim(), mentions, computes: binds || cells.contains(has_operator) }
    }

    /// Whether its body depends on its own head.
    fn is_recursive(&self, rules: &[Rule]) -> bool {
        let mut reached: BTreeSet<&str> = BTreeSet::new();
        let mut pending: Vec<&str> = self.mentions.iter().copied().collect();
        while let Some(name) = pending.pop() {
            if !reached.contains(name) {
                reached.insert(name);
                let deriving = rules.iter().filter(|rule| rule.head == name);
                pending.extend(deriving.flat_map(|rule| &rule.mentions));
            }
        }
        reached.contains(self.head)
    }
}
