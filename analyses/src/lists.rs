//! Relations over dense ids, in a form that is quick to look up.

use std::marker::PhantomData;

use framewright_ir::{Id, IdVec};

/// For each of `count` ids, whether it is among `members`.
pub(crate) fn marks<I: Id>(count: usize, members: impl Iterator<Item = I>) -> IdVec<I, bool> {
    let mut marks = IdVec::filled(false, count);
    for member in members {
        marks[member] = true;
    }
    marks
}

/// A list for each of a range of keys, all in one allocation.
#[derive(Clone, Debug)]
pub(crate) struct Lists<K, V> {
    /// Where each key's list starts, and lastly where the final one ends.
    starts: Vec<u32>,
    values: Vec<V>,
    key: PhantomData<fn(K)>,
}

impl<K: Id, V: Id + Ord> Lists<K, V> {
    /// Groups pairs by their first half, which is below `keys`. Each list keeps their order.
    pub(crate) fn group(keys: usize, pairs: impl Iterator<Item = (K, V)> + Clone) -> Self {
        // A counting sort. `starts[key + 1]` is first made the start of the key's list, and filling
        // the list then moves it to the start of the next.
        let mut starts = vec![0u32; keys + 2];
        // `for_each` is faster than `for` over the nested iterators that callers pass.
        pairs.clone().for_each(|(key, _)| starts[key.index() + 2] += 1);
        for index in 2..starts.len() {
            starts[index] += starts[index - 1];
        }
        let mut values = vec![V::new(0); starts[keys + 1] as usize];
        pairs.for_each(|(key, value)| {
            let next = &mut starts[key.index() + 1];
            values[*next as usize] = value;
            *next += 1;
        });
        starts.pop();
        Self { starts, values, key: PhantomData }
    }

    /// The same, with each list sorted.
    pub(crate) fn sorted(mut self) -> Self {
        for bounds in self.starts.windows(2) {
            self.values[bounds[0] as usize..bounds[1] as usize].sort_unstable();
        }
        self
    }

    pub(crate) fn get(&self, key: K) -> &[V] {
        &self.values[self.starts[key.index()] as usize..self.starts[key.index() + 1] as usize]
    }
}

impl<K: Id + Ord> Lists<K, K> {
    /// Each key's neighbours, sorted and distinct, in the undirected graph with these edges.
    pub(crate) fn neighbours(keys: usize, edges: impl Iterator<Item = (K, K)> + Clone) -> Self {
        let unsorted = Self::group(keys, edges.flat_map(|(a, b)| [(a, b), (b, a)]));
        // Each key, in order, is appended to its neighbours' lists, which so come out sorted.
        let Self { starts: gapped_starts, mut values, .. } = unsorted.clone();
        let mut ends = gapped_starts.clone();
        for key in (0..keys).map(K::new) {
            for neighbour in unsorted.get(key) {
                let end = &mut ends[neighbour.index()];
                let is_empty = *end == gapped_starts[neighbour.index()];
                if is_empty || values[*end as usize - 1] != key {
                    values[*end as usize] = key;
                    *end += 1;
                }
            }
        }
        // Closes the gaps that repeated edges have left.
        let mut starts = Vec::with_capacity(keys + 1);
        starts.push(0);
        for key in 0..keys {
            values
                .copy_within(gapped_starts[key] as usize..ends[key] as usize, starts[key] as usize);
            starts.push(starts[key] + ends[key] - gapped_starts[key]);
        }
        values.truncate(starts[keys] as usize);
        Self { starts, values, key: PhantomData }
    }
}
