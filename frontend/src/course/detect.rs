//! Tells from a file's content which of the course's languages it may be in.

use super::form::{Form, is_aloc, is_label};
use crate::Language;
use crate::reader::Datum;

/// Whether these data are meant as a program of the course, and not as Scheme.
pub fn recognises(data: &[Datum]) -> bool {
    data.iter().any(|datum| unquoted(datum).keyword() == Some("module"))
}

/// The program that a datum stands for, if Racket printed it with a quote.
pub(super) fn unquoted(datum: &Datum) -> &Datum {
    match datum.form() {
        Some(("quote" | "quasiquote", [quoted])) => quoted,
        _ => datum,
    }
}

/// The languages with `lambda` that a module may be in: perhaps a narrow one, and then one that
/// takes every program of the first.
pub(super) fn structured_languages(module: &Datum) -> (Option<Language>, Language) {
    let has = |keywords: &[&str]| {
        module.walk().filter_map(Form::keyword).any(|head| keywords.contains(&head))
    };
    let is_unique = |name| is_aloc(name) || is_label(name);
    if !module.walk().filter_map(Datum::symbol).any(is_unique) && !has(&["begin"]) {
        (None, Language::Values)
    } else if has(&["set!", "begin"]) && !has(&["let"]) {
        (Some(Language::ProcImpCmf), Language::ImpMf)
    } else {
        (Some(Language::ValuesUnique), Language::Values)
    }
}
