//! Simplifies an expression by its form, and writes the result as nodes of the new tree.

use framewright_ir::Span;
use framewright_reader::deeper;

use super::conditionals::Arm;
use super::{Atom, Demand, Scope, Simplified, Simplifier};
use crate::tree::{Binding, Form, NodeId, Parts};

impl Simplifier<'_> {
    /// Simplifies a node, and may leave bindings that the result needs.
    pub(super) fn expression(&mut self, node: NodeId, scope: Scope, demand: Demand) -> Simplified {
        let form = self.tree[node].form;
        let parts = self.tree.parts(node);
        let span = self.span(node, scope);
        deeper(|| match form {
            Form::Constant(constant) => Simplified::Atom(Atom::Constant(constant)),
            Form::Reference(variable) => Simplified::Atom(self.look_up(variable, scope)),
            Form::If => {
                let test = self.expression(parts[0], scope, Demand::Truth);
                self.conditional(
                    test,
                    [Arm::Node(parts[1]), Arm::Node(parts[2])],
                    span,
                    scope,
                    demand,
                )
            }
            Form::Let(variable) => self.let_binding(variable, &parts, scope, demand),
            Form::Sequence => {
                let first = self.expression(parts[0], scope, Demand::Truth);
                if let Simplified::Node(first) = first {
                    self.bindings.push(Binding::Effect(first));
                }
                self.expression(parts[1], scope, demand)
            }
            Form::Receive => {
                self.receive(parts[0], parts[1], span, scope);
                self.expression(self.tree[parts[1]].parts[0], scope, demand)
            }
            Form::Fix => {
                self.postpone(&parts[1..], scope);
                self.expression(parts[0], scope, demand)
            }
            _ => {
                let operands: Vec<Simplified> =
                    parts.iter().map(|&part| self.operand(part, scope)).collect();
                match form {
                    Form::Call => self.call(operands, span, scope, demand),
                    Form::Primitive(primitive) => {
                        self.primitive(node, primitive, operands, scope, demand)
                    }
                    Form::Read(cell) => {
                        self.operation(Form::Read(self.cell(cell, scope)), &[], span)
                    }
                    Form::Write(cell) => {
                        self.operation(Form::Write(self.cell(cell, scope)), &operands, span)
                    }
                    _ => self.operation(form, &operands, span),
                }
            }
        })
    }

    /// Simplifies a node into one that holds all its bindings.
    pub(super) fn self_contained(&mut self, node: NodeId, scope: Scope, demand: Demand) -> NodeId {
        let mark = self.bindings.len();
        let result = self.expression(node, scope, demand);
        self.wrap_bindings(mark, result, self.span(node, scope))
    }

    /// Puts a result inside the bindings that have floated out since there were `mark` of them.
    fn wrap_bindings(&mut self, mark: usize, result: Simplified, span: Span) -> NodeId {
        let body = self.residual(result, span);
        let bindings = self.bindings.split_off(mark);
        self.tree.wrap_all(bindings, body)
    }

    /// Simplifies an operand. Only procedures float out of it, since the evaluation of two operands
    /// may not interleave.
    pub(super) fn operand(&mut self, node: NodeId, scope: Scope) -> Simplified {
        let mark = self.bindings.len();
        let result = self.expression(node, scope, Demand::Value);
        let is_procedures = |binding: &Binding| matches!(binding, Binding::Procedures(_));
        if matches!(result, Simplified::Atom(_)) && self.bindings[mark..].iter().all(is_procedures)
        {
            return result;
        }
        Simplified::Node(self.wrap_bindings(mark, result, self.span(node, scope)))
    }

    /// The node that stands for a result in the new tree.
    pub(super) fn residual(&mut self, result: Simplified, span: Span) -> NodeId {
        match result {
            Simplified::Node(node) => node,
            Simplified::Atom(Atom::Constant(constant)) => {
                self.tree.add(Form::Constant(constant), [], span)
            }
            Simplified::Atom(Atom::Variable(variable)) => {
                self.force(variable);
                self.tree.reference(variable, span)
            }
        }
    }

    pub(super) fn as_simplified(&self, node: NodeId) -> Simplified {
        match self.tree[node].form {
            Form::Constant(constant) => Simplified::Atom(Atom::Constant(constant)),
            Form::Reference(variable) => Simplified::Atom(Atom::Variable(variable)),
            _ => Simplified::Node(node),
        }
    }

    pub(super) fn operation(
        &mut self,
        form: Form,
        operands: &[Simplified],
        span: Span,
    ) -> Simplified {
        let parts: Parts = operands.iter().map(|&operand| self.residual(operand, span)).collect();
        Simplified::Node(self.tree.add(form, parts, span))
    }

    /// The span that a node has in the new tree.
    pub(super) fn span(&self, node: NodeId, scope: Scope) -> Span {
        let span = self.tree[node].span;
        match scope.site {
            Some(site) if !self.sources.is_users(span) => site,
            // A call that the compiler made up passes the chain on to its callee.
            _ if span.file == Span::NONE.file => Span { chain: scope.chain, ..span },
            _ => self.sources.chains.nest(span, scope.chain),
        }
    }
}
