//! Undoes the course's `link-paren-x64`, after which a jump goes to a statement's number.
//!
//! A number in a register cannot be told from any other, so a jump through a register compares it
//! with the number of each statement in turn.

use framewright_ir::course::{Label, Labels, Location, Register, Relop, Statement, Value};
use framewright_ir::{Diagnostic, Span};

use crate::errors::Errors;

/// The statements with a label before each. The number just past the last one ends the program.
pub(super) fn with_labels(
    statements: &[(Statement, Span)],
    end: Span,
    labels: &mut Labels,
    errors: &mut Errors,
) -> Vec<(Statement, Span)> {
    let mut places = Vec::from_iter(statements.iter().map(|_| labels.fresh("pc")));
    places.push(Label::DONE);
    let done = Value::Integer(statements.len() as i64);
    // Each register that is jumped through, and the label of the code that searches for its number.
    let mut searches: Vec<(Value, Label, Span)> = Vec::new();
    let link = Location::Register(Register::RETURN_ADDRESS);
    let mut labelled = vec![(Statement::Set(link, done), end)];
    for (&(statement, span), &place) in statements.iter().zip(&places) {
        let mut label = |target| match target {
            Value::Label(label) => label,
            Value::Integer(number) => {
                match usize::try_from(number).ok().and_then(|number| places.get(number)) {
                    Some(&place) => place,
                    None => {
                        errors.push(Diagnostic::error(
                            span,
                            format!("there is no statement {number}"),
                        ));
                        Label::DONE
                    }
                }
            }
            Value::Location(_) => match searches.iter().find(|&&(register, ..)| register == target)
            {
                Some(&(_, search, _)) => search,
                None => {
                    let search = labels.fresh("search");
                    searches.push((target, search, span));
                    search
                }
            },
        };
        let statement = match statement {
            Statement::Set(to, Value::Label(Label::DONE)) => Statement::Set(to, done),
            Statement::Jump(target) => Statement::Jump(Value::Label(label(target))),
            Statement::JumpIf(relop, target) => {
                Statement::JumpIf(relop, Value::Label(label(target)))
            }
            other => other,
        };
        labelled.extend([(Statement::Label(place), span), (statement, span)]);
    }
    labelled.push((Statement::Jump(Value::Label(Label::DONE)), end));
    for (register, search, span) in searches {
        labelled.push((Statement::Label(search), span));
        for (&place, number) in places.iter().zip(0..) {
            labelled.push((Statement::Compare(register, Value::Integer(number)), span));
            labelled.push((Statement::JumpIf(Relop::Equal, Value::Label(place)), span));
        }
        // The register names no statement, so this fails.
        labelled.push((Statement::Jump(register), span));
    }
    labelled
}
