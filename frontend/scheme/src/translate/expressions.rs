//! Translates expressions and lambdas.

use framewright_expander::ast::{self, ExpressionId};
use framewright_expander::fault;
use framewright_reader::deeper;

use super::Translator;
use crate::tree::{Binding, Form, Formals, NodeId, Parts, Role, VariableId};

impl Translator<'_> {
    pub(super) fn expression(&mut self, id: ExpressionId) -> NodeId {
        let &ast::Expression { span, ref form } = &self.program.expressions[id];
        deeper(|| match form {
            ast::Form::Constant(constant) => self.tree.add(Form::Constant(*constant), [], span),
            &ast::Form::Variable(variable) => {
                let form = if self.tree[variable].assigned { Form::Read } else { Form::Reference };
                let value = self.tree.add(form(variable), [], span);
                self.once_defined(variable, id, value)
            }
            ast::Form::Unbound(name) => self.tree.fail_for_variable(fault::UNBOUND, name, span),
            &ast::Form::Assign(variable, value) => {
                let value = self.expression(value);
                let write = self.tree.add(Form::Write(variable), [value], span);
                self.once_defined(variable, id, write)
            }
            &ast::Form::If(test, yes, no) => {
                let parts = self.all(&[test, yes, no]);
                self.tree.add(Form::If, parts, span)
            }
            ast::Form::Sequence(parts) => {
                let mut parts = self.all(parts);
                let last = parts.pop().expect("a sequence is not empty");
                self.tree.wrap_all(parts.into_iter().map(Binding::Effect).collect(), last)
            }
            ast::Form::Lambda(lambda) => self.anonymous_procedure(lambda, id),
            ast::Form::Let(bindings, body) => {
                let bindings =
                    bindings.iter().map(|&(to, value)| self.binding(to, value)).collect();
                let body = self.expression(*body);
                self.tree.wrap_all(bindings, body)
            }
            ast::Form::Letrec(statements, body) => {
                let bindings = self.statements(Some(id), statements);
                let body = self.expression(*body);
                self.tree.wrap_all(bindings, body)
            }
            ast::Form::Call(operator, operands) => self.call(*operator, operands, span),
            ast::Form::Primitive(primitive, operands) => {
                let node = self.primitive(*primitive, operands, span);
                self.tree[node].blame = self.program.blame.get(&id).copied();
                node
            }
            ast::Form::Service(service, operands) => {
                let operands = self.all(operands);
                self.tree.add(Form::Service(*service), operands, span)
            }
        })
    }

    pub(super) fn all(&mut self, expressions: &[ExpressionId]) -> Parts {
        expressions.iter().map(|&id| self.expression(id)).collect()
    }

    /// A lambda that no definition names gets a variable of its own, since every procedure has one.
    fn anonymous_procedure(&mut self, lambda: &ast::Lambda, id: ExpressionId) -> NodeId {
        let span = self.program.expressions[id].span;
        let variable = self.tree.temporary();
        self.tree[variable].name = lambda.name.as_deref().map(Into::into);
        self.tree[variable].is_from_library = !self.sources.is_users(span);
        self.tree[variable].is_consumer = lambda.is_consumer;
        if lambda.stays_apart {
            self.tree[variable].role = Role::Part;
        }
        self.procedure(variable, id);
        let value = self.tree.reference(variable, span);
        self.tree.wrap(Binding::Procedures([variable].into_iter().collect()), value)
    }

    /// The clauses of an expression, which has none unless it is a lambda.
    pub(super) fn clauses(&self, id: ExpressionId) -> &'_ [ast::Clause] {
        match &self.program.expressions[id].form {
            ast::Form::Lambda(lambda) => &lambda.clauses,
            _ => &[],
        }
    }

    pub(super) fn procedure(&mut self, variable: VariableId, lambda: ExpressionId) {
        let span = self.program.expressions[lambda].span;
        self.lambdas += 1;
        let clauses = (0..self.clauses(lambda).len()).map(|index| self.clause(lambda, index));
        let clauses = clauses.collect();
        self.lambdas -= 1;
        self.tree.lambda(variable, clauses, span);
    }

    /// An assigned parameter arrives under another name, and is put in a cell.
    pub(super) fn clause(&mut self, lambda: ExpressionId, index: usize) -> NodeId {
        let span = self.program.expressions[lambda].span;
        let &ast::Clause { ref parameters, rest, body } = &self.clauses(lambda)[index];
        let mut formals = Formals { required: parameters[..].into(), rest };
        let mut body = self.expression(body);
        for parameter in formals.required.iter_mut().chain(&mut formals.rest) {
            if self.tree[*parameter].assigned {
                let cell = *parameter;
                *parameter = self.tree.twin(cell);
                self.tree[*parameter].assigned = false;
                let value = self.tree.reference(*parameter, span);
                body = self.tree.wrap(Binding::Let(cell, value), body);
            }
        }
        self.tree.clause(formals, body, span)
    }
}
