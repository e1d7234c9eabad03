//! What selection asked of the rules, kept so that a user can see it.

use std::ops::Range;
use std::sync::Arc;

use framewright_ir::Operand;
use framewright_rewrites::{Answer, Picture, Question, Rule, RuleSet};

use super::prices::Goal;
use super::tree::InputKind;
use crate::code::Point;

/// A tree, and the points that came of it.
#[derive(Clone, Debug)]
pub struct Solved {
    pub question: Question,
    pub(super) answer: Arc<Answer>,
    pub(super) goal: Goal,
    pub(super) inputs: Vec<Operand>,
    pub(super) root: Point,
    /// The other points, each with the choices that it and its operands came from, innermost first.
    pub(super) parts: Vec<(Range<usize>, Point)>,
}

impl Solved {
    pub fn has_point(&self, point: Point) -> bool {
        self.root == point || self.parts.iter().any(|&(_, part)| part == point)
    }

    /// What an input of the question's term stands for.
    pub fn input(&self, number: u8) -> Operand {
        self.inputs[InputKind::rank(number)]
    }

    /// Every form that was found, with the prices and the winner.
    pub fn picture(&self, rules: &RuleSet) -> Picture {
        rules.picture(&self.question, self.goal.prices())
    }

    /// The rules that led to each of its points.
    pub fn rules<'a>(&self, rules: &'a RuleSet) -> Vec<(Point, &'a Rule)> {
        let point = |choice: usize| {
            let part = self.parts.iter().find(|(choices, _)| choices.contains(&choice));
            part.map_or(self.root, |&(_, point)| point)
        };
        let used = rules.explain_choices(&self.question, &self.answer);
        used.into_iter().map(|(choice, rule)| (point(choice), rule)).collect()
    }

    pub(super) fn renumber(&mut self, renumber: impl Fn(Point) -> Point) {
        self.root = renumber(self.root);
        for (_, point) in &mut self.parts {
            *point = renumber(*point);
        }
    }
}
