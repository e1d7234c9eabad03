//! One stage's rules, by the operator that their left sides start with and by those just below it.

use std::sync::Arc;

use super::graph::Heads;
use crate::read::MOST_VARIABLES;
use crate::term::{operands, split_first};
use crate::{Dead, Head, MOST_OPERANDS, Operator, Question, Rule, Stage, meaning};

pub struct Index {
    by_operator: Vec<Vec<Entry>>,
    /// By operator, whether it occurs in any left side.
    is_sought: Vec<bool>,
}

pub struct Entry {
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

impl Entry {
    fn new(rule: &Arc<Rule>, number: usize) -> Self {
        let variables = 0..rule.variables.len() as u8;
        let constants = variables.filter(|&it| rule.needs_constant(it)).map(|it| 1 << it).sum();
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
        let mut by_operator: Vec<Vec<Entry>> = Operator::all().map(|_| Vec::new()).collect();
        let mut is_sought = vec![false; Operator::COUNT];
        for (number, rule) in rules.iter().enumerate().filter(|(_, rule)| rule.stage == stage) {
            if let Head::Apply(root) = rule.left[0] {
                by_operator[root.index()].push(Entry::new(rule, number));
            }
            for head in &rule.left {
                if let Head::Apply(operator) = head {
                    is_sought[operator.index()] = true;
                }
            }
        }
        Self { by_operator, is_sought }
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
    ) -> impl Iterator<Item = &Entry> {
        let fits = move |entry: &&Entry| {
            found.iter().zip(entry.operands).all(|(found, wanted)| found.includes(wanted))
        };
        self.by_operator[operator.index()].iter().filter(fits)
    }

    pub fn may_rewrite(&self, question: &Question) -> bool {
        (0..question.term.len()).any(|start| {
            let part = &question.term[start..];
            let Head::Apply(operator) = part[0] else { return false };
            if is_constant(operator, &part[1..]) {
                return true;
            }
            if !self.has_rules_for(operator) {
                return false;
            }
            let first = |operand: &[Head]| operand.first().copied().map(Heads::of);
            let found = operands(part).map(|operand| first(operand).unwrap_or_default());
            self.candidates(operator, found)
                .filter(|entry| start == 0 || !entry.is_for_root)
                .any(|entry| entry.applies(part, question.dead))
        })
    }
}

/// Whether an operator folds to a constant, given the heads that follow it.
fn is_constant(operator: Operator, following: &[Head]) -> bool {
    let mut values = [0; MOST_OPERANDS];
    let values = &mut values[..operator.arity()];
    for (value, &head) in values.iter_mut().zip(following) {
        let Head::Integer(integer) = head else { return false };
        *value = integer;
    }
    meaning::fold(operator, values).is_some()
}
