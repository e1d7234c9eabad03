//! The rules by which a policy derives a row, and which of its helpers hold there.

use framewright_backend::observe::report::Helpers;
use framewright_rules::Cell;
use framewright_rules::outline::{Outline, snake_case};

use super::explanation::Explanation;
use crate::explain::naming::Named;

/// Explains a row of an output of the policy that `option` chooses.
pub(super) fn of_output(
    explanation: &mut Explanation<'_>,
    named: &Named,
    option: &str,
    output: &str,
    row: &[Cell],
) {
    if let Some(helpers) = named.helpers_of(option) {
        explain_row(explanation, helpers, output, row);
    }
}

/// `relation` is one of the policy's outputs, or one of its helpers as a dump names it.
pub(super) fn explain_row(
    explanation: &mut Explanation<'_>,
    helpers: &Helpers,
    relation: &str,
    row: &[Cell],
) {
    let Ok(outline) = Outline::read(helpers.rules.text()) else { return };
    let declared = || outline.declarations.iter().zip(&helpers.tables);
    let own = declared().find(|(_, table)| table.name == relation).map(|(helper, _)| helper);
    let head = own.map_or(relation.to_owned(), |helper| snake_case(&helper.name));
    let kind = if helpers.option == "rules" { "analysis" } else { "policy" };
    explanation.rules(&format!("The {kind} {}", helpers.rules.name()), &outline, &head);

    // The other helpers that are about this point, or about this point and this value.
    let sorts = match own {
        Some(helper) => helper.types.iter().map(String::as_str).collect(),
        None => vec!["Point", "Value"],
    };
    let width = match sorts[..sorts.len().min(row.len())] {
        ["Point"] => 1,
        ["Point", "Value"] => 2,
        _ => return,
    };
    let related = declared()
        .filter(|(helper, _)| (1..=width).any(|columns| helper.types[..] == sorts[..columns]));
    for (index, (helper, table)) in related.enumerate() {
        if index == 0 {
            explanation.say(&format!("At point {}:", row[0]));
        }
        let wanted = &row[..helper.types.len()];
        let holds = table.rows.binary_search_by(|other| other[..].cmp(wanted)).is_ok();
        let name = &helper.name;
        explanation.say(&match (holds, helper.meaning.as_str()) {
            (false, _) => format!("  {name} does not hold."),
            (true, "") => format!("  {name} holds."),
            (true, meaning) => format!("  {name} holds: {meaning}"),
        });
    }
}
