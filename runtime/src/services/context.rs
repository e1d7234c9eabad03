//! What every service works on, and how it takes its arguments and builds its result.

use alloc::string::String;
use alloc::vec::Vec;
use core::cell::Cell;
use core::iter::successors;
use core::ops::Range;

use super::outcome::{Failure, Outcome, out_of_range};
use super::{Compound, Heap, Host, View};

/// The heap and the host of the running program.
pub(super) struct Context<'a, H> {
    pub(super) heap: &'a mut H,
    pub(super) host: &'a mut Host,
}

impl<H: Heap> Context<'_, H> {
    pub(super) fn pair(&mut self, car: H::Value, cdr: H::Value) -> H::Value {
        self.heap.compound(Compound::Pair, &[car, cdr])
    }

    pub(super) fn list(&mut self, items: impl DoubleEndedIterator<Item = H::Value>) -> H::Value {
        items.rfold(H::NULL, |rest, item| self.pair(item, rest))
    }

    pub(super) fn string(&mut self, text: &str) -> H::Value {
        self.heap.string_from(text)
    }

    pub(super) fn bytevector(&mut self, bytes: &[u8]) -> H::Value {
        self.heap.bytevector(bytes.len(), bytes.iter().copied())
    }
}

#[inline(always)]
pub(super) fn is_pair<H: Heap>(value: &H::Value) -> bool {
    H::as_compound(value, Compound::Pair).is_some()
}

/// The length of a proper list.
pub(super) fn list_length<H: Heap>(list: &H::Value) -> Outcome<H, usize> {
    let mut rest = list.clone();
    let mut length = 0_usize;
    let mut checkpoint = None;
    // Brent's method: a cycle comes back to the pair that was reached at some power of two.
    while is_pair::<H>(&rest) && Some(H::identity(&rest)) != checkpoint {
        length += 1;
        if length.is_power_of_two() {
            checkpoint = Some(H::identity(&rest));
        }
        rest = H::field(&rest, 1);
    }
    match H::view(&rest) {
        View::Null => Ok(length),
        _ => Err(Failure::wrong("not a list", list)),
    }
}

/// The items of a proper list.
pub(super) fn list_items<H: Heap>(list: &H::Value) -> Outcome<H, Vec<H::Value>> {
    let pairs = successors(Some(list.clone()), |pair| Some(H::field(pair, 1)).filter(is_pair::<H>));
    Ok(pairs.take(list_length::<H>(list)?).map(|pair| H::field(&pair, 0)).collect())
}

#[inline(always)]
pub(super) fn character<H: Heap>(value: &H::Value) -> Outcome<H, char> {
    H::as_character(value).ok_or_else(|| Failure::wrong("not a character", value))
}

#[inline(always)]
pub(super) fn byte<H: Heap>(value: &H::Value) -> Outcome<H, u8> {
    let byte = H::as_fixnum(value).and_then(|fixnum| fixnum.try_into().ok());
    byte.ok_or_else(|| Failure::wrong("not a byte", value))
}

#[inline(always)]
pub(super) fn characters<H: Heap>(value: &H::Value) -> Outcome<H, &[Cell<char>]> {
    H::as_string(value).ok_or_else(|| Failure::wrong("not a string", value))
}

pub(super) fn text<H: Heap>(value: &H::Value) -> Outcome<H, String> {
    Ok(characters::<H>(value)?.iter().map(Cell::get).collect())
}

#[inline(always)]
pub(super) fn bytes<H: Heap>(value: &H::Value) -> Outcome<H, &[Cell<u8>]> {
    H::as_bytevector(value).ok_or_else(|| Failure::wrong("not a bytevector", value))
}

pub(super) fn count<H: Heap>(value: &H::Value) -> Outcome<H, usize> {
    match H::view(value) {
        View::Fixnum(count @ 0..) => Ok(count as usize),
        _ => Err(Failure::wrong("not a valid length", value)),
    }
}

/// An index from `range.start` to `range.end`, both included.
#[inline(always)]
pub(super) fn index<H: Heap>(value: &H::Value, range: Range<usize>) -> Outcome<H, usize> {
    match H::as_fixnum(value) {
        Some(index) if (range.start..=range.end).contains(&(index as usize)) => Ok(index as usize),
        _ => Err(out_of_range::<H>(value, range)),
    }
}

/// The items from `start` to `end`. An unspecified `end` stands for one that was left out.
#[inline(always)]
pub(super) fn part<'a, H: Heap, T>(
    items: &'a [T],
    start: &H::Value,
    end: &H::Value,
) -> Outcome<H, &'a [T]> {
    let start = index::<H>(start, 0..items.len())?;
    if H::as_fixnum(end).is_none() && matches!(H::view(end), View::Unspecified) {
        return Ok(&items[start..]);
    }
    Ok(&items[start..index::<H>(end, start..items.len())?])
}
