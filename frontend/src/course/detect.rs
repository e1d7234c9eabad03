//! Tells from a file's content which of the course's languages it may be in.

use framewright_ir::course::Register;

use super::form::{Form, frame_variable_digits, is_aloc, is_label};
use crate::Language;
use crate::reader::Datum;

/// Whether these data are meant as a program of the course, and not as Scheme.
pub fn recognises(data: &[Datum]) -> bool {
    let is_module = |datum| unquoted(datum).keyword() == Some("module");
    data.iter().any(is_module) || data.first().is_some_and(|first| is_listing(unquoted(first)))
}

/// The program that a datum stands for, if Racket printed it with a quote.
pub(super) fn unquoted(datum: &Datum) -> &Datum {
    match datum.form() {
        Some(("quote" | "quasiquote", [quoted])) => quoted,
        _ => datum,
    }
}

/// Whether it is a `begin` that starts as only Para-asm and Paren-x64 can.
fn is_listing(program: &Datum) -> bool {
    let Some(("begin", [first, ..])) = program.form() else { return false };
    match first.form() {
        Some(("set!", [to, ..])) => to.symbol().or(to.keyword()).is_some_and(|name| {
            Register::named(name).is_some() || frame_variable_digits(name).is_some()
        }),
        Some((keyword, _)) => {
            ["with-label", "jump", "jump-if", "compare", "halt"].contains(&keyword)
        }
        None => false,
    }
}

/// The language that a program seems meant for. Its errors are the ones to report.
pub(super) fn widest(program: &Datum) -> Language {
    let has_form = |keywords: &[&str]| {
        program.walk().filter_map(Form::keyword).any(|head| keywords.contains(&head))
    };
    let has_name = |test: fn(&str) -> bool| program.walk().filter_map(Datum::symbol).any(test);
    let items = program.form().map_or(&[][..], |(_, items)| items);
    let is_definition = |item: &Datum| item.keyword() == Some("define");
    if program.keyword() == Some("begin") {
        let is_auxiliary = |name: &str| Register::AUXILIARY.iter().any(|it| it.name() == name);
        if has_name(is_auxiliary) { Language::ParenX64 } else { Language::ParaAsm }
    } else if has_form(&["let"]) {
        Language::Values
    } else if has_form(&["lambda"]) {
        // Values-lang may have a parameter list that starts with `begin`, but has no labels.
        let imperative = has_name(is_label) && has_form(&["set!", "begin"]);
        if imperative { Language::ImpMf } else { Language::Values }
    } else if items.len() > 1 && items[0].list().is_some() && items[0].keyword().is_none() {
        annotated(program, items)
    } else if !has_form(&["jump", "return-point", "halt"]) {
        if has_form(&["set!", "begin"]) { Language::ImpMf } else { Language::Values }
    } else if items.last().is_some_and(is_definition) {
        Language::BlockPred
    } else if has_name(|name| frame_variable_digits(name).is_some()) {
        Language::NestedAsmFvars
    } else {
        Language::NestedAsm
    }
}

/// A later language, all of whose programs the given one also takes.
pub(super) fn narrower(language: Language, program: &Datum) -> Option<Language> {
    let is_unique = |name| is_aloc(name) || is_label(name);
    match language {
        Language::Values if program.walk().filter_map(Datum::symbol).any(is_unique) => {
            Some(Language::ValuesUnique)
        }
        Language::ImpMf => Some(Language::ProcImpCmf),
        Language::ImpCmf => Some(Language::AsmPred),
        Language::BlockPred => Some(Language::BlockAsm),
        Language::ParaAsm => Some(Language::ParenX64),
        _ => None,
    }
}

/// The last pass that has left its mark on a module with info.
fn annotated(module: &Datum, items: &[Datum]) -> Language {
    let infos = items.iter().filter_map(|item| match item.form() {
        Some(("define", [_, info, _])) => Some(info),
        _ => None,
    });
    let fields: Vec<_> = [&items[0]].into_iter().chain(infos).filter_map(Datum::list).collect();
    let values = |name: &'static str| {
        let named = fields.iter().copied().flatten().filter_map(Datum::form);
        named.filter(move |field| field.0 == name).flat_map(|field| field.1)
    };
    let has = |name| values(name).next().is_some();
    let entries = |name| values(name).filter_map(Datum::list).flatten();
    if !has("assignment") {
        return if has("conflicts") {
            Language::Conflicts
        } else if has("undead-out") || has("call-undead") {
            Language::Undead
        } else if has("locals") {
            Language::Locals
        } else {
            Language::ImpCmf
        };
    }
    let moves_frame_base = module.walk().any(|datum| {
        let base = Some(Register::FRAME_BASE.name());
        matches!(datum.form(), Some(("set!", [to, _])) if to.symbol() == base)
    });
    let mut homes = entries("assignment").filter_map(|entry| entry.list()?.last()?.symbol());
    if !has("conflicts") && !has("call-undead") && entries("locals").next().is_none() {
        Language::Assignments
    } else if homes.any(|home| Register::named(home).is_some()) {
        Language::Spilled
    } else if moves_frame_base || !has("new-frames") {
        Language::Framed
    } else {
        Language::PreFramed
    }
}
