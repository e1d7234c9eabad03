//! What a service returns: a value, or the reason why it has none.

use alloc::boxed::Box;
use alloc::string::String;
use core::ops::Range;

use super::error_object::ErrorKind;
use super::host::BROKEN_PIPE_STATUS;
use super::system::{Cause, SystemError};
use super::{Exit, Heap};

pub(super) const OUT_OF_RANGE: &str = "index out of range";
pub(super) const NO_ROOM: &str = "not enough room after the index";

/// The result of a service, or of one of its steps.
pub(super) type Outcome<H, T = <H as Heap>::Value> = Result<T, Failure<<H as Heap>::Value>>;

/// Why a service has no result. The details are boxed to keep the result of a hot service small.
pub(super) enum Failure<V> {
    Exit(Exit),
    Error(Box<Details<V>>),
}

/// What goes into the error object.
pub(super) struct Details<V> {
    pub kind: ErrorKind,
    pub message: String,
    pub irritant: Option<V>,
    pub note: Option<String>,
}

impl<V: Clone> Failure<V> {
    #[cold]
    pub(super) fn new(kind: ErrorKind, message: impl Into<String>, irritant: Option<&V>) -> Self {
        let details =
            Details { kind, message: message.into(), irritant: irritant.cloned(), note: None };
        Self::Error(Box::new(details))
    }

    /// The operation cannot take this value.
    #[cold]
    pub(super) fn wrong(message: &str, irritant: &V) -> Self {
        Self::new(ErrorKind::Operation, message, Some(irritant))
    }

    /// Says what was wanted in the irritant's place.
    pub(super) fn with_note(mut self, note: String) -> Self {
        if let Self::Error(details) = &mut self {
            details.note = Some(note);
        }
        self
    }

    /// The system refused an operation on this file or port.
    #[cold]
    pub(super) fn file(error: &SystemError, irritant: &V) -> Self {
        if error.cause == Cause::BrokenPipe {
            return Self::Exit(Exit(BROKEN_PIPE_STATUS));
        }
        Self::new(ErrorKind::File, &error.message, Some(irritant))
    }
}

/// The failure for an index that is not from `range.start` to `range.end`, the sequence's length.
#[cold]
pub(super) fn out_of_range<H: Heap>(index: &H::Value, range: Range<usize>) -> Failure<H::Value> {
    Failure::wrong(OUT_OF_RANGE, index).with_note(range_note::<H>(index, range))
}

/// The failure of a service that is to copy more items than fit after an index.
#[cold]
pub(super) fn no_room<H: Heap>(index: &H::Value, room: usize, needed: usize) -> Failure<H::Value> {
    Failure::wrong(NO_ROOM, index).with_note(room_note(room, needed))
}

pub(super) fn room_note(room: usize, needed: usize) -> String {
    format!("there is room for {room}, not {needed}")
}

/// Names the end of the range that an index has passed.
pub(super) fn range_note<H: Heap>(index: &H::Value, range: Range<usize>) -> String {
    match H::as_fixnum(index) {
        Some(index) if (0..range.start as i64).contains(&index) => {
            format!("the start is {}", range.start)
        }
        _ => format!("the length is {}", range.end),
    }
}
