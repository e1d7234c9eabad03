//! Counts the mentions of each variable, and drops the bindings that nothing mentions.
//!
//! A procedure's body is visited when its name is first met, so mentions in dead code never count.
//! Afterwards [`Uses`] is exact for every variable bound below the node given.

use framewright_expander::primitive::{Primitive, Selection, Sort};
use framewright_reader::deeper;

use super::tree::{Form, NodeId, Tree, Uses, VariableId};

/// How many nodes are examined to show that an unused expression may be dropped.
const MOST_NODES_DROPPED: usize = 256;

/// What the parent of a node does with its value.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Usage {
    /// Anything, including keeping it.
    Keep,
    Call,
    /// It looks into a list, without keeping or changing any of its pairs.
    Inspect,
}

pub(super) fn count_uses(tree: &mut Tree, node: NodeId) {
    visit(tree, node, Usage::Keep);
}

fn visit(tree: &mut Tree, node: NodeId, usage: Usage) {
    let parts = tree.parts(node);
    deeper(|| match tree[node].form {
        Form::Let(variable) => {
            tree[variable].uses = Uses::default();
            count_uses(tree, parts[1]);
            if tree[variable].uses.all > 0 {
                return count_uses(tree, parts[0]);
            }
            tree[node].form = Form::Sequence;
            visit_effect(tree, node);
        }
        Form::Sequence => {
            count_uses(tree, parts[1]);
            visit_effect(tree, node);
        }
        Form::Fix | Form::Labels => visit_group(tree, node),
        Form::Clause(_) => {
            for parameter in tree.formals(node).clone().all() {
                tree[parameter].uses = Uses::default();
            }
            count_uses(tree, parts[0]);
        }
        form => {
            if let Some(variable) = form.mention() {
                mention(tree, variable, usage);
            }
            for (index, &part) in parts.iter().enumerate() {
                visit(tree, part, usage_of_part(form, index, usage));
            }
        }
    });
}

fn usage_of_part(form: Form, index: usize, whole: Usage) -> Usage {
    use Primitive::*;
    match (form, index) {
        (Form::Call, 0) => Usage::Call,
        (Form::Primitive(Car | IsPair | IsNull), _) | (Form::Primitive(Apply), 1) => Usage::Inspect,
        (Form::Primitive(Cdr), _) if whole == Usage::Inspect => Usage::Inspect,
        _ => Usage::Keep,
    }
}

fn mention(tree: &mut Tree, variable: VariableId, usage: Usage) {
    let uses = &mut tree[variable].uses;
    uses.all += 1;
    uses.calls += u32::from(usage == Usage::Call);
    uses.inspections += u32::from(usage == Usage::Inspect);
    let was_waiting = uses.waiting;
    uses.waiting = false;
    if was_waiting && let Some(lambda) = tree[variable].lambda {
        count_uses(tree, lambda);
    }
}

/// Visits or drops the first part of a sequence.
fn visit_effect(tree: &mut Tree, sequence: NodeId) {
    let first = tree[sequence].parts[0];
    let then = tree[sequence].parts[1];
    if has_no_effect(tree, first) { tree.replace(sequence, then) } else { count_uses(tree, first) }
}

/// Whether an expression is small, has no effect and cannot fail.
pub(super) fn has_no_effect(tree: &Tree, node: NodeId) -> bool {
    let mut nodes = tree.descendants(node).enumerate();
    nodes.all(|(visited, node)| visited < MOST_NODES_DROPPED && is_pure(tree[node].form))
}

/// Whether a form has no effect and cannot fail.
fn is_pure(form: Form) -> bool {
    use Form::*;
    match form {
        Constant(_) | Reference(_) | Read(_) | If | Let(_) | Sequence | Fix | Lambda(_)
        | Clause(_) => true,
        Primitive(primitive) => match primitive.row().selection {
            Selection::Trusted | Selection::Allocate => true,
            Selection::Pure => primitive.row().operands.iter().all(|&sort| sort == Sort::Any),
            _ => false,
        },
        _ => false,
    }
}

fn visit_group(tree: &mut Tree, group: NodeId) {
    let mut parts = tree.parts(group);
    let body = parts.remove(0);
    for &lambda in &parts {
        let variable = tree.named_by(lambda);
        tree[variable].lambda = Some(lambda);
        tree[variable].uses = Uses { waiting: true, ..Uses::default() };
    }
    count_uses(tree, body);
    parts.retain(|lambda| tree[tree.named_by(*lambda)].uses.all > 0);
    if parts.is_empty() {
        return tree.replace(group, body);
    }
    parts.insert(0, body);
    tree[group].parts = parts;
}
