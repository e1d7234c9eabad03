//! Finds where rules apply in an e-graph, by backtracking.

use egg::{Id, Language};

use super::graph::{EGraph, Heads, Node};
use super::index::{Index, IndexedRule};
use crate::parse::{MOST_HEADS, MOST_VARIABLES};
use crate::{Dead, Head, MOST_OPERANDS};

/// The class of each variable. A rule's variables are numbered as its left side meets them.
pub type Bindings = [Id; MOST_VARIABLES];

/// A place where a rule's left side matches and its conditions hold.
pub struct Match<'a> {
    pub entry: &'a IndexedRule,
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
    pub stalled: Option<&'a IndexedRule>,
}

/// One rule, part of the way through its left side.
struct Attempt<'a> {
    entry: &'a IndexedRule,
    class: Id,
    /// The classes that the rest of the left side must match, the next one last.
    pending: [Id; MOST_HEADS],
    bindings: Bindings,
}

/// How many of an attempt's pending classes and bindings are in use.
#[derive(Clone, Copy)]
struct Progress {
    pending: usize,
    bound: usize,
}

impl Attempt<'_> {
    /// Makes a node's operands the next classes to match.
    fn descend(&mut self, node: &Node, mut progress: Progress) -> Progress {
        for &child in node.children().iter().rev() {
            self.pending[progress.pending] = child;
            progress.pending += 1;
        }
        progress
    }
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
                let mut attempt = Attempt {
                    entry,
                    class,
                    pending: [class; MOST_HEADS],
                    bindings: [class; MOST_VARIABLES],
                };
                let progress = attempt.descend(node, Progress { pending: 0, bound: 0 });
                self.match_rest(&mut attempt, &entry.rule.left[1..], progress);
            }
        }
    }

    /// Matches the rest of a left side, and leaves the pending classes as they were.
    fn match_rest(&mut self, attempt: &mut Attempt<'a>, rest: &[Head], mut progress: Progress) {
        if self.fuel == 0 {
            self.stalled.get_or_insert(attempt.entry);
            return;
        }
        self.fuel -= 1;
        let Some((&head, rest)) = rest.split_first() else { return self.finish(attempt) };
        progress.pending -= 1;
        let graph = self.graph;
        let class = attempt.pending[progress.pending];
        match head {
            Head::Input(variable) if usize::from(variable) < progress.bound => {
                if attempt.bindings[usize::from(variable)] == class {
                    self.match_rest(attempt, rest, progress);
                }
            }
            Head::Input(variable) => {
                if !attempt.entry.needs_constant(variable) || graph[class].data.value.is_some() {
                    attempt.bindings[progress.bound] = class;
                    progress.bound += 1;
                    self.match_rest(attempt, rest, progress);
                }
            }
            _ => {
                for node in graph[class].nodes.iter().filter(|node| node.head == head) {
                    let below = attempt.descend(node, progress);
                    self.match_rest(attempt, rest, below);
                }
            }
        }
        attempt.pending[progress.pending] = class;
    }

    fn finish(&mut self, attempt: &Attempt<'a>) {
        let Attempt { entry, class, bindings, .. } = *attempt;
        let constant = |variable: u8| self.graph[bindings[usize::from(variable)]].data.value;
        if entry.rule.holds(&constant, self.dead) {
            self.found.push(Match { entry, class, bindings });
        }
    }
}
