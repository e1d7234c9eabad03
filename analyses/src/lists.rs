//! A sorted list for each of a range of keys, all in one allocation.

use std::marker::PhantomData;

use framewright_ir::Id;

#[derive(Clone, Debug)]
pub(crate) struct Lists<K, V> {
    /// Where each key's list starts, and lastly where the final one ends.
    starts: Vec<u32>,
    values: Vec<V>,
    key: PhantomData<fn(K)>,
}

impl<K: Id, V: Id + Ord> Lists<K, V> {
    /// Groups pairs by their first half, which is below `keys`.
    pub(crate) fn group(keys: usize, pairs: impl Iterator<Item = (K, V)> + Clone) -> Self {
        let mut starts = vec![0u32; keys + 2];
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
        for bounds in starts.windows(2) {
            values[bounds[0] as usize..bounds[1] as usize].sort_unstable();
        }
        Self { starts, values, key: PhantomData }
    }

    pub(crate) fn get(&self, key: K) -> &[V] {
        &self.values[self.starts[key.index()] as usize..self.starts[key.index() + 1] as usize]
    }
}
