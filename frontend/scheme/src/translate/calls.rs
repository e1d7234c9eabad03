//! Translates calls, and turns those of the library's procedures into primitives where it can.

use framewright_expander::ast::{self, ExpressionId};
use framewright_expander::primitive::{OperandCount, Primitive};
use framewright_ir::Span;

use super::Translator;
use crate::tree::{Binding, Constant, Form, NodeId, VariableId};

impl Translator<'_> {
    pub(super) fn call(
        &mut self,
        operator: ExpressionId,
        operands: &[ExpressionId],
        span: Span,
    ) -> NodeId {
        if let ast::Form::Variable(variable) = self.program.expressions[operator].form
            && let Some(&primitive) = self.primitives.get(&variable)
        {
            let node = self.primitive_call(primitive, operands, span);
            if let Some(node) = node {
                return node;
            }
        }
        let mut parts = self.all(&[operator]);
        parts.extend(self.all(operands));
        self.tree.add(Form::Call, parts, span)
    }

    /// A call of the procedure that stands for a primitive, unless it must stay a call.
    fn primitive_call(
        &mut self,
        primitive: Primitive,
        operands: &[ExpressionId],
        span: Span,
    ) -> Option<NodeId> {
        if primitive.accepts(operands.len()) {
            return Some(self.primitive(primitive, operands, span));
        }
        let form = Form::Primitive(primitive);
        match (primitive.row().arity, operands.len()) {
            (OperandCount::Fold, 3..) => {
                let operands = self.all(operands).into_iter();
                operands.reduce(|left, right| self.tree.add(form, [left, right], span))
            }
            (OperandCount::Chain, 3) => Some(self.chain(form, operands, span)),
            (_, 3..) if primitive == Primitive::Apply => {
                let [procedure, ref items @ .., tail] = self.all(operands)[..] else { return None };
                let list = self.tree.list(items, tail, span);
                Some(self.tree.add(form, [procedure, list], span))
            }
            _ => None,
        }
    }

    /// `(< a b c)`. The second comparison is made even when the first fails, for its checks.
    fn chain(&mut self, comparison: Form, operands: &[ExpressionId], span: Span) -> NodeId {
        let variables = [(); 3].map(|()| self.tree.temporary());
        let values = self.all(operands);
        let bindings =
            variables.iter().zip(values).map(|(&to, value)| Binding::Let(to, value)).collect();
        let mut compare = |pair: &[VariableId]| {
            let operands = self.tree.references(pair, span);
            self.tree.add(comparison, operands, span)
        };
        let first = compare(&variables[..2]);
        let second = compare(&variables[1..]);
        let checking = compare(&variables[1..]);
        let no = self.tree.constant(Constant::Boolean(false), span);
        let no = self.tree.wrap(Binding::Effect(checking), no);
        let body = self.tree.add(Form::If, [first, second, no], span);
        self.tree.wrap_all(bindings, body)
    }

    pub(super) fn primitive(
        &mut self,
        primitive: Primitive,
        operands: &[ExpressionId],
        span: Span,
    ) -> NodeId {
        if let (Primitive::CallWithValues, &[producer, consumer]) = (primitive, operands) {
            return self.call_with_values(producer, consumer, span);
        }
        self.tree.captures |= primitive == Primitive::Capture;
        let operands = self.all(operands);
        match (primitive, &operands[..]) {
            (Primitive::Values, &[only]) => only,
            (Primitive::Not, &[test]) => {
                let no = self.tree.constant(Constant::Boolean(false), span);
                let yes = self.tree.constant(Constant::Boolean(true), span);
                self.tree.add(Form::If, [test, no, yes], span)
            }
            // Outside every lambda it runs once, so its descriptor can be static.
            (Primitive::RecordType, _) if self.lambdas == 0 => {
                let items = operands.iter().filter_map(|&it| self.tree.constant_id(it)).collect();
                let descriptor = self.tree.constant(Constant::Vector(items), span);
                self.tree.descriptors.extend(self.tree.constant_id(descriptor));
                descriptor
            }
            _ => self.tree.add(Form::Primitive(primitive), operands, span),
        }
    }

    fn call_with_values(
        &mut self,
        producer: ExpressionId,
        consumer: ExpressionId,
        span: Span,
    ) -> NodeId {
        let values = match self.clauses(producer) {
            [ast::Clause { parameters, rest: None, body }] if parameters.is_empty() => {
                self.expression(*body)
            }
            _ => self.call(producer, &[], span),
        };
        if let [ast::Clause { rest: None, .. }] = self.clauses(consumer) {
            let clause = self.clause(consumer, 0);
            return self.tree.add(Form::Receive, [values, clause], span);
        }
        let consumer = self.expression(consumer);
        let list = self.tree.add(Form::ValuesToList, [values], span);
        self.tree.add(Form::Primitive(Primitive::Apply), [consumer, list], span)
    }
}
