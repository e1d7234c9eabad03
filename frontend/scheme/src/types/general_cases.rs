//! The results of the library's general cases, which `outline` has made procedures of.
//!
//! A service can return anything, which would spoil the types of an operation's quick cases. So
//! each call of a general case gets a result of its own, from the types that its operand has there.

use framewright_analyses::scheme::Value;
use framewright_expander::primitive::Primitive;
use framewright_runtime::services::Service;

use super::walker::Walker;
use crate::outline::GENERAL_ROOT;
use crate::tree::{Form, NodeId, Role, Tree, VariableId};
use crate::type_set::Types;

/// What a service of one number gives for a flonum, and for an exact number.
fn results_for_reals(service: Service) -> Option<[Types; 2]> {
    use Service::*;
    let flonum = Types::FLONUM;
    let exact = Types::LARGE | Types::BIG;
    match service {
        Inexact => Some([flonum, flonum]),
        Exact => Some([exact, exact]),
        Floor | Ceiling | Truncate | Round => Some([flonum, exact]),
        Exponential | Sine | Cosine | Tangent | Arctangent => Some([flonum, flonum | exact]),
        // `signs.dl` adds the roots of negative flonums.
        SquareRoot => Some([flonum, Types::NUMBER]),
        _ => None,
    }
}

impl Walker<'_> {
    /// The result of a call, if it is of a general case. `values` are those of the arguments.
    pub fn general_case(
        &mut self,
        call: NodeId,
        callee: VariableId,
        values: &[Value],
    ) -> Option<Value> {
        let tree = self.tree;
        let (parameters, body) = tree.definition(callee);
        let checks_for_error = |it: NodeId| tree[it].form == Form::Primitive(Primitive::IsError);
        if tree[callee].role != Role::Fallback || !tree.descendants(body).any(checks_for_error) {
            return None;
        }
        if let Some((service, parameter)) = only_service(tree, callee, body)
            && let Some(position) = parameters.iter().position(|&it| it == parameter)
            && let Some([of_flonum, of_exact]) = results_for_reals(service)
        {
            let operand = values[position];
            let result = self.fresh();
            self.facts.gives(operand, Types::FLONUM, result, of_flonum);
            self.facts.gives(operand, Types::EXACT, result, of_exact);
            self.facts.gives(operand, Types::COMPLEX, result, Types::NUMBER);
            if service == Service::SquareRoot {
                self.facts.signs.roots.push((operand, result));
            }
            return Some(result);
        }

        // Any other general case can give anything, but only if a value reaches it. The first
        // argument that the tests before the call have narrowed stands for that.
        let mut arguments = tree[call].parts[1..].iter();
        let operand = arguments.find_map(|&it| self.narrowed[self.narrowable(it)?])?.value;
        let returned = self.variable(callee);
        let result = self.fresh();
        self.facts.heap.leaves.push(returned);
        self.facts.gives(operand, Types::ANY, result, Types::ANY);
        Some(result)
    }
}

/// The service whose result a general case returns unless it is an error, and its first operand.
fn only_service(tree: &Tree, callee: VariableId, body: NodeId) -> Option<(Service, VariableId)> {
    if tree[callee].name.as_deref() == Some(GENERAL_ROOT) {
        return Some((Service::SquareRoot, *tree.definition(callee).0.first()?));
    }
    let (Form::Let(result), &[call, check]) = (tree[body].form, &tree[body].parts[..]) else {
        return None;
    };
    let (Form::Service(service), Form::If) = (tree[call].form, tree[check].form) else {
        return None;
    };
    let [test, _, otherwise] = tree[check].parts[..] else { return None };
    let is_checked = tree[test].form == Form::Primitive(Primitive::IsError)
        && tree.referenced(otherwise) == Some(result);
    is_checked.then_some((service, tree.referenced(*tree[call].parts.first()?)?))
}
