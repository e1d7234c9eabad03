//! Notes in spans what a backtrace needs: which calls are tail calls, and which calls have become
//! jumps. `simplify` notes the calls that it inlines itself.

use framewright_expander::ast::DO_LOOP;
use framewright_expander::primitive::Primitive;
use framewright_ir::{Chain, Sources, Span};
use rustc_hash::FxHashMap;

use super::tree::{Form, NodeId, Tree, VariableId};

/// To be run before anything is inlined.
pub(super) fn mark_tail_calls(tree: &mut Tree) {
    let is_lambda = |node: &NodeId| matches!(tree[*node].form, Form::Lambda(_));
    let mut waiting: Vec<NodeId> = tree.descendants(tree.root).filter(is_lambda).collect();
    while let Some(node) = waiting.pop() {
        if matches!(tree[node].form, Form::Call | Form::Primitive(Primitive::Apply)) {
            tree[node].span.is_tail_call = true;
        }
        waiting.extend(tree.tail_parts(node));
    }
}

/// The chain of calls that a procedure's body has once it takes the place of a call. A `do` loop
/// adds nothing to the chain. Nor does a library procedure that the user calls, since its code is
/// given the span of that call.
pub(super) fn chain_of_body(
    tree: &Tree,
    sources: &Sources,
    procedure: VariableId,
    call: Span,
) -> Chain {
    let name = tree.procedure_name(procedure);
    if name == DO_LOOP || (tree[procedure].is_from_library && sources.is_users(call)) {
        return call.chain;
    }
    sources.chains.enter(name, call)
}

/// Gives the bodies of labels their chains. `entrances` has, for each label that was a procedure,
/// the node that stands for the call of it.
pub(super) fn nest_labels(
    tree: &mut Tree,
    sources: &Sources,
    entrances: &FxHashMap<VariableId, NodeId>,
) {
    // A label's entrance is in the first part of its `Labels`, so the walk reaches it first.
    let mut waiting = vec![(tree.root, Chain::EMPTY)];
    while let Some((node, mut chain)) = waiting.pop() {
        if let Form::Lambda(label) = tree[node].form
            && let Some(&entrance) = entrances.get(&label)
        {
            chain = chain_of_body(tree, sources, label, tree[entrance].span);
        }
        tree[node].span = sources.chains.nest(tree[node].span, chain);
        for (index, &part) in tree[node].parts.iter().enumerate().rev() {
            let is_procedure = tree[node].form == Form::Fix && index > 0;
            waiting.push((part, if is_procedure { Chain::EMPTY } else { chain }));
        }
    }
}
