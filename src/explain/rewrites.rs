//! What the rewrites did to a program: for the relation `rewrite`, `why`, and pictures of e-graphs.

use std::collections::{BTreeMap, HashSet};
use std::ops::Deref;
use std::sync::Arc;

use framewright_analyses::custom::Analysis;
use framewright_backend::Options;
use framewright_backend::observe::report::{ProcedureReport, Report};
use framewright_backend::observe::rewrites::Solved;
use framewright_ir::{Procedure, Sources, Span};
use framewright_optimiser::History;
use framewright_rewrites::{RuleSet, Stage};
use framewright_rules::Cell;

use crate::driver::Build;

/// The back end's report, with the rewrites behind its code.
pub struct FullReport {
    report: Report,
    pub rules: Arc<RuleSet>,
    /// What selection solved, by the procedure's name.
    trees: BTreeMap<String, Vec<Solved>>,
}

impl FullReport {
    /// For a program that no rewrite has touched.
    pub fn plain(report: Report, rules: Arc<RuleSet>) -> Self {
        Self { report, rules, trees: BTreeMap::new() }
    }

    /// The report on a build that kept its findings. It takes the front end's tables, adds the
    /// optimiser's rewrites to the relation `rewrite`, and keeps selection's trees.
    pub(crate) fn new(build: &mut Build, options: &Options, sources: &Sources) -> Self {
        let Build { program, compiled, history, tables, .. } = build;
        let mut report = Report::new(program, compiled, options, sources);
        report.tables.append(tables);
        let ids: BTreeMap<&String, _> =
            compiled.names.entries().map(|(id, name)| (name, id)).collect();
        let mut trees = BTreeMap::new();
        for procedure in &mut report.procedures {
            let id = ids[&procedure.name];
            add_simplifications(procedure, &program.procedures[id], history, sources);
            if let Some(code) = &compiled.procedures[id]
                && let Some(findings) = &code.findings
            {
                trees.insert(procedure.name.clone(), findings.rewrites.trees.clone());
            }
        }
        Self { report, rules: options.rewrites.clone(), trees }
    }

    /// Adds the relations of a user's own analysis.
    pub fn with_analysis(mut self, analysis: Option<Analysis>) -> Self {
        self.report.analysis = analysis;
        self
    }

    pub fn trees(&self, procedure: &ProcedureReport) -> &[Solved] {
        self.trees.get(&procedure.name).map_or(&[], Vec::as_slice)
    }
}

impl Deref for FullReport {
    type Target = Report;

    fn deref(&self) -> &Report {
        &self.report
    }
}

fn add_simplifications(
    report: &mut ProcedureReport,
    source: &Procedure,
    history: &History,
    sources: &Sources,
) {
    let spans: HashSet<Span> = report.points.iter().map(|point| point.span).collect();
    let names = history.of(source, sources, |span| spans.contains(&span));
    let Some(table) = report.tables.iter_mut().find(|table| table.name == "rewrite") else {
        return;
    };
    for (number, point) in (0..).zip(report.points.iter()) {
        for name in names.get(&point.span).into_iter().flatten() {
            table.rows.push(vec![
                Cell::Number(number),
                Stage::Simplify.name().into(),
                name.as_str().into(),
            ]);
        }
    }
    table.rows.sort_unstable();
}
