//! The error objects for checks that fail in Scheme code: of an index, of a record's type, and of
//! a number of arguments. Each has a note that says what was expected.

use alloc::string::String;

use super::context::{self, Context, list_length};
use super::error_object::{NOTE, PLACE};
use super::failure::make_failure;
use super::numeric_vectors::NumericVector;
use super::outcome::{NO_ROOM, OUT_OF_RANGE, Outcome, range_note, room_note};
use super::{Compound, Heap, View};
use crate::layout::ArgumentCount;

/// The table of tail calls has a file, a line and a procedure for each.
const PLACE_FIELDS: usize = 3;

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

fn failure_with_note<H: Heap>(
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
    let note = length::<H>(sequence).map(|length| range_note::<H>(index, start..length));
    failure_with_note(context, who, OUT_OF_RANGE, index, note)
}

pub(super) fn room<H: Heap>(
    context: &mut Context<H>,
    who: &H::Value,
    index: &H::Value,
    room: &H::Value,
    needed: &H::Value,
) -> Outcome<H> {
    let note = room_note(context::count::<H>(room)?, context::count::<H>(needed)?);
    failure_with_note(context, who, NO_ROOM, index, Some(note))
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
    failure_with_note(context, who, "not a record of the right type", object, note)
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
