//! The names under which relations and values are shown and asked for.

use std::borrow::Cow;
use std::collections::HashSet;

use framewright_backend::observe::report::{Helpers, ProcedureReport, Report};
use framewright_ir::Sources;
use framewright_rules::Table;
use framewright_rules::outline::snake_case;

use super::Error;

/// The characters that make a spreadsheet read a cell as a formula, and the guard itself.
const GUARDED: [char; 7] = ['=', '+', '-', '@', '\t', '\r', '\''];

/// Text that no spreadsheet evaluates. Dropping one leading apostrophe gives the original back.
pub(crate) fn guarded(text: &str) -> Cow<'_, str> {
    if text.starts_with(GUARDED) { format!("'{text}").into() } else { text.into() }
}

/// Whether the user's word is this name, as the source or a dump spells it.
pub(super) fn spells(word: &str, name: &str) -> bool {
    word == name || word == guarded(name)
}

/// `live_out`, for that or `LiveOut` or `live-out`.
pub(super) fn relation_name(word: &str) -> String {
    snake_case(word.trim()).replace('-', "_")
}

/// A clause that offers the name nearest to a wrong one, or else lists some.
pub(super) fn choices<'a>(wrong: &str, names: impl Iterator<Item = &'a str>) -> String {
    const MOST: usize = 60;
    let names: Vec<&str> = names.collect();
    let distances = names.iter().map(|name| (strsim::damerau_levenshtein(wrong, name), name));
    match distances.min() {
        Some((distance, name)) if distance * 3 <= wrong.len() => format!("did you mean `{name}`?"),
        _ if names.len() > MOST => format!("there are {}, and more", names[..MOST].join(", ")),
        _ => format!("there are {}", names.join(", ")),
    }
}

/// The error for a relation that is not among `names`.
pub(super) fn unknown_relation<'a>(name: &str, names: impl Iterator<Item = &'a str>) -> Error {
    Error::Usage(format!("there is no relation `{name}`; {}", choices(name, names)))
}

/// Every relation, each under a name of its own.
pub(super) struct Named {
    /// One procedure's relations other than helpers. Every procedure has them in the same order.
    local: Vec<Table>,
    /// The helpers of each policy.
    pub helpers: Vec<Helpers>,
    /// The names of the report's whole-program tables, in their order.
    pub program: Vec<String>,
}

impl Named {
    /// Where two relations have one name, the later gets a prefix. The documented relations come
    /// first, and then the helpers of the frame policy and of users' files, so that a new relation
    /// of the compiler's never renames one of those.
    pub fn new(
        report: &Report,
        procedure: &ProcedureReport,
        sources: &Sources,
    ) -> Result<Self, Error> {
        let mut tables = procedure.relations(report.analysis.as_ref(), sources)?;
        let mut taken: HashSet<String> =
            tables.contract.iter().map(|table| table.name.clone()).collect();
        let mut claim = |name: &mut String, prefix: &str| {
            while taken.contains(name) {
                *name = format!("{prefix}_{name}");
            }
            taken.insert(name.clone());
        };
        let is_early =
            |helpers: &&mut Helpers| helpers.option == "policy" || !helpers.rules.is_built_in();
        let (early, late): (Vec<_>, Vec<_>) = tables.helpers.iter_mut().partition(is_early);
        let mut program: Vec<String> =
            report.tables.iter().map(|table| table.name.clone()).collect();
        for Helpers { option, tables, .. } in early {
            let prefix = if *option == "rules" { "policy" } else { option };
            for table in tables.iter_mut() {
                claim(&mut table.name, prefix);
            }
        }
        for name in program.iter_mut() {
            claim(name, "program");
        }
        for table in tables.further.iter_mut() {
            claim(&mut table.name, "compiler");
        }
        for Helpers { option, tables, .. } in late {
            for table in tables.iter_mut() {
                claim(&mut table.name, option);
            }
        }
        let local = tables.contract.into_iter().chain(tables.further).collect();
        Ok(Self { local, helpers: tables.helpers, program })
    }

    /// One procedure's relations. Every procedure has them in the same order.
    pub fn tables(&self) -> impl Iterator<Item = &Table> {
        self.local.iter().chain(self.helpers.iter().flat_map(|helpers| &helpers.tables))
    }

    pub fn into_tables(self) -> impl Iterator<Item = Table> {
        self.local.into_iter().chain(self.helpers.into_iter().flat_map(|helpers| helpers.tables))
    }

    /// The helpers of the policy that an option chooses.
    pub fn helpers_of(&self, option: &str) -> Option<&Helpers> {
        self.helpers.iter().find(|helpers| helpers.option == option)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.tables().map(|table| &table.name).chain(&self.program).map(String::as_str)
    }
}
