//! Binds, renames and looks up variables: constant and copy propagation.

use framewright_expander::primitive::Primitive;
use framewright_ir::Span;
use framewright_reader::deeper;

use super::conditionals::Arm;
use super::{Atom, Demand, Scope, Simplified, Simplifier};
use crate::tree::{Binding, Form, Formals, NodeId, Origin, VariableId};

impl Simplifier<'_> {
    /// A variable that is free in a copied body already belongs to the new tree.
    pub(super) fn look_up(&self, variable: VariableId, scope: Scope) -> Atom {
        self.substitution.get(&(scope.copy, variable)).copied().unwrap_or(Atom::Variable(variable))
    }

    pub(super) fn cell(&self, variable: VariableId, scope: Scope) -> VariableId {
        match self.look_up(variable, scope) {
            Atom::Variable(cell) => cell,
            Atom::Constant(_) => unreachable!("an assigned variable is only ever renamed"),
        }
    }

    pub(super) fn rename(&mut self, variable: VariableId, scope: Scope) -> VariableId {
        let twin = self.tree.twin(variable);
        self.substitution.insert((scope.copy, variable), Atom::Variable(twin));
        twin
    }

    pub(super) fn rename_formals(&mut self, clause: NodeId, scope: Scope) -> Formals {
        let mut formals = self.tree.formals(clause).clone();
        for parameter in formals.required.iter_mut().chain(&mut formals.rest) {
            *parameter = self.rename(*parameter, scope);
        }
        formals
    }

    pub(super) fn let_binding(
        &mut self,
        variable: VariableId,
        parts: &[NodeId],
        scope: Scope,
        demand: Demand,
    ) -> Simplified {
        let value = parts[0];
        let body = parts[1];
        let span = self.span(value, scope);
        let arms = self.arms_after_test(variable, body);
        let is_only_tested = match arms {
            // In an `or`, the variable is the result as well.
            Some([Arm::True, _]) => demand == Demand::Truth,
            Some(_) => true,
            None => false,
        };
        let result = if is_only_tested {
            self.expression(value, scope, Demand::Truth)
        } else if self.tree.captures && self.tree[variable].origin == Origin::TopLevel {
            // What floated out would become global, but must be fresh each time this runs.
            self.operand(value, scope)
        } else {
            self.expression(value, scope, Demand::Value)
        };
        if let Some(arms) = arms
            && (is_only_tested || self.is_boolean(result))
        {
            return self.conditional(result, arms, self.span(body, scope), scope, demand);
        }
        self.bind(variable, result, span, scope);
        self.expression(body, scope, demand)
    }

    /// Binds a clause's parameters to the values of an expression, one by one if they are in sight.
    pub(super) fn receive(&mut self, values: NodeId, clause: NodeId, span: Span, scope: Scope) {
        let values = self.expression(values, scope, Demand::Value);
        let parameters = self.tree.formals(clause).required.clone();
        if let Simplified::Node(node) = values
            && self.tree[node].form == Form::Primitive(Primitive::Values)
            && self.tree[node].parts.len() == parameters.len()
        {
            for (parameter, value) in parameters.into_iter().zip(self.tree.parts(node)) {
                self.bind(parameter, self.as_simplified(value), span, scope);
            }
            return;
        }
        let values = self.residual(values, span);
        let formals = self.rename_formals(clause, scope);
        self.bindings.push(Binding::Receive(formals, values, span));
    }

    /// Substitutes a value for a variable if the value is an atom, and otherwise adds a binding.
    pub(super) fn bind(
        &mut self,
        variable: VariableId,
        value: Simplified,
        span: Span,
        scope: Scope,
    ) {
        let uses = self.tree[variable].uses;
        let origin = self.tree[variable].origin;
        // A list that is only looked into need not be made, if its fields have names.
        let atom = match value {
            _ if self.tree[variable].assigned => None,
            Simplified::Atom(atom) => Some(atom),
            Simplified::Node(node) if uses.all == uses.inspections => self.take_apart(node),
            Simplified::Node(_) => None,
        };
        let Some(atom) = atom else {
            let value = self.residual(value, span);
            let twin = self.rename(variable, scope);
            return self.bindings.push(Binding::Let(twin, value));
        };
        self.substitution.insert((scope.copy, variable), atom);
        if let Atom::Variable(original) = atom {
            if uses.all > 1 {
                self.share(original);
            }
            if self.tree[original].origin == Origin::Local {
                self.tree[original].origin = origin;
            }
        }
    }

    /// Binds the fields of a new pair to variables, so that inspecting it can be folded.
    fn take_apart(&mut self, node: NodeId) -> Option<Atom> {
        if self.tree[node].form != Form::Primitive(Primitive::Cons) {
            return None;
        }
        let parts = self.tree.parts(node);
        let span = self.tree[node].span;
        let car = self.name_as_atom(parts[0]);
        let cdr = match deeper(|| self.take_apart(parts[1])) {
            Some(pair) => pair,
            None => self.name_as_atom(parts[1]),
        };
        let fields = [car, cdr].map(|field| self.residual(Simplified::Atom(field), span));
        self.tree[node].parts = fields.into_iter().collect();
        let pair = self.tree.temporary();
        self.bindings.push(Binding::Let(pair, node));
        self.pairs.insert(pair, [car, cdr]);
        Some(Atom::Variable(pair))
    }

    /// An atom for a node of the new tree, which is evaluated now.
    fn name_as_atom(&mut self, node: NodeId) -> Atom {
        if let Simplified::Atom(atom) = self.as_simplified(node) {
            return atom;
        }
        let variable = self.tree.temporary();
        self.bindings.push(Binding::Let(variable, node));
        Atom::Variable(variable)
    }
}
