//! Short ways to build core expressions.

use alloc::vec::Vec;

use framewright_source::Span;

use super::Expander;
use super::names::Binding;
use crate::ast::{Clause, Constant, Expression, ExpressionId, Form, Lambda, Variable, VariableId};
use crate::primitive::Primitive;

impl Expander<'_> {
    pub(super) fn build(&mut self, span: Span, form: Form) -> ExpressionId {
        self.work += 2;
        self.program.expressions.push(Expression { span, form })
    }

    pub(super) fn variable(&mut self, name: &str, span: Span) -> VariableId {
        self.work += name.len() / 32;
        self.program.variables.push(Variable { name: name.into(), span, assigned: false })
    }

    pub(super) fn reference(&mut self, span: Span, variable: VariableId) -> ExpressionId {
        self.build(span, Form::Variable(variable))
    }

    pub(super) fn assign(
        &mut self,
        span: Span,
        variable: VariableId,
        value: ExpressionId,
    ) -> ExpressionId {
        self.program.variables[variable].assigned = true;
        self.build(span, Form::Assign(variable, value))
    }

    /// A constant that is not a symbol.
    pub(super) fn constant(&mut self, span: Span, constant: Constant) -> ExpressionId {
        let constant = self.program.constants.push(constant);
        self.build(span, Form::Constant(constant))
    }

    pub(super) fn quoted_symbol(&mut self, span: Span, name: &str) -> ExpressionId {
        let constant = self.symbol(name);
        self.build(span, Form::Constant(constant))
    }

    pub(super) fn unspecified(&mut self, span: Span) -> ExpressionId {
        self.constant(span, Constant::Unspecified)
    }

    pub(super) fn sequence(&mut self, span: Span, steps: Vec<ExpressionId>) -> ExpressionId {
        match steps[..] {
            [] => self.unspecified(span),
            [only] => only,
            _ => self.build(span, Form::Sequence(steps)),
        }
    }

    /// A procedure of one clause, without a name.
    pub(super) fn procedure(
        &mut self,
        span: Span,
        parameters: Vec<VariableId>,
        rest: Option<VariableId>,
        body: ExpressionId,
    ) -> ExpressionId {
        let clauses = vec![Clause { parameters, rest, body }];
        self.build(span, Form::Lambda(Lambda::new(clauses)))
    }

    /// Gives a procedure the name of the variable that it is bound to.
    pub(super) fn name_procedure(&mut self, value: ExpressionId, variable: VariableId) {
        if let Form::Lambda(lambda) = &mut self.program.expressions[value].form {
            lambda.name = Some(self.program.variables[variable].name.clone());
        }
    }

    /// A use of a primitive. Its slow path, if it has one, becomes part of the program.
    pub(super) fn primitive(
        &mut self,
        span: Span,
        primitive: Primitive,
        operands: Vec<ExpressionId>,
    ) -> ExpressionId {
        if let Some(name) = primitive.slow_path() {
            self.standard_binding(name);
        }
        self.build(span, Form::Primitive(primitive, operands))
    }

    /// A call of a procedure of the standard library, whatever the program means by its name.
    pub(super) fn standard_call(
        &mut self,
        span: Span,
        name: &str,
        operands: Vec<ExpressionId>,
    ) -> ExpressionId {
        let operator = match self.standard_binding(name) {
            Binding::Variable(variable) => Form::Variable(variable),
            _ => Form::Unbound(name.into()),
        };
        let operator = self.build(span, operator);
        self.build(span, Form::Call(operator, operands))
    }

    /// Passes the values of `producer` to the procedure `consumer`.
    pub(super) fn receive(
        &mut self,
        span: Span,
        producer: ExpressionId,
        consumer: ExpressionId,
    ) -> ExpressionId {
        let producer = self.procedure(span, Vec::new(), None, producer);
        self.primitive(span, Primitive::CallWithValues, vec![producer, consumer])
    }
}
