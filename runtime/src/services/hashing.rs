//! Hashes of values.

use core::cell::Cell;

use super::context::{Context, is_pair};
use super::outcome::Outcome;
use super::{Compound, FIXNUM_MAX, Heap, Real, View, math};
use crate::layout::{HASH_MASK, scramble};

/// How deep a hash looks into a value, and at how many fields. The bounds also end cycles.
const DEEPEST: u32 = 24;
const MOST_FIELDS: usize = 4096;

/// The bits of the largest character, of which a word holds three.
const CHARACTER_BITS: u32 = 21;
/// Keeps a row of zeros from leaving the state as it is. These are digits of π, but any would do.
const OFFSET: i64 = 0x243F_6A88_85A3_08D3;

/// Mixes values into a hash, such that values that are `equal?`, and numbers that are `=`, agree.
struct Hasher<'a, H> {
    heap: &'a mut H,
    state: i64,
    fields_left: usize,
}

impl<H: Heap> Hasher<'_, H> {
    #[inline(always)]
    fn add(&mut self, word: i64) {
        self.state = scramble((self.state ^ word).wrapping_add(OFFSET));
    }

    #[inline(always)]
    fn string(&mut self, characters: &[Cell<char>]) {
        let pack =
            |word: i64, character: &Cell<char>| word << CHARACTER_BITS | character.get() as i64;
        let (triples, rest) = characters.as_chunks::<3>();
        for triple in triples {
            self.add(triple.iter().fold(0, pack));
        }
        // The leading 1 records how many characters are left over.
        self.add(rest.iter().fold(1, pack));
    }

    fn bytes(&mut self, bytes: impl Iterator<Item = u8>) {
        // A leading 1 marks how full the word is. It reaches the top byte after seven bytes.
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
        if let Some(fixnum) = equal_fixnum(flonum) {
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
fn equal_fixnum(flonum: f64) -> Option<i64> {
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
        View::Flonum(flonum) => equal_fixnum(flonum),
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
pub(super) fn has_address<H: Heap>(value: &H::Value) -> bool {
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
    let identity = context.heap.lasting_identity(value);
    Ok(H::fixnum(scramble(identity as i64) & HASH_MASK))
}

/// A fixnum that sets a value apart from all others that have no order of their own.
pub(super) fn identity_number<H: Heap>(context: &mut Context<H>, value: &H::Value) -> Outcome<H> {
    Ok(H::fixnum(match H::view(value) {
        // An identity is a multiple of 8.
        _ if has_address::<H>(value) => context.heap.lasting_identity(value) as i64 >> 3,
        View::Eof => 0,
        _ => -1,
    }))
}
