//! Translates bindings and definitions, and checks the mentions that may come before theirs.

use framewright_expander::ast::{ExpressionId, Statement};
use framewright_expander::fault;
use smallvec::SmallVec;

use super::schedule::BodyStep;
use super::{Translator, defines_procedure};
use crate::tree::{Binding, Constant, Form, NodeId, VariableId};

impl Translator<'_> {
    pub(super) fn binding(&mut self, variable: VariableId, value: ExpressionId) -> Binding {
        let statement = Statement { variable: Some(variable), value };
        if defines_procedure(&statement, self.program, &self.tree) {
            self.procedure(variable, value);
            return Binding::Procedures([variable].into_iter().collect());
        }
        Binding::Let(variable, self.expression(value))
    }

    /// The bindings of a `letrec*`, or of the top level if `body` is `None`.
    pub(super) fn statements(
        &mut self,
        body: Option<ExpressionId>,
        statements: &[Statement],
    ) -> Vec<Binding> {
        let mut bindings = Vec::new();
        for variable in statements.iter().filter_map(|statement| statement.variable) {
            self.declare(variable, &mut bindings);
        }
        for step in self.schedule.steps.remove(&body).unwrap_or_default() {
            match step {
                BodyStep::Procedures(group) => {
                    let mut members = SmallVec::new();
                    for index in group {
                        let Statement { variable, value } = statements[index];
                        let variable = variable.expect("a procedure's definition has a variable");
                        self.procedure(variable, value);
                        members.push(variable);
                    }
                    bindings.push(Binding::Procedures(members));
                }
                BodyStep::Statement(index) => self.statement(statements[index], &mut bindings),
            }
        }
        bindings
    }

    /// Binds what must exist before a variable's definition runs.
    fn declare(&mut self, variable: VariableId, bindings: &mut Vec<Binding>) {
        let mut cells = Vec::new();
        if self.schedule.checked.contains(&variable) {
            let flag = self.tree.temporary();
            self.tree[flag].origin = self.tree[variable].origin;
            self.defined_flags.insert(variable, flag);
            cells.push(flag);
        }
        cells.extend(self.schedule.declared_early.get(&variable));
        for cell in cells {
            self.tree[cell].assigned = true;
            let span = self.program.variables[variable].span;
            bindings.push(Binding::Let(cell, self.tree.constant(Constant::Boolean(false), span)));
        }
    }

    fn statement(&mut self, statement: Statement, bindings: &mut Vec<Binding>) {
        let Some(variable) = statement.variable else {
            return bindings.push(Binding::Effect(self.expression(statement.value)));
        };
        let span = self.program.expressions[statement.value].span;
        if self.schedule.declared_early.contains(&variable) {
            let value = self.expression(statement.value);
            bindings.push(Binding::Effect(self.tree.add(Form::Write(variable), [value], span)));
        } else if !defines_procedure(&statement, self.program, &self.tree) {
            bindings.push(Binding::Let(variable, self.expression(statement.value)));
        }
        if let Some(&flag) = self.defined_flags.get(&variable) {
            let yes = self.tree.constant(Constant::Boolean(true), span);
            bindings.push(Binding::Effect(self.tree.add(Form::Write(flag), [yes], span)));
        }
    }

    /// `node`, behind a check if this mention may come before the variable's definition.
    pub(super) fn once_defined(
        &mut self,
        variable: VariableId,
        mention: ExpressionId,
        node: NodeId,
    ) -> NodeId {
        if !self.schedule.checked_mentions.contains(&mention) {
            return node;
        }
        let span = self.tree[node].span;
        let name = &self.program.variables[variable].name;
        let defined = self.tree.add(Form::Read(self.defined_flags[&variable]), [], span);
        let failure = self.tree.fail_for_variable(fault::UNDEFINED, name, span);
        let nothing = self.tree.constant(Constant::Unspecified, span);
        let check = self.tree.add(Form::If, [defined, nothing, failure], span);
        self.tree.wrap(Binding::Effect(check), node)
    }
}
