//! Hashes of values, and the repair of a hash table whose keys have moved.

use core::cell::Cell;

use super::context::{Context, is_pair};
use super::outcome::Outcome;
use super::{Compound, FIXNUM_MAX, Heap, Real, View, math};
use crate::layout::{HASH_MASK, address_hash, scramble};

/// How deep a hash looks into a value, and at how many fields. The bounds also end cycles.
const DEEPEST: u32 = 24;
const MOST_FIELDS: usize = 4096;

// The slots of an entry, as `library/srfi/table.scm` lays them out. The key is the first.
const ENTRY_SLOTS: usize = 4;
const HASH: usize = 2;
const NEXT: usize = 3;

/// Mixes values into a hash, such that values that are `equal?`, and numbers that are `=`, agree.
struct Hasher<'a, H> {
    heap: &'a mut H,
    state: i64,
    fields_left: usize,
}

impl<H: Heap> Hasher<'_, H> {
    #[inline(always)]
    fn add(&mut self, word: i64) {
        // The constant keeps a row of zeros from leaving the state as it is.
        self.state = scramble((self.state ^ word).wrapping_add(0x243F_6A88_85A3_08D3));
    }

    #[inline(always)]
    fn string(&mut self, characters: &[Cell<char>]) {
        let pack = |word: i64, character: &Cell<char>| word << 21 | character.get() as i64;
        let (triples, rest) = characters.as_chunks::<3>();
        for triple in triples {
            self.add(triple.iter().fold(0, pack));
        }
        self.add(rest.iter().fold(1, pack));
    }

    fn bytes(&mut self, bytes: impl Iterator<Item = u8>) {
        let mut word = 1_i64;
        for byte in bytes {
            word = word << 8 | i64::from(byte);
            if word >> 56 != 0 {
                self.add(word);
                word = 1;
            }
        }
        self.add(word);
    }

    fn bignum(&mut self, negative: bool, limbs: impl Iterator<Item = u64>) {
        self.add(negative.into());
        limbs.for_each(|limb| self.add(limb as i64));
    }

    fn flonum(&mut self, flonum: f64) {
        if let Some(fixnum) = as_whole(flonum) {
            self.add(fixnum);
        } else if math::is_whole(flonum)
            && let Some(Real::Integer(integer)) = Real::Flonum(flonum).to_exact()
        {
            self.bignum(flonum < 0.0, integer.iter_u64_digits());
        } else {
            self.add(if flonum.is_nan() { 0 } else { flonum.to_bits() as i64 });
        }
    }

    #[inline(always)]
    fn value(&mut self, value: &H::Value, depth: u32) {
        if let Some(fixnum) = H::as_fixnum(value) {
            self.add(fixnum);
        } else if let Some(characters) = H::as_string(value) {
            self.string(characters);
        } else if is_pair::<H>(value) && depth < DEEPEST {
            self.list(value, depth);
        } else {
            self.object(value, depth);
        }
    }

    fn object(&mut self, value: &H::Value, depth: u32) {
        match H::view(value) {
            View::Compound(Compound::Vector | Compound::NumericVector, length) => {
                let length = if depth < DEEPEST { length.min(self.fields_left) } else { 0 };
                self.fields_left -= length;
                self.add(length as i64);
                for index in 0..length {
                    self.value(&H::field(value, index), depth + 1);
                }
            }
            View::Compound(Compound::Complex, _) => {
                self.value(&H::field(value, 0), depth);
                if H::as_flonum(&H::field(value, 1)) != Some(0.0) {
                    self.value(&H::field(value, 1), depth);
                }
            }
            View::Compound(Compound::Ratio, _) => {
                self.flonum(Real::from_value::<H>(value).map_or(0.0, |ratio| ratio.to_flonum()));
            }
            View::Flonum(flonum) => self.flonum(flonum),
            View::Bignum { negative, limbs } => self.bignum(negative, limbs.iter().copied()),
            View::Symbol(name) => self.bytes(name.bytes()),
            View::Bytevector(bytes) => self.bytes(bytes.iter().map(Cell::get)),
            View::Character(character) => self.add(character as i64),
            View::Boolean(truth) => self.add(truth.into()),
            View::Null | View::Eof | View::Unspecified | View::Compound(Compound::Pair, _) => {
                self.add(-1);
            }
            _ => {
                let identity = self.heap.lasting_identity(value);
                self.add(identity as i64);
            }
        }
    }

    fn list(&mut self, list: &H::Value, depth: u32) {
        let mut rest = list.clone();
        while is_pair::<H>(&rest) {
            if self.fields_left == 0 {
                return;
            }
            self.fields_left -= 1;
            self.value(&H::field(&rest, 0), depth + 1);
            rest = H::field(&rest, 1);
        }
        self.value(&rest, depth + 1);
    }
}

/// The fixnum that is `=` to a flonum.
fn as_whole(flonum: f64) -> Option<i64> {
    let limit = (FIXNUM_MAX + 1) as f64;
    let truncated = flonum as i64;
    let is_fixnum = (-limit..limit).contains(&flonum) && truncated as f64 == flonum;
    is_fixnum.then_some(truncated)
}

/// A whole number that is small enough to be its own hash.
fn own_hash<H: Heap>(value: &H::Value) -> Option<i64> {
    let whole = match H::view(value) {
        View::Fixnum(fixnum) => Some(fixnum),
        View::Character(character) => Some(character as i64),
        View::Flonum(flonum) => as_whole(flonum),
        View::Compound(Compound::Complex, _) if H::as_flonum(&H::field(value, 1)) == Some(0.0) => {
            own_hash::<H>(&H::field(value, 0))
        }
        _ => None,
    };
    whole.filter(|whole| (0..=HASH_MASK).contains(whole))
}

pub(super) fn equal_hash<H: Heap>(context: &mut Context<H>, value: &H::Value) -> Outcome<H> {
    let is_usual = H::as_string(value).is_some() || is_pair::<H>(value);
    if !is_usual && let Some(hash) = own_hash::<H>(value) {
        return Ok(H::fixnum(hash));
    }
    let mut hasher = Hasher { heap: context.heap, state: 0, fields_left: MOST_FIELDS };
    hasher.value(value, 0);
    Ok(H::fixnum(scramble(hasher.state) & HASH_MASK))
}

/// Whether a value is `eqv?` only to itself, and lies where the collector may move it.
fn has_address<H: Heap>(value: &H::Value) -> bool {
    match H::view(value) {
        View::Compound(kind, _) => !matches!(kind, Compound::Ratio | Compound::Complex),
        View::String(_) | View::Bytevector(_) => true,
        View::Record(_) | View::Procedure | View::Opaque(_) => true,
        _ => false,
    }
}

pub(super) fn identity_hash<H: Heap>(context: &mut Context<H>, value: &H::Value) -> Outcome<H> {
    if !has_address::<H>(value) {
        return equal_hash(context, value);
    }
    Ok(H::fixnum(scramble(context.heap.lasting_identity(value) as i64) & HASH_MASK))
}

/// A fixnum that sets a value apart from all others that have no order of their own.
pub(super) fn identity_number<H: Heap>(context: &mut Context<H>, value: &H::Value) -> Outcome<H> {
    Ok(H::fixnum(match H::view(value) {
        _ if has_address::<H>(value) => context.heap.lasting_identity(value) as i64 >> 3,
        View::Eof => 0,
        _ => -1,
    }))
}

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
    let is_live = |&entry: &usize| fixnum_at::<H>(entries, entry + HASH) >= 0;
    let all_moved = context.heap.has_compacted_since(collections);
    let mut table = Table { heap: context.heap, buckets, entries };
    if all_moved || settled == 0 {
        for bucket in 0..table.bucket_count() {
            table.heap.set_field(buckets, bucket, H::fixnum(-1));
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
