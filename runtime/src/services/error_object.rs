//! The layout of the objects that `error` and failed operations raise.

use super::{Compound, Heap, View};

// The fields of an error object.
const KIND: usize = 0;
/// The name of the operation that failed, as a symbol; or `#f`.
pub(super) const WHO: usize = 1;
pub(super) const MESSAGE: usize = 2;
pub(super) const IRRITANTS: usize = 3;
/// What was wanted, as a string that only a report shows; or `#f`.
pub(super) const NOTE: usize = 4;
/// A vector of the file, the line and the procedure of a tail call that failed; or `#f`.
pub(super) const PLACE: usize = 5;

/// Where an error comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ErrorKind {
    /// The program called `error`.
    Program,
    /// An operation was given what it cannot take.
    Operation,
    File,
    Read,
}

/// An error object with no note and no place.
pub(super) fn new<H: Heap>(
    heap: &mut H,
    kind: ErrorKind,
    who: H::Value,
    message: H::Value,
    irritants: H::Value,
) -> H::Value {
    let note = H::boolean(false);
    let place = H::boolean(false);
    heap.compound(Compound::Error, &[H::fixnum(kind as i64), who, message, irritants, note, place])
}

pub(super) fn is_of_kind<H: Heap>(value: &H::Value, kind: ErrorKind) -> bool {
    matches!(H::view(value), View::Compound(Compound::Error, _))
        && matches!(H::view(&H::field(value, KIND)), View::Fixnum(code) if code == kind as i64)
}
