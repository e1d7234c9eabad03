//! The rewrites that led to a procedure's code.

use framewright_rewrites::{Rule, RuleSet, Stage};
use framewright_rules::{Cell, Table};

use crate::code::Point;
pub use crate::findings::Rewrites;
pub use crate::peephole::Rewritten;
pub use crate::select::Solved;

impl Rewrites {
    /// Each rule that led to the code of a point, in order of point, stage and name.
    pub fn rules<'a>(&self, rules: &'a RuleSet) -> Vec<(Point, &'a Rule)> {
        let mut used: Vec<_> = self.trees.iter().flat_map(|tree| tree.rules(rules)).collect();
        for Rewritten { point, question, answer, .. } in &self.windows {
            used.extend(rules.explain(question, answer).into_iter().map(|rule| (*point, rule)));
        }
        let key = |&(point, rule): &(Point, &'a Rule)| -> (Point, Stage, &'a str) {
            (point, rule.stage, &rule.name)
        };
        used.sort_by_key(key);
        used.dedup_by_key(|each| key(each));
        used
    }

    /// The same, as the relation `rewrite`.
    pub fn table(&self, rules: &RuleSet) -> Table {
        let row = |(point, rule): (Point, &Rule)| {
            vec![Cell::Number(point.0.into()), rule.stage.name().into(), rule.name.as_str().into()]
        };
        let rows = self.rules(rules).into_iter().map(row).collect();
        Table::new("rewrite", &[("point", "Point"), ("stage", "Text"), ("name", "Text")], rows)
    }
}
