//! Holds the facts to arithmetic, for all values of two variables of three bits.
//!
//! A *model* is a pair of values that the variables may have. Facts are sound if each model lies
//! within the bounds, and no test is decided against one.

use framewright_ir::Comparison::*;
use framewright_ir::{Operand, Test, Variable};

use super::{BoundsAt, Facts};

const WIDTH: u32 = 3;
type Small = BoundsAt<WIDTH>;
type Model = [i64; 2];

const X: Variable = Variable(0);
const Y: Variable = Variable(1);

/// Every integer test of these pairs of operands.
fn tests_of(pairs: &[(Operand, Operand)]) -> Vec<Test> {
    let mut tests = Vec::new();
    for &(left, right) in pairs {
        let orders = [Equal, Less, LessOrEqual, Below, BelowOrEqual];
        tests.extend(orders.map(|order| Test::new(order, left, right)));
        if let Operand::Integer(bits) = right {
            let masks = (Small::MIN..=Small::MAX).filter(|mask| bits & mask == bits);
            tests.extend(masks.map(|mask| Test::new(Masked(mask as i32), left, right)));
        }
    }
    tests.iter().flat_map(|&test| [test, test.negate()]).collect()
}

fn tests_of_both() -> Vec<Test> {
    tests_of(&[(X.into(), Y.into()), (Y.into(), X.into()), (X.into(), X.into())])
}

fn tests_with_constants(variable: Variable) -> Vec<Test> {
    let constants = (Small::MIN..=Small::MAX).map(Operand::Integer);
    let pairs = constants.flat_map(|it| [(variable.into(), it), (it, variable.into())]);
    tests_of(&pairs.collect::<Vec<_>>())
}

/// Extending the sign keeps both the signed and the unsigned order.
fn holds(test: Test, model: Model) -> bool {
    let value = |operand| match operand {
        Operand::Place(Variable(index)) => model[index as usize],
        Operand::Integer(value) => value,
        _ => unreachable!("the tests are of integers"),
    };
    test.comparison.holds(value(test.left), value(test.right)) != Some(test.negated)
}

fn passing(test: Test, models: &[Model]) -> Vec<Model> {
    models.iter().copied().filter(|&model| holds(test, model)).collect()
}

#[track_caller]
fn assert_within_bounds(facts: &Facts<WIDTH>, models: &[Model]) {
    let [x, y] = [X, Y].map(|variable| facts.bounds(variable.into()));
    for &[a, b] in models {
        assert!(x.contains(a) && y.contains(b), "{a} in {x:?}, {b} in {y:?}");
    }
}

#[track_caller]
fn assert_decides_rightly(facts: &Facts<WIDTH>, models: &[Model], tests: &[Test]) {
    for &test in tests {
        let Some(said) = facts.decide(test, None) else { continue };
        assert!(models.iter().all(|&it| holds(test, it) == said), "{test:?} of {models:?}");
    }
}

/// Assumes each test in turn, and calls `check` with the models that are left.
fn assuming_each(
    facts: &mut Facts<WIDTH>,
    models: &[Model],
    tests: &[Test],
    mut check: impl FnMut(&mut Facts<WIDTH>, &[Model]),
) {
    for &test in tests {
        let models = passing(test, models);
        if !models.is_empty() {
            let mark = facts.mark();
            facts.assume(test, None);
            assert_eq!(facts.decide(test, None), Some(true), "{test:?}");
            assert_within_bounds(facts, &models);
            check(facts, &models);
            facts.rewind(mark);
        }
    }
}

/// A constant is a variable whose bounds are exact, so this covers the orders of constants too.
#[test]
fn a_test_is_decided_and_assumed_soundly_from_any_bounds() {
    let (all, tests) = (Small::all(), tests_of_both());
    for (x, xs) in &all {
        for (y, ys) in &all {
            let mut facts = Facts::new(2);
            facts.define(X, *x, None);
            facts.define(Y, *y, None);
            let models: Vec<Model> =
                xs.iter().flat_map(|&a| ys.iter().map(move |&b| [a, b])).collect();
            assert_decides_rightly(&facts, &models, &tests);
            assuming_each(&mut facts, &models, &tests, |_, _| {});
            assert_eq!([X, Y].map(|it| facts.bounds(it.into())), [*x, *y]);
        }
    }
}

#[test]
fn earlier_answers_combine_soundly() {
    let values = || Small::MIN..=Small::MAX;
    let models: Vec<Model> = values().flat_map(|a| values().map(move |b| [a, b])).collect();
    let tests = tests_of_both();
    assuming_each(&mut Facts::new(2), &models, &tests, |facts, models| {
        assuming_each(facts, models, &tests, |facts, models| {
            assert_decides_rightly(facts, models, &tests);
        });
    });
}

#[test]
fn what_is_learnt_of_a_sum_that_may_wrap_holds_of_its_base_and_back() {
    let tests = [tests_of_both(), tests_with_constants(X), tests_with_constants(Y)].concat();
    for (x, xs) in Small::all() {
        for offset in Small::MIN..=Small::MAX {
            let mut facts = Facts::new(2);
            facts.define(X, x, None);
            facts.define(Y, Small::ANY, Some((X, offset)));
            let models: Vec<Model> = xs.iter().map(|&a| [a, Small::wrap(a + offset)]).collect();
            assert_decides_rightly(&facts, &models, &tests);
            assuming_each(&mut facts, &models, &tests, |_, _| {});
        }
    }
}
