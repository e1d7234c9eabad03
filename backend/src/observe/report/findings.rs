//! The report on a program that went through every stage of the back end.

use framewright_analyses::{Location, Point};
use framewright_ir::{Id, IdVec, Program, Sources, Variable};
use framewright_rules::Table;

use super::{FrameReport, PointReport, ProcedureReport, Report, ValueReport, slots};
use crate::code::Selected;
use crate::observe::{Findings, Names};
use crate::x64::RegisterSet;
use crate::{Compiled, Options};

impl Report {
    /// Describes each procedure that kept its findings. `options` are those that it was compiled
    /// with.
    pub fn new(
        program: &Program,
        compiled: &Compiled,
        options: &Options,
        sources: &Sources,
    ) -> Self {
        let reports = compiled.procedures.entries().filter_map(|(id, procedure)| {
            let procedure = procedure.as_ref()?;
            let findings = procedure.findings.as_deref()?;
            let Findings { allocated, decisions, .. } = findings;
            let names = Names::new(program, compiled, findings);
            let mut tables = slots::tables(findings, &names, sources);
            tables.push(clobbers(procedure.clobbers));
            tables.push(findings.rewrites.table(&options.rewrites));
            Some(ProcedureReport {
                name: compiled.names[id].clone(),
                title: compiled.titles[id].clone(),
                library: id != program.entry && !sources.is_users(program.procedures[id].span),
                points: points(&allocated.selected, &names),
                locations: locations(findings, &names),
                facts: allocated.facts.clone(),
                frames: FrameReport {
                    policy: options.policy.clone(),
                    placement: decisions.placement.clone(),
                    states: decisions.states.clone(),
                },
                values: Some(ValueReport::new(findings, options)),
                assignment: assignment(findings, &names),
                tables,
            })
        });
        Report { procedures: reports.collect(), ..Report::default() }
    }
}

fn clobbers(registers: RegisterSet) -> Table {
    let rows = registers.iter().map(|register| vec![register.name().into()]).collect();
    Table::new("clobbers", &[("register", "Text")], rows)
}

fn points(selected: &Selected, names: &Names) -> IdVec<Point, PointReport> {
    let mut points = IdVec::default();
    for (block, &id) in (0..).zip(&selected.order) {
        for instruction in &selected.code[id].instructions {
            let text = names.selected(Point::new(points.len()), &instruction.operation);
            points.push(PointReport { block, span: instruction.span, text });
        }
    }
    points
}

fn locations(Findings { allocated, .. }: &Findings, names: &Names) -> IdVec<Location, String> {
    let name = |index| match allocated.selected.register(Location::new(index)) {
        None => names.variables[Variable::new(index)].clone(),
        Some(register) if names.variables.iter().any(|it| it == register.name()) => {
            format!("%{register}")
        }
        Some(register) => register.to_string(),
    };
    (0..allocated.facts.flow.locations).map(name).collect()
}

fn assignment(Findings { placed, .. }: &Findings, names: &Names) -> Vec<(Location, String)> {
    let places = placed.assignment.entries();
    places
        .filter_map(|(variable, &place)| Some((Location(variable.0), names.place(place?))))
        .collect()
}
