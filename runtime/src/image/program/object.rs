//! Tagged words, and the sizes of the objects that they point at.

use crate::image::system::address::{Address, WORD};
use crate::layout::{self, Kind, Pattern, Tag};

/// A closure's first word has the count of its captured values above this many bits.
const HALF_WORD_BITS: u32 = 32;

/// A Scheme value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct Value(pub i64);

/// What the collector must do with an object's words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Contents {
    /// Each is a value, or a header or code address, which never looks like a pointer.
    Values,
    /// None is a value.
    Bytes,
    /// They are a captured frame, whose stack map says which are values.
    Frame,
}

impl Value {
    pub fn pointer(address: Address, tag: Tag) -> Self {
        Self(address.0 as i64 + tag as i64)
    }

    pub fn tag(self) -> Tag {
        match self.0 & layout::TAG_MASK {
            0 => Tag::Fixnum,
            1 => Tag::Pair,
            2 => Tag::Vector,
            3 => Tag::Flonum,
            4 => Tag::Headed,
            5 => Tag::Procedure,
            6 => Tag::Immediate,
            _ => Tag::Record,
        }
    }

    pub fn is(self, pattern: Pattern) -> bool {
        pattern.matches(self.0)
    }

    pub fn is_pointer(self) -> bool {
        !matches!(self.tag(), Tag::Fixnum | Tag::Immediate)
    }

    pub fn is_young(self) -> bool {
        self.is(layout::YOUNG) && self.is_pointer()
    }

    /// Where a pointer's object starts.
    pub fn address(self) -> Address {
        Address((self.0 & !layout::TAG_MASK) as usize)
    }

    /// A word of a pointer's object.
    pub fn word(self, index: usize) -> Value {
        self.address().word(index).read()
    }

    /// A fixnum's integer.
    pub fn integer(self) -> i64 {
        self.0 >> layout::FIXNUM_SHIFT
    }

    /// The number in a character, a symbol or a header.
    pub fn payload(self) -> usize {
        self.0 as usize >> layout::PAYLOAD_SHIFT
    }

    pub fn character(self) -> char {
        char::from_u32(self.payload() as u32).unwrap_or_default()
    }

    /// The kind in a header.
    pub fn kind(self) -> Kind {
        // SAFETY: every header is made by `Kind::header`.
        unsafe { core::mem::transmute::<u8, Kind>(self.0 as u8) }
    }

    /// The size in words and the contents of a pointer's object, which starts with `first`.
    #[inline(always)]
    pub fn shape(self, first: Value) -> (usize, Contents) {
        match self.tag() {
            Tag::Pair => (2, Contents::Values),
            Tag::Vector if first.0 & layout::HOLDS_FLONUMS != 0 => {
                (1 + first.integer() as usize, Contents::Bytes)
            }
            Tag::Vector => (1 + first.integer() as usize, Contents::Values),
            Tag::Procedure => (1 + (first.0 >> HALF_WORD_BITS) as usize, Contents::Values),
            // The descriptor may have moved, but forwarding overwrites only its first word. The
            // count of fields is its second.
            Tag::Record => (1 + first.word(1).integer() as usize, Contents::Values),
            Tag::Headed => match first.kind() {
                Kind::Frame => {
                    // The high half of the word is the frame's resume address.
                    let header = Value(first.0 & i64::from(u32::MAX));
                    shape_of_headed(Kind::Frame, header.payload())
                }
                kind => shape_of_headed(kind, first.payload()),
            },
            Tag::Flonum | Tag::Fixnum | Tag::Immediate => (1, Contents::Bytes),
        }
    }
}

/// The size in words and the contents of an object with this header.
#[inline(always)]
pub fn shape_of_headed(kind: Kind, length: usize) -> (usize, Contents) {
    let (words, contents) = match kind {
        Kind::String => (length.div_ceil(WORD / size_of::<char>()), Contents::Bytes),
        Kind::Bytevector => (length.div_ceil(WORD), Contents::Bytes),
        Kind::PositiveBignum | Kind::NegativeBignum => (length, Contents::Bytes),
        Kind::Frame => (length, Contents::Frame),
        Kind::Ratio
        | Kind::Complex
        | Kind::Port
        | Kind::Error
        | Kind::Values
        | Kind::NumericVector => (length, Contents::Values),
    };
    (words.saturating_add(1), contents)
}
