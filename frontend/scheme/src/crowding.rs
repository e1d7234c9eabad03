//! Refuses at once a program in which far too many local variables are live together.
//!
//! The back end would refuse it too, but only after every pass before it had done its work.

use framewright_ir::{Diagnostic, IdVec};

use super::tree::{Form, NodeId, Origin, Tree};

/// How many results of calls may wait in local variables. The back end's limit is much lower.
const MOST_LIVE: usize = 20_000;

/// A variable counts as live from its binding to its last mention in the text.
pub(super) fn refuse_crowding(tree: &Tree) -> Result<(), Diagnostic> {
    if tree.variables.len() <= MOST_LIVE {
        return Ok(());
    }
    let mut mentions_left = IdVec::filled(0_u32, tree.variables.len());
    for variable in tree.descendants(tree.root).filter_map(|node| tree[node].form.mention()) {
        mentions_left[variable] += 1;
    }
    let mut is_live = IdVec::filled(false, tree.variables.len());
    let mut live = 0;
    let mut waiting = vec![tree.root];
    while let Some(node) = waiting.pop() {
        let form = tree[node].form;
        let parts = &tree[node].parts;
        if let Form::Let(variable) = form
            && tree[variable].origin == Origin::Local
            && tree[parts[0]].form == Form::Call
            && mentions_left[variable] > 0
        {
            is_live[variable] = true;
            live += 1;
        }
        if let Some(variable) = form.mention() {
            mentions_left[variable] -= 1;
            if is_live[variable] && mentions_left[variable] == 0 {
                live -= 1;
            }
        }
        if live > MOST_LIVE {
            return Err(refusal(tree, node));
        }
        match form {
            // Its procedures take their variables before its body runs.
            Form::Fix => waiting.extend(parts.iter().copied()),
            _ => waiting.extend(parts.iter().rev().copied()),
        }
    }
    Ok(())
}

fn refusal(tree: &Tree, node: NodeId) -> Diagnostic {
    let message =
        format!("this code is too large: more than {MOST_LIVE} local variables are live here");
    Diagnostic::error(tree[node].span, message)
        .with_note("keep the values in a list or a vector, or define them at the top level")
}
