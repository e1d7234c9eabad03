//! Picks the cheapest term of each class.
//!
//! egg's own extractor prices a term as a tree, and settles ties by the order of its classes. Here
//! an instruction that is kept is paid for once however often it is read, and every class is
//! revised from the round before, so that a result does not depend on what else is in the e-graph.

use egg::{Id, Language};
use smallvec::SmallVec;

use super::saturate::EGraph;
use super::term::{Head, MOST_OPERANDS, Node, Term};

/// The price of an operator, given the heads of its operands; none if it is not available.
pub type Price = fn(Head, &[Head]) -> Option<u32>;

/// The price of the simplest instruction.
pub const UNIT: u32 = 10;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Choice {
    total: u32,
    term: Term,
    /// The price of its operators alone.
    own: u32,
    kept: u8,
}

fn choose(node: &Node, best: &[Option<Choice>], ceiling: u32, price: Price) -> Option<Choice> {
    let operands = node.children().iter().map(|&child| best[usize::from(child)].as_ref());
    let operands: SmallVec<[&Choice; MOST_OPERANDS]> = operands.collect::<Option<_>>()?;
    let heads: SmallVec<[Head; MOST_OPERANDS]> = operands.iter().map(|it| it.term[0]).collect();
    let own = price(node.head, &heads)? + operands.iter().map(|it| it.own).sum::<u32>();
    let kept = if let Head::Kept(bits) = node.head { bits } else { 0 };
    let kept = operands.iter().fold(kept, |all, operand| all | operand.kept);
    let total = own + UNIT * kept.count_ones();
    (total <= ceiling).then(|| {
        let mut term = Term::from_slice(&[node.head]);
        operands.iter().for_each(|operand| term.extend_from_slice(&operand.term));
        Choice { total, term, own, kept }
    })
}

/// The cheapest term of each root, if it has any.
pub fn cheapest(graph: &EGraph, roots: &[Id], price: Price) -> Vec<Option<Term>> {
    let mut best: Vec<Option<Choice>> = vec![None; graph.nodes().len()];
    let mut revised_in = vec![0; best.len()];
    for round in 1.. {
        let mut revisions = Vec::new();
        for class in graph.classes() {
            let present = best[usize::from(class.id)].as_ref();
            // A value that exists already is not worked out again, which also keeps its name.
            let exists = class.iter().any(|node| matches!(node.head, Head::Kept(_)));
            let is_news = |node: &&Node| match node.children() {
                [] => round == 1,
                children => {
                    !exists && children.iter().any(|&it| revised_in[usize::from(it)] + 1 == round)
                }
            };
            let ceiling = present.map_or(u32::MAX, |choice| choice.total);
            let choices =
                class.iter().filter(is_news).filter_map(|it| choose(it, &best, ceiling, price));
            let better =
                choices.min().filter(|choice| present.is_none_or(|present| choice < present));
            revisions.extend(better.map(|choice| (usize::from(class.id), choice)));
        }
        if revisions.is_empty() {
            break;
        }
        for (class, choice) in revisions {
            (best[class], revised_in[class]) = (Some(choice), round);
        }
    }
    let term = |&root: &Id| Some(best[usize::from(graph.find(root))].as_ref()?.term.clone());
    roots.iter().map(term).collect()
}
