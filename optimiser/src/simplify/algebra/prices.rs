//! Which of two equal terms the optimiser prefers.

use framewright_rewrites::{Form, Head, Operator, Prices, Sort};

use super::{MODE, NOT};

const ANY: Sort = Sort::PLAIN;
const CONSTANT: Sort = Sort(1);
const ZERO: Sort = Sort(2);
const ONE: Sort = Sort(3);

const SUBTRACT: Operator = Operator::of("-");

const fn free(sort: Sort) -> Form {
    Form::new(sort, &[], 0)
}

/// Prefers fewer operators. After that it prefers a constant on the right, a sum to a difference,
/// and an address without an index.
pub struct Plainness;

impl Prices for Plainness {
    fn name(&self) -> &'static str {
        "plainness"
    }

    fn forms(&self, head: Head) -> &[Form] {
        match head {
            Head::Input(_) => const { &[free(ANY)] },
            Head::Integer(0) => const { &[free(ANY), free(CONSTANT), free(ZERO)] },
            Head::Integer(1) => const { &[free(ANY), free(CONSTANT), free(ONE)] },
            Head::Integer(_) => const { &[free(ANY), free(CONSTANT)] },
            Head::Apply(NOT) => const { &[Form::plain(1)] },
            Head::Apply(MODE) => const { &[Form::plain(4), Form::new(ANY, &[ANY, ZERO, ONE], 3)] },
            Head::Apply(SUBTRACT) => const { &[Form::plain(4)] },
            Head::Apply(_) => const { &[Form::plain(4), Form::new(ANY, &[ANY, CONSTANT], 3)] },
        }
    }
}
