//! Late binding, for a top level that gains definitions while the program runs.
//!
//! There, a procedure may use a name that is defined, or defined anew, only after the procedure has
//! been expanded. So each name gets one variable for good, as soon as anything refers to it. The
//! variable of an unbound name starts with no value, and that of an import with the imported one.
//! What the name means to macros does not change until it is defined.

use alloc::vec::Vec;

use framewright_source::Span;

use super::Expander;
use super::names::{Binding, Global, GlobalName, Identifier, Namespace};
use crate::ast::{ExpressionId, Form, VariableId};
use crate::hash::FxHashMap;

#[derive(Default)]
pub struct Late {
    /// The namespace in which a form is being evaluated.
    pub evaluating: Option<Namespace>,
    /// The one variable of each name.
    pub variables: FxHashMap<GlobalName, VariableId>,
    pub unbound_uses: Vec<UnboundUse>,
}

/// A use of a name that nothing binds.
pub struct UnboundUse {
    pub name: GlobalName,
    pub expression: ExpressionId,
    /// The new value, if it is an assignment.
    pub value: Option<ExpressionId>,
}

impl Expander<'_> {
    /// Whether the present namespace is one in which a form is being evaluated.
    pub(super) fn is_evaluating_here(&self) -> bool {
        self.late.evaluating == Some(self.names.here.namespace)
    }

    /// The one variable of a name. If it is new, it starts with the value of `original`.
    fn late_variable(&mut self, name: GlobalName, original: Option<VariableId>) -> VariableId {
        if let Some(&variable) = self.late.variables.get(&name) {
            return variable;
        }
        let variable = self.variable(self.names.name(name.identifier), Span::NONE);
        self.program.variables[variable].assigned = true;
        self.late.variables.insert(name, variable);
        if let Some(original) = original {
            self.inherit(name.namespace, variable, original);
            self.program.aliases.insert(variable, original);
        }
        variable
    }

    /// The variable that a definition or an assignment of this name changes.
    pub(super) fn own_variable(&mut self, identifier: Identifier) -> VariableId {
        let original = match self.names.global(identifier) {
            Some(Global::Defined(Binding::Variable(own))) => return own,
            Some(Global::Imported(import)) => self.reach(import).variable(),
            _ => None,
        };
        let variable = self.late_variable(self.names.global_name(identifier), original);
        self.program.aliases.remove(&variable);
        self.names.bind_global(identifier, Binding::Variable(variable));
        variable
    }

    /// Lets the code that already uses a name see what is now imported under it.
    pub(super) fn import_late(&mut self, identifier: Identifier, import: Binding) {
        let name = self.names.global_name(identifier);
        let own = match self.names.global(identifier) {
            Some(Global::Defined(Binding::Variable(own))) => Some(own),
            _ => self.late.variables.get(&name).copied(),
        };
        let Some(own) = own else { return };
        let Some(original) = self.reach(import).variable() else { return };
        self.inherit(name.namespace, own, original);
        self.program.aliases.remove(&own);
        if self.program.variables[original].assigned {
            self.late.variables.remove(&name);
        } else {
            self.late.variables.insert(name, own);
        }
    }

    /// Points a namespace's uses of unbound names at their variables, and likewise its uses of the
    /// imports that `may_change` picks by name. An import that its library assigns is left alone.
    pub(super) fn bind_late(&mut self, namespace: Namespace, may_change: impl Fn(&str) -> bool) {
        for (name, reference) in core::mem::take(&mut self.overrides.uses_of_imports) {
            let Form::Variable(original) = self.program.expressions[reference].form else {
                continue;
            };
            let needs_own_variable = name.namespace == namespace
                && !self.program.variables[original].assigned
                && may_change(self.names.name(name.identifier));
            if needs_own_variable || self.late.variables.contains_key(&name) {
                let variable = self.late_variable(name, Some(original));
                self.program.expressions[reference].form = Form::Variable(variable);
            }
        }
        for UnboundUse { name, expression, value } in core::mem::take(&mut self.late.unbound_uses) {
            if name.namespace == namespace {
                let variable = self.late_variable(name, None);
                self.program.expressions[expression].form = match value {
                    Some(value) => Form::Assign(variable, value),
                    None => Form::Variable(variable),
                };
            }
        }
    }
}
