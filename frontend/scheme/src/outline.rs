//! Moves the library's general cases out of the procedures that have a quick one.
//!
//! An arm of a library procedure that starts by calling a service becomes a procedure of its own,
//! which is never inlined. What is left, such as the flonum case of `sqrt`, is then small enough.

use super::census::count_uses;
use super::tree::{Form, NodeId, Origin, Role, Tree, VariableId, copy_with_parameters};

/// A general case that the library has written as a procedure already.
pub(super) const GENERAL_ROOT: &str = "%general-sqrt";

pub(super) fn outline_services(tree: &mut Tree) {
    let groups = tree.descendants(tree.root).filter(|&node| tree[node].form == Form::Fix);
    for group in groups.collect::<Vec<_>>() {
        for lambda in tree.parts(group).into_iter().skip(1) {
            let procedure = tree.named_by(lambda);
            if tree[procedure].origin != Origin::Library {
                continue;
            }
            if tree[procedure].name.as_deref() == Some(GENERAL_ROOT) {
                tree[procedure].role = Role::Fallback;
            } else {
                for arm in service_arms(tree, lambda) {
                    outline(tree, arm, procedure, group);
                }
            }
        }
    }
    count_uses(tree, tree.root);
}

fn service_arms(tree: &Tree, lambda: NodeId) -> Vec<NodeId> {
    let calls_service = |arm: NodeId| {
        let first = if let Form::Let(_) = tree[arm].form { tree[arm].parts[0] } else { arm };
        matches!(tree[first].form, Form::Service(_))
    };
    let mut arms = Vec::new();
    let mut waiting = vec![lambda];
    while let Some(node) = waiting.pop() {
        for part in tree.tail_parts(node) {
            let is_arm = tree[node].form == Form::If && calls_service(part);
            if is_arm {
                arms.push(part);
            } else {
                waiting.push(part);
            }
        }
    }
    arms
}

/// The local variables that are free in an arm. `None` if they cannot be passed as arguments, as
/// when one is assigned or is a procedure, or if the arm binds variables other than by `Let`.
fn parameters_for(tree: &Tree, arm: NodeId) -> Option<Vec<VariableId>> {
    let mut bound = Vec::new();
    let mut free = Vec::new();
    for node in tree.descendants(arm) {
        match tree[node].form {
            Form::Let(variable) => bound.push(variable),
            Form::Fix | Form::Receive => return None,
            form => {
                if let Some(variable) = form.mention()
                    && tree[variable].origin == Origin::Local
                    && !bound.contains(&variable)
                    && !free.contains(&variable)
                {
                    free.push(variable);
                }
            }
        }
    }
    let can_pass =
        |&variable: &VariableId| !tree[variable].assigned && tree[variable].lambda.is_none();
    free.iter().all(can_pass).then_some(free)
}

/// Moves an arm of `procedure` to a new procedure in the same group, if it can.
fn outline(tree: &mut Tree, arm: NodeId, procedure: VariableId, group: NodeId) {
    let Some(free) = parameters_for(tree, arm) else { return };
    let general = tree.twin(procedure);
    tree[general].role = Role::Fallback;
    let lambda = copy_with_parameters(tree, general, &free, arm);
    tree[group].parts.push(lambda);
    let span = tree[arm].span;
    let arguments = tree.references(&free, span);
    let call = tree.call(general, &arguments, span);
    tree.replace(arm, call);
}
