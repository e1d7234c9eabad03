//! Checks `locals`, `undead-out` and `call-undead`.

use framewright_analyses::Point;
use framewright_ir::{Diagnostic, Severity};
use rustc_hash::FxHashSet;

use super::super::tree::{Expression, Location, Set};
use super::{Facts, IMPRECISE};
use crate::errors::Remarks;
use crate::grammar::Feature;

pub(super) fn verify(facts: &Facts, remarks: &mut Remarks) {
    let info = &facts.procedure.info;
    if let Some(locals) = &info.locals {
        verify_locals(locals, facts, remarks);
    }
    match &info.undead_out {
        None => {}
        Some(Ok(sets)) => {
            for (node, set) in sets {
                let point = facts.graph.point_of[*node].expect("each set describes a point");
                verify_set(set, point, facts, remarks);
            }
        }
        Some(Err(misfit)) if facts.procedure.is_framed() && facts.grammar.has(Feature::Returns) => {
            let note = "`allocate-frames` changes the body, so the field should go with it";
            let warning = Diagnostic { severity: Severity::Warning, ..misfit.clone() };
            remarks.push(warning.with_note(note));
        }
        Some(Err(misfit)) => remarks.push(misfit.clone()),
    }
    if let Some(call_undead) = &info.call_undead {
        verify_call_undead(call_undead, facts, remarks);
    }
    for location in facts.analysis.sorted(facts.analysis.liveness.live_in(Point(0))) {
        if let Location::Abstract(_) = location {
            let message = format!("not every path has set {} before this", facts.name(location));
            let reader = facts.next_use(Point(0), location);
            remarks.push(Diagnostic::warning(facts.graph.span(reader), message));
        }
    }
}

/// `locals` need not list a variable that has, or is promised, a home.
fn verify_locals(locals: &Set, facts: &Facts, remarks: &mut Remarks) {
    let procedure = facts.procedure;
    let passed: FxHashSet<_> = procedure.info.new_frames.iter().flatten().flatten().collect();
    for aloc in procedure.variables() {
        let variable = Location::Abstract(aloc);
        if !locals.contains(variable) && facts.homes.0[aloc].is_none() && !passed.contains(&aloc) {
            remarks.error(|| {
                let name = facts.name(variable);
                Diagnostic::error(locals.span, format!("{name} is missing from `locals`"))
                    .with_label(procedure.first_write(variable), "it is set here")
            });
        }
    }
    let is_used = |location| facts.analysis.number(location).is_some();
    warn_of_extras(locals, is_used, "`locals`", "the body does not mention", facts, remarks);
}

fn verify_set(claimed: &Set, point: Point, facts: &Facts, remarks: &mut Remarks) {
    let undead = facts.analysis.undead_out(facts.graph, point);
    for &location in undead.iter().filter(|&&location| !claimed.contains(location)) {
        remarks.error(|| {
            let name = facts.name(location);
            let instruction = facts.instruction(point);
            let message = format!("{name} is missing from the undead-out set of {instruction}");
            let error = Diagnostic::error(claimed.span, message);
            let span = facts.graph.span(point);
            if let Expression::Jump(..) = facts.graph.expression(point) {
                return error.with_label(span, format!("this jump passes {name} on"));
            }
            facts.with_use(error.with_label(span, "the set belongs to this"), point, location)
        });
    }
    let is_undead = |location| undead.binary_search(&location).is_ok();
    warn_of_extras(
        claimed,
        is_undead,
        "this undead-out set",
        "nothing later reads",
        facts,
        remarks,
    );
}

/// Once a variable has a home, `call-undead` may list that in its place.
fn verify_call_undead(claimed: &Set, facts: &Facts, remarks: &mut Remarks) {
    let mut allowed = FxHashSet::default();
    for (location, landing) in facts.analysis.call_undead() {
        let names = [Some(location), facts.homes.of(location)].into_iter().flatten();
        allowed.extend(names.clone());
        if !names.into_iter().any(|name| claimed.contains(name)) {
            remarks.error(|| {
                let message = format!("{} is missing from `call-undead`", facts.name(location));
                let error = Diagnostic::error(claimed.span, message)
                    .with_label(facts.graph.span(landing), "it is undead after this call");
                facts.with_use(error, landing, location)
            });
        }
    }
    let is_allowed = |location| allowed.contains(&location);
    warn_of_extras(claimed, is_allowed, "`call-undead`", "no frame has to keep", facts, remarks);
}

fn warn_of_extras(
    claimed: &Set,
    belongs: impl Fn(Location) -> bool,
    subject: &str,
    reason: &str,
    facts: &Facts,
    remarks: &mut Remarks,
) {
    let extras = Vec::from_iter(claimed.members.iter().copied().filter(|&each| !belongs(each)));
    if !extras.is_empty() {
        let message = format!("{subject} has {}, which {reason}", facts.names(&extras));
        remarks.push(Diagnostic::warning(claimed.span, message).with_note(IMPRECISE));
    }
}
