//! Puts source names in the tables that the rules derive.

use framewright_analyses::scheme::{Cell, Heading, Table};
use framewright_expander::ast::TOP_LEVEL;

use super::tree::{Tree, VariableId};

/// Names the procedures and variables of a table, and gives it a first column `procedure` unless it
/// has one. `procedure_of` finds that from a row's first number.
pub(super) fn name_table(
    tree: &Tree,
    mut table: Table,
    procedure_of: &dyn Fn(i64) -> Option<VariableId>,
) -> Table {
    let is_named = |heading: &Heading| matches!(&heading.sort[..], "Procedure" | "Variable");
    let first = table.headings.first().cloned();
    let keyed = first.as_ref().is_some_and(|first| first.name == "procedure");
    for row in &mut table.rows {
        let number = row.first().and_then(Cell::number);
        for (cell, _) in row.iter_mut().zip(&table.headings).filter(|it| is_named(it.1)) {
            // A user's rules can make up a number that names nothing.
            let variable =
                cell.number().and_then(|it| tree.variables.get(usize::try_from(it).ok()?));
            if let Some(variable) = variable {
                let anonymous = if variable.lambda.is_some() { "lambda" } else { "temporary" };
                *cell = variable.name.as_deref().unwrap_or(anonymous).into();
            }
        }
        if !keyed {
            let owner = || {
                number.and_then(procedure_of).map_or(TOP_LEVEL, |it| tree.procedure_name(it)).into()
            };
            row.insert(
                0,
                if first.as_ref().is_some_and(is_named) { row[0].clone() } else { owner() },
            );
        }
    }
    if !keyed {
        table.headings.insert(0, Heading { name: "procedure".into(), sort: "Procedure".into() });
    }
    table.rows.sort_unstable();
    table
}
