//! A whole e-graph as plain data, for drawing.

use egg::{Id, Language};

use super::Saturated;
use super::extract::Extraction;
use crate::{Head, Prices, Sort};

/// The forms that the rules found for a term.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Picture {
    pub classes: Vec<PictureClass>,
    /// The class of the whole term.
    pub root: usize,
    /// The price of the winner, if there is one.
    pub price: Option<u32>,
}

/// Forms that have the same value.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PictureClass {
    pub forms: Vec<PictureForm>,
    /// Where the smallest part of the question's term that has this value starts, if any has.
    pub original: Option<u8>,
}

/// A head, with classes for operands.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PictureForm {
    pub head: Head,
    pub operands: Vec<usize>,
    /// Its least price with its operands; none if it cannot be chosen.
    pub price: Option<u32>,
    /// Whether it is part of the winner.
    pub is_chosen: bool,
}

impl Saturated {
    pub fn picture(&self, sort: Sort, prices: &dyn Prices) -> Picture {
        let extraction = Extraction::new(self, prices);
        let winner = extraction.best(self.root(), sort);
        let mut chosen = Vec::new();
        if let Some(winner) = winner {
            extraction.walk(winner, &mut |offer| chosen.push(offer.node));
        }
        let mut ids: Vec<Id> = self.graph.classes().map(|class| class.id).collect();
        ids.sort_unstable();
        let rank = |id: Id| ids.partition_point(|&other| other < self.graph.find(id));

        let mut classes = vec![PictureClass::default(); ids.len()];
        for (start, &part) in self.parts.iter().enumerate() {
            classes[rank(part)].original = Some(start as u8);
        }
        for (id, class, node) in self.nodes() {
            let operands: Vec<usize> = node.children().iter().map(|&it| rank(it)).collect();
            let is_chosen = chosen.contains(&id);
            let forms = &mut classes[rank(class)].forms;
            // Two nodes become the same when their operands turn out to be equal.
            match forms.iter_mut().find(|it| it.head == node.head && it.operands == operands) {
                Some(same) => same.is_chosen |= is_chosen,
                None => {
                    let offer = |&form| extraction.offer(id, class, &node, form);
                    let offers = prices.forms(node.head).iter().filter_map(offer);
                    let price = offers.map(|offer| offer.total).min();
                    forms.push(PictureForm { head: node.head, operands, price, is_chosen });
                }
            }
        }
        Picture { classes, root: rank(self.root()), price: winner.map(|winner| winner.total) }
    }
}
