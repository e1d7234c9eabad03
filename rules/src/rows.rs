//! A derived relation, as crepe leaves it.

use std::hash::Hash;

use rustc_hash::FxHashSet;

/// The struct that crepe makes for a relation.
pub trait Row: Copy + Eq + Hash {
    /// Its columns: a tuple, or the value itself where there is one column.
    type Tuple: Ord;
    /// The row's columns.
    fn tuple(self) -> Self::Tuple;
    /// The row with these columns.
    fn from_tuple(tuple: Self::Tuple) -> Self;
}

/// The rows of a derived relation.
#[derive(Clone, Debug)]
pub struct Rows<R>(pub(crate) FxHashSet<R>);

impl<R: Row> Rows<R> {
    /// Every row, in order.
    pub fn sorted(&self) -> Vec<R::Tuple> {
        let mut rows: Vec<R::Tuple> = self.unordered().collect();
        rows.sort_unstable();
        rows
    }

    /// Every row, in an order on which nothing may depend.
    pub fn unordered(&self) -> impl ExactSizeIterator<Item = R::Tuple> + Clone {
        self.0.iter().map(|row| row.tuple())
    }

    /// Whether the row was derived.
    pub fn contains(&self, tuple: R::Tuple) -> bool {
        self.0.contains(&R::from_tuple(tuple))
    }
}
