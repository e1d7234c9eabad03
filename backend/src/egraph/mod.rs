//! Runs the rewrite files on egg, for instruction selection and for the peepholes.
//!
//! Both describe a few instructions as a [`Term`] in which places are only numbers, so the same
//! terms come up again and again and each is solved once. An answer depends on its term alone.

mod extract;
#[cfg(test)]
mod proofs;
mod saturate;
mod term;

use std::sync::{Arc, PoisonError, RwLock};

use rustc_hash::{FxHashMap, FxHashSet};

pub use extract::{Price, UNIT};
pub use saturate::Rewrite;
pub use term::{Head, Term, operands};

/// The rewrites of files that are part of the compiler.
pub fn load(files: &[&str]) -> Vec<Rewrite> {
    saturate::load(files).expect("the rewrite files are well formed")
}

/// The cheapest form of a term; none if no form has a price.
pub type Answer = Option<Arc<[Head]>>;

/// Rewrites, prices, and the answers found so far.
pub struct Rewriter {
    rewrites: &'static [Rewrite],
    price: Price,
    answers: RwLock<FxHashMap<Term, Answer>>,
}

impl Rewriter {
    pub fn new(rewrites: &'static [Rewrite], price: Price) -> Self {
        Self { rewrites, price, answers: RwLock::default() }
    }

    /// The answer for each term. The new ones share one e-graph.
    pub fn improve<'a>(&self, terms: impl Iterator<Item = &'a Term> + Clone) -> Vec<Answer> {
        let known = || self.answers.read().unwrap_or_else(PoisonError::into_inner);
        let answers = known();
        let mut new = FxHashSet::default();
        let look_up = |term| answers.get(term).cloned().or_else(|| new.replace(term).and(None));
        let found: Vec<Option<Answer>> = terms.clone().map(look_up).collect();
        drop(answers);
        if new.is_empty() {
            return found.into_iter().flatten().collect();
        }
        self.solve(&new.into_iter().collect::<Vec<_>>());
        let answers = known();
        found
            .into_iter()
            .zip(terms)
            .map(|(it, term)| it.unwrap_or_else(|| answers[term].clone()))
            .collect()
    }

    fn solve(&self, terms: &[&Term]) {
        // egg reads a clock for its log, and the real one can take 200 ms to calibrate itself.
        let (stopped, _) = quanta::Clock::mock();
        let (graph, roots) =
            quanta::with_clock(&stopped, || saturate::saturate(terms, self.rewrites));
        let cheapest = extract::cheapest(&graph, &roots, self.price);
        let mut answers = self.answers.write().unwrap_or_else(PoisonError::into_inner);
        for (&term, answer) in terms.iter().zip(cheapest) {
            answers.insert(term.clone(), answer.map(|answer| answer[..].into()));
        }
    }
}
