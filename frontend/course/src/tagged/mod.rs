//! The languages of tagged data, from Racketish down to Proc-exposed.
//!
//! One parser takes them all to one small tree, expanding macros on the way. `closures` finds what
//! each procedure must keep, and `represent` turns the tree into one over words, as the course's
//! `specify-representation` would.

mod closures;
mod literals;
mod parse;
mod primitives;
mod represent;
mod tree;

use framewright_ir::Diagnostic;

use super::attempt::Source;
use super::structured::Module;

pub(super) fn check(source: Source) -> Result<Module, Vec<Diagnostic>> {
    let (tree, remarks) = parse::parse(source)?;
    let closures = closures::analyse(&tree);
    let mut module = Module::new(represent::represent(&tree, &closures), source.grammar)?;
    module.remarks = remarks;
    Ok(module)
}

/// Whether a word means something in these languages, and nothing in those of words.
pub(super) fn is_own_word(word: &str) -> bool {
    let shared = ["let", "if", "call", "lambda", "not", "+", "-", "*", "<", "<=", ">", ">="];
    let is_primitive =
        primitives::ALL.iter().any(|each| each.safe == Some(word) || each.form == word);
    let is_known = is_primitive || word == "empty" || parse::KEYWORDS.contains(&word);
    is_known && !shared.contains(&word)
}
