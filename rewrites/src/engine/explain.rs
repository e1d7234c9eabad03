//! Reads the rules that were used out of egg's explanation of an equality.

use std::rc::Rc;

use egg::TreeTerm;
use rustc_hash::FxHashSet;

use super::Saturated;
use super::graph::{Node, add_term};
use crate::Head;

impl Saturated {
    /// The numbers of the rules that make the term equal to `answer`, in the order of their use.
    pub fn rules_leading_to(mut self, answer: &[Head]) -> Vec<usize> {
        let end = add_term(&mut self.graph, answer)[0];
        if self.graph.find(end) != self.root() {
            return Vec::new();
        }
        let explanation = self.graph.explain_id_equivalence(self.parts[0], end);
        let mut reader = Reader::default();
        reader.read(&explanation.explanation_trees);
        reader.rules
    }
}

#[derive(Default)]
struct Reader {
    rules: Vec<usize>,
    /// An explanation shares its parts.
    seen: FxHashSet<*const TreeTerm<Node>>,
}

impl Reader {
    fn read(&mut self, steps: &[Rc<TreeTerm<Node>>]) {
        for step in steps {
            let is_new = self.seen.insert(Rc::as_ptr(step));
            if !is_new {
                continue;
            }
            // The reason for folding a constant is not a number.
            let reason = step.forward_rule.or(step.backward_rule);
            if let Some(number) = reason.and_then(|reason| reason.as_str().parse().ok())
                && !self.rules.contains(&number)
            {
                self.rules.push(number);
            }
            for operand in &step.child_proofs {
                self.read(operand);
            }
        }
    }
}
