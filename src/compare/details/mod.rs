//! What the page shows of one variant besides its counts: code, frames, and the reasons for them.

pub(super) mod frame;
pub(super) mod listing;

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use framewright_backend::Options;
use framewright_backend::emit::Assembly;
use framewright_backend::observe::Names;
use framewright_backend::observe::assembly::AnnotatedAssembly;
use framewright_backend::observe::report::ProcedureReport;
use framewright_ir::{ProcedureId, Sources};
use framewright_rewrites::RuleSet;
use rayon::prelude::*;

use self::frame::Bar;
use self::listing::{Listing, Mark};
use super::lines::Events;
use crate::driver::Build;
use crate::explain::rewrites::FullReport;
use crate::explain::{self, why};

/// How many of a variant's marks get an explanation, the most frequent first.
const MOST_EXPLAINED: usize = 2000;

pub(super) struct Details {
    /// The user's procedures, and those of the library that ran.
    pub procedures: BTreeMap<String, ProcedureDetails>,
    pub rules: Arc<RuleSet>,
}

pub(super) struct ProcedureDetails {
    pub is_library: bool,
    pub listing: Listing,
    pub bars: Vec<Bar>,
    /// For each mark, the arguments with which the command `why` explains it.
    pub questions: Vec<Vec<String>>,
}

impl Details {
    /// The build must have kept its findings.
    pub fn new(
        build: &mut Build,
        assembly: &Assembly,
        events: &Events,
        options: &Options,
        sources: &Sources,
    ) -> Result<Self, explain::Error> {
        let report = FullReport::new(build, options, sources);
        let Build { program, compiled, .. } = &*build;
        let ids: HashMap<&String, ProcedureId> =
            compiled.names.entries().map(|(id, name)| (name, id)).collect();
        let describe = |procedure: &ProcedureReport| {
            let id = ids[&procedure.name];
            if procedure.library && events[id].iter().all(|&(_, count)| count == 0) {
                return None;
            }
            let findings = compiled.procedures[id].as_ref()?.findings.as_deref()?;
            let annotated = AnnotatedAssembly::new(id, program, compiled, assembly)?;
            let listing = Listing::new(&annotated, &events[id], findings, procedure, &report.rules);
            let question = |mark: &Mark| match mark.reason {
                Some(reason) => why::question(procedure, reason),
                None => Vec::new(),
            };
            Some(ProcedureDetails {
                is_library: procedure.library,
                bars: frame::bars(findings, &Names::new(program, compiled, findings)),
                questions: listing.marks.iter().map(question).collect(),
                listing,
            })
        };
        let mut described: Vec<_> = report
            .procedures
            .par_iter()
            .filter_map(|procedure| Some((procedure, describe(procedure)?)))
            .collect();

        let chosen = marks_to_explain(&described);
        described.par_iter_mut().zip(chosen).try_for_each(|((procedure, details), chosen)| {
            explain_marks(&mut details.listing.marks, &chosen, procedure, &report, sources)
        })?;
        let named =
            described.into_iter().map(|(procedure, details)| (procedure.name.clone(), details));
        Ok(Self { procedures: named.collect(), rules: report.rules.clone() })
    }
}

/// For each procedure, the indices of its marks that are among the [`MOST_EXPLAINED`].
fn marks_to_explain(described: &[(&ProcedureReport, ProcedureDetails)]) -> Vec<Vec<usize>> {
    let mut ranked = Vec::new();
    for (procedure, (_, details)) in described.iter().enumerate() {
        for (index, mark) in details.listing.marks.iter().enumerate() {
            if mark.reason.is_some() {
                ranked.push((Reverse(mark.count), details.is_library, procedure, index));
            }
        }
    }
    ranked.sort_unstable();
    let mut chosen = vec![Vec::new(); described.len()];
    for &(_, _, procedure, index) in ranked.iter().take(MOST_EXPLAINED) {
        chosen[procedure].push(index);
    }
    chosen
}

fn explain_marks(
    marks: &mut [Mark],
    chosen: &[usize],
    procedure: &ProcedureReport,
    report: &FullReport,
    sources: &Sources,
) -> Result<(), explain::Error> {
    if chosen.is_empty() {
        return Ok(());
    }
    let reasons = Vec::from_iter(chosen.iter().filter_map(|&index| marks[index].reason));
    let texts = why::explain_reasons(report, sources, procedure, &reasons)?;
    for (&index, text) in chosen.iter().zip(texts) {
        marks[index].why = text;
    }
    Ok(())
}
