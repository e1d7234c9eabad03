//! Resolves direct calls to the clause that they reach.
//!
//! A clause that is called directly moves to a procedure of its own, with its rest list as one more
//! parameter, and the lambda that it came from passes unknown calls on to it. Afterwards every
//! procedure is either *known*, which is only called, and with exactly its parameters, or *open*,
//! which is only reached through its closure.

use framewright_expander::fault::Fault;
use framewright_ir::{Sources, Span};
use framewright_runtime::layout::ArgumentCount;
use rustc_hash::FxHashMap;

use super::census::count_uses;
use super::tree::{Binding, Constant, Form, Formals, NodeId, Role, Tree, VariableId};

/// Which procedures to split.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extent {
    /// Those with several clauses or a rest parameter, so that each clause is inlined on its
    /// merits.
    Variadic,
    All,
}

pub(super) fn split_entries(tree: &mut Tree, sources: &Sources, extent: Extent) {
    count_uses(tree, tree.root);
    let mut groups = FxHashMap::default();
    let mut calls = Vec::new();
    for node in tree.descendants(tree.root) {
        match tree[node].form {
            Form::Fix => groups.extend(tree[node].parts[1..].iter().map(|&lambda| (lambda, node))),
            Form::Call => calls.push(node),
            _ => {}
        }
    }
    let mut moved: FxHashMap<NodeId, VariableId> = FxHashMap::default();
    for call in calls {
        let Some(callee) = tree.referenced(tree[call].parts[0]) else { continue };
        let Some(lambda) = tree[callee].lambda else { continue };
        let Some(clause) = tree.clause_for(lambda, tree[call].parts.len() - 1) else {
            fail_for_arity(tree, sources, call, callee);
            continue;
        };
        if tree.has_fixed_arity(lambda) && (extent == Extent::Variadic || tree.is_known(callee)) {
            continue;
        }
        let known = match moved.get(&clause) {
            Some(&known) => known,
            None => move_clause(tree, callee, clause, groups[&lambda]),
        };
        moved.insert(clause, known);
        let parts = tree.parts(call);
        let span = tree[call].span;
        let arguments = gather_rest(tree, &tree.formals(clause).clone(), &parts[1..], call);
        let direct = tree.call(known, &arguments, span);
        tree.replace(call, direct);
    }
    count_uses(tree, tree.root);
}

/// One argument for each of the formals, with a new list for the rest parameter.
fn gather_rest(
    tree: &mut Tree,
    formals: &Formals,
    arguments: &[NodeId],
    call: NodeId,
) -> Vec<NodeId> {
    let (required, rest) = arguments.split_at(formals.required.len());
    let mut gathered = required.to_vec();
    if formals.rest.is_some() {
        let span = tree[call].span;
        let null = tree.constant(Constant::Null, span);
        gathered.push(tree.list(rest, null, span));
    }
    gathered
}

/// Makes a call that no clause accepts fail where it stands, once its arguments are evaluated.
fn fail_for_arity(tree: &mut Tree, sources: &Sources, call: NodeId, callee: VariableId) {
    let arguments: Vec<Binding> =
        tree[call].parts[1..].iter().copied().map(Binding::Effect).collect();
    let signature = tree.signature(callee);
    let operands = vec![
        signature.name.map_or(Constant::Boolean(false), |name| Constant::Symbol(name.into())),
        Constant::String(signature.message().into()),
        Constant::Fixnum(ArgumentCount { count: arguments.len(), place: 0 }.pack()),
        Constant::String(signature.note(sources)),
    ];
    let failure = tree.fail(Fault::Count, operands, tree[call].span);
    let whole = tree.wrap_all(arguments, failure);
    tree.replace(call, whole);
}

/// Gives a clause's body to a new procedure in the same group, and returns that procedure.
fn move_clause(tree: &mut Tree, open: VariableId, clause: NodeId, group: NodeId) -> VariableId {
    let formals = tree.formals(clause).clone();
    let body = tree[clause].parts[0];
    let span = tree[clause].span;
    let known = tree.twin(open);
    tree[known].role = Role::Plain;
    let parameters: Vec<VariableId> = formals.all().collect();
    let lambda = tree.simple_lambda(known, &parameters, body, span);
    tree[group].parts.push(lambda);

    let mut required = tree.twins(&parameters);
    let arguments = tree.references(&required, span);
    // The call has no place, so that a backtrace does not show the procedure twice.
    let body = tree.call(known, &arguments, Span::NONE);
    let rest = if formals.rest.is_some() { required.pop() } else { None };
    let forwarding = tree.clause(Formals { required, rest }, body, span);
    tree.replace(clause, forwarding);
    tree[open].role = Role::Entry;
    known
}
