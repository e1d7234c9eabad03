//! Walks the tree in the order of evaluation, and chooses the regions and loops to copy.

use framewright_reader::deeper;

use super::{Speculator, Target};
use crate::tree::{Form, NodeId, Parts, VariableId};
use crate::type_set::Types;

/// The weight of the largest expression that is copied.
const LARGEST_REGION: u32 = 240;

/// The weight that may be copied in one procedure, besides half its number of nodes.
const ALLOWANCE: u32 = 2_000;

impl Speculator<'_> {
    /// Rewrites a lambda or the top level, each of which has an allowance of its own.
    pub(super) fn visit_procedure(&mut self, node: NodeId) {
        let allowance = ALLOWANCE + self.summaries[node].size / 2;
        let outer = std::mem::replace(&mut self.budget, allowance);
        self.visit(node, None);
        self.budget = outer;
    }

    /// Rewrites a node. `restart` is the general copy of the region around it, as long as nothing
    /// has had an effect since that region began.
    pub(super) fn visit(&mut self, node: NodeId, restart: Option<&Target>) {
        let summary = self.summaries[node];
        if !summary.has_test && self.loops.is_empty() {
            return;
        }
        if restart.is_none()
            && summary.tests_early
            && let Some(weight) = self.affordable_weight(node)
        {
            self.budget -= weight;
            return self.start_region(node);
        }
        let form = self.tree[node].form;
        if let (Form::Labels, &[body, lambda]) = (form, &self.tree[node].parts[..])
            && self.summaries[lambda].has_test
        {
            let label = self.tree.named_by(lambda);
            let flonums = self.likely_flonum_parameters(label);
            let (_, loop_body) = self.tree.definition(label);
            if !flonums.is_empty()
                && let Some(weight) = self.affordable_weight(loop_body)
            {
                self.budget -= weight;
                self.copy_loop(label, flonums);
                return self.visit(body, None);
            }
        }
        self.visit_parts(node, restart);
        if let Form::Jump(label) = form
            && let Some(fast) = self.loops.get(&label).cloned()
        {
            self.dispatch(node, fast.label, &fast.flonums);
        }
    }

    fn visit_parts(&mut self, node: NodeId, mut restart: Option<&Target>) {
        let form = self.tree[node].form;
        let parts = self.tree.parts(node);
        if matches!(form, Form::Labels | Form::Lambda(_)) {
            restart = None;
        }
        let mut tested = Parts::new();
        if self.is_flonum_arithmetic(node) {
            tested.extend(parts.iter().copied().filter(|&part| self.needs_test(part)));
        }
        let general = self.general_case(node);
        for (index, &part) in parts.iter().enumerate() {
            if general == Some(part)
                && let Some(restart) = restart
            {
                let jump = self.jump(restart, self.tree[part].span);
                self.tree.replace(part, jump);
                continue;
            }
            if form == Form::Fix && index > 0 {
                deeper(|| self.visit_procedure(part));
            } else {
                deeper(|| self.visit(part, restart));
            }
            // An effect ends the region, but one in an arm does not come before the other arm.
            let is_arm = form == Form::If && index > 0;
            if !is_arm && !self.summaries[part].repeatable {
                restart = None;
            }
            if tested.contains(&part)
                && let Some(restart) = restart
            {
                self.guard_operand(part, restart);
            }
        }
    }

    /// The positions of a label's parameters that are likely to be flonums.
    fn likely_flonum_parameters(&self, label: VariableId) -> Vec<usize> {
        let (parameters, _) = self.tree.definition(label);
        let is_likely = |parameter: VariableId| {
            self.guesses.variable(parameter) && self.tree[parameter].types.meets(Types::FLONUM)
        };
        (0..parameters.len()).filter(|&position| is_likely(parameters[position])).collect()
    }

    /// A node's weight, if it may be copied. Closures and globals are already laid out, so it must
    /// define no procedure and no global.
    fn affordable_weight(&self, node: NodeId) -> Option<u32> {
        let is_local = |it: NodeId| match self.tree[it].form {
            Form::Fix => false,
            Form::Let(variable) => !self.tree[variable].global,
            Form::Clause(_) => self.tree.formals(it).all().all(|it| !self.tree[it].global),
            _ => true,
        };
        let weight = self.tree.weight(node, LARGEST_REGION.min(self.budget))?;
        self.tree.descendants(node).all(is_local).then_some(weight)
    }
}
