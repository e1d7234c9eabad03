//! Tells from a file's content which of the course's languages it may be in.

use framewright_ir::course::{Binop, Register, Relop};
use framewright_reader::{Datum, Shape};

use super::form::{Form, frame_variable_digits, is_aloc, is_label};
use super::grammar::{Feature, Grammar, Stage};
use super::tagged;
use crate::language::Language;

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

/// Whether it is a program of the languages that have no `module`.
fn is_listing(program: &Datum) -> bool {
    match program.form() {
        Some(("halt", [operand])) => return matches!(operand.shape, Shape::Integer(_)),
        Some(("begin", _)) => {}
        _ => return false,
    }
    let mut statements = Vec::new();
    let mut waiting = vec![program];
    while let Some(datum) = waiting.pop() {
        match datum.form() {
            Some(("begin", parts)) => waiting.extend(parts.iter().rev()),
            _ => statements.push(datum),
        }
    }
    let Some((first, rest)) = statements.split_first() else { return false };
    // A mistake in the first statement is forgiven if all the others are statements, unless it
    // could be a definition that gives them a meaning in Scheme.
    let may_define = first.keyword().is_some_and(|head| {
        ["define", "import", "include", "load", "cond-expand"]
            .iter()
            .any(|word| head.starts_with(word))
    });
    is_statement(first)
        || (!may_define && !rest.is_empty() && rest.iter().copied().all(is_statement))
}

/// Whether it starts like a statement. No first form of a Scheme program starts so.
fn is_statement(datum: &Datum) -> bool {
    match datum.form() {
        Some(("set!", [to, ..])) => to.symbol().or(to.keyword()).is_some_and(|name| {
            Register::named(name).is_some() || frame_variable_digits(name).is_some()
        }),
        Some((keyword, _)) => {
            ["with-label", "jump", "jump-if", "compare", "halt", "mset!"].contains(&keyword)
        }
        None => false,
    }
}

/// The stage of v6 that a program looks most like.
pub(super) fn widest(program: &Datum) -> Stage {
    let has_form = |keywords: &[&str]| {
        program.walk().filter_map(Form::keyword).any(|head| keywords.contains(&head))
    };
    let has_name = |test: fn(&str) -> bool| program.walk().filter_map(Datum::symbol).any(test);
    let items = program.form().map_or(&[][..], |(_, items)| items);
    let is_definition = |item: &Datum| item.keyword() == Some("define");
    if matches!(program.keyword(), Some("begin" | "halt")) {
        let is_auxiliary =
            |name: &str| Register::AUXILIARY.iter().any(|register| register.name() == name);
        if has_name(is_auxiliary) { Stage::ParenX64 } else { Stage::ParaAsm }
    } else if has_form(&["let"]) {
        Stage::Values
    } else if has_form(&["lambda"]) {
        // Values-lang may have a parameter list that starts with `begin`, but has no labels.
        let imperative = has_name(is_label) && has_form(&["set!", "begin"]);
        if imperative { Stage::ImpMf } else { Stage::Values }
    } else if items.len() > 1 && items[0].list().is_some() && items[0].keyword().is_none() {
        annotated(program, items)
    } else if !has_form(&["jump", "return-point", "halt"]) {
        if has_form(&["set!", "begin"]) { Stage::ImpMf } else { Stage::Values }
    } else if items.last().is_some_and(is_definition) {
        Stage::BlockPred
    } else if has_name(|name| frame_variable_digits(name).is_some()) {
        Stage::NestedAsmFvars
    } else {
        Stage::NestedAsm
    }
}

/// A later stage whose grammar is a subset of this one's.
pub(super) fn narrower(stage: Stage, program: &Datum) -> Option<Stage> {
    match stage {
        Stage::Values if has_unique_name(program) => Some(Stage::ValuesUnique),
        Stage::ImpMf => Some(Stage::ProcImpCmf),
        Stage::ImpCmf => Some(Stage::AsmPred),
        Stage::BlockPred => Some(Stage::BlockAsm),
        Stage::ParaAsm => Some(Stage::ParenX64),
        _ => None,
    }
}

/// The languages outside v6 that a program may be in, the likeliest first.
pub(super) fn candidates(widest: Stage, program: &Datum) -> Vec<Grammar> {
    use Stage::*;
    let of = |stages: &[Stage]| Vec::from_iter(stages.iter().copied().flat_map(Grammar::of_stage));
    let only = |stage, keep: fn(&Grammar) -> bool| of(&[stage]).into_iter().filter(keep).collect();
    let with_tail_values = only(ImpCmf, |grammar| grammar.has(Feature::TailValues));
    let groups: Vec<Vec<Grammar>> = match widest {
        Values | ImpMf => vec![of(&stages_with_lambda(program)), with_tail_values],
        ImpCmf => {
            vec![of(&[AsmPred, AsmAlloc]), only(ImpCmf, |grammar| grammar.has(Feature::Info))]
        }
        // Before there are frames to allocate, one pass gives all the homes.
        PreFramed | Framed | Spilled => {
            vec![only(Assignments, |grammar| !grammar.has(Feature::Returns)), of(&[widest])]
        }
        NestedAsmFvars | NestedAsm => vec![of(&[NestedAsm, NestedAsmFvars]), with_tail_values],
        BlockPred => vec![of(&[BlockAsm, BlockPred])],
        ParaAsm | ParenX64 => vec![
            of(&[ParenX64, ParenX64Fvars, ParenX64Mops, ParaAsm, ParenX64Rt]),
            only(NestedAsm, |grammar| grammar.has(Feature::BareTail)),
        ],
        _ => vec![of(&[widest])],
    };
    let is_other = |grammar: &Grammar| matches!(Language::of(*grammar), Language::Other(_));
    groups.into_iter().flatten().filter(is_other).collect()
}

fn stages_with_lambda(program: &Datum) -> Vec<Stage> {
    use Stage::*;
    const NAMED: &[Stage] = &[Exprs, Racketish, RacketishCore];
    const UNIQUE: &[Stage] = &[
        ExprsUnique,
        ExprsUnsafeData,
        ExprsUnsafe,
        LamOpticon,
        JustExprs,
        LamFree,
        Hoisted,
        Closure,
        ProcExposed,
        RacketishUnique,
        Assigned,
    ];
    const BITS: &[Stage] = &[ValuesBits, ExprsBits, ProcImpCmf, ImpMf];
    if has_unique_name(program) {
        [UNIQUE, BITS, NAMED].concat()
    } else if program.walk().filter_map(Form::keyword).any(is_operator_on_bits) {
        [NAMED, BITS, UNIQUE].concat()
    } else {
        [NAMED, UNIQUE].concat()
    }
}

fn has_unique_name(program: &Datum) -> bool {
    program.walk().filter_map(Datum::symbol).any(|name| is_aloc(name) || is_label(name))
}

fn is_operator_on_bits(word: &str) -> bool {
    let is_later = || !Grammar::in_v6(Stage::Values).knows(word);
    ["alloc", "mref", "mset!"].contains(&word) || (Binop::named(word).is_some() && is_later())
}

/// Whether a program has a word or a literal of a later milestone, and so is not just Values-lang
/// with a mistake in it.
pub(super) fn has_later_word(program: &Datum) -> bool {
    let is_operator = |name| Binop::named(name).is_some() || Relop::named(name).is_some();
    let is_later = |datum: &Datum| match &datum.shape {
        Shape::Boolean(_) | Shape::Character(_) | Shape::Vector(_) => true,
        Shape::Symbol(name) => is_operator_on_bits(name) || tagged::is_own_word(name),
        _ => false,
    };
    let mut callees = program.walk().filter_map(|datum| match datum.form() {
        Some(("call", [callee, ..])) => callee.symbol(),
        _ => None,
    });
    let count = |keyword| program.walk().filter(|datum| datum.keyword() == Some(keyword)).count();
    program.walk().any(is_later) || callees.any(is_operator) || count("lambda") > count("define")
}

/// The last pass that has left its mark on a module with info.
fn annotated(module: &Datum, items: &[Datum]) -> Stage {
    let infos = items.iter().filter_map(|item| match item.form() {
        Some(("define", [_, info, _])) => Some(info),
        _ => None,
    });
    let fields: Vec<_> = [&items[0]].into_iter().chain(infos).filter_map(Datum::list).collect();
    let values = |name: &'static str| {
        let named = fields.iter().copied().flatten().filter_map(Datum::form);
        named.filter(move |&(field, _)| field == name).flat_map(|(_, values)| values)
    };
    let has = |name| values(name).next().is_some();
    let entries = |name| values(name).filter_map(Datum::list).flatten();
    if !has("assignment") {
        return if has("conflicts") {
            Stage::Conflicts
        } else if has("undead-out") || has("call-undead") {
            Stage::Undead
        } else if has("locals") {
            Stage::Locals
        } else {
            Stage::ImpCmf
        };
    }
    let moves_frame_base = module.walk().any(|datum| {
        let base = Some(Register::FRAME_BASE.name());
        matches!(datum.form(), Some(("set!", [to, _])) if to.symbol() == base)
    });
    let mut homes = entries("assignment").filter_map(|entry| entry.list()?.last()?.symbol());
    if !has("conflicts") && !has("call-undead") && entries("locals").next().is_none() {
        Stage::Assignments
    } else if homes.any(|home| Register::named(home).is_some()) {
        Stage::Spilled
    } else if moves_frame_base || !has("new-frames") {
        Stage::Framed
    } else {
        Stage::PreFramed
    }
}
