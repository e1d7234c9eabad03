//! Contification by dominators, after Fluet and Weeks: a known procedure becomes a label if all its
//! calls return to the same place.
//!
//! A *context* is a procedure's body, or an expression that is not in tail position. In the graph
//! of which context tail-calls which procedure, a procedure that one context dominates always
//! returns where that context does, and becomes a label there. Afterwards a procedure's tail calls
//! of itself are jumps too, and every loop has one way in.

mod contexts;

use framewright_ir::{IdVec, Sources};
use rustc_hash::FxHashMap;

use super::ancestry::nest_labels;
use super::census::count_uses;
use super::tree::{Form, NodeId, Parts, Tree, VariableId};
use contexts::{ContextGraph, Member};

/// Which procedures become labels, and where.
struct Labels {
    is_label: IdVec<VariableId, bool>,
    /// The lambdas that are to be bound around each expression.
    bound_at: FxHashMap<NodeId, Parts>,
    /// For each label, the node that a backtrace shows as its call.
    entrances: FxHashMap<VariableId, NodeId>,
}

pub(super) fn find_loops(tree: &mut Tree, sources: &Sources) {
    let mut contexts = ContextGraph::of(tree);
    let mut labels = choose_labels(tree, &mut contexts);
    make_labels(tree, &mut labels);
    for member in &contexts.members {
        if !labels.is_label[member.variable] {
            loop_on_itself(tree, member.variable);
        }
    }
    nest_labels(tree, sources, &labels.entrances);
    count_uses(tree, tree.root);
}

fn choose_labels(tree: &Tree, contexts: &mut ContextGraph) -> Labels {
    let dominators = contexts.reducible_dominators();
    let mut labels = Labels {
        is_label: IdVec::filled(false, tree.variables.len()),
        bound_at: FxHashMap::default(),
        entrances: FxHashMap::default(),
    };
    for &Member { variable, group, home } in &contexts.members {
        let dominator = match dominators[contexts.procedures[&variable].index()] {
            Some(dominator) if dominator != contexts.outside => dominator,
            _ => continue,
        };
        let place =
            if dominator == home { tree[group].parts[0] } else { contexts.graph[dominator] };
        let entrance = match contexts.calls.get(&(dominator, variable)).map(Vec::as_slice) {
            Some(&[only]) => only,
            _ => first_choice(tree, place),
        };
        labels.is_label[variable] = true;
        labels.bound_at.entry(place).or_default().extend(tree[variable].lambda);
        labels.entrances.insert(variable, entrance);
    }
    labels
}

/// Moves each chosen lambda from its `Fix` to a `Labels`, and turns its calls into jumps.
fn make_labels(tree: &mut Tree, labels: &mut Labels) {
    let is_label = &labels.is_label;
    for node in tree.descendants(tree.root).collect::<Vec<_>>() {
        if let Some(label) = tree.known_callee(node).filter(|&callee| is_label[callee]) {
            make_jump(tree, node, label);
        } else if tree[node].form == Form::Fix {
            let stays =
                |part: &NodeId| !matches!(tree[*part].form, Form::Lambda(it) if is_label[it]);
            tree[node].parts = tree[node].parts.iter().copied().filter(stays).collect();
        }
        if let Some(mut parts) = labels.bound_at.remove(&node) {
            let body = tree.relocate(node);
            parts.insert(0, body);
            tree[node].form = Form::Labels;
            tree[node].parts = parts;
        }
    }
}

/// What follows the bindings that an expression starts with. It stands for the call of a label that
/// several calls lead to.
fn first_choice(tree: &Tree, mut node: NodeId) -> NodeId {
    while tree[node].form != Form::If
        && let Some(next) = tree.tail_parts(node).next()
    {
        node = next;
    }
    node
}

fn make_jump(tree: &mut Tree, call: NodeId, label: VariableId) {
    tree[call].form = Form::Jump(label);
    tree[call].parts.remove(0);
}

/// Puts a label at the start of a procedure that tail-calls itself.
fn loop_on_itself(tree: &mut Tree, procedure: VariableId) {
    let (parameters, body) = tree.definition(procedure);
    let mut calls = Vec::new();
    let mut waiting = vec![body];
    while let Some(node) = waiting.pop() {
        if tree.known_callee(node) == Some(procedure) {
            calls.push(node);
        }
        waiting.extend(tree.tail_parts(node));
    }
    if calls.is_empty() {
        return;
    }
    let lambda = tree[procedure].lambda.expect("a known procedure has a lambda");
    let label = tree.temporary();
    let span = tree[lambda].span;
    for call in calls {
        make_jump(tree, call, label);
    }
    let outer = tree.twins(&parameters);
    let arguments = tree.references(&outer, span);
    let parts = [
        tree.add(Form::Jump(label), arguments, span),
        tree.simple_lambda(label, &parameters, body, span),
    ];
    let body = tree.add(Form::Labels, parts, span);
    let looping = tree.simple_lambda(procedure, &outer, body, span);
    tree.replace(lambda, looping);
}
