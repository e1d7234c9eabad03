//! The evidence for a row of `rewrite`: the rule's own text.

use framewright_analyses::Point;
use framewright_rewrites::{RuleSet, Stage};

use super::explanation::Explanation;

pub(super) fn rewrite(
    explanation: &mut Explanation<'_>,
    rules: &RuleSet,
    point: Point,
    name: &str,
) {
    explanation.points(&[point]);
    let Some(rule) = rules.rules().find(|rule| rule.name == name) else { return };
    let user = match rule.stage {
        Stage::Simplify => "The optimiser used this rule",
        Stage::Select => "Selection used this rule",
        Stage::Peephole => "After allocation, a peephole used this rule",
    };
    explanation.say(&format!("{user}, from {}:{}:", rule.path, rule.line));
    for line in rule.text.trim_end().lines() {
        explanation.say(&format!("  {line}"));
    }
}
