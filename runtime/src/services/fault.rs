//! The errors that say what was wanted: of an index, of a record, and of a number of arguments.

use alloc::string::String;
use core::ops::Range;

use super::context::{self, Context, list_length};
use super::failure::{Failure, NOTE, Outcome, PLACE, make_failure};
use super::numeric_vectors::NumericVector;
use super::{Compound, Heap, View};
use crate::layout::ArgumentCount;

const OUT_OF_RANGE: &str = "index out of range";
const NO_ROOM: &str = "not enough room after the index";
/// The table of tail calls has a file, a line and a procedure for each.
const PLACE_FIELDS: usize = 3;

/// The failure of a service for an index that must lie from the start of a range to a length.
#[cold]
pub(super) fn out_of_range<H: Heap>(index: &H::Value, range: Range<usize>) -> Failure<H::Value> {
    Failure::wrong(OUT_OF_RANGE, index).with_note(bound::<H>(index, range))
}

/// The failure of a service that is to copy more items than fit after an index.
#[cold]
pub(super) fn no_room<H: Heap>(index: &H::Value, room: usize, needed: usize) -> Failure<H::Value> {
    Failure::wrong(NO_ROOM, index).with_note(shortfall(room, needed))
}

fn shortfall(room: usize, needed: usize) -> String {
    format!("there is room for {room}, not {needed}")
}

/// The bound that an index has passed.
fn bound<H: Heap>(index: &H::Value, range: Range<usize>) -> String {
    match H::as_fixnum(index) {
        Some(index) if (0..range.start as i64).contains(&index) => {
            format!("the start is {}", range.start)
        }
        _ => format!("the length is {}", range.end),
    }
}

/// The length of a sequence. A fixnum stands for a sequence of that length.
fn length<H: Heap>(sequence: &H::Value) -> Option<usize> {
    match H::view(sequence) {
        View::Fixnum(length) => Some(length as usize),
        View::String(characters) => Some(characters.len()),
        View::Bytevector(bytes) => Some(bytes.len()),
        View::Compound(Compound::Vector, length) => Some(length),
        View::Compound(Compound::NumericVector, _) => Some(NumericVector::<H>::of(sequence).len()),
        _ => list_length::<H>(sequence).ok(),
    }
}

fn noted_failure<H: Heap>(
    context: &mut Context<H>,
    who: &H::Value,
    message: &str,
    irritant: &H::Value,
    note: Option<String>,
) -> Outcome<H> {
    let message = context.string(message);
    let error = make_failure(context, who, &message, irritant)?;
    if let Some(note) = note {
        let note = context.string(&note);
        context.heap.set_field(&error, NOTE, note);
    }
    Ok(error)
}

pub(super) fn index<H: Heap>(
    context: &mut Context<H>,
    who: &H::Value,
    index: &H::Value,
    start: &H::Value,
    sequence: &H::Value,
) -> Outcome<H> {
    let start = context::count::<H>(start)?;
    let note = length::<H>(sequence).map(|length| bound::<H>(index, start..length));
    noted_failure(context, who, OUT_OF_RANGE, index, note)
}

pub(super) fn room<H: Heap>(
    context: &mut Context<H>,
    who: &H::Value,
    index: &H::Value,
    room: &H::Value,
    needed: &H::Value,
) -> Outcome<H> {
    let note = shortfall(context::count::<H>(room)?, context::count::<H>(needed)?);
    noted_failure(context, who, NO_ROOM, index, Some(note))
}

pub(super) fn record<H: Heap>(
    context: &mut Context<H>,
    who: &H::Value,
    object: &H::Value,
    descriptor: &H::Value,
) -> Outcome<H> {
    let note = match H::view(&H::field(descriptor, 1)) {
        View::Symbol(name) => Some(format!("expected the type {name}")),
        _ => None,
    };
    noted_failure(context, who, "not a record of the right type", object, note)
}

fn unpack<H: Heap>(packed: &H::Value) -> ArgumentCount {
    ArgumentCount::unpack(H::as_fixnum(packed).expect("a count is packed in a fixnum"))
}

/// `packed` is an [`ArgumentCount`], and `note` says which counts would do.
pub(super) fn count<H: Heap>(
    context: &mut Context<H>,
    who: &H::Value,
    message: &H::Value,
    packed: &H::Value,
    note: &H::Value,
) -> Outcome<H> {
    let count = H::fixnum(unpack::<H>(packed).count as i64);
    let error = make_failure(context, who, message, &count)?;
    context.heap.set_field(&error, NOTE, note.clone());
    Ok(error)
}

/// Gives an error the place that an [`ArgumentCount`] names in the table of tail calls, if any.
pub(super) fn locate<H: Heap>(
    context: &mut Context<H>,
    error: &H::Value,
    packed: &H::Value,
    table: &H::Value,
) -> Outcome<H> {
    if let Some(row) = unpack::<H>(packed).place.checked_sub(1) {
        let fields: [_; PLACE_FIELDS] =
            core::array::from_fn(|field| H::field(table, PLACE_FIELDS * row + field));
        let place = context.heap.compound(Compound::Vector, &fields);
        context.heap.set_field(error, PLACE, place);
    }
    Ok(error.clone())
}
