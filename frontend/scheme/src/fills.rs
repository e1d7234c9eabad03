//! Drops the fill of a vector that a loop overwrites before anything else can see it.
//!
//! ```text
//! (let ((row (make-vector n 0)))
//!   (do ((i 0 (+ i 1))) ((= i n) row)
//!     (vector-set! row i (* i 0.5))))
//! ```
//!
//! The 0 is then none of the elements' types, so this vector can hold flonums without boxes.

use framewright_expander::primitive::Primitive;

use super::tree::{Constant, Form, NodeId, Tree, VariableId};

/// A loop whose counter takes each value from 0 up to a bound, and nothing else ends normally.
struct CountingLoop {
    counter: VariableId,
    bound: NodeId,
    /// One trip, after the test.
    trip: NodeId,
    /// Expressions that every trip evaluates before the next.
    steps: Vec<NodeId>,
}

pub(super) fn drop_dead_fills(tree: &mut Tree) {
    let dead = tree.descendants(tree.root).filter_map(|node| overwritten_vector(tree, node));
    for maker in Vec::from_iter(dead) {
        if tree[maker].blame.is_none() {
            let name = Constant::Symbol(Primitive::MakeVector.procedure_name().into());
            tree[maker].blame = Some(tree.constants.push(name));
        }
        tree[maker].form = Form::Primitive(Primitive::BlankVector);
        tree[maker].parts.truncate(1);
    }
}

/// The `make-vector` that a `let` binds, if the first thing in its body overwrites every element.
fn overwritten_vector(tree: &Tree, node: NodeId) -> Option<NodeId> {
    let (Form::Let(vector), &[maker, body]) = (tree[node].form, &tree[node].parts[..]) else {
        return None;
    };
    let [length, fill] = operands(tree, maker, Primitive::MakeVector)?;
    if tree[vector].assigned || !tree.is_atom(fill) {
        return None;
    }
    let found = counting_loop(tree, first_evaluated(tree, body), vector)?;
    let is_store = |&step: &NodeId| {
        operands(tree, step, Primitive::VectorSet).is_some_and(|[target, index, _]| {
            tree.referenced(target) == Some(vector) && tree.referenced(index) == Some(found.counter)
        })
    };
    let mentions =
        tree.descendants(found.trip).filter(|&it| tree[it].form.mention() == Some(vector));
    let is_overwritten = is_same_atom(tree, found.bound, length)
        && found.steps.iter().any(is_store)
        && mentions.count() == 1;
    is_overwritten.then_some(maker)
}

/// The loop that an expression is, unless it is started with the `hidden` variable as an argument.
fn counting_loop(tree: &Tree, node: NodeId, hidden: VariableId) -> Option<CountingLoop> {
    let (Form::Labels, &[start, lambda]) = (tree[node].form, &tree[node].parts[..]) else {
        return None;
    };
    let label = tree.named_by(lambda);
    let initial = &tree[start].parts;
    let is_harmless = |&it: &NodeId| tree.is_atom(it) && tree.referenced(it) != Some(hidden);
    // One jump starts the loop, and one other repeats it.
    let has_two_jumps = tree[start].form == Form::Jump(label) && tree[label].uses.all == 2;
    if !has_two_jumps || !initial.iter().all(is_harmless) {
        return None;
    }

    let (parameters, body) = tree.definition(label);
    let ([counter, bound], trip) = loop_test(tree, body)?;
    let counter = tree.referenced(counter)?;
    let position = parameters.iter().position(|&it| it == counter)?;

    let mut steps = Vec::new();
    let mut last = trip;
    while let Form::Let(_) | Form::Sequence = tree[last].form {
        steps.push(tree[last].parts[0]);
        last = tree[last].parts[1];
    }
    if tree[last].form != Form::Jump(label) {
        return None;
    }
    let [base, step] = operands(tree, tree[last].parts[position], Primitive::Add)?;
    let counts_up = tree.fixnum(initial[position]) == Some(0)
        && tree.referenced(base) == Some(counter)
        && tree.fixnum(step) == Some(1);
    counts_up.then_some(CountingLoop { counter, bound, trip, steps })
}

/// The two operands that an `if` compares, and the arm that it takes while the first is the less.
fn loop_test(tree: &Tree, node: NodeId) -> Option<([NodeId; 2], NodeId)> {
    let (Form::If, &[test, yes, no]) = (tree[node].form, &tree[node].parts[..]) else {
        return None;
    };
    let Form::Primitive(comparison) = tree[test].form else { return None };
    let arm = match comparison {
        Primitive::Less => yes,
        Primitive::Equal | Primitive::GreaterOrEqual => no,
        _ => return None,
    };
    Some((operands(tree, test, comparison)?, arm))
}

fn first_evaluated(tree: &Tree, mut node: NodeId) -> NodeId {
    while let Form::Let(_) | Form::Sequence = tree[node].form {
        node = tree[node].parts[0];
    }
    node
}

/// The operands of a node, if it applies this primitive.
fn operands<const N: usize>(
    tree: &Tree,
    node: NodeId,
    primitive: Primitive,
) -> Option<[NodeId; N]> {
    if tree[node].form != Form::Primitive(primitive) {
        return None;
    }
    tree[node].parts[..].try_into().ok()
}

fn is_same_atom(tree: &Tree, one: NodeId, other: NodeId) -> bool {
    match tree[one].form {
        Form::Reference(variable) => tree.referenced(other) == Some(variable),
        _ => tree.fixnum(one).is_some_and(|it| tree.fixnum(other) == Some(it)),
    }
}
