//! Grows an e-graph from a term, until no rule adds anything or a bound is reached.

use std::sync::LazyLock;

use egg::{Id, Language};

use super::graph::{EGraph, Node, add_term};
use super::index::{Index, IndexedRule};
use super::search::{Bindings, Match, Search};
use crate::{Head, MOST_OPERANDS, Question, meaning};

/// An e-graph stops growing at this many nodes. The first round is always finished, because it
/// finds an instruction for each operator of the term.
const MOST_NODES: usize = 500;
/// It also stops after this many rounds of searching and applying.
const MOST_ROUNDS: usize = 24;
/// And after this many steps of searching.
const MOST_STEPS: usize = 200_000;

/// An e-graph that has stopped growing.
pub struct Saturated {
    pub(super) graph: EGraph,
    /// The id of the part of the term that starts at each of its heads.
    pub(super) parts: Vec<Id>,
    is_complete: bool,
    /// The number of a user's rule, once for each time that it added something.
    users_additions: Vec<usize>,
}

/// A part of a right side. A constant joins the e-graph only if it is not folded into another.
#[derive(Clone, Copy)]
enum Part {
    Constant(i64),
    Class(Id),
}

struct Saturator<'a> {
    index: &'a Index,
    saturated: Saturated,
    /// The classes in which this round has made something that a rule could match.
    changed: Vec<Id>,
    nodes: usize,
}

impl Saturated {
    /// Applies the rules. If it `explains`, the e-graph also records the reason for each equality.
    pub fn new(question: &Question, index: &Index, explains: bool) -> Self {
        // egg reads a clock for its log, and the real one can take 200 ms to calibrate itself.
        static STOPPED: LazyLock<quanta::Clock> = LazyLock::new(|| quanta::Clock::mock().0);
        let mut graph = EGraph::default();
        if explains {
            graph = graph.with_explanations_enabled();
        }
        let parts = add_term(&mut graph, &question.term);
        let changed = parts.clone();
        let saturated = Self { graph, parts, is_complete: false, users_additions: Vec::new() };
        let mut saturator = Saturator { index, saturated, changed, nodes: question.term.len() };
        saturator.saturated.is_complete = quanta::with_clock(&STOPPED, || saturator.run(question));
        saturator.saturated
    }

    /// Whether it stopped before any bound.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }

    /// If it reached a bound, the number of the user's rule that added most.
    pub fn culprit(&self) -> Option<usize> {
        if self.is_complete {
            return None;
        }
        let additions = &self.users_additions;
        let count = |number: &usize| additions.iter().filter(|&other| other == number).count();
        additions.iter().copied().max_by_key(count)
    }

    pub(super) fn root(&self) -> Id {
        self.graph.find(self.parts[0])
    }
}

impl Saturator<'_> {
    /// Says whether the e-graph is complete.
    fn run(&mut self, question: &Question) -> bool {
        self.saturated.graph.rebuild();
        let mut fuel = MOST_STEPS;
        for round in 0..MOST_ROUNDS {
            let classes = self.classes_to_search();
            let mut search = Search {
                graph: &self.saturated.graph,
                index: self.index,
                root: self.saturated.root(),
                dead: question.dead,
                fuel,
                found: Vec::new(),
                stalled: None,
            };
            for class in classes {
                search.class(class);
            }
            let Search { found, stalled, fuel: fuel_left, .. } = search;
            fuel = fuel_left;

            for each in &found {
                if round == 0 || self.nodes < MOST_NODES {
                    self.apply(each);
                }
            }
            if !self.saturated.graph.clean {
                self.saturated.graph.rebuild();
            }
            if let Some(entry) = stalled {
                self.note_addition(entry);
                return false;
            }
            if self.nodes >= MOST_NODES {
                return false;
            }
            if self.changed.is_empty() {
                return true;
            }
        }
        false
    }

    /// The classes that have changed and all those above them, oldest first.
    fn classes_to_search(&mut self) -> Vec<Id> {
        let graph = &self.saturated.graph;
        let mut is_listed = vec![false; graph.nodes().len()];
        let mut classes = Vec::with_capacity(is_listed.len());
        while let Some(id) = self.changed.pop() {
            let class = graph.find(id);
            if !is_listed[usize::from(class)] {
                is_listed[usize::from(class)] = true;
                classes.push(class);
                self.changed.extend(graph[class].parents());
            }
        }
        classes.sort_unstable();
        classes
    }

    fn apply(&mut self, found: &Match) {
        let Match { entry, class, ref bindings } = *found;
        let first_new = self.saturated.graph.nodes().len();
        let right = self.instantiate(&mut entry.rule.right.iter(), bindings);
        let right = self.class_of(right);
        let graph = &mut self.saturated.graph;
        if graph.find(class) == graph.find(right) {
            return;
        }
        // Two classes that were there before may together match what neither did alone.
        if usize::from(graph.find(right)) < first_new || graph[right].data.value.is_some() {
            self.changed.push(class);
        }
        if graph.are_explanations_enabled() {
            let left = add_left_side(graph, &mut entry.rule.left.iter(), bindings);
            graph.union_trusted(left, right, entry.number.to_string());
        } else {
            graph.union(class, right);
        }
        self.note_addition(entry);
    }

    fn note_addition(&mut self, entry: &IndexedRule) {
        if !entry.rule.is_built_in() {
            self.saturated.users_additions.push(entry.number);
        }
    }

    /// Adds the next part of a right side, with its constants worked out.
    fn instantiate(&mut self, heads: &mut std::slice::Iter<Head>, bindings: &Bindings) -> Part {
        let operator = match *heads.next().expect("a term has all its operands") {
            Head::Integer(value) => return Part::Constant(value),
            Head::Input(variable) => return Part::Class(bindings[usize::from(variable)]),
            Head::Apply(operator) => operator,
        };
        let mut operands = [Part::Constant(0); MOST_OPERANDS];
        let operands = &mut operands[..operator.arity()];
        for operand in operands.iter_mut() {
            *operand = self.instantiate(heads, bindings);
        }
        let values = self.constants(operands);
        if let Some(value) = values.and_then(|it| meaning::fold(operator, &it[..operands.len()])) {
            return Part::Constant(value);
        }

        let mut node = Node::leaf(operator.into());
        for (child, &operand) in node.children_mut().iter_mut().zip(&*operands) {
            *child = self.class_of(operand);
        }
        let size = self.saturated.graph.total_size();
        let id = self.saturated.graph.add_uncanonical(node);
        if self.saturated.graph.total_size() > size {
            self.nodes += 1;
            if self.index.is_sought(operator) {
                self.changed.push(id);
            }
        }
        Part::Class(id)
    }

    /// The values of some parts, if all are constants.
    fn constants(&self, parts: &[Part]) -> Option<[i64; MOST_OPERANDS]> {
        let mut values = [0; MOST_OPERANDS];
        for (value, &part) in values.iter_mut().zip(parts) {
            *value = match part {
                Part::Constant(constant) => constant,
                Part::Class(id) => self.saturated.graph[id].data.value?,
            };
        }
        Some(values)
    }

    fn class_of(&mut self, part: Part) -> Id {
        match part {
            Part::Class(id) => id,
            Part::Constant(it) => {
                self.saturated.graph.add_uncanonical(Node::leaf(Head::Integer(it)))
            }
        }
    }
}

/// The id of the very term that a left side matched, from which an explanation starts.
fn add_left_side(
    graph: &mut EGraph,
    heads: &mut std::slice::Iter<Head>,
    bindings: &Bindings,
) -> Id {
    match *heads.next().expect("a term has all its operands") {
        Head::Input(variable) => bindings[usize::from(variable)],
        head => {
            let mut node = Node::leaf(head);
            for child in node.children_mut() {
                *child = add_left_side(graph, heads, bindings);
            }
            graph.add_uncanonical(node)
        }
    }
}
