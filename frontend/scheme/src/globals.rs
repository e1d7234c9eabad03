//! Chooses the variables that live in static data.
//!
//! They are the top-level variables, and whatever the top-level procedures close over. Afterwards
//! no top-level procedure needs a closure.

use framewright_ir::IdVec;

use super::tree::{Form, Origin, Tree, VariableId};

pub(super) fn allocate_globals(tree: &mut Tree) {
    let outermost = outermost_variables(tree);
    let mut is_candidate = IdVec::filled(false, tree.variables.len());
    for &variable in &outermost {
        is_candidate[variable] = true;
    }
    let mut waiting = outermost;
    waiting.retain(|&variable| tree[variable].origin != Origin::Local);
    while let Some(variable) = waiting.pop() {
        if !is_candidate[variable] {
            continue;
        }
        is_candidate[variable] = false;
        tree[variable].global = true;
        if let Some(lambda) = tree[variable].lambda {
            waiting.extend(tree.descendants(lambda).filter_map(|node| tree[node].form.mention()));
        }
    }
}

/// The variables whose scope reaches to the end of the program.
fn outermost_variables(tree: &Tree) -> Vec<VariableId> {
    let mut variables = Vec::new();
    let mut node = tree.root;
    loop {
        let parts = &tree[node].parts;
        match tree[node].form {
            Form::Let(variable) => variables.push(variable),
            Form::Fix => variables.extend(parts[1..].iter().map(|&lambda| tree.named_by(lambda))),
            Form::Clause(_) => variables.extend(tree.formals(node).all()),
            Form::Sequence | Form::Receive => {}
            _ => return variables,
        }
        node = tree.tail_parts(node).next().expect("each of these forms has a body");
    }
}
