//! Prints a patched listing in the grammar of Paren-x64.

use framewright_ir::course::{Listing, Statement, Value};

use super::Item;

pub(super) fn print(listing: &Listing<Item>) -> String {
    let labels = &listing.labels;
    let mut mentioned = labels.table(false);
    for value in listing.in_order().flat_map(super::statements).flat_map(Statement::values) {
        if let Value::Label(label) = value {
            mentioned[label] = true;
        }
    }
    let mut text = String::from("(begin");
    for section in listing.in_order() {
        // A label wraps the statement that it names, so it waits for one.
        let mut waiting = vec![section.label];
        for statement in super::statements(section) {
            if let Statement::Label(label) = statement {
                if mentioned[label] {
                    waiting.push(label);
                }
                continue;
            }
            text += "\n  ";
            for &label in &waiting {
                text += &format!("(with-label {} ", labels.value(Value::Label(label)));
            }
            text += &labels.statement(statement);
            text += &")".repeat(waiting.len());
            waiting.clear();
        }
    }
    text + ")\n"
}
