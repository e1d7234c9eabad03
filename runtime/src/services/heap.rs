//! How services see Scheme values. Compiled programs implement [`Heap`] on tagged words, and the
//! interpreter on its own values, so both run the same service code.

use alloc::vec::Vec;
use core::cell::Cell;

use super::{Call, FilePlace, Host};

/// The least integer that is a fixnum.
pub const FIXNUM_MIN: i64 = -(1 << 60);
/// The greatest integer that is a fixnum.
pub const FIXNUM_MAX: i64 = (1 << 60) - 1;

/// The kinds of object that are a row of values, which [`Heap::field`] reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Compound {
    /// Two fields: the car and the cdr.
    Pair,
    /// One field for each element.
    Vector,
    /// Two fields: a numerator and a denominator above 1, in lowest terms.
    Ratio,
    /// Two fields: the real and imaginary parts, both exact or both inexact.
    Complex,
    /// A port. Only services know what its fields mean.
    Port,
    /// An error object. Only services know what its fields mean.
    Error,
    /// Two fields: the number of a [`NumericType`](super::NumericType), and a bytevector.
    NumericVector,
}

/// What a value is, with its contents unless they are values too.
#[derive(Clone, Copy, Debug)]
pub enum View<'a> {
    /// An integer from [`FIXNUM_MIN`] to [`FIXNUM_MAX`].
    Fixnum(i64),
    /// Any other integer. Limbs come least significant first, and the last is not zero.
    Bignum { negative: bool, limbs: &'a [u64] },
    /// An inexact real.
    Flonum(f64),
    /// `#t` or `#f`.
    Boolean(bool),
    /// A Unicode scalar value.
    Character(char),
    /// The empty list.
    Null,
    /// The end-of-file object.
    Eof,
    /// What a procedure with no useful result returns.
    Unspecified,
    /// A symbol, by its name.
    Symbol(&'a str),
    /// A string.
    String(&'a [Cell<char>]),
    /// A bytevector.
    Bytevector(&'a [Cell<u8>]),
    /// A row of this many values.
    Compound(Compound, usize),
    /// An instance of the record type with this name.
    Record(&'a str),
    /// A procedure.
    Procedure,
    /// Anything else, by the word that `write` shows for it.
    Opaque(&'static str),
}

/// How hard to look for ports that the program has dropped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Search {
    /// Among recent objects, at a cost that does not grow with the heap.
    Quick,
    /// Everywhere.
    Thorough,
}

/// A store of Scheme values.
///
/// No method but [`dropped_files`](Self::dropped_files) collects garbage or moves an object, so a
/// service may hold values and views for as long as it runs. It keeps none after it returns.
pub trait Heap {
    /// A reference to a Scheme value.
    type Value: Clone;

    /// The empty list.
    const NULL: Self::Value;
    /// The end-of-file object.
    const EOF: Self::Value;
    /// What a procedure with no useful result returns.
    const UNSPECIFIED: Self::Value;

    /// Looks inside a value.
    fn view(value: &Self::Value) -> View<'_>;
    /// Reads a field of a [`View::Compound`]; `index` is below its length.
    fn field(value: &Self::Value, index: usize) -> Self::Value;
    /// The descriptor of a [`View::Record`]: a vector of the number of fields, the type's name and
    /// each field's name.
    fn record_type(record: &Self::Value) -> Self::Value;
    /// Reads a field of a [`View::Record`]; `index` is below the number of its fields.
    fn record_field(record: &Self::Value, index: usize) -> Self::Value;
    /// A number that no other live object shares while a service runs. Asked only of compounds,
    /// strings, bytevectors, symbols, records, procedures and opaque values.
    fn identity(value: &Self::Value) -> usize;

    /// A quick test that holds only if two values are `eqv?`. It may fail to hold of such values.
    fn same(a: &Self::Value, b: &Self::Value) -> bool {
        let is_compound = |value| matches!(Self::view(value), View::Compound(..));
        is_compound(a) && is_compound(b) && Self::identity(a) == Self::identity(b)
    }

    // Hot services ask narrower questions than `view`, which a tagged word answers in one test.

    /// The contents of a [`View::Fixnum`].
    fn as_fixnum(value: &Self::Value) -> Option<i64> {
        if let View::Fixnum(fixnum) = Self::view(value) { Some(fixnum) } else { None }
    }
    /// The contents of a [`View::Flonum`].
    fn as_flonum(value: &Self::Value) -> Option<f64> {
        if let View::Flonum(flonum) = Self::view(value) { Some(flonum) } else { None }
    }
    /// The contents of a [`View::Character`].
    fn as_character(value: &Self::Value) -> Option<char> {
        if let View::Character(character) = Self::view(value) { Some(character) } else { None }
    }
    /// The contents of a [`View::String`].
    fn as_string(value: &Self::Value) -> Option<&[Cell<char>]> {
        if let View::String(characters) = Self::view(value) { Some(characters) } else { None }
    }
    /// The contents of a [`View::Bytevector`].
    fn as_bytevector(value: &Self::Value) -> Option<&[Cell<u8>]> {
        if let View::Bytevector(bytes) = Self::view(value) { Some(bytes) } else { None }
    }
    /// The length of a [`View::Compound`] of this kind.
    fn as_compound(value: &Self::Value, kind: Compound) -> Option<usize> {
        let View::Compound(own, length) = Self::view(value) else { return None };
        (own == kind).then_some(length)
    }

    /// Makes an integer from [`FIXNUM_MIN`] to [`FIXNUM_MAX`].
    fn fixnum(value: i64) -> Self::Value;
    /// Makes `#t` or `#f`.
    fn boolean(value: bool) -> Self::Value;
    /// Makes a character.
    fn character(value: char) -> Self::Value;

    /// Makes an inexact real.
    fn flonum(&mut self, value: f64) -> Self::Value;
    /// Makes an integer outside the fixnum range, from limbs as in [`View::Bignum`].
    fn bignum(&mut self, negative: bool, limbs: impl ExactSizeIterator<Item = u64>) -> Self::Value;
    /// Finds the one symbol with this name, making it if it is new.
    fn symbol(&mut self, name: &str) -> Self::Value;
    /// Makes a string. The iterator yields exactly `length` characters.
    fn string(&mut self, length: usize, characters: impl Iterator<Item = char>) -> Self::Value;
    /// Makes a string with the characters of a text.
    fn string_from(&mut self, text: &str) -> Self::Value {
        if text.is_ascii() {
            self.string(text.len(), text.bytes().map(char::from))
        } else {
            self.string(text.chars().count(), text.chars())
        }
    }
    /// Makes a bytevector. The iterator yields exactly `length` bytes.
    fn bytevector(&mut self, length: usize, bytes: impl Iterator<Item = u8>) -> Self::Value;
    /// Makes an object with these fields.
    fn compound(&mut self, kind: Compound, fields: &[Self::Value]) -> Self::Value;
    /// Changes a field of a [`View::Compound`], young or old; `index` is below its length.
    fn set_field(&mut self, object: &Self::Value, index: usize, value: Self::Value);

    /// As [`identity`](Self::identity), but it stays the same for as long as the object lives.
    fn lasting_identity(&mut self, value: &Self::Value) -> usize {
        Self::identity(value)
    }
    /// Whether old objects have moved since there had been this many collections.
    fn has_compacted_since(&self, _collections: usize) -> bool {
        false
    }

    /// Records that a new port owns this file. Any earlier port with the same place is forgotten.
    fn watch_port(&mut self, _port: &Self::Value, _file: FilePlace) {}
    /// The files of watched ports that the program can no longer reach, each named once. It may
    /// move objects: afterwards the service can use only the value in `kept`.
    fn dropped_files(&mut self, _search: Search, _kept: &mut Self::Value) -> Vec<FilePlace> {
        Vec::new()
    }

    /// Answers a request of `eval` or `load`, whose parts `library/eval.scm` describes.
    fn expand(&mut self, _host: &mut Host, _request: [&Self::Value; 4]) -> Self::Value {
        unreachable!("a program without the expander asks nothing of it")
    }

    /// The active calls of the user's program, innermost first. Asked only as the program ends.
    fn active_calls(&self) -> impl Iterator<Item = Call<'_>>;
}
