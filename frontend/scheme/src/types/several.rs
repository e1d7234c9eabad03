//! Runs `values.dl`, which follows several values to the parameters that receive them.

use framewright_analyses::scheme::{Value, values};
use rustc_hash::FxHashSet;

use super::facts::{Facts, SeveralFacts};
use crate::type_set::Types;

/// Adds what flows to each such parameter.
pub(super) fn deliver_values(facts: &mut Facts) -> values::Output {
    let SeveralFacts { bundles, receives, never } = &facts.several;
    if receives.is_empty() {
        return values::run(values::Input::default());
    }
    // Only the flow from an arm or a body lets any number of values through.
    let returning = facts.flows.iter().filter(|row| row.2 == Types::UNKNOWN.0);
    let returns = Vec::from_iter(returning.map(|row| (row.0, row.1)));
    let mut accounted: FxHashSet<Value> = returns.iter().map(|row| row.1).collect();
    accounted.extend(bundles.iter().map(|row| row.0));
    accounted.extend(never);
    let sources = returns.iter().map(|row| row.0).chain(receives.iter().map(|row| row.0));
    let opaque = Vec::from_iter(sources.filter(|value| !accounted.contains(value)));

    let input = values::Input { returns: &returns, bundles, opaque: &opaque, receives };
    let found = values::run(input);
    for (item, parameter) in found.delivers.sorted() {
        facts.flows(item, parameter, Types::ANY);
    }
    for parameter in found.gets_anything.sorted() {
        facts.is(parameter, Types::ANY);
    }
    found
}
