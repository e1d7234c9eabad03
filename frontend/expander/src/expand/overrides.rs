//! Definitions and assignments of names that are imported.
//!
//! The importer gets a variable of its own, and the exporter keeps the original. If the imported
//! value may be needed, the new variable *inherits* it, in a definition that starts the unit:
//!
//! ```text
//! (import (scheme base))          (define abs′ abs)
//! (abs -1)                   →    (abs′ -1)
//! (set! abs -)                    (set! abs′ -)
//! ```

use alloc::vec::Vec;
use core::mem::take;
use core::ops::Range;

use framewright_source::Span;

use super::Expander;
use super::body::Target;
use super::names::{Binding, Global, GlobalName, Identifier, Namespace};
use super::standard::is_weak;
use super::top_level::Unit;
use crate::ast::{ExpressionId, Form, Statement, VariableId};
use crate::hash::{FxHashMap, FxHashSet};

#[derive(Default)]
pub struct Overrides {
    /// The imported binding that each definition hides.
    hidden: FxHashMap<VariableId, Binding>,
    /// The variable that replaces each import that is assigned.
    copies: FxHashMap<GlobalName, VariableId>,
    /// The definitions that give a namespace's own variables their imported values.
    pub inherited: Vec<(Namespace, Statement)>,
    /// References to imports, in case a later `set!` turns up.
    pub uses_of_imports: Vec<(GlobalName, ExpressionId)>,
}

impl Expander<'_> {
    /// Binds a name that a top-level definition gives a value.
    pub(super) fn declare_global(&mut self, identifier: Identifier, span: Span) -> Target {
        if self.is_evaluating_here() {
            return Target::Define(self.own_variable(identifier));
        }
        let earlier = self.names.global(identifier);
        if let Some(Global::Defined(Binding::Variable(variable))) = earlier {
            return Target::Redefine(variable);
        }
        let variable = self.variable(self.names.name(identifier), span);
        match earlier {
            Some(Global::Imported(import)) if self.is_hidden_throughout(import) => {
                self.names.replace_import(self.names.global_name(identifier), variable);
                self.overrides.hidden.insert(variable, import);
            }
            _ => self.bind_global(identifier, Binding::Variable(variable)),
        }
        Target::Define(variable)
    }

    /// Gives a namespace its own copy of an imported variable, so that it can assign it.
    pub(super) fn copy_import(&mut self, import: GlobalName, original: VariableId) -> VariableId {
        if self.is_evaluating_here() && import.namespace == self.names.here.namespace {
            return self.own_variable(import.identifier);
        }
        let copy = self
            .variable(self.names.name(import.identifier), self.program.variables[original].span);
        self.names.replace_import(import, copy);
        self.overrides.copies.insert(import, copy);
        self.inherit(import.namespace, copy, original);
        copy
    }

    /// Points the references to each import that is assigned at its copy.
    pub(super) fn use_copies(&mut self) {
        for (import, reference) in &self.overrides.uses_of_imports {
            if let Some(&copy) = self.overrides.copies.get(import) {
                self.program.expressions[*reference].form = Form::Variable(copy);
            }
        }
    }

    /// Makes a namespace's own variable start with the value of an imported one.
    pub(super) fn inherit(&mut self, namespace: Namespace, own: VariableId, original: VariableId) {
        let value = self.reference(self.program.variables[own].span, original);
        self.overrides.inherited.push((namespace, Statement { variable: Some(own), value }));
    }

    /// Starts each unit with the definitions that give its own variables their imported values.
    pub(super) fn add_inherited(&mut self, units: &mut [Unit]) {
        let inherited = take(&mut self.overrides.inherited);
        for unit in units {
            let own = inherited.iter().filter(|(namespace, _)| *namespace == unit.namespace);
            unit.statements.splice(..0, own.map(|&(_, definition)| definition));
        }
    }

    /// Whether a definition of an import's name takes its place in earlier forms too. That holds of
    /// a variable, and of a macro of `(framewright)`, which a program may never have heard of.
    fn is_hidden_throughout(&self, import: Binding) -> bool {
        match import {
            Binding::Standard(name) if is_weak(self.names.name(name)) => true,
            _ => self.is_variable(import),
        }
    }

    /// Where a name may be used before the definition that hides its import has run, makes its
    /// variable inherit the imported value, and turns the definition into an assignment. The other
    /// variables stay unassigned, and so fast. `ranges` has the expressions of each statement.
    pub(super) fn keep_imports_until_defined(
        &mut self,
        statements: &mut [Statement],
        ranges: &[Range<usize>],
    ) {
        for index in self.used_before_definition(statements, ranges) {
            let Statement { variable: Some(own), value } = statements[index] else { continue };
            let import = self.reach(self.overrides.hidden[&own]);
            let Binding::Variable(original) = import else { continue };
            self.inherit(self.names.here.namespace, own, original);
            let assignment = self.assign(self.program.variables[own].span, own, value);
            statements[index] = Statement { variable: None, value: assignment };
        }
    }

    /// The indices of the definitions that hide an import, and that may be used before they run.
    fn used_before_definition(
        &self,
        statements: &[Statement],
        ranges: &[Range<usize>],
    ) -> Vec<usize> {
        if self.overrides.hidden.is_empty() {
            return Vec::new();
        }
        let definitions: FxHashMap<VariableId, usize> = (0..statements.len())
            .filter_map(|index| Some((statements[index].variable?, index)))
            .collect();
        let mut reached = FxHashSet::default();
        let mut used_early = Vec::new();
        for (running, statement) in statements.iter().enumerate() {
            // Making a procedure runs none of its code.
            if let Form::Lambda(_) = self.program.expressions[statement.value].form {
                continue;
            }
            let mut pending = vec![running];
            while let Some(index) = pending.pop() {
                for variable in self.variables_used_in(ranges[index].clone()) {
                    let Some(&definition) = definitions.get(&variable) else { continue };
                    let is_new = reached.insert(variable);
                    if !is_new {
                        continue;
                    }
                    pending.push(definition);
                    if definition >= running && self.overrides.hidden.contains_key(&variable) {
                        used_early.push(definition);
                    }
                }
            }
        }
        used_early
    }

    /// The variables that a range of expressions reads or assigns.
    fn variables_used_in(&self, range: Range<usize>) -> impl Iterator<Item = VariableId> {
        (*self.program.expressions)[range].iter().filter_map(|expression| match expression.form {
            Form::Variable(variable) | Form::Assign(variable, _) => Some(variable),
            _ => None,
        })
    }
}
