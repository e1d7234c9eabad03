//! `relations`: every relation as a file of sorted rows.

use std::collections::BTreeMap;

use framewright_backend::observe::report::{ProcedureReport, Report};
use framewright_ir::Sources;
use framewright_rules::{Cell, Table};
use rayon::prelude::*;

use super::naming::{self, Named, guarded};
use super::{Error, procedure_named};

/// How rows are written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// Commas, a header row and RFC 4180 quoting
    #[default]
    Csv,
    /// Tabs and no header, as Soufflé reads
    Facts,
}

/// What to dump.
#[derive(Clone, Copy, Debug, Default)]
pub struct Request<'a> {
    /// The relations wanted; all of them if it is empty.
    pub only: &'a [String],
    pub procedure: Option<&'a str>,
    pub format: Format,
}

/// One relation, written out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dump {
    /// Such as `live_out.csv`.
    pub file_name: String,
    pub text: String,
}

/// The files for a request, in the order of their names.
pub fn dump(report: &Report, sources: &Sources, request: &Request<'_>) -> Result<Vec<Dump>, Error> {
    let in_program_tables = |name: &str| {
        let mut rows = report.tables.iter().flat_map(|table| &table.rows);
        rows.any(|row| naming::spells(name, &row[0].to_string()))
    };
    let mut chosen: Vec<&ProcedureReport> = match request.procedure {
        None => report.procedures.iter().collect(),
        Some(name) => match procedure_named(report, name) {
            Ok(procedure) => vec![procedure],
            Err(_) if in_program_tables(name) => Vec::new(),
            Err(error) => return Err(error),
        },
    };
    chosen.sort_by_cached_key(|procedure| guarded(&procedure.name));

    // Every procedure has the same relations, and the smallest gives their names soonest.
    let Some(sample) = report.procedures.iter().min_by_key(|procedure| procedure.points.len())
    else {
        return Err(Error::Absent("this program has no procedure, and so no relations".into()));
    };
    let known = Named::new(report, sample, sources)?;
    let only: Vec<String> = request.only.iter().map(|word| naming::relation_name(word)).collect();
    if let Some(name) = only.iter().find(|name| known.names().all(|known| known != *name)) {
        return Err(naming::unknown_relation(name, known.names()));
    }
    let wanted = |name: &String| only.is_empty() || only.contains(name);
    let format = request.format;

    let mut files = BTreeMap::new();
    for table in known.tables().filter(|table| wanted(&table.name)) {
        files.insert(table.name.clone(), format.header(Some("procedure"), table));
    }
    for (name, table) in known.program.iter().zip(&report.tables).filter(|(name, _)| wanted(name)) {
        let asked = |row: &&Vec<Cell>| {
            request.procedure.is_none_or(|name| naming::spells(name, &row[0].to_string()))
        };
        let rows = format.rows(None, table.rows.iter().filter(asked).cloned().collect());
        files.insert(name.clone(), format.header(None, table) + &rows);
    }
    let parts = chosen.par_iter().map(|procedure| {
        let mut written = Vec::new();
        for mut table in Named::new(report, procedure, sources)?.into_tables() {
            if wanted(&table.name) {
                procedure.name_locations(&mut table);
                written.push((table.name, format.rows(Some(&procedure.name), table.rows)));
            }
        }
        Ok(written)
    });
    for part in parts.collect::<Vec<Result<Vec<_>, Error>>>() {
        for (name, rows) in part? {
            files.entry(name).or_default().push_str(&rows);
        }
    }
    let extension = if format == Format::Csv { "csv" } else { "facts" };
    let file = |(name, text)| Dump { file_name: format!("{name}.{extension}"), text };
    Ok(files.into_iter().map(file).collect())
}

impl Format {
    fn header(self, first: Option<&str>, table: &Table) -> String {
        let mut names: Vec<String> = first.into_iter().map(str::to_owned).collect();
        for heading in &table.headings {
            let repeated = names.contains(&heading.name);
            names.push(heading.name.clone() + if repeated { "2" } else { "" });
        }
        match self {
            Format::Csv => self.records([names].into_iter()),
            Format::Facts => String::new(),
        }
    }

    /// Rows are sorted as they are shown: numbers by value, and guarded text by its bytes.
    fn rows(self, procedure: Option<&str>, mut rows: Vec<Vec<Cell>>) -> String {
        for cell in rows.iter_mut().flatten() {
            if let Cell::Text(text) = cell {
                *text = guarded(text).into_owned();
            }
        }
        rows.sort_unstable();
        rows.dedup();
        let first = procedure.map(|name| guarded(name).into_owned());
        let fields = |row: &Vec<Cell>| {
            first.iter().cloned().chain(row.iter().map(Cell::to_string)).collect()
        };
        self.records(rows.iter().map(fields))
    }

    fn records(self, records: impl Iterator<Item = Vec<String>>) -> String {
        match self {
            Format::Csv => {
                let mut writer = csv::Writer::from_writer(Vec::new());
                for record in records {
                    writer.write_record(record).expect("a table's rows are alike");
                }
                let bytes = writer.into_inner().expect("memory takes any bytes");
                String::from_utf8(bytes).expect("the fields were text")
            }
            Format::Facts => {
                let line = |record: Vec<String>| {
                    record.iter().map(|field| escaped(field)).collect::<Vec<_>>().join("\t") + "\n"
                };
                records.map(line).collect()
            }
        }
    }
}

/// A `.facts` file has no quoting, so the characters that would end a field are spelled out.
fn escaped(field: &str) -> String {
    field.replace('\\', "\\\\").replace('\t', "\\t").replace('\n', "\\n").replace('\r', "\\r")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_text_and_rows_stay_whole() {
        let row = |number, text: &str| vec![Cell::Number(number), text.into()];
        let rows = || vec![row(10, "a,\"b\"\n"), row(9, "=1+1"), row(-1, "'x\ty")];
        assert_eq!(
            Format::Csv.rows(Some("-f"), rows()),
            "'-f,-1,''x\ty\n'-f,9,'=1+1\n'-f,10,\"a,\"\"b\"\"\n\"\n"
        );
        assert_eq!(
            Format::Facts.rows(Some("@f"), rows()),
            "'@f\t-1\t''x\\ty\n'@f\t9\t'=1+1\n'@f\t10\ta,\"b\"\\n\n"
        );
    }
}
