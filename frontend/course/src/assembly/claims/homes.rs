//! Checks `assignment`.

use framewright_ir::Diagnostic;
use rustc_hash::FxHashSet;

use super::super::tree::Location;
use super::Facts;
use super::conflicts::Causes;
use crate::errors::Remarks;
use crate::grammar::Stage;

pub(super) fn verify(facts: &Facts, remarks: &mut Remarks) {
    let Some(assignment) = &facts.procedure.info.assignment else { return };
    let call_undead = facts.analysis.call_undead();
    let landing = |variable| {
        let found = call_undead.binary_search_by_key(&variable, |&(location, _)| location);
        found.ok().map(|index| call_undead[index].1)
    };
    let causes = Causes::new(facts);
    let mut earlier = FxHashSet::default();
    for entry in assignment {
        let variable = Location::Abstract(entry.aloc);
        let name = facts.name(variable);
        let home = facts.name(entry.home);
        if let (Some(landing), Location::Register(_)) = (landing(variable), entry.home) {
            remarks.error(|| {
                let message = format!("{name} is call-undead, but its home is the register {home}");
                let error = Diagnostic::error(entry.span, message)
                    .with_label(facts.graph.span(landing), "this call may change any register");
                facts.with_use(error, landing, variable)
            });
        }
        earlier.insert(variable);
        for other in facts.analysis.conflicts(variable) {
            if facts.homes.of(other) != Some(entry.home) || earlier.contains(&other) {
                continue;
            }
            remarks.error(|| {
                let message = match other {
                    Location::Abstract(_) => {
                        format!(
                            "{name} and {} conflict, but share the home {home}",
                            facts.name(other)
                        )
                    }
                    _ => format!("{name} conflicts with {home}, which is its home"),
                };
                let error = Diagnostic::error(entry.span, message);
                match causes.of(variable, other).next() {
                    Some(cause) => cause.explain(error, facts),
                    None => error,
                }
            });
        }
    }
    for aloc in facts.procedure.variables() {
        let variable = Location::Abstract(aloc);
        if facts.homes.0[aloc].is_some() {
            continue;
        }
        let name = facts.name(variable);
        if let Some(landing) = landing(variable) {
            remarks.error(|| {
                let message = format!("{name} outlives this call, but has no home in the frame");
                let error = Diagnostic::error(facts.graph.span(landing), message);
                facts.with_use(error, landing, variable)
            });
        } else if facts.grammar.stage == Stage::Assignments {
            remarks.error(|| {
                let message = format!("{name} is missing from `assignment`");
                Diagnostic::error(facts.procedure.first_write(variable), message)
            });
        }
    }
}
