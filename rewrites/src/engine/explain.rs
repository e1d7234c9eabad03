//! Reads the rules that were used out of egg's explanation of an equality.

use std::rc::Rc;

use egg::{Id, TreeTerm};
use rustc_hash::FxHashSet;

use super::Saturated;
use super::graph::{EGraph, Node, add_term};
use crate::Head;

impl Saturated {
    /// The rules that make the term equal to `answer`, in the order of their use. Each pair has the
    /// index at which the smallest affected part of the answer starts, and the rule's number.
    pub fn rules_leading_to(mut self, answer: &[Head]) -> Vec<(usize, usize)> {
        let parts = add_term(&mut self.graph, answer);
        if self.graph.find(parts[0]) != self.root() {
            return Vec::new();
        }
        let explanation = self.graph.explain_id_equivalence(self.parts[0], parts[0]);
        let classes = parts.into_iter().map(|part| self.graph.find(part)).collect();
        let mut reader =
            Reader { graph: &self.graph, classes, uses: Vec::new(), seen: FxHashSet::default() };
        reader.read(&explanation.explanation_trees, 0);
        reader.uses
    }
}

struct Reader<'a> {
    graph: &'a EGraph,
    /// The class of the part of the answer that starts at each of its heads.
    classes: Vec<Id>,
    uses: Vec<(usize, usize)>,
    /// The steps that have been read. An explanation may refer to one step many times.
    seen: FxHashSet<*const TreeTerm<Node>>,
}

impl Reader<'_> {
    /// Reads steps that rewrite an operand of the part that starts at `outer`.
    fn read(&mut self, steps: &[Rc<TreeTerm<Node>>], outer: usize) {
        for step in steps {
            let is_new = self.seen.insert(Rc::as_ptr(step));
            if !is_new {
                continue;
            }
            let class = self.graph.lookup(step.node.clone());
            let part = self.classes.iter().position(|&it| Some(it) == class).unwrap_or(outer);
            // The reason for folding a constant is not a number.
            let reason = step.forward_rule.or(step.backward_rule);
            if let Some(number) = reason.and_then(|reason| reason.as_str().parse().ok())
                && !self.uses.contains(&(part, number))
            {
                self.uses.push((part, number));
            }
            for operand in &step.child_proofs {
                self.read(operand, part);
            }
        }
    }
}
