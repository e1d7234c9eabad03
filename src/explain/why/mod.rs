//! `why`: the evidence for a fact, in source terms.

mod derivation;
mod explanation;
mod frames;
mod liveness;
mod rewrites;
mod saves;

use framewright_analyses::{Location, Point};
use framewright_backend::observe::report::{ProcedureReport, Reason, Report, ValueTransfer};
use framewright_ir::Sources;
use framewright_rewrites::RuleSet;
use framewright_rules::columns::Column;
use framewright_rules::outline::{Outline, Role, snake_case};
use framewright_rules::{Cell, TEXTS, Table};

use super::naming::{self, Named};
use super::rewrites::FullReport;
use super::{Error, procedure_named};
use explanation::Explanation;

/// The most rows that are explained for one question.
const MOST_FACTS: usize = 10;

/// Explains each row of a relation that matches `values`. `_`, or a value left off, matches
/// anything, and a point may be given as `LINE:COLUMN` or `LINE:`.
pub fn explain(
    report: &FullReport,
    sources: &Sources,
    procedure: &str,
    relation: &str,
    values: &[String],
) -> Result<String, Error> {
    let procedure = procedure_named(report, procedure)?;
    let named = Named::new(report, procedure, sources)?;
    let name = naming::relation_name(relation);
    let table = table_named(&name, &named, report, procedure)?;
    let columns: Vec<&str> = table.headings.iter().map(|heading| heading.name.as_str()).collect();
    if values.len() > columns.len() {
        let given = values.len();
        let columns = columns.join(", ");
        return Err(Error::Usage(format!(
            "`{name}` has the columns {columns}, but {given} values are given"
        )));
    }

    let mut explanation = Explanation::new(procedure, sources);
    let mut shown = table.clone();
    procedure.name_locations(&mut shown);
    let matches = |row: &[Cell]| {
        let mut asked = values.iter().zip(row).zip(&table.headings);
        asked.all(|((word, cell), heading)| {
            let point = point_in(cell, procedure).filter(|_| heading.sort == "Point");
            word == "_"
                || naming::spells(word, &cell.to_string())
                || point.is_some_and(|point| explanation.stands_at(point, word))
        })
    };
    let rows: Vec<_> =
        table.rows.iter().zip(&shown.rows).filter(|(_, spelled)| matches(spelled)).collect();
    if rows.is_empty() {
        let blanks = std::iter::repeat_n("_", columns.len() - values.len());
        let asked: Vec<&str> = values.iter().map(String::as_str).chain(blanks).collect();
        return Err(Error::Absent(format!(
            "{name}({}) does not hold in {procedure}\n\
             its columns are {}; `relations --only {name} --procedure {procedure}` lists what does",
            asked.join(", "),
            columns.join(", "),
            procedure = procedure.name,
        )));
    }
    for (row, spelled) in rows.iter().take(MOST_FACTS) {
        let spelled: Vec<String> = spelled.iter().map(Cell::to_string).collect();
        explanation.begin(&format!("{name}({}) holds in {}.", spelled.join(", "), procedure.title));
        explain_row(&mut explanation, &named, &report.rules, &table, row);
    }
    if rows.len() > MOST_FACTS {
        explanation.begin(&format!(
            "{} more rows match; give more values to see them.",
            rows.len() - MOST_FACTS
        ));
    }
    Ok(explanation.finish())
}

/// Explains the frames, stores and loads in one procedure's code.
pub fn explain_reasons(
    report: &Report,
    sources: &Sources,
    procedure: &ProcedureReport,
    reasons: &[Reason],
) -> Result<Vec<String>, Error> {
    let named = Named::new(report, procedure, sources)?;
    let explain = |reason: &Reason| {
        let mut explanation = Explanation::new(procedure, sources);
        let row = |transfer: &ValueTransfer| [transfer.point.cell(), transfer.value.cell()];
        match reason {
            Reason::Save(point) => frames::save(&mut explanation, &named, *point),
            Reason::Store(store) => {
                saves::store(&mut explanation, &named, &row(store), store.value)
            }
            Reason::Reload(load) => saves::reload(&mut explanation, &named, &row(load), load.value),
            Reason::InSlot { point, value } => saves::in_slot(&mut explanation, *point, *value),
        }
        explanation.finish()
    };
    Ok(reasons.iter().map(explain).collect())
}

/// The relation and the values with which the command `why` explains a reason.
pub fn question(procedure: &ProcedureReport, reason: Reason) -> Vec<String> {
    let name = |value: Location| procedure.locations[value].clone();
    match reason {
        Reason::Save(point) => vec!["save".into(), point.0.to_string()],
        Reason::Store(it) => vec!["emitted_store".into(), it.point.0.to_string(), name(it.value)],
        Reason::Reload(it) => vec!["emitted_reload".into(), it.point.0.to_string(), name(it.value)],
        Reason::InSlot { value, .. } => vec!["assignment".into(), name(value)],
    }
}

/// The procedure's rows of a relation.
fn table_named(
    name: &str,
    named: &Named,
    report: &Report,
    procedure: &ProcedureReport,
) -> Result<Table, Error> {
    if let Some(table) = named.tables().find(|table| table.name == name) {
        return Ok(table.clone());
    }
    let Some(index) = named.program.iter().position(|known| known == name) else {
        return Err(naming::unknown_relation(name, named.names()));
    };
    // A table about the whole program has the procedure in its first column.
    let whole = &report.tables[index];
    let own = whole.rows.iter().filter(|row| row[0].to_string() == procedure.name);
    let rows = own.map(|row| row[1..].to_vec()).collect();
    Ok(Table { name: name.into(), headings: whole.headings[1..].to_vec(), rows })
}

fn point_in(cell: &Cell, procedure: &ProcedureReport) -> Option<Point> {
    procedure.origin(cell.number()?)
}

/// Gives the evidence for one row.
fn explain_row(
    explanation: &mut Explanation<'_>,
    named: &Named,
    rules: &RuleSet,
    table: &Table,
    row: &[Cell],
) {
    let mut points = Vec::new();
    let mut locations = Vec::new();
    for (cell, heading) in row.iter().zip(&table.headings) {
        match heading.sort.as_str() {
            "Point" => points.extend(point_in(cell, explanation.procedure)),
            "Location" => locations.extend(cell.number().map(|number| Location(number as u32))),
            _ => {}
        }
    }
    let owner = named
        .helpers
        .iter()
        .find(|helpers| helpers.tables.iter().any(|own| own.name == table.name));
    if let Some(helpers) = owner {
        explanation.points(&points);
        return derivation::explain_row(explanation, helpers, &table.name, row);
    }
    match (table.name.as_str(), &points[..], &locations[..]) {
        ("store" | "emitted_store", _, &[value]) => saves::store(explanation, named, row, value),
        ("reload" | "emitted_reload", _, &[value]) => saves::reload(explanation, named, row, value),
        ("destroys", &[point], &[location]) => saves::destroys(explanation, point, location),
        ("live_out" | "call_live", &[point], &[location]) => {
            liveness::live_out(explanation, point, location)
        }
        ("live_in", &[point], &[location]) => liveness::live_in(explanation, point, location),
        ("conflict", _, &[a, b]) => liveness::conflict(explanation, a, b),
        ("assignment", _, &[variable]) => liveness::assignment(explanation, variable),
        ("needs_frame", &[point], _) => frames::need(explanation, point, &row[1]),
        ("save_position", &[point], _) => frames::save_position(explanation, point),
        ("save", &[point], _) => frames::save(explanation, named, point),
        ("release", &[point], _) => frames::release(explanation, named, point),
        ("rewrite" | "compiler_rewrite", &[point], _) => {
            rewrites::rewrite(explanation, rules, point, &row[2].to_string())
        }
        ("idom", &[point, dominator], _) => {
            explanation
                .say("The first of these is the last point that every path to the second passes:");
            explanation.points(&[dominator, point]);
        }
        _ => {
            explanation.points(&points);
            definition(explanation, &table.name);
        }
    }
}

/// What the compiler's own rule files say of a relation that one of them derives, or gives to a
/// policy.
fn definition(explanation: &mut Explanation<'_>, relation: &str) {
    for (path, text) in TEXTS {
        let outline = Outline::read(text).expect("the build script has read it");
        let supplies_inputs = path.ends_with("interface.dl") || path.ends_with("inputs.dl");
        let found = outline.declarations.iter().find(|declared| {
            snake_case(&declared.name) == relation
                && (declared.role != Role::Input || supplies_inputs)
        });
        if let Some(found) = found {
            explanation.say(&format!(
                "{}({}): {}",
                found.name,
                found.columns.join(", "),
                found.meaning
            ));
            return explanation.rules(&format!("rules/{path}"), &outline, relation);
        }
    }
}
