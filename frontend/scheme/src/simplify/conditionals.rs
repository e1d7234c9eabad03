//! Simplifies conditionals, and finds those that `or` and its like hide behind a variable.
//!
//! ```text
//! (let ((t (< a b))) (if t t c))    →    (if (< a b) #t c)
//! ```

use framewright_expander::primitive::Sort;
use framewright_ir::Span;

use super::{Demand, Scope, Simplified, Simplifier};
use crate::tree::{Constant, Form, NodeId, VariableId};

/// How many levels of an expression are examined to show that it gives a boolean.
const BOOLEAN_DEPTH: u32 = 6;

/// An arm of a conditional, before it is simplified.
#[derive(Clone, Copy)]
pub(super) enum Arm {
    Node(NodeId),
    /// `#t`, in the place of the value that was tested.
    True,
}

impl Simplifier<'_> {
    pub(super) fn conditional(
        &mut self,
        test: Simplified,
        [yes, no]: [Arm; 2],
        span: Span,
        scope: Scope,
        demand: Demand,
    ) -> Simplified {
        if let Some(truth) = self.truth(test) {
            let taken = if truth { yes } else { no };
            return match taken {
                Arm::Node(arm) => self.expression(arm, scope, demand),
                Arm::True => self.constant(Constant::Boolean(true)),
            };
        }
        let yes = self.self_contained_arm(yes, scope, demand);
        let no = self.self_contained_arm(no, scope, demand);
        self.operation(Form::If, &[test, yes, no], span)
    }

    fn self_contained_arm(&mut self, arm: Arm, scope: Scope, demand: Demand) -> Simplified {
        match arm {
            Arm::Node(arm) => Simplified::Node(self.self_contained(arm, scope, demand)),
            Arm::True => self.constant(Constant::Boolean(true)),
        }
    }

    /// The arms of `body`, if it is a test of the variable. The variable may have one other use, as
    /// the whole first arm, which is then [`Arm::True`].
    pub(super) fn arms_after_test(&self, variable: VariableId, body: NodeId) -> Option<[Arm; 2]> {
        let (Form::If, &[test, yes, no]) = (self.tree[body].form, &self.tree[body].parts[..])
        else {
            return None;
        };
        let is_variable = |node: NodeId| self.tree.referenced(node) == Some(variable);
        if !is_variable(test) {
            return None;
        }
        match self.tree[variable].uses.all {
            1 if !is_variable(yes) => Some([Arm::Node(yes), Arm::Node(no)]),
            2 if is_variable(yes) => Some([Arm::True, Arm::Node(no)]),
            _ => None,
        }
    }

    /// Whether a result is a node that is sure to give `#t` or `#f`.
    pub(super) fn is_boolean(&self, result: Simplified) -> bool {
        matches!(result, Simplified::Node(node) if self.gives_boolean(node, BOOLEAN_DEPTH))
    }

    fn gives_boolean(&self, node: NodeId, depth: u32) -> bool {
        let parts = &self.tree[node].parts;
        match self.tree[node].form {
            Form::Constant(id) => matches!(self.tree.constants[id], Constant::Boolean(_)),
            Form::Primitive(primitive) => primitive.row().result == Sort::Boolean,
            Form::If | Form::Let(_) | Form::Sequence if depth > 0 => {
                parts[1..].iter().all(|&part| self.gives_boolean(part, depth - 1))
            }
            _ => false,
        }
    }
}
