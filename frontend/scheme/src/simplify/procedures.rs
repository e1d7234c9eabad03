//! Simplifies each procedure when it is first needed, and records whether it may be copied.

use framewright_ir::{Chain, Span};
use framewright_runtime::services::Service;
use smallvec::SmallVec;

use super::limits::{LARGEST_COPIED, allowance};
use super::{Atom, Demand, Scope, Simplified, Simplifier};
use crate::census::count_uses;
use crate::tree::{Binding, Form, NodeId, Parts, Role, VariableId};

/// How far along a procedure of the new tree is.
#[derive(Clone, Copy, Debug)]
pub(super) enum ProcedureState {
    Waiting {
        lambda: NodeId,
        scope: Scope,
        /// Whether the old tree leads to it from one place only.
        unique: bool,
    },
    /// It is being simplified, or is too large to copy, or is recursive, or has moved to its call.
    Opaque,
    /// It always raises an exception, so a copy would only take room.
    Raising,
    /// It is simplified, and its uses are counted.
    Copyable(NodeId),
}

impl Simplifier<'_> {
    /// Binds a group of procedures, without simplifying them yet.
    pub(super) fn postpone(&mut self, lambdas: &[NodeId], scope: Scope) {
        let mut postponed = SmallVec::new();
        for &lambda in lambdas {
            let old = self.tree.named_by(lambda);
            let new = self.rename(old, scope);
            let unique = self.tree[old].uses.all == 1;
            self.procedures.insert(new, ProcedureState::Waiting { lambda, scope, unique });
            postponed.push(new);
        }
        self.bindings.push(Binding::Procedures(postponed));
    }

    /// Notes that a variable can now be reached from several places.
    pub(super) fn share(&mut self, variable: VariableId) {
        if let Some(ProcedureState::Waiting { unique, .. }) = self.procedures.get_mut(&variable) {
            *unique = false;
        }
    }

    /// Simplifies the procedure that a variable names, if it is waiting.
    pub(super) fn force(&mut self, variable: VariableId) {
        let Some(&ProcedureState::Waiting { lambda, mut scope, .. }) =
            self.procedures.get(&variable)
        else {
            return;
        };
        self.procedures.insert(variable, ProcedureState::Opaque);
        if scope.is_top_level() {
            scope.allowance = self.allowances.push(allowance(self.tree, lambda));
        }
        // Chains of inlined calls start afresh in each procedure.
        let site = scope.site.map(|site| Span::new(site.file, site.start, site.end));
        let scope = Scope { site, chain: Chain::EMPTY, repeats: true, ..scope };
        let span = self.span(lambda, scope);
        let mut clauses = Parts::new();
        for clause in self.tree.parts(lambda) {
            let formals = self.rename_formals(clause, scope);
            let body = self.self_contained(self.tree[clause].parts[0], scope, Demand::Value);
            clauses.push(self.tree.clause(formals, body, span));
        }
        let lambda = self.tree.lambda(variable, clauses, span);

        if self.only_raises(lambda) {
            self.procedures.insert(variable, ProcedureState::Raising);
        } else if self.is_copyable(variable, lambda) {
            count_uses(self.tree, lambda);
            self.procedures.insert(variable, ProcedureState::Copyable(lambda));
        }
    }

    fn is_copyable(&self, variable: VariableId, lambda: NodeId) -> bool {
        let mentions_itself = |node: NodeId| self.tree[node].form == Form::Reference(variable);
        !matches!(self.tree[variable].role, Role::Fallback | Role::Part)
            && self.tree.weight(lambda, LARGEST_COPIED).is_some()
            && !self.tree.descendants(lambda).any(mentions_itself)
    }

    fn only_raises(&self, lambda: NodeId) -> bool {
        let [mut node] = self.tree[lambda].parts[..] else { return false };
        while let Form::Clause(_) | Form::Let(_) | Form::Sequence = self.tree[node].form {
            node = self.tree[node].parts[self.tree[node].parts.len() - 1];
        }
        let callee = || self.procedures.get(&self.tree.referenced(self.tree[node].parts[0])?);
        match self.tree[node].form {
            Form::Service(Service::Uncaught) => true,
            Form::Call => matches!(callee(), Some(ProcedureState::Raising)),
            _ => false,
        }
    }

    pub(super) fn is_procedure(&self, result: Simplified) -> bool {
        matches!(result, Simplified::Atom(Atom::Variable(it)) if self.procedures.contains_key(&it))
    }
}
