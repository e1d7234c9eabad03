//! The vectors of SRFI 4, other than bytevectors. Each is the number of its type and a bytevector
//! of its items, low byte first.

use alloc::vec::Vec;
use core::cell::Cell;
use core::iter::repeat_n;
use core::ops::Range;

use super::context::{Context, count, list_items};
use super::machine_numbers::{as_i128, i128_to_value};
use super::outcome::{Failure, Outcome};
use super::{Compound, Heap, Number, Real};

/// The complaint about a number that a vector cannot hold.
pub const UNFIT_ITEM: &str = "not a number of the vector's type";

/// What a numeric vector holds. The library knows each by its discriminant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NumericType {
    S8,
    U16,
    S16,
    U32,
    S32,
    U64,
    S64,
    F32,
    F64,
}

/// An item of a numeric vector.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NumericItem {
    Integer(i128),
    Flonum(f64),
}

use NumericType::*;

impl NumericType {
    /// Every type, in the order of their discriminants.
    pub const ALL: [Self; 9] = [S8, U16, S16, U32, S32, U64, S64, F32, F64];

    /// What follows the `#` of a literal.
    pub fn tag(self) -> &'static str {
        ["s8", "u16", "s16", "u32", "s32", "u64", "s64", "f32", "f64"][self as usize]
    }

    pub(super) fn tagged(tag: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|kind| kind.tag() == tag)
    }

    /// The size of an item in bytes.
    pub fn size(self) -> usize {
        match self {
            S8 => 1,
            U16 | S16 => 2,
            U32 | S32 | F32 => 4,
            U64 | S64 | F64 => 8,
        }
    }

    /// The integers that it holds; none if it holds flonums.
    pub fn integers(self) -> Option<Range<i128>> {
        let count = 1 << (8 * self.size());
        match self {
            U16 | U32 | U64 => Some(0..count),
            S8 | S16 | S32 | S64 => Some(-count / 2..count / 2),
            F32 | F64 => None,
        }
    }

    /// The item at an index, which is in range.
    pub fn load(self, bytes: &[Cell<u8>], index: usize) -> NumericItem {
        let own = &bytes[index * self.size()..][..self.size()];
        let bits = own.iter().rfold(0, |bits, byte| bits << 8 | u64::from(byte.get()));
        match (self, self.integers()) {
            (_, Some(range)) if range.contains(&bits.into()) => NumericItem::Integer(bits.into()),
            // A negative number, in two's complement.
            (_, Some(range)) => NumericItem::Integer(i128::from(bits) + 2 * range.start),
            (F32, _) => NumericItem::Flonum(f32::from_bits(bits as u32).into()),
            _ => NumericItem::Flonum(f64::from_bits(bits)),
        }
    }

    /// The bytes of an item; none if the type cannot hold it.
    pub fn encode(self, item: NumericItem) -> Option<impl Iterator<Item = u8> + Clone + use<>> {
        let bits = match (self, item) {
            (F32, NumericItem::Flonum(flonum)) => (flonum as f32).to_bits().into(),
            (F64, NumericItem::Flonum(flonum)) => flonum.to_bits(),
            (_, NumericItem::Integer(it)) if self.integers()?.contains(&it) => it as u64,
            _ => return None,
        };
        Some(bits.to_le_bytes().into_iter().take(self.size()))
    }

    /// Changes the item at an index, which is in range. It fails if the type cannot hold the item.
    pub fn store(self, bytes: &[Cell<u8>], index: usize, item: NumericItem) -> Option<()> {
        let places = &bytes[index * self.size()..];
        for (byte, place) in self.encode(item)?.zip(places) {
            place.set(byte);
        }
        Some(())
    }

    /// A value as an item. A vector of flonums takes any real number.
    fn item<H: Heap>(self, value: &H::Value) -> Option<NumericItem> {
        match self.integers() {
            Some(_) => as_i128::<H>(value).map(NumericItem::Integer),
            None => Some(NumericItem::Flonum(Real::from_value::<H>(value)?.to_flonum())),
        }
    }

    /// The bytes of a number in a literal; none if the type cannot hold it.
    pub fn encode_literal(self, number: &Number) -> Option<impl Iterator<Item = u8> + use<>> {
        self.encode(match (number, self.integers()) {
            (Number::Real(real), None) => NumericItem::Flonum(real.to_flonum()),
            (Number::Real(Real::Integer(integer)), _) => {
                NumericItem::Integer(integer.try_into().ok()?)
            }
            _ => return None,
        })
    }

    fn of<H: Heap>(number: &H::Value) -> Self {
        Self::ALL[H::as_fixnum(number).expect("a type is known by a fixnum") as usize]
    }
}

/// A numeric vector, taken apart.
pub(super) struct NumericVector<H: Heap> {
    pub(super) kind: NumericType,
    storage: H::Value,
}

impl<H: Heap> NumericVector<H> {
    /// `vector` is a [`Compound::NumericVector`].
    pub(super) fn of(vector: &H::Value) -> Self {
        Self { kind: NumericType::of::<H>(&H::field(vector, 0)), storage: H::field(vector, 1) }
    }

    fn bytes(&self) -> &[Cell<u8>] {
        H::as_bytevector(&self.storage).expect("a numeric vector holds a bytevector")
    }

    pub(super) fn len(&self) -> usize {
        self.bytes().len() / self.kind.size()
    }

    pub(super) fn get(&self, index: usize) -> NumericItem {
        self.kind.load(self.bytes(), index)
    }
}

fn item_to_value<H: Heap>(heap: &mut H, item: NumericItem) -> H::Value {
    match item {
        NumericItem::Integer(integer) => i128_to_value(heap, integer),
        NumericItem::Flonum(flonum) => heap.flonum(flonum),
    }
}

fn encoded<H: Heap>(
    kind: NumericType,
    value: &H::Value,
) -> Outcome<H, impl Iterator<Item = u8> + Clone + use<H>> {
    let bytes = kind.item::<H>(value).and_then(|item| kind.encode(item));
    bytes.ok_or_else(|| Failure::wrong(UNFIT_ITEM, value))
}

/// A vector of these values.
pub(super) fn from_items<H: Heap>(
    heap: &mut H,
    kind: NumericType,
    items: &[H::Value],
) -> Outcome<H> {
    let mut bytes = Vec::new();
    for item in items {
        bytes.extend(encoded::<H>(kind, item)?);
    }
    let fields = [H::fixnum(kind as i64), heap.bytevector(bytes.len(), bytes.into_iter())];
    Ok(heap.compound(Compound::NumericVector, &fields))
}

pub(super) fn from_list<H: Heap>(
    context: &mut Context<H>,
    kind: &H::Value,
    list: &H::Value,
) -> Outcome<H> {
    from_items(context.heap, NumericType::of::<H>(kind), &list_items::<H>(list)?)
}

/// A vector that takes over a bytevector of zeros, whose length is a multiple of an item's size.
pub(super) fn filled<H: Heap>(
    context: &mut Context<H>,
    kind: &H::Value,
    storage: &H::Value,
    fill: &H::Value,
) -> Outcome<H> {
    let item = encoded::<H>(NumericType::of::<H>(kind), fill)?;
    let vector = context.heap.compound(Compound::NumericVector, &[kind.clone(), storage.clone()]);
    if item.clone().any(|byte| byte != 0) {
        let parts = NumericVector::<H>::of(&vector);
        let bytes = repeat_n(item, parts.len()).flatten();
        bytes.zip(parts.bytes()).for_each(|(byte, place)| place.set(byte));
    }
    Ok(vector)
}

// The library checks the vector and the indices before it calls the services below.

pub(super) fn to_list<H: Heap>(
    context: &mut Context<H>,
    vector: &H::Value,
    start: &H::Value,
    end: &H::Value,
) -> Outcome<H> {
    let vector = NumericVector::<H>::of(vector);
    let mut list = H::NULL;
    for index in (count::<H>(start)?..count::<H>(end)?).rev() {
        let item = item_to_value(context.heap, vector.get(index));
        list = context.pair(item, list);
    }
    Ok(list)
}

pub(super) fn get<H: Heap>(
    context: &mut Context<H>,
    vector: &H::Value,
    index: &H::Value,
) -> Outcome<H> {
    let item = NumericVector::<H>::of(vector).get(count::<H>(index)?);
    Ok(item_to_value(context.heap, item))
}

pub(super) fn set<H: Heap>(
    _: &mut Context<H>,
    vector: &H::Value,
    index: &H::Value,
    value: &H::Value,
) -> Outcome<H> {
    let vector = NumericVector::<H>::of(vector);
    let index = count::<H>(index)?;
    let unfit = || Failure::wrong(UNFIT_ITEM, value);
    let item = vector.kind.item::<H>(value).ok_or_else(unfit)?;
    vector.kind.store(vector.bytes(), index, item).ok_or_else(unfit)?;
    Ok(H::UNSPECIFIED)
}
