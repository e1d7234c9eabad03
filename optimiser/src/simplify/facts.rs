//! What the tests above a point have established, and which tests that decides.

use framewright_ir::{Binary, Comparison, Guard, IdVec, Operand, Symbol, Test, Variable};
use rustc_hash::FxHashMap;

use super::bounds::BoundsAt;

/// How many of the lowest bits of the address of static data are zero.
const DATA_ALIGNMENT_BITS: u32 = 4;

/// A set of the ways in which two operands can compare, as a bit mask.
type Outcomes = u8;

// Unequal integers have two orders: less or greater as signed numbers, and below or above as
// unsigned.
const EQUAL: Outcomes = 1;
const LESS_BELOW: Outcomes = 2;
const LESS_ABOVE: Outcomes = 4;
const GREATER_BELOW: Outcomes = 8;
const GREATER_ABOVE: Outcomes = 16;
const LESS: Outcomes = LESS_BELOW | LESS_ABOVE;
const GREATER: Outcomes = GREATER_BELOW | GREATER_ABOVE;
const BELOW: Outcomes = LESS_BELOW | GREATER_BELOW;
// Any other test just holds or fails.
const HOLDS: Outcomes = 1;
const FAILS: Outcomes = 2;

/// What a test asks about two operands.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Topic {
    /// How they are ordered as integers.
    Order,
    /// Whether one particular comparison holds. A guarded one also names its slow path.
    Only(Comparison, Option<Symbol>),
}

type Question = (Topic, Operand, Operand);

/// A test's question, and the outcomes that pass it.
fn as_question(test: Test, guard: Option<Guard>) -> (Question, Outcomes) {
    let (topic, mut passing) = match (test.comparison, guard) {
        (Comparison::Equal, None) => (Topic::Order, EQUAL),
        (Comparison::Less, None) => (Topic::Order, LESS),
        (Comparison::LessOrEqual, None) => (Topic::Order, LESS | EQUAL),
        (Comparison::Below, None) => (Topic::Order, BELOW),
        (Comparison::BelowOrEqual, None) => (Topic::Order, BELOW | EQUAL),
        (other, _) => (Topic::Only(other, guard.map(|guard| guard.slow)), HOLDS),
    };
    let Test { mut left, mut right, .. } = test;
    if topic == Topic::Order && right < left {
        std::mem::swap(&mut left, &mut right);
        if passing != EQUAL {
            passing ^= LESS | GREATER;
        }
    }
    ((topic, left, right), if test.negated { !passing } else { passing })
}

enum Undo<const WIDTH: u32> {
    Bounds(Variable, BoundsAt<WIDTH>),
    Answer(Question, Option<Outcomes>),
}

/// The facts at one point of a walk down the dominator tree, about integers of `WIDTH` bits.
pub struct Facts<const WIDTH: u32 = 64> {
    bounds: IdVec<Variable, BoundsAt<WIDTH>>,
    /// For a variable that is another plus a constant, those two.
    offsets: IdVec<Variable, Option<(Variable, i64)>>,
    answers: FxHashMap<Question, Outcomes>,
    /// How to undo each change, oldest first.
    trail: Vec<Undo<WIDTH>>,
}

impl<const WIDTH: u32> Facts<WIDTH> {
    pub fn new(variables: usize) -> Self {
        Self {
            bounds: IdVec::filled(BoundsAt::ANY, variables),
            offsets: IdVec::filled(None, variables),
            answers: FxHashMap::default(),
            trail: Vec::new(),
        }
    }

    /// A moment that [`Facts::rewind`] can return to.
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    /// Forgets the tests assumed since a mark.
    pub fn rewind(&mut self, mark: usize) {
        for undo in self.trail.drain(mark..).rev() {
            match undo {
                Undo::Bounds(variable, bounds) => self.bounds[variable] = bounds,
                Undo::Answer(question, Some(old)) => _ = self.answers.insert(question, old),
                Undo::Answer(question, None) => _ = self.answers.remove(&question),
            }
        }
    }

    /// Records what a variable's definition says of it.
    pub fn define(
        &mut self,
        variable: Variable,
        bounds: BoundsAt<WIDTH>,
        offset: Option<(Variable, i64)>,
    ) {
        self.bounds[variable] = bounds;
        self.offsets[variable] = offset;
    }

    pub fn bounds(&self, operand: Operand) -> BoundsAt<WIDTH> {
        match operand {
            Operand::Place(variable) => match self.offsets[variable] {
                Some((base, offset)) => self.bounds[variable]
                    .and(self.bounds[base].apply(Binary::Add, BoundsAt::exactly(offset))),
                None => self.bounds[variable],
            },
            Operand::Integer(value) => BoundsAt::exactly(value),
            Operand::Address(Symbol::Data(_), offset) => {
                BoundsAt::ending_in(offset.into(), DATA_ALIGNMENT_BITS)
            }
            Operand::Address(..) | Operand::Float(_) => BoundsAt::ANY,
        }
    }

    /// Whether the test holds, if the facts say.
    pub fn decide(&self, test: Test, guard: Option<Guard>) -> Option<bool> {
        let (question, passing) = as_question(test, guard);
        let possible = self.possible(question);
        if possible & passing == 0 {
            Some(false)
        } else {
            (possible & !passing == 0).then_some(true)
        }
    }

    fn possible(&self, question @ (topic, left, right): Question) -> Outcomes {
        let by_bounds = match (topic, right) {
            (Topic::Order, _) if left == right => EQUAL,
            (Topic::Order, _) => orders(self.bounds(left), self.bounds(right)),
            (Topic::Only(Comparison::Masked(mask), None), Operand::Integer(bits)) => {
                match self.bounds(left).matches(mask.into(), bits) {
                    Some(true) => HOLDS,
                    Some(false) => FAILS,
                    None => HOLDS | FAILS,
                }
            }
            (Topic::Only(..), _) => HOLDS | FAILS,
        };
        self.answers.get(&question).map_or(by_bounds, |answer| answer & by_bounds)
    }

    /// Records that a test holds.
    pub fn assume(&mut self, test: Test, guard: Option<Guard>) {
        let (question @ (topic, left, right), passing) = as_question(test, guard);
        let outcomes = self.possible(question) & passing;
        let old = self.answers.insert(question, outcomes);
        self.trail.push(Undo::Answer(question, old));
        match (topic, right) {
            (Topic::Order, _) => {
                let strict = outcomes & EQUAL == 0;
                if outcomes & GREATER == 0 {
                    self.assume_ascending(left, right, strict);
                }
                if outcomes & LESS == 0 {
                    self.assume_ascending(right, left, strict);
                }
                if outcomes & (LESS_ABOVE | GREATER_BELOW) == 0 {
                    self.assume_same_sign(left, right);
                }
            }
            (Topic::Only(Comparison::Masked(mask), None), Operand::Integer(bits))
                if outcomes == HOLDS =>
            {
                self.narrow(left, BoundsAt::ending_in(bits, mask.trailing_ones()));
            }
            _ => {}
        }
    }

    fn assume_ascending(&mut self, small: Operand, large: Operand, strict: bool) {
        let low = self.bounds(small).low.saturating_add(strict.into());
        let high = self.bounds(large).high.saturating_sub(strict.into());
        self.narrow(small, BoundsAt::between(BoundsAt::<WIDTH>::MIN, high));
        self.narrow(large, BoundsAt::between(low, BoundsAt::<WIDTH>::MAX));
    }

    fn assume_same_sign(&mut self, left: Operand, right: Operand) {
        if self.bounds(left).low >= 0 || self.bounds(right).low >= 0 {
            let not_negative = BoundsAt::between(0, BoundsAt::<WIDTH>::MAX);
            self.narrow(left, not_negative);
            self.narrow(right, not_negative);
        }
    }

    fn narrow(&mut self, operand: Operand, to: BoundsAt<WIDTH>) {
        let Operand::Place(variable) = operand else { return };
        let narrowed = self.bounds(operand).and(to);
        self.set(variable, narrowed);
        if let Some((base, offset)) = self.offsets[variable] {
            let shifted = narrowed.apply(Binary::Subtract, BoundsAt::exactly(offset));
            self.set(base, self.bounds[base].and(shifted));
        }
    }

    fn set(&mut self, variable: Variable, bounds: BoundsAt<WIDTH>) {
        let old = std::mem::replace(&mut self.bounds[variable], bounds);
        self.trail.push(Undo::Bounds(variable, old));
    }
}

/// The ways in which two integers within these bounds can be ordered.
fn orders<const WIDTH: u32>(left: BoundsAt<WIDTH>, right: BoundsAt<WIDTH>) -> Outcomes {
    let same_sign = (left.high >= 0 && right.high >= 0) || (left.low < 0 && right.low < 0);
    let ways = [
        (EQUAL, left.overlaps(right)),
        (LESS_BELOW, same_sign && left.low < right.high),
        (GREATER_ABOVE, same_sign && left.high > right.low),
        (LESS_ABOVE, left.low < 0 && right.high >= 0),
        (GREATER_BELOW, left.high >= 0 && right.low < 0),
    ];
    ways.iter().filter(|(_, possible)| *possible).map(|(way, _)| way).sum()
}

#[cfg(test)]
mod tests;
