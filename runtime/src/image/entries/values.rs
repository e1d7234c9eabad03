//! The compiled program's heap as the services see it: the implementation of [`services::Heap`].

use alloc::vec::Vec;
use core::cell::Cell;

use super::expander;
use crate::image::collector::heap::{Heap, request_collection};
use crate::image::collector::symbols;
use crate::image::program::object::{Contents, Value, shape_of_headed};
use crate::image::program::sites::SourceAddress;
use crate::image::stack::backtrace;
use crate::image::system::address::Address;
use crate::layout::{self, Kind, Tag};
use crate::services::{self, Call, Compound, FilePlace, Host, Search, View};

impl Heap {
    /// Makes an object with a header, and fills it with exactly `length` items.
    #[inline(always)]
    fn headed<T: Copy>(
        &mut self,
        kind: Kind,
        length: usize,
        items: impl Iterator<Item = T>,
    ) -> Value {
        let (words, contents) = shape_of_headed(kind, length);
        let object = self.allocate(Tag::Headed, words, contents);
        object.address().write(kind.header(length));
        object.address().word(1).fill(items.take(length));
        object
    }
}

fn field_slot(compound: Value, index: usize) -> Address {
    // Only a pair has no header or length before its fields.
    let first_field = usize::from(compound.tag() != Tag::Pair);
    compound.address().word(first_field + index)
}

/// The length in the header of an object of this kind.
#[inline(always)]
fn headed_length(value: Value, kind: Kind) -> Option<usize> {
    let is_of_kind = value.is(Tag::Headed.pattern()) && value.word(0).0 as u8 == kind as u8;
    is_of_kind.then(|| value.word(0).payload())
}

/// The name must not outlive the next collection.
fn symbol_name(symbol: Value) -> &'static str {
    symbols::table().name(symbol.payload())
}

#[inline]
fn view_immediate(value: Value) -> View<'static> {
    match value.0 {
        layout::FALSE => View::Boolean(false),
        layout::TRUE => View::Boolean(true),
        layout::NULL => View::Null,
        layout::EOF => View::Eof,
        layout::UNSPECIFIED => View::Unspecified,
        _ if value.is(layout::CHARACTER) => View::Character(value.character()),
        _ if value.is(layout::SYMBOL) => View::Symbol(symbol_name(value)),
        _ => View::Opaque("unassigned"),
    }
}

#[inline]
fn view_headed(object: Value) -> View<'static> {
    let header = object.word(0);
    let kind = header.kind();
    let length = header.payload();
    let contents = object.address().word(1);
    match kind {
        Kind::String => View::String(contents.slice(length)),
        Kind::Bytevector => View::Bytevector(contents.slice(length)),
        Kind::PositiveBignum | Kind::NegativeBignum => {
            View::Bignum { negative: kind == Kind::NegativeBignum, limbs: contents.slice(length) }
        }
        Kind::Ratio => View::Compound(Compound::Ratio, length),
        Kind::Complex => View::Compound(Compound::Complex, length),
        Kind::Port => View::Compound(Compound::Port, length),
        Kind::Error => View::Compound(Compound::Error, length),
        Kind::NumericVector => View::Compound(Compound::NumericVector, length),
        Kind::Values => View::Opaque("values"),
        Kind::Frame => View::Opaque("continuation"),
    }
}

impl services::Heap for Heap {
    type Value = Value;

    const NULL: Value = Value(layout::NULL);
    const EOF: Value = Value(layout::EOF);
    const UNSPECIFIED: Value = Value(layout::UNSPECIFIED);

    #[inline]
    fn view(value: &Value) -> View<'_> {
        match value.tag() {
            Tag::Fixnum => View::Fixnum(value.integer()),
            Tag::Pair => View::Compound(Compound::Pair, 2),
            Tag::Vector => View::Compound(Compound::Vector, value.word(0).integer() as usize),
            Tag::Flonum => View::Flonum(value.address().read()),
            Tag::Headed => view_headed(*value),
            Tag::Procedure => View::Procedure,
            Tag::Immediate => view_immediate(*value),
            Tag::Record => View::Record(symbol_name(value.word(0).word(2))),
        }
    }

    #[inline(always)]
    fn as_fixnum(value: &Value) -> Option<i64> {
        value.is(Tag::Fixnum.pattern()).then(|| value.integer())
    }

    #[inline(always)]
    fn as_flonum(value: &Value) -> Option<f64> {
        value.is(Tag::Flonum.pattern()).then(|| value.address().read())
    }

    #[inline(always)]
    fn as_character(value: &Value) -> Option<char> {
        value.is(layout::CHARACTER).then(|| value.character())
    }

    #[inline(always)]
    fn as_string(value: &Value) -> Option<&[Cell<char>]> {
        headed_length(*value, Kind::String).map(|length| value.address().word(1).slice(length))
    }

    #[inline(always)]
    fn as_bytevector(value: &Value) -> Option<&[Cell<u8>]> {
        headed_length(*value, Kind::Bytevector).map(|length| value.address().word(1).slice(length))
    }

    #[inline(always)]
    fn as_compound(value: &Value, kind: Compound) -> Option<usize> {
        match kind {
            Compound::Pair => value.is(Tag::Pair.pattern()).then_some(2),
            Compound::Vector => {
                value.is(Tag::Vector.pattern()).then(|| value.word(0).integer() as usize)
            }
            Compound::Ratio => headed_length(*value, Kind::Ratio),
            Compound::Complex => headed_length(*value, Kind::Complex),
            Compound::Port => headed_length(*value, Kind::Port),
            Compound::Error => headed_length(*value, Kind::Error),
            Compound::NumericVector => headed_length(*value, Kind::NumericVector),
        }
    }

    #[inline]
    fn field(value: &Value, index: usize) -> Value {
        let slot = field_slot(*value, index);
        // A flonum has no header, so a pointer to an element serves as one until a collection.
        let holds_flonums =
            value.tag() == Tag::Vector && value.word(0).0 & layout::HOLDS_FLONUMS != 0;
        if holds_flonums { Value::pointer(slot, Tag::Flonum) } else { slot.read() }
    }

    fn record_type(record: &Value) -> Value {
        record.word(0)
    }

    fn record_field(record: &Value, index: usize) -> Value {
        record.word(1 + index)
    }

    #[inline]
    fn identity(value: &Value) -> usize {
        value.0 as usize
    }

    #[inline]
    fn same(a: &Value, b: &Value) -> bool {
        a == b
    }

    #[inline]
    fn fixnum(value: i64) -> Value {
        Value(layout::fixnum(value))
    }

    #[inline]
    fn boolean(value: bool) -> Value {
        Value(if value { layout::TRUE } else { layout::FALSE })
    }

    #[inline]
    fn character(value: char) -> Value {
        Value(layout::character(value))
    }

    #[inline]
    fn flonum(&mut self, value: f64) -> Value {
        let flonum = self.allocate(Tag::Flonum, 1, Contents::Bytes);
        flonum.address().write(value);
        flonum
    }

    fn bignum(&mut self, negative: bool, limbs: impl ExactSizeIterator<Item = u64>) -> Value {
        let kind = if negative { Kind::NegativeBignum } else { Kind::PositiveBignum };
        self.headed(kind, limbs.len(), limbs)
    }

    fn symbol(&mut self, name: &str) -> Value {
        let symbols = symbols::table();
        let index = symbols.intern(name);
        if symbols.wants_sweep() {
            request_collection();
        }
        Value(layout::symbol(index))
    }

    fn string(&mut self, length: usize, characters: impl Iterator<Item = char>) -> Value {
        self.headed(Kind::String, length, characters)
    }

    fn bytevector(&mut self, length: usize, bytes: impl Iterator<Item = u8>) -> Value {
        self.headed(Kind::Bytevector, length, bytes)
    }

    #[inline]
    fn compound(&mut self, kind: Compound, fields: &[Value]) -> Value {
        let length = fields.len();
        let fields = fields.iter().copied();
        let kind = match kind {
            Compound::Pair => {
                let pair = self.allocate(Tag::Pair, 2, Contents::Values);
                pair.address().fill(fields);
                return pair;
            }
            Compound::Vector => {
                let vector = self.allocate(Tag::Vector, 1 + length, Contents::Values);
                vector.address().write(layout::fixnum(length as i64));
                vector.address().word(1).fill(fields);
                return vector;
            }
            Compound::Ratio => Kind::Ratio,
            Compound::Complex => Kind::Complex,
            Compound::Port => Kind::Port,
            Compound::Error => Kind::Error,
            Compound::NumericVector => Kind::NumericVector,
        };
        self.headed(kind, length, fields)
    }

    #[inline]
    fn set_field(&mut self, object: &Value, index: usize, value: Value) {
        let slot = field_slot(*object, index);
        let previous: Value = slot.read();
        slot.write(value);
        if value.is_young() && !object.is_young() && !previous.is_young() {
            self.remember(slot);
        }
    }

    fn lasting_identity(&mut self, value: &Value) -> usize {
        self.identities.of(*value)
    }

    fn has_compacted_since(&self, collections: usize) -> bool {
        self.last_compaction > collections
    }

    fn watch_port(&mut self, port: &Value, file: FilePlace) {
        self.ports.watch(*port, file);
    }

    fn dropped_files(&mut self, search: Search, kept: &mut Value) -> Vec<FilePlace> {
        self.collect_for_service(search, core::slice::from_mut(kept));
        self.ports.take_dropped()
    }

    fn expand(&mut self, host: &mut Host, request: [&Value; 4]) -> Value {
        let expand = expander::get().expect("a program that evaluates has the expander");
        expand(self, host, request)
    }

    fn active_calls(&self) -> impl Iterator<Item = Call<'_>> {
        let calls = backtrace::current().flat_map(SourceAddress::calls);
        // Rebuilding each call shortens the lifetime of its names from `'static` to the heap's.
        calls.map(|Call { file, line, procedure }| Call { file, line, procedure })
    }
}
