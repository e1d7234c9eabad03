//! Copies an expression that defines no procedure.

use framewright_reader::deeper;
use rustc_hash::FxHashMap;

use super::{Form, NodeId, Tree, VariableId};

/// Makes the lambda that `name` names: a copy of `body`, with these of its free variables as
/// parameters.
pub(crate) fn copy_with_parameters(
    tree: &mut Tree,
    name: VariableId,
    parameters: &[VariableId],
    body: NodeId,
) -> NodeId {
    let twins = tree.twins(parameters);
    let mut renamed = parameters.iter().copied().zip(twins.iter().copied()).collect();
    let body = copy(tree, body, &mut renamed);
    tree.simple_lambda(name, &twins, body, tree[body].span)
}

/// The new variable for each old one.
type Renaming = FxHashMap<VariableId, VariableId>;

/// A copy of a node, with new variables for those that it binds.
fn copy(tree: &mut Tree, node: NodeId, renamed: &mut Renaming) -> NodeId {
    let mut form = tree[node].form;
    let parts = tree.parts(node);
    match &mut form {
        Form::Let(variable) => {
            rename(tree, *variable, renamed);
        }
        Form::Labels => {
            for &lambda in &parts[1..] {
                rename(tree, tree.named_by(lambda), renamed);
            }
        }
        Form::Clause(formals) => {
            let mut twins = tree.formals[*formals].clone();
            for parameter in &mut twins.required {
                *parameter = rename(tree, *parameter, renamed);
            }
            *formals = tree.formals.push(twins);
        }
        _ => {}
    }
    let new = tree.relocate(node);
    if let Form::Reference(it)
    | Form::Read(it)
    | Form::Write(it)
    | Form::Let(it)
    | Form::Jump(it)
    | Form::Lambda(it) = &mut form
    {
        *it = renamed.get(it).copied().unwrap_or(*it);
    }
    if let Form::Lambda(label) = form {
        tree[label].lambda = Some(new);
    }
    tree[new].form = form;
    tree[new].parts = parts.iter().map(|&part| deeper(|| copy(tree, part, renamed))).collect();
    new
}

fn rename(tree: &mut Tree, variable: VariableId, renamed: &mut Renaming) -> VariableId {
    let twin = tree.twin(variable);
    renamed.insert(variable, twin);
    twin
}
