//! Finds the language of a program that names none or, if it fits none, the one that it is nearest.
//!
//! Most programs fit several milestones. v6 comes first, and then the earliest.

use std::path::Path;

use framewright_ir::Diagnostic;
use framewright_reader::Datum;

use super::attempt::{Demand, Mismatch, Rejection, Source};
use super::errors::ERROR_LIMIT;
use super::form::Form;
use super::grammar::{Feature, Grammar, Stage};
use super::{Program, check_against, detect};
use crate::language::Language;

pub(super) fn check(name: &str, program: &Datum) -> Result<(Grammar, Program), Vec<Diagnostic>> {
    let check = |grammar| check_against(Source { program, grammar, demand: Demand::BestFit });
    let widest = detect::widest(program);
    if let Some(narrower) = detect::narrower(widest, program).map(Grammar::in_v6)
        && let Ok(checked) = check(narrower)
    {
        return Ok((narrower, checked));
    }
    let usual = Grammar::in_v6(widest);
    let Rejection { errors, mismatch } = match check(usual) {
        Ok(checked) => return Ok((usual, checked)),
        Err(rejection) => rejection,
    };

    let has_later_word = detect::has_later_word(program);
    let mut candidates = detect::candidates(widest, program);
    match mismatch {
        Mismatch::Types => return Err(errors),
        Mismatch::UnboundNames if !has_later_word => return Err(errors),
        // Any other language would take its integers for tagged words.
        Mismatch::ProceduresAsValues => candidates.retain(|each| each.has(Feature::Safe)),
        Mismatch::Grammar | Mismatch::UnboundNames => {}
    }
    let has_values_ending = Path::new(name).extension().is_some_and(|ending| ending == "vl");
    let is_meant_as_values = has_values_ending && widest == Stage::Values && !has_later_word;

    let forms = Forms::of(program);
    let mut least = forms.distance(&errors, usual);
    let mut nearer = None;
    for grammar in candidates {
        match check(grammar) {
            Ok(_) if is_meant_as_values => return Err(noted(errors, "the program fits", grammar)),
            Ok(checked) => return Ok((grammar, checked)),
            Err(rejection) => {
                let distance = forms.distance(&rejection.errors, grammar);
                if distance < least {
                    least = distance;
                    nearer = Some(noted(rejection.errors, "the nearest language is", grammar));
                }
            }
        }
    }
    match nearer {
        Some(nearer) if !is_meant_as_values => Err(nearer),
        _ => Err(errors),
    }
}

/// Names a language under the first error.
fn noted(mut errors: Vec<Diagnostic>, opening: &str, grammar: Grammar) -> Vec<Diagnostic> {
    let language = Language::of(grammar);
    let note = format!("{opening} {} (`--lang {}`)", language.title(), language.name());
    errors[0].notes.push(note);
    errors
}

/// Where each list of a program starts, in order.
struct Forms(Vec<u32>);

impl Forms {
    fn of(program: &Datum) -> Self {
        let lists = program.walk().filter(|datum| datum.list().is_some());
        Self(lists.map(|datum| datum.span.start).collect())
    }

    /// How much of the program a language leaves unexplained. An error counts for every form that
    /// it covers, because a parser does not look inside a form that it does not know. The
    /// length of the errors' text breaks a tie.
    fn distance(&self, errors: &[Diagnostic], grammar: Grammar) -> (usize, usize) {
        if errors.len() >= ERROR_LIMIT {
            return (usize::MAX, usize::MAX);
        }
        let before = |offset| self.0.partition_point(|&start| start < offset);
        let covered = |error: &Diagnostic| before(error.span.end) - before(error.span.start);
        let forms: usize = errors.iter().map(|error| covered(error).max(1)).sum();
        let bytes = errors.iter().map(|error| (error.span.end - error.span.start) as usize).sum();
        // Racketish takes any list for a call, so it would be near everything. Its errors count
        // almost double, and it loses every tie.
        if grammar.has(Feature::Macros) { (2 * forms - 1, usize::MAX) } else { (forms, bytes) }
    }
}
