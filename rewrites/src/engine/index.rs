//! One stage's rules, by the operator that their left sides start with and by those just below it.

use std::sync::Arc;

use super::graph::Heads;
use crate::parse::MOST_VARIABLES;
use crate::term::{operands, split_first};
use crate::{Dead, Head, MOST_OPERANDS, Operator, Question, Rule, Stage, meaning};

pub struct Index {
    by_operator: Vec<Vec<IndexedRule>>,
    /// By operator, whether it occurs in any left side.
    is_sought: Vec<bool>,
    /// The left sides again, for matching a term that is not in an e-graph. The first nodes are
    /// the roots, by operator.
    trie: Vec<TrieNode>,
}

/// A node of a discrimination tree: the left sides that start with the same heads.
#[derive(Default)]
struct TrieNode {
    /// Where each next head leads.
    by_head: Vec<(Head, usize)>,
    /// Where a variable leads.
    by_variable: Option<usize>,
    /// The left sides that end here, by their ranks among the entries of their operator.
    ends: Vec<usize>,
}

pub struct IndexedRule {
    pub rule: Arc<Rule>,
    /// Its place in the set of rules.
    pub number: usize,
    /// What each operand must start with.
    operands: [Heads; MOST_OPERANDS],
    /// A bit for each variable that matches only a constant.
    constants: u32,
    /// Whether it applies only to the whole of a term.
    pub is_for_root: bool,
}

impl IndexedRule {
    fn new(rule: &Arc<Rule>, number: usize) -> Self {
        let mut constants = 0;
        for variable in 0..rule.variables.len() as u8 {
            if rule.needs_constant(variable) {
                constants |= 1 << variable;
            }
        }
        let operands = operands(&rule.left).map(|operand| match operand.first() {
            Some(&Head::Input(variable)) if rule.needs_constant(variable) => Heads::INTEGER,
            Some(&head) => Heads::of(head),
            None => Heads::default(),
        });
        let is_for_root = rule.asks_what_is_dead();
        Self { rule: rule.clone(), number, operands, constants, is_for_root }
    }

    pub fn needs_constant(&self, variable: u8) -> bool {
        self.constants >> variable & 1 == 1
    }

    /// Whether the rule applies to the term that `heads` starts with, just as it is written.
    fn applies(&self, mut heads: &[Head], dead: Dead) -> bool {
        let mut bound: [&[Head]; MOST_VARIABLES] = [&[]; MOST_VARIABLES];
        for &wanted in &self.rule.left {
            if let Head::Input(variable) = wanted {
                let (part, rest) = split_first(heads);
                let earlier = &mut bound[usize::from(variable)];
                if !earlier.is_empty() && *earlier != part {
                    return false;
                }
                *earlier = part;
                heads = rest;
            } else if heads[0] == wanted {
                heads = &heads[1..];
            } else {
                return false;
            }
        }
        let constant = |variable: u8| match bound[usize::from(variable)] {
            &[Head::Integer(value)] => Some(value),
            _ => None,
        };
        self.rule.holds(&constant, dead)
    }
}

impl Index {
    pub fn new(rules: &[Arc<Rule>], stage: Stage) -> Self {
        let mut index = Self {
            by_operator: Operator::all().map(|_| Vec::new()).collect(),
            is_sought: vec![false; Operator::COUNT],
            trie: Operator::all().map(|_| TrieNode::default()).collect(),
        };
        for (number, rule) in rules.iter().enumerate().filter(|(_, rule)| rule.stage == stage) {
            index.add(rule, number);
        }
        index
    }

    fn add(&mut self, rule: &Arc<Rule>, number: usize) {
        let Head::Apply(root) = rule.left[0] else { return };
        self.is_sought[root.index()] = true;
        let mut node = root.index();
        for &head in &rule.left[1..] {
            if let Head::Apply(operator) = head {
                self.is_sought[operator.index()] = true;
            }
            node = self.child(node, head);
        }
        let entries = &mut self.by_operator[root.index()];
        self.trie[node].ends.push(entries.len());
        entries.push(IndexedRule::new(rule, number));
    }

    /// The node of the trie that a head of a left side leads to, which may be new.
    fn child(&mut self, parent: usize, head: Head) -> usize {
        let node = &self.trie[parent];
        let known =
            if matches!(head, Head::Input(_)) { node.by_variable } else { node.follow(head) };
        if let Some(child) = known {
            return child;
        }
        let child = self.trie.len();
        self.trie.push(TrieNode::default());
        match head {
            Head::Input(_) => self.trie[parent].by_variable = Some(child),
            _ => self.trie[parent].by_head.push((head, child)),
        }
        child
    }

    pub fn has_rules_for(&self, operator: Operator) -> bool {
        !self.by_operator[operator.index()].is_empty()
    }

    /// Whether a new node with this operator could let any rule match.
    pub fn is_sought(&self, operator: Operator) -> bool {
        self.is_sought[operator.index()]
    }

    /// The rules that could match an operator whose operands start with these heads.
    pub fn candidates(
        &self,
        operator: Operator,
        found: [Heads; MOST_OPERANDS],
    ) -> impl Iterator<Item = &IndexedRule> {
        let fits = move |entry: &&IndexedRule| {
            found.iter().zip(entry.operands).all(|(found, wanted)| found.includes(wanted))
        };
        self.by_operator[operator.index()].iter().filter(fits)
    }

    pub fn may_rewrite(&self, question: &Question) -> bool {
        let term = &question.term;
        (0..term.len()).any(|start| is_constant(&term[start..]) || self.applies_at(question, start))
    }

    /// Whether a rule applies to the part of a term that starts here, just as it is written.
    pub fn applies_at(&self, question: &Question, start: usize) -> bool {
        let part = &question.term[start..];
        let Head::Apply(operator) = part[0] else { return false };
        let applies = |rank: usize| {
            let entry = &self.by_operator[operator.index()][rank];
            (start == 0 || !entry.is_for_root) && entry.applies(part, question.dead)
        };
        self.has_rules_for(operator) && self.any_end(operator.index(), &part[1..], &applies)
    }

    /// Whether the heads lead from a node of the trie to a left side that `applies` accepts.
    fn any_end(&self, node: usize, heads: &[Head], applies: &impl Fn(usize) -> bool) -> bool {
        let node = &self.trie[node];
        if !node.ends.is_empty() {
            return node.ends.iter().any(|&rank| applies(rank));
        }
        if let Some(next) = node.follow(heads[0])
            && self.any_end(next, &heads[1..], applies)
        {
            return true;
        }
        let Some(next) = node.by_variable else { return false };
        let (_, after_operand) = split_first(heads);
        self.any_end(next, after_operand, applies)
    }
}

impl TrieNode {
    fn follow(&self, head: Head) -> Option<usize> {
        self.by_head.iter().find(|&&(known, _)| known == head).map(|&(_, child)| child)
    }
}

/// Whether the heads start with an operator on integers that folds to a constant.
fn is_constant(heads: &[Head]) -> bool {
    let [Head::Apply(operator), ref following @ ..] = *heads else { return false };
    let mut values = [0; MOST_OPERANDS];
    let values = &mut values[..operator.arity()];
    for (value, &head) in values.iter_mut().zip(following) {
        let Head::Integer(integer) = head else { return false };
        *value = integer;
    }
    meaning::fold(operator, values).is_some()
}
