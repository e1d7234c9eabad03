//! The repair of a hash table that hashes its keys by address, after a collection has moved them.

use super::context::Context;
use super::hashing::has_address;
use super::outcome::Outcome;
use super::{Compound, Heap};
use crate::layout::address_hash;

// The slots of an entry, as `library/srfi/table.scm` lays them out. The key is the first.
const ENTRY_SLOTS: usize = 4;
const HASH: usize = 2;
const NEXT: usize = 3;
/// The link that ends a chain.
const NO_ENTRY: i64 = -1;

/// The two vectors of a hash table.
struct Table<'a, H: Heap> {
    heap: &'a mut H,
    buckets: &'a H::Value,
    entries: &'a H::Value,
}

fn fixnum_at<H: Heap>(vector: &H::Value, index: usize) -> i64 {
    H::as_fixnum(&H::field(vector, index)).expect("a hash or a link is a fixnum")
}

impl<H: Heap> Table<'_, H> {
    fn bucket_count(&self) -> usize {
        H::as_compound(self.buckets, Compound::Vector).expect("the buckets are a vector")
    }

    fn bucket(&self, hash: i64) -> usize {
        hash as usize & (self.bucket_count() - 1)
    }

    fn unlink(&mut self, entry: usize) {
        let bucket = self.bucket(fixnum_at::<H>(self.entries, entry + HASH));
        // The link to the entry is in its bucket, or else in the entry before it.
        let mut vector = self.buckets;
        let mut link = bucket;
        while fixnum_at::<H>(vector, link) != entry as i64 {
            link = fixnum_at::<H>(vector, link) as usize + NEXT;
            vector = self.entries;
        }
        self.heap.set_field(vector, link, H::field(self.entries, entry + NEXT));
    }

    /// Puts an entry into the bucket for its key as that is now.
    fn link(&mut self, entry: usize) {
        let key = H::field(self.entries, entry);
        if has_address::<H>(&key) {
            let hash = address_hash(H::identity(&key) as i64);
            self.heap.set_field(self.entries, entry + HASH, H::fixnum(hash));
        }
        let bucket = self.bucket(fixnum_at::<H>(self.entries, entry + HASH));
        self.heap.set_field(self.entries, entry + NEXT, H::field(self.buckets, bucket));
        self.heap.set_field(self.buckets, bucket, H::fixnum(entry as i64));
    }

    /// The position of a key's entry, or else the complement of its hash.
    fn find(&self, key: &H::Value) -> i64 {
        let hash = address_hash(H::identity(key) as i64);
        let mut entry = fixnum_at::<H>(self.buckets, self.bucket(hash));
        while entry >= 0 && !H::same(key, &H::field(self.entries, entry as usize)) {
            entry = fixnum_at::<H>(self.entries, entry as usize + NEXT);
        }
        if entry >= 0 { entry } else { !hash }
    }
}

/// Rehashes the keys that may have moved, and then searches for a key. No collection can come
/// between the two.
///
/// The table was last rehashed after `collections` collections. The entries before `settled` have
/// old keys, which only a compaction moves. Those from there to `end` may have young ones.
pub(super) fn rehash<H: Heap>(
    context: &mut Context<H>,
    buckets: &H::Value,
    entries: &H::Value,
    settled: &H::Value,
    end: &H::Value,
    collections: &H::Value,
    key: &H::Value,
) -> Outcome<H> {
    let [settled, end, collections] = [settled, end, collections]
        .map(|count| H::as_fixnum(count).expect("the table's counts are fixnums") as usize);
    // A deleted entry has a negative hash.
    let is_live = |&entry: &usize| fixnum_at::<H>(entries, entry + HASH) >= 0;
    let all_moved = context.heap.has_compacted_since(collections);
    let mut table = Table { heap: context.heap, buckets, entries };
    if all_moved || settled == 0 {
        for bucket in 0..table.bucket_count() {
            table.heap.set_field(buckets, bucket, H::fixnum(NO_ENTRY));
        }
        for entry in (0..end).step_by(ENTRY_SLOTS).filter(is_live) {
            table.link(entry);
        }
    } else {
        for entry in (settled..end).step_by(ENTRY_SLOTS).filter(is_live) {
            table.unlink(entry);
            table.link(entry);
        }
    }
    Ok(H::fixnum(table.find(key)))
}
