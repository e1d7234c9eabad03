//! The data that are one word.

use framewright_ir::Diagnostic;
use framewright_ir::course::{Tag, layout};
use framewright_reader::{Datum, Shape};

use crate::errors::Errors;

pub(super) const EMPTY: i64 = Tag::EMPTY.bits;
pub(super) const VOID: i64 = Tag::VOID.bits;
/// What a primitive or a call gives for a wrong operand, as in the course's interpreters.
pub(super) const WRONG: i64 = error(255);

const LEAST_FIXNUM: i64 = i64::MIN >> layout::FIXNUM_SHIFT;
const GREATEST_FIXNUM: i64 = i64::MAX >> layout::FIXNUM_SHIFT;

pub(super) const fn error(number: u8) -> i64 {
    (number as i64) << layout::PAYLOAD_SHIFT | Tag::ERROR.bits
}

pub(super) fn count(number: usize) -> i64 {
    (number as i64) << layout::FIXNUM_SHIFT
}

/// The word for a boolean, a character or a fixnum.
pub(super) fn word(datum: &Datum, wanted: &str, errors: &mut Errors) -> Option<i64> {
    let error = match datum.shape {
        Shape::Boolean(truth) => return Some(if truth { layout::TRUE } else { layout::FALSE }),
        Shape::Character(character @ ' '..='\u{b0}') => {
            return Some((character as i64) << layout::PAYLOAD_SHIFT | Tag::CHARACTER.bits);
        }
        Shape::Character(_) => Diagnostic::error(datum.span, "this character is not allowed")
            .with_note("the codes of characters run from 32 to 176"),
        _ => match errors.integer(datum, wanted)? {
            value @ LEAST_FIXNUM..=GREATEST_FIXNUM => return Some(value << layout::FIXNUM_SHIFT),
            _ => Diagnostic::error(datum.span, "this integer does not fit in 61 bits")
                .with_note(format!("fixnums run from {LEAST_FIXNUM} to {GREATEST_FIXNUM}")),
        },
    };
    errors.push(error);
    None
}
