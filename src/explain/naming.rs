//! The names under which relations and values are shown and asked for.

use std::borrow::Cow;
use std::collections::HashSet;

use framewright_backend::report::{ProcedureReport, Report};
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
    /// Those of one procedure, in an order that is the same for all.
    pub local: Vec<Table>,
    /// The names of the report's whole-program tables, in their order.
    pub program: Vec<String>,
    /// Which of `local` are the policy's helpers.
    pub helpers: std::ops::Range<usize>,
}

impl Named {
    /// The contract's relations have first claim to a name, and a user's helpers the next, so that
    /// no relation added later renames theirs.
    pub fn new(
        report: &Report,
        procedure: &ProcedureReport,
        sources: &Sources,
    ) -> Result<Self, Error> {
        let mut tables = procedure.relations(sources)?;
        let mut taken: HashSet<String> = tables.contract.iter().map(|it| it.name.clone()).collect();
        let mut claim = |name: &mut String, prefix: &str| {
            while !taken.insert(name.clone()) {
                name.insert_str(0, prefix);
            }
        };
        let mut program: Vec<String> = report.tables.iter().map(|it| it.name.clone()).collect();
        tables.helpers.iter_mut().for_each(|table| claim(&mut table.name, "policy_"));
        program.iter_mut().for_each(|name| claim(name, "program_"));
        tables.further.iter_mut().for_each(|table| claim(&mut table.name, "compiler_"));
        let helpers = tables.contract.len()..tables.contract.len() + tables.helpers.len();
        let local =
            [tables.contract, tables.helpers, tables.further].into_iter().flatten().collect();
        Ok(Self { local, program, helpers })
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.local.iter().map(|table| &table.name).chain(&self.program).map(String::as_str)
    }
}
