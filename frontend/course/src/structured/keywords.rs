//! The words that can start a form, at each place in a language's grammar.

use framewright_ir::course::Binop;

use crate::grammar::{Feature, Grammar};

/// What the grammar wants at some place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Nonterminal {
    Tail,
    Value,
    /// The right side of a `set!` that may hold no effect.
    FlatValue,
    Predicate,
    Effect,
}

pub(super) struct Keywords {
    tails: Vec<&'static str>,
    values: Vec<&'static str>,
    flat_values: Vec<&'static str>,
    predicates: Vec<&'static str>,
    effects: Vec<&'static str>,
}

impl Keywords {
    pub fn of(grammar: Grammar) -> Self {
        const TESTS: &[&str] = &["<", "<=", "=", ">=", ">", "!=", "true", "false", "not"];
        let operations = [&Binop::NAMES[..], &["alloc", "mref", "call"]].concat();
        let among = |words: &[&'static str]| {
            let mut words = grammar.known(words);
            words.retain(|&word| match word {
                "let" => grammar.has(Feature::Let),
                "begin" => grammar.has(Feature::Set) || grammar.has(Feature::Heap),
                _ => true,
            });
            words
        };
        let nesting = |words: &[&'static str]| among(&[&["let"], words, &["if", "begin"]].concat());
        let off_tail = |mut words: Vec<&'static str>| {
            words.retain(|&word| word != "call" || grammar.has(Feature::Returns));
            words
        };
        let effects: &[&str] = if grammar.has(Feature::Set) {
            &["set!", "mset!", "if", "begin"]
        } else if grammar.has(Feature::NestedOperands) {
            &["mset!", "begin"]
        } else {
            &["mset!", "let", "begin"]
        };
        Self {
            tails: nesting(&operations),
            values: off_tail(nesting(&operations)),
            flat_values: off_tail(among(&operations)),
            predicates: nesting(TESTS),
            effects: among(effects),
        }
    }

    /// What a nonterminal is called, and its keywords.
    pub fn at(&self, nonterminal: Nonterminal) -> (&'static str, &[&'static str]) {
        match nonterminal {
            Nonterminal::Tail => ("a value", &self.tails),
            Nonterminal::Value => ("a value", &self.values),
            Nonterminal::FlatValue => ("a value without nested effects", &self.flat_values),
            Nonterminal::Predicate => ("a predicate", &self.predicates),
            Nonterminal::Effect => ("an effect", &self.effects),
        }
    }
}
