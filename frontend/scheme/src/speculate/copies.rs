//! Writes the copies of regions and loops, and the tests that choose between them.

use framewright_expander::primitive::Primitive::IsFlonum;
use framewright_ir::Span;
use smallvec::SmallVec;

use super::{FastLoop, Speculator, Target};
use crate::tree::{Binding, Constant, Form, NodeId, Role, VariableId, copy_with_parameters};

impl Speculator<'_> {
    /// Makes a node the fast copy of a region, with the general copy as a label around it.
    pub(super) fn start_region(&mut self, node: NodeId) {
        let (label, lambda) = self.general_copy(&[], node);
        self.visit(node, Some(&Target { label, arguments: SmallVec::new() }));
        let fast = self.tree.relocate(node);
        let whole = self.tree.add(Form::Labels, [fast, lambda], self.tree[node].span);
        self.tree.replace(node, whole);
    }

    /// Makes a loop's label choose between a fast copy and a general one. The parameters at
    /// `positions` hold flonums in the fast one.
    pub(super) fn copy_loop(&mut self, label: VariableId, positions: Vec<usize>) {
        let (parameters, body) = self.tree.definition(label);
        let span = self.tree[body].span;
        let fast = self.tree.temporary();
        let (general, general_lambda) = self.general_copy(&parameters, body);
        self.loops.insert(label, FastLoop { label: fast, flonums: positions.clone() });
        self.visit(body, Some(&Target { label: general, arguments: parameters.clone() }));
        self.loops.remove(&label);

        let outer = self.tree.twins(&parameters);
        let choice = self.jump(&Target { label: general, arguments: outer.clone() }, span);
        self.dispatch(choice, fast, &positions);
        let fast_lambda = self.tree.simple_lambda(fast, &parameters, body, span);
        let body = self.tree.add(Form::Labels, [choice, fast_lambda, general_lambda], span);
        let old = self.tree[label].lambda.expect("a label has a lambda");
        let new = self.tree.simple_lambda(label, &outer, body, span);
        self.tree.replace(old, new);
    }

    /// A new label for an unchanged copy of `body`, and its lambda.
    fn general_copy(&mut self, parameters: &[VariableId], body: NodeId) -> (VariableId, NodeId) {
        let label = self.tree.temporary();
        self.tree[label].role = Role::Fallback;
        (label, copy_with_parameters(self.tree, label, parameters, body))
    }

    /// Makes an operand restart the region unless it is a flonum.
    pub(super) fn guard_operand(&mut self, operand: NodeId, restart: &Target) {
        let span = self.tree[operand].span;
        let (variable, binding) = self.variable_for(operand);
        let value = self.tree.reference(variable, span);
        let jump = self.jump(restart, span);
        let tested = self.if_flonum(variable, value, jump);
        let whole = self.tree.wrap_all(binding.into_iter().collect(), tested);
        self.tree.replace(operand, whole);
    }

    /// Sends a jump to `fast` instead, if its arguments at these positions are flonums.
    pub(super) fn dispatch(&mut self, jump: NodeId, fast: VariableId, positions: &[usize]) {
        let Form::Jump(general) = self.tree[jump].form else { return };
        let span = self.tree[jump].span;
        let (variables, bindings): (SmallVec<_>, Vec<_>) =
            self.tree.parts(jump).into_iter().map(|it| self.variable_for(it)).unzip();
        let mut test = self.tree.constant(Constant::Boolean(true), span);
        for &position in positions.iter().rev() {
            let no = self.tree.constant(Constant::Boolean(false), span);
            test = self.if_flonum(variables[position], test, no);
        }
        let yes = self.jump(&Target { label: fast, arguments: variables.clone() }, span);
        let no = self.jump(&Target { label: general, arguments: variables }, span);
        let choice = self.tree.add(Form::If, [test, yes, no], span);
        let whole = self.tree.wrap_all(bindings.into_iter().flatten().collect(), choice);
        self.tree.replace(jump, whole);
    }

    pub(super) fn jump(&mut self, target: &Target, span: Span) -> NodeId {
        let arguments = self.tree.references(&target.arguments, span);
        self.tree.add(Form::Jump(target.label), arguments, span)
    }

    /// A variable that holds a node's value, and the binding for it if it is new.
    fn variable_for(&mut self, node: NodeId) -> (VariableId, Option<Binding>) {
        match self.tree.referenced(node).filter(|&it| !self.tree[it].global) {
            Some(variable) => (variable, None),
            None => {
                let variable = self.tree.temporary();
                (variable, Some(Binding::Let(variable, self.tree.relocate(node))))
            }
        }
    }

    fn if_flonum(&mut self, variable: VariableId, yes: NodeId, no: NodeId) -> NodeId {
        let span = self.tree[yes].span;
        let value = self.tree.reference(variable, span);
        let test = self.tree.add(Form::Primitive(IsFlonum), [value], span);
        self.tree.add(Form::If, [test, yes, no], span)
    }
}
