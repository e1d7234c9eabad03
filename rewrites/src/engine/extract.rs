//! Picks the cheapest way to have each class in each sort.
//!
//! egg's own extractor has one price for a class, and pays for a value each time that it is read.
//! Here the nodes are visited oldest first until nothing improves, and only a lower price replaces
//! an earlier offer, so the term that was asked about wins a tie.

use egg::{Id, Language};
use smallvec::SmallVec;

use super::Saturated;
use super::graph::Node;
use crate::{Answer, Choice, Form, Head, MOST_OPERANDS, Prices, Sort};

/// The most heads that an answer has. Sharing could otherwise hide a huge tree.
const MOST_HEADS: u32 = 1000;

/// An index into [`Extraction::offers`].
type OfferId = u32;

/// One way to have a class in one sort. It never changes, so offers form no cycle.
#[derive(Clone, Copy)]
pub(super) struct Offer {
    /// The id of its node.
    pub node: Id,
    class: Id,
    form: Form,
    /// What the form gives, or what that is converted to.
    sort: Sort,
    operands: [OfferId; MOST_OPERANDS],
    /// The price of the form and the conversion.
    own: u32,
    pub total: u32,
    heads: u32,
    /// The shared classes that it pays for, as a Bloom filter.
    shared: u64,
}

pub(super) struct Extraction<'a> {
    saturated: &'a Saturated,
    prices: &'a dyn Prices,
    offers: Vec<Offer>,
    /// By class and sort.
    best: Vec<[Option<OfferId>; Sort::COUNT]>,
    /// By class, the length of `offers` just after the class last improved.
    improved_at: Vec<usize>,
}

/// A node that has a price in some form.
struct PricedNode<'a> {
    id: Id,
    class: Id,
    node: Node,
    forms: &'a [Form],
    /// The length of `offers` when its forms were last tried.
    tried_at: Option<usize>,
}

impl Saturated {
    /// The cheapest form of the term in a sort, if any has a price.
    pub fn cheapest(&self, sort: Sort, prices: &dyn Prices) -> Option<Answer> {
        let extraction = Extraction::new(self, prices);
        let winner = extraction.best(self.root(), sort)?;
        let mut choices = Vec::with_capacity(winner.heads as usize);
        extraction.walk(winner, &mut |offer| {
            let is_equal = |&part: &Id| self.graph.find(part) == offer.class;
            choices.push(Choice {
                head: self.graph.id_to_node(offer.node).head,
                form: offer.form,
                class: usize::from(offer.class) as u16,
                original: self.parts.iter().rposition(is_equal).map(|start| start as u8),
            });
        });
        Some(Answer { choices, price: winner.total })
    }

    /// Each node with its id and its class, and with classes for children, oldest first.
    pub(super) fn nodes(&self) -> impl Iterator<Item = (Id, Id, Node)> {
        let graph = &self.graph;
        graph.nodes().iter().enumerate().filter_map(|(id, node)| {
            let class = graph.find(id.into());
            let is_folded = node.head.arity() > 0 && graph[class].data.value.is_some();
            if is_folded {
                return None;
            }
            let canonical = node.clone().map_children(|child| graph.find(child));
            Some((id.into(), class, canonical))
        })
    }
}

impl<'a> Extraction<'a> {
    pub fn new(saturated: &'a Saturated, prices: &'a dyn Prices) -> Self {
        let count = saturated.graph.nodes().len();
        let mut extraction = Self {
            saturated,
            prices,
            offers: Vec::with_capacity(3 * count),
            best: vec![[None; Sort::COUNT]; count],
            improved_at: vec![0; count],
        };
        let mut priced = Vec::with_capacity(count);
        for (id, class, node) in saturated.nodes() {
            let forms = prices.forms(node.head);
            if !forms.is_empty() {
                priced.push(PricedNode { id, class, node, forms, tried_at: None });
            }
        }
        loop {
            let before = extraction.offers.len();
            for PricedNode { id, class, node, forms, tried_at } in &mut priced {
                if tried_at.is_none_or(|time| extraction.has_better_operand(node, time)) {
                    *tried_at = Some(extraction.offers.len());
                    for &form in *forms {
                        extraction.try_form(*id, *class, node, form);
                    }
                }
            }
            if extraction.offers.len() == before {
                return extraction;
            }
        }
    }

    pub fn best(&self, class: Id, sort: Sort) -> Option<&Offer> {
        let id = self.best[usize::from(class)][usize::from(sort.0)]?;
        Some(&self.offers[id as usize])
    }

    /// Visits an offer and those below it, in prefix order.
    pub fn walk(&self, offer: &Offer, visit: &mut impl FnMut(&Offer)) {
        visit(offer);
        for operand in self.operands(offer) {
            self.walk(operand, visit);
        }
    }

    /// A node in one form, with the best offers for its operands, if each has one.
    pub fn offer(&self, id: Id, class: Id, node: &Node, form: Form) -> Option<Offer> {
        let own = form.price.into();
        let mut offer = Offer {
            node: id,
            class,
            form,
            sort: form.gives,
            operands: [0; MOST_OPERANDS],
            own,
            total: own,
            heads: 1,
            shared: 0,
        };
        let mut may_share = false;
        for (rank, &child) in node.children().iter().enumerate() {
            offer.operands[rank] = self.best[usize::from(child)][usize::from(form.takes[rank].0)]?;
            let operand = &self.offers[offer.operands[rank] as usize];
            may_share |= offer.shared & operand.shared != 0;
            offer.shared |= operand.shared;
            offer.total += operand.total;
            offer.heads += operand.heads;
        }
        if offer.heads > MOST_HEADS {
            return None;
        }
        if may_share {
            offer.total = self.price_once(&offer, &mut SmallVec::new());
        }
        Some(offer)
    }

    /// Whether an operand's class has improved since `offers` had this length.
    fn has_better_operand(&self, node: &Node, since: usize) -> bool {
        node.children().iter().any(|&child| self.improved_at[usize::from(child)] > since)
    }

    fn operands(&self, offer: &Offer) -> impl Iterator<Item = &Offer> {
        let head: Head = self.saturated.graph.id_to_node(offer.node).head;
        offer.operands.into_iter().take(head.arity()).map(|id| &self.offers[id as usize])
    }

    /// The price of an offer, without the shared values that have been paid for.
    fn price_once(&self, offer: &Offer, paid: &mut SmallVec<[(Id, Sort); 16]>) -> u32 {
        let mut total = offer.own;
        for operand in self.operands(offer) {
            let value = (operand.class, operand.sort);
            if paid.contains(&value) {
                continue;
            }
            total += self.price_once(operand, paid);
            if self.prices.is_shared(operand.sort) {
                paid.push(value);
            }
        }
        total
    }

    fn try_form(&mut self, id: Id, class: Id, node: &Node, form: Form) {
        let Some(offer) = self.offer(id, class, node, form) else { return };
        self.keep_if_cheaper(offer);
        for conversion in self.prices.conversions(form.gives) {
            let extra = u32::from(conversion.price);
            let own = offer.own + extra;
            let total = offer.total + extra;
            self.keep_if_cheaper(Offer { sort: conversion.to, own, total, ..offer });
        }
    }

    fn keep_if_cheaper(&mut self, mut offer: Offer) {
        if self.best(offer.class, offer.sort).is_some_and(|best| best.total <= offer.total) {
            return;
        }
        let class = usize::from(offer.class);
        if offer.total > 0 && self.prices.is_shared(offer.sort) {
            offer.shared |= 1 << (class % 64);
        }
        self.best[class][usize::from(offer.sort.0)] = Some(self.offers.len() as OfferId);
        self.offers.push(offer);
        self.improved_at[class] = self.offers.len();
    }
}
