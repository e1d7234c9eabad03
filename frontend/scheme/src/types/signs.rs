//! Runs `signs.dl`, which shows where a square root is of a number that cannot be negative. So
//! `(sqrt (+ (* x x) (* y y)))` on flonums is known to be a flonum, and not a complex number.

use framewright_analyses::scheme::{Value, signs};
use rustc_hash::FxHashSet;

use super::facts::{Facts, SignFacts};
use crate::type_set::Types;

/// Adds that a square root may be any number, wherever its operand may be a negative flonum.
pub(super) fn add_imaginary_roots(facts: &mut Facts) {
    let SignFacts { roots, combines, squares, not_negative } = &facts.signs;
    if roots.is_empty() {
        return;
    }
    let mut keeps_sign = Vec::from_iter(facts.flows.iter().map(|row| (row.0, row.1)));
    keeps_sign.extend(combines);
    let settled: FxHashSet<Value> = not_negative.iter().copied().collect();
    keeps_sign.retain(|(_, to)| !settled.contains(to));

    let mut signed = Vec::from_iter(facts.is.iter().chain(&facts.flonum_source).map(|row| row.0));
    signed.extend(facts.gives.iter().map(|row| row.2));
    signed.extend(facts.heap.reads.iter().map(|row| row.1));
    let results = combines.iter().chain(squares).map(|row| row.1);
    let described: FxHashSet<Value> = results.chain(not_negative.iter().copied()).collect();
    signed.retain(|value| !described.contains(value));

    let input =
        signs::Input { root: roots, keeps_sign: &keeps_sign, square: squares, signed: &signed };
    let found = signs::run(input);
    let imaginary = roots.iter().filter(|(_, root)| found.may_be_imaginary.contains(*root));
    for (operand, root) in Vec::from_iter(imaginary.copied()) {
        facts.gives(operand, Types::FLONUM, root, Types::NUMBER);
    }
    for (root, operand) in found.rests_on.sorted() {
        facts.gives(operand, Types::COMPLEX, root, Types::NUMBER);
    }
}
