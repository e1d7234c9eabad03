//! Makes and moves nodes.

use framewright_expander::fault::Fault;
use framewright_expander::primitive::Primitive;
use framewright_ir::Span;
use smallvec::SmallVec;

use super::{Constant, Form, Formals, Node, NodeId, Parts, Tree, Variable, VariableId};
use crate::type_set::Types;

/// One step of a body, before [`Tree::wrap`] nests what follows inside it.
#[derive(Debug)]
pub(crate) enum Binding {
    Let(VariableId, NodeId),
    Effect(NodeId),
    Receive(Formals, NodeId, Span),
    /// Those of the variables that have a lambda by then.
    Procedures(SmallVec<[VariableId; 2]>),
}

impl Tree {
    pub fn add(
        &mut self,
        form: Form,
        parts: impl IntoIterator<Item = NodeId>,
        span: Span,
    ) -> NodeId {
        let parts = parts.into_iter().collect();
        self.nodes.push(Node { form, parts, span, blame: None, types: Types::UNKNOWN })
    }

    pub fn constant(&mut self, constant: Constant, span: Span) -> NodeId {
        let id = self.constants.push(constant);
        self.add(Form::Constant(id), [], span)
    }

    pub fn reference(&mut self, variable: VariableId, span: Span) -> NodeId {
        self.add(Form::Reference(variable), [], span)
    }

    pub fn references(&mut self, variables: &[VariableId], span: Span) -> Parts {
        variables.iter().map(|&variable| self.reference(variable, span)).collect()
    }

    /// A call of the procedure that a variable holds.
    pub fn call(&mut self, procedure: VariableId, arguments: &[NodeId], span: Span) -> NodeId {
        let operator = self.reference(procedure, span);
        self.add(Form::Call, std::iter::once(operator).chain(arguments.iter().copied()), span)
    }

    /// The items, consed onto `tail`.
    pub fn list(&mut self, items: &[NodeId], tail: NodeId, span: Span) -> NodeId {
        let cons = Form::Primitive(Primitive::Cons);
        items.iter().rev().fold(tail, |tail, &item| self.add(cons, [item, tail], span))
    }

    pub fn fail(&mut self, fault: Fault, operands: Vec<Constant>, span: Span) -> NodeId {
        let parts: Parts = operands.into_iter().map(|it| self.constant(it, span)).collect();
        self.add(Form::Fail(fault), parts, span)
    }

    /// Raises an error about the variable with this name.
    pub fn fail_for_variable(&mut self, message: &str, name: &str, span: Span) -> NodeId {
        let message = Constant::String(message.into());
        let name = Constant::Symbol(name.into());
        self.fail(Fault::Plain, vec![Constant::Boolean(false), message, name], span)
    }

    pub fn clause(&mut self, formals: Formals, body: NodeId, span: Span) -> NodeId {
        let formals = self.formals.push(formals);
        self.add(Form::Clause(formals), [body], span)
    }

    /// Makes the lambda that `variable` names.
    pub fn lambda(&mut self, variable: VariableId, clauses: Parts, span: Span) -> NodeId {
        let lambda = self.add(Form::Lambda(variable), clauses, span);
        self[variable].lambda = Some(lambda);
        lambda
    }

    /// Makes the lambda that `variable` names, with one clause and no rest parameter.
    pub fn simple_lambda(
        &mut self,
        variable: VariableId,
        parameters: &[VariableId],
        body: NodeId,
        span: Span,
    ) -> NodeId {
        let clause = self.clause(Formals { required: parameters.into(), rest: None }, body, span);
        self.lambda(variable, [clause].into_iter().collect(), span)
    }

    pub fn wrap(&mut self, binding: Binding, body: NodeId) -> NodeId {
        match binding {
            Binding::Let(variable, value) => {
                self.add(Form::Let(variable), [value, body], self[value].span)
            }
            Binding::Effect(first) => self.add(Form::Sequence, [first, body], self[first].span),
            Binding::Receive(formals, values, span) => {
                let clause = self.clause(formals, body, span);
                self.add(Form::Receive, [values, clause], span)
            }
            Binding::Procedures(variables) => {
                let lambdas = variables.iter().filter_map(|&variable| self[variable].lambda);
                let parts: Parts = std::iter::once(body).chain(lambdas).collect();
                match parts.get(1) {
                    Some(&first) => self.add(Form::Fix, parts, self[first].span),
                    None => body,
                }
            }
        }
    }

    pub fn wrap_all(&mut self, bindings: Vec<Binding>, body: NodeId) -> NodeId {
        bindings.into_iter().rev().fold(body, |body, binding| self.wrap(binding, body))
    }

    /// Moves a node's contents to a new node, so that its old place can take something around it.
    pub fn relocate(&mut self, node: NodeId) -> NodeId {
        self.nodes.push(self[node].clone())
    }

    /// Puts `new` in the place of `old`.
    pub fn replace(&mut self, old: NodeId, new: NodeId) {
        self[old] = self[new].clone();
    }

    pub fn temporary(&mut self) -> VariableId {
        self.variables.push(Variable::default())
    }

    /// A new variable that stands for the same one in the source.
    pub fn twin(&mut self, variable: VariableId) -> VariableId {
        let Variable { ref name, assigned, origin, role, is_from_library, is_consumer, .. } =
            self[variable];
        self.variables.push(Variable {
            name: name.clone(),
            assigned,
            origin,
            role,
            is_from_library,
            is_consumer,
            ..Variable::default()
        })
    }

    pub fn twins(&mut self, variables: &[VariableId]) -> SmallVec<[VariableId; 4]> {
        variables.iter().map(|&variable| self.twin(variable)).collect()
    }
}
