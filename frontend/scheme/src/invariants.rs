//! Takes a procedure argument that never changes out of a recursion.
//!
//! `(define (map f l) ... (map f (cdr l)))` becomes a procedure that binds `f` once around a local
//! recursion on `l`. It is then no longer recursive, so `simplify` can copy it for a known `f`.

use framewright_ir::Span;
use framewright_reader::deeper;
use rustc_hash::FxHashMap;

use super::census::count_uses;
use super::tree::{Binding, Form, NodeId, Tree, VariableId};

pub(super) fn hoist_invariant_procedures(tree: &mut Tree) {
    visit(tree, tree.root, &mut FxHashMap::default());
    count_uses(tree, tree.root);
}

/// `recursive_calls` has an entry for each procedure around the node.
fn visit(tree: &mut Tree, node: NodeId, recursive_calls: &mut FxHashMap<VariableId, Vec<NodeId>>) {
    let (form, parts) = (tree[node].form, tree.parts(node));
    match form {
        Form::Lambda(variable) if tree.has_fixed_arity(node) => {
            recursive_calls.insert(variable, Vec::new());
        }
        Form::Call => {
            let callee = tree.referenced(parts[0]);
            if let Some(calls) = callee.and_then(|callee| recursive_calls.get_mut(&callee)) {
                calls.push(node);
            }
        }
        _ => {}
    }
    for part in parts {
        deeper(|| visit(tree, part, recursive_calls));
    }
    if let Form::Lambda(variable) = form {
        let calls = recursive_calls.remove(&variable).unwrap_or_default();
        if !calls.is_empty() {
            hoist(tree, variable, node, &calls);
        }
    }
}

fn hoist(tree: &mut Tree, procedure: VariableId, lambda: NodeId, calls: &[NodeId]) {
    let (parameters, body) = tree.definition(procedure);
    let is_invariant = |(index, &parameter): (usize, &VariableId)| {
        let passed_on =
            |&call: &NodeId| tree.referenced(tree[call].parts[index + 1]) == Some(parameter);
        tree[parameter].uses.calls > 0 && calls.iter().all(passed_on)
    };
    let invariant: Vec<bool> = parameters.iter().enumerate().map(is_invariant).collect();
    if !invariant.contains(&true) {
        return;
    }
    let changing = || (0..parameters.len()).filter(|&index| !invariant[index]);
    let inner = tree.temporary();
    tree[inner].name = tree[procedure].name.clone();
    tree[inner].is_from_library = tree[procedure].is_from_library;
    for &call in calls {
        let arguments: Vec<NodeId> = changing().map(|index| tree[call].parts[index + 1]).collect();
        let shorter = tree.call(inner, &arguments, tree[call].span);
        tree.replace(call, shorter);
    }
    let span = tree[lambda].span;
    let inner_parameters: Vec<VariableId> = changing().map(|index| parameters[index]).collect();
    tree.simple_lambda(inner, &inner_parameters, body, span);

    let mut outer_parameters = parameters.clone();
    let mut arguments = Vec::new();
    for index in changing() {
        outer_parameters[index] = tree.twin(parameters[index]);
        arguments.push(tree.reference(outer_parameters[index], span));
    }
    let start = tree.call(inner, &arguments, Span { is_tail_call: true, ..span });
    let body = tree.wrap(Binding::Procedures([inner].into_iter().collect()), start);
    let outer = tree.simple_lambda(procedure, &outer_parameters, body, span);
    tree.replace(lambda, outer);
}
