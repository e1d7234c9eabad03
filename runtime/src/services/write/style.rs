//! The notations for values, and which fields of an object each of them prints.

use crate::services::{Compound, Heap, View};

/// Which procedure's notation to use.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Style {
    /// Text is bare, and cycles have labels.
    Display,
    /// Text is quoted, and cycles have labels.
    Write,
    /// Every pair or vector that occurs twice has a label.
    Shared,
    /// Nothing has a label.
    Simple,
    /// As `Write`, and a record shows its fields.
    Report,
}

/// Whether a value is a record whose fields are printed.
fn shows_fields<H: Heap>(value: &H::Value, style: Style) -> bool {
    style == Style::Report && matches!(H::view(value), View::Record(_))
}

/// The number of a value's fields that are printed.
pub(super) fn field_count<H: Heap>(value: &H::Value, style: Style) -> usize {
    if shows_fields::<H>(value, style) {
        return H::as_fixnum(&H::field(&H::record_type(value), 0)).unwrap_or(0) as usize;
    }
    let vector = || H::as_compound(value, Compound::Vector);
    H::as_compound(value, Compound::Pair).or_else(vector).unwrap_or(0)
}

pub(super) fn printed_field<H: Heap>(object: &H::Value, index: usize, style: Style) -> H::Value {
    if shows_fields::<H>(object, style) {
        H::record_field(object, index)
    } else {
        H::field(object, index)
    }
}
