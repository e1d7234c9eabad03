//! Finds where rules apply in an e-graph, by backtracking.

use egg::{Id, Language};
use smallvec::SmallVec;

use super::graph::{EGraph, Heads};
use super::index::{Entry, Index};
use crate::{Dead, Head, MOST_OPERANDS};

/// The class of each variable. A rule's variables are numbered as its left side meets them.
pub type Bindings = SmallVec<[Id; 6]>;

/// A place where a rule's left side matches and its conditions hold.
pub struct Match<'a> {
    pub entry: &'a Entry,
    pub class: Id,
    pub bindings: Bindings,
}

pub struct Search<'a, 'graph> {
    pub graph: &'graph EGraph,
    pub index: &'a Index,
    pub root: Id,
    pub dead: Dead,
    /// How many more steps it may take.
    pub fuel: usize,
    pub found: Vec<Match<'a>>,
    /// The rule that was being tried when the fuel ran out.
    pub stalled: Option<&'a Entry>,
}

/// One rule, part of the way through its left side.
struct Attempt<'a> {
    entry: &'a Entry,
    class: Id,
    /// The classes that the rest of the left side must match, the next one last.
    pending: SmallVec<[Id; 16]>,
    bindings: Bindings,
}

impl<'a> Search<'a, '_> {
    /// Finds the matches that start in one class.
    pub fn class(&mut self, class: Id) {
        let (graph, index) = (self.graph, self.index);
        for node in &graph[class].nodes {
            let Head::Apply(operator) = node.head else { continue };
            if !index.has_rules_for(operator) {
                continue;
            }
            let mut below = [Heads::default(); MOST_OPERANDS];
            for (heads, &child) in below.iter_mut().zip(node.children()) {
                *heads = graph[child].data.heads;
            }
            for entry in index.candidates(operator, below) {
                if entry.is_for_root && class != self.root {
                    continue;
                }
                let pending = node.children().iter().rev().copied().collect();
                let mut attempt = Attempt { entry, class, pending, bindings: Bindings::new() };
                self.go_on(&mut attempt, &entry.rule.left[1..]);
            }
        }
    }

    /// Matches the rest of a left side, and leaves the attempt as it was.
    fn go_on(&mut self, attempt: &mut Attempt<'a>, rest: &[Head]) {
        if self.fuel == 0 {
            self.stalled.get_or_insert(attempt.entry);
            return;
        }
        self.fuel -= 1;
        let Some(class) = attempt.pending.pop() else { return self.finish(attempt) };
        let graph = self.graph;
        match rest[0] {
            Head::Input(variable) => match attempt.bindings.get(usize::from(variable)) {
                Some(&bound) if bound == class => self.go_on(attempt, &rest[1..]),
                Some(_) => {}
                None if attempt.entry.needs_constant(variable)
                    && graph[class].data.value.is_none() => {}
                None => {
                    attempt.bindings.push(class);
                    self.go_on(attempt, &rest[1..]);
                    attempt.bindings.pop();
                }
            },
            head => {
                let height = attempt.pending.len();
                for node in graph[class].nodes.iter().filter(|node| node.head == head) {
                    attempt.pending.extend(node.children().iter().rev().copied());
                    self.go_on(attempt, &rest[1..]);
                    attempt.pending.truncate(height);
                }
            }
        }
        attempt.pending.push(class);
    }

    fn finish(&mut self, attempt: &Attempt<'a>) {
        let Attempt { entry, class, ref bindings, .. } = *attempt;
        let constant = |variable: u8| self.graph[bindings[usize::from(variable)]].data.value;
        if entry.rule.holds(&constant, self.dead) {
            self.found.push(Match { entry, class, bindings: bindings.clone() });
        }
    }
}
