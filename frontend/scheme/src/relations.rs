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
    let has_procedure_column =
        table.headings.first().is_some_and(|first| first.name == "procedure");
    let starts_with_name = table.headings.first().is_some_and(holds_names);
    for row in &mut table.rows {
        let first_number = row.first().and_then(Cell::number);
        for (cell, heading) in row.iter_mut().zip(&table.headings) {
            if holds_names(heading)
                && let Some(name) = name_in(tree, cell)
            {
                *cell = name.into();
            }
        }
        if has_procedure_column {
            continue;
        }
        let procedure = if starts_with_name {
            row[0].clone()
        } else {
            let owner = first_number.and_then(procedure_of);
            owner.map_or(TOP_LEVEL, |owner| tree.procedure_name(owner)).into()
        };
        row.insert(0, procedure);
    }
    if !has_procedure_column {
        table.headings.insert(0, Heading { name: "procedure".into(), sort: "Procedure".into() });
    }
    table.rows.sort_unstable();
    table
}

fn holds_names(heading: &Heading) -> bool {
    matches!(&heading.sort[..], "Procedure" | "Variable")
}

/// The name of the variable whose number is in a cell. A user's rules can make up a number that
/// names nothing.
fn name_in<'a>(tree: &'a Tree, cell: &Cell) -> Option<&'a str> {
    let index = usize::try_from(cell.number()?).ok()?;
    let variable = tree.variables.get(index)?;
    let anonymous = if variable.lambda.is_some() { "lambda" } else { "temporary" };
    Some(variable.name.as_deref().unwrap_or(anonymous))
}
