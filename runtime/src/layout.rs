//! How a compiled program represents Scheme values. The compiler and the collector both follow it.
//!
//! A value is one word. Its low three bits are a [`Tag`], and a pointer is its object's address,
//! a multiple of 8, plus that tag. Word `i` of an object is therefore at [`Tag::offset`]`(i)`.
//!
//! # Static data
//!
//! An object in the program's static data has the same layout as one in the heap, and starts out
//! pointing at nothing in the heap. A store into it goes through the write barrier like any other.
//! A global variable is a static word that [`HostData`] lists; a store into it needs no barrier.
//!
//! # The write barrier
//!
//! A store that initialises a new object needs no barrier, nor does a store of a fixnum, an
//! immediate or a static object. Any other store of `value` into `object` is:
//!
//! ```text
//! previous = *slot
//! *slot = value
//! if YOUNG(value) and not YOUNG(object) and not REMEMBERED(previous):
//!     slow call REMEMBER(address of slot)
//! ```
//!
//! The tests are [`YOUNG`] and [`REMEMBERED`], on addresses, and no collection may come between
//! the load and the call.

/// The bits of a value that hold its tag.
pub const TAG_MASK: i64 = 7;
/// A fixnum is its integer shifted left by this many bits.
pub const FIXNUM_SHIFT: u8 = 3;

/// Added to the length of a vector whose elements are doubles, and not values. Compiled code knows
/// which vectors those are, and gives them to no service that keeps or changes an element.
pub const HOLDS_FLONUMS: i64 = 4;

/// The low bits of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Tag {
    /// A 61-bit integer.
    Fixnum = 0,
    /// Two words: the car and the cdr.
    Pair = 1,
    /// The length as a fixnum, then the elements. One unsigned comparison checks an index. See
    /// also [`HOLDS_FLONUMS`].
    Vector = 2,
    /// One word: a double.
    Flonum = 3,
    /// A header, then what its [`Kind`] says.
    Headed = 4,
    /// One word whose low half is the code's address, a multiple of 8, and whose high half counts
    /// the captured values that follow. A static closure may leave the count zero.
    Procedure = 5,
    /// No pointer: a constant, a character or a symbol, told apart by the low byte.
    Immediate = 6,
    /// A descriptor, then the fields. The descriptor is a vector, static or not, of the number
    /// of fields, as a fixnum, and the names of the type and of each field, as symbols.
    Record = 7,
}

impl Tag {
    /// What to add to a pointer with this tag to reach a word of its object.
    pub const fn offset(self, word: i32) -> i32 {
        word * 8 - self as i32
    }

    /// The test for this tag.
    pub const fn pattern(self) -> Pattern {
        Pattern { mask: TAG_MASK as i32, bits: self as i32 }
    }
}

/// The test `word & mask == bits`, where the mask extends its sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Pattern {
    pub mask: i32,
    pub bits: i32,
}

impl Pattern {
    /// Whether a word passes the test.
    pub const fn matches(self, word: i64) -> bool {
        word & self.mask as i64 == self.bits as i64
    }
}

pub const FALSE: i64 = 0x06;
pub const TRUE: i64 = 0x0E;
pub const NULL: i64 = 0x16;
pub const UNSPECIFIED: i64 = 0x1E;
pub const EOF: i64 = 0x26;
/// What a variable holds until its definition has run.
pub const UNASSIGNED: i64 = 0x2E;

/// A character, a symbol or a header keeps its number above this many bits.
pub const PAYLOAD_SHIFT: u8 = 8;
pub const BOOLEAN: Pattern = Pattern { mask: 0xF7, bits: FALSE as i32 };
/// Its payload is a Unicode scalar value.
pub const CHARACTER: Pattern = Pattern { mask: 0xFF, bits: 0x3E };
/// Its payload is an index into the symbol table, which starts out as [`HostData`] says.
pub const SYMBOL: Pattern = Pattern { mask: 0xFF, bits: 0x46 };

/// The value of an integer that fits 61 bits.
pub const fn fixnum(integer: i64) -> i64 {
    integer << FIXNUM_SHIFT
}

/// The value of a character.
pub const fn character(character: char) -> i64 {
    (character as i64) << PAYLOAD_SHIFT | CHARACTER.bits as i64
}

/// The value of the symbol with this index.
pub const fn symbol(index: usize) -> i64 {
    (index as i64) << PAYLOAD_SHIFT | SYMBOL.bits as i64
}

/// The low byte of a header, whose payload is a length. No value ends in one of these bytes.
/// Contents start at word 1, and are padded to a whole word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u8)]
pub enum Kind {
    /// Scalar values of 32 bits each.
    String = 0x86,
    /// Bytes.
    Bytevector = 0x8E,
    /// The 64-bit limbs of an integer above every fixnum, least significant first.
    PositiveBignum = 0x96,
    /// The limbs of the magnitude of an integer below every fixnum.
    NegativeBignum = 0x9E,
    /// Two values: the numerator and the denominator.
    Ratio = 0xA6,
    /// Two values: the real part and the imaginary part.
    Complex = 0xAE,
    /// Values that only the services understand.
    Port = 0xB6,
    /// Values that only the services understand.
    Error = 0xBE,
    /// Any number of results but one, on their way to a continuation that expects one word.
    Values = 0xC6,
    /// Words that only the runtime understands: a captured frame and a link to its caller's.
    Frame = 0xCE,
    /// Two values: the number of the items' type, and a bytevector of them.
    NumericVector = 0xD6,
}

impl Kind {
    /// The header of an object of this kind with this many characters, bytes, limbs or values.
    pub const fn header(self, length: usize) -> i64 {
        (length as i64) << PAYLOAD_SHIFT | self as i64
    }
}

/// Holds of every pointer into the nursery, and of a few words that are no pointers.
pub const YOUNG: Pattern = Pattern { mask: !0x1FFF_FFFF, bits: 0x6000_0000 };
/// Holds only of pointers into the nursery, namely those with an odd tag. The collector already
/// knows of an old slot that has one.
pub const REMEMBERED: Pattern = Pattern { mask: YOUNG.mask | 1, bits: YOUNG.bits | 1 };

/// The bits that a hash has.
pub const HASH_MASK: i64 = 0xFFFF_FFFF;
/// 2^64 divided by the golden ratio.
pub const HASH_MULTIPLIER: i64 = 0x9E37_79B9_7F4A_7C15_u64 as i64;
/// Words that differ only below this bit get hashes as close together as they are.
pub const HASH_BLOCK_SHIFT: u8 = 9;

/// Lets each bit of a word affect all the others, by folding a product's halves together.
pub const fn scramble(word: i64) -> i64 {
    let product = word as i128 * HASH_MULTIPLIER as i128;
    (product ^ product >> 64) as i64
}

/// The hash of a value's word. Neighbouring fixnums, and objects that lie side by side, get
/// neighbouring buckets, which spares the cache.
pub const fn address_hash(word: i64) -> i64 {
    let (block, position) = (word as u64 >> HASH_BLOCK_SHIFT, word as u64 >> FIXNUM_SHIFT);
    scramble(block as i64).wrapping_add(position as i64) & HASH_MASK
}

/// What a call of an unknown procedure passes besides the arguments, packed in one fixnum.
///
/// A tail call leaves no frame, so it says here where it stands, for the error if the count is
/// wrong. That costs no instruction, since the callee looks at the word's low byte alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ArgumentCount {
    pub count: usize,
    /// The call's number in the program's table of tail calls, from 1 on; 0 for any other call.
    pub place: usize,
}

impl ArgumentCount {
    /// The low byte is the fixnum of the count, or of this if that is less.
    pub const MANY: usize = 31;
    /// The place starts at this bit of the word.
    pub const PLACE_SHIFT: u8 = 8;
    /// With any greater place, the word would not be a positive immediate.
    pub const LAST_PLACE: usize = (1 << 23) - 1;
    /// A count of [`MANY`](Self::MANY) or more starts at this bit of the word.
    pub const MANY_SHIFT: u8 = 32;

    /// The integer that the fixnum stands for.
    pub fn pack(self) -> i64 {
        let many = if self.count < Self::MANY { 0 } else { self.count << Self::MANY_SHIFT };
        let few = self.count.min(Self::MANY) << FIXNUM_SHIFT;
        ((many | self.place << Self::PLACE_SHIFT | few) >> FIXNUM_SHIFT) as i64
    }

    /// The opposite of [`pack`](Self::pack).
    pub fn unpack(integer: i64) -> Self {
        let word = fixnum(integer) as usize;
        let few = (word & 0xFF) >> FIXNUM_SHIFT;
        let count = if few < Self::MANY { few } else { word >> Self::MANY_SHIFT };
        Self { count, place: word >> Self::PLACE_SHIFT & Self::LAST_PLACE }
    }
}

/// The data that the front end prepares for the runtime, word by word.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct HostData {
    /// The address of the addresses of the global variables that may come to point into the heap.
    pub globals: u64,
    pub global_count: u64,
    /// The address of the names of the program's symbols, in the order of their indices. Each is
    /// its length in bytes, as one word, and then UTF-8 padded to a whole word.
    pub symbols: u64,
    pub symbol_count: u64,
}

/// The names of the image's symbols, besides those of the services.
///
/// Every routine has the fixed linkage, may collect, and checks none of its arguments. When the
/// program's entry returns, its output is flushed and it exits with status 0.
pub mod entry {
    /// The variable that holds the address past which no allocation may reach.
    pub const HEAP_LIMIT: &str = "framewright_heap_limit";
    /// The variable that counts the collections.
    pub const COLLECTIONS: &str = "framewright_collections";
    /// `(bytes)`: makes room for an allocation of less than 64 MiB.
    pub const COLLECT: &str = "framewright_collect";
    /// `(slot address)`: the slow path of the write barrier.
    pub const REMEMBER: &str = "framewright_remember";
    /// `(length, fill) -> vector`, where the length is a fixnum that is not negative.
    pub const MAKE_VECTOR: &str = "framewright_make_vector";
    /// `(length, flonum) -> vector`, of doubles.
    pub const MAKE_FLONUM_VECTOR: &str = "framewright_make_flonum_vector";
    /// `(length, character) -> string`.
    pub const MAKE_STRING: &str = "framewright_make_string";
    /// `(length, fixnum) -> bytevector`.
    pub const MAKE_BYTEVECTOR: &str = "framewright_make_bytevector";
    /// `(a, b, receiver) -> value`: captures the continuation of this call or tail call as an
    /// object, `frames`, and tail-calls the code at `receiver`, which has the fixed linkage, with
    /// `(a, b, frames)`. It cannot be a slow path.
    pub const CAPTURE: &str = "framewright_capture";
    /// `(frames, value)`: abandons the stack and returns the value to the captured continuation.
    pub const RESUME: &str = "framewright_resume";
}

/// What compiled code knows of a port, so that it can use the buffer in place.
pub mod port {
    /// The field that holds the flags, as a fixnum.
    pub const FLAGS: usize = 0;
    /// The field that holds a string or a bytevector, or for a file its place in the host.
    pub const DATA: usize = 1;
    /// The field that holds an index into the data. For a file, its bits are the address of a
    /// *window*: three words that say what part of the file's buffer may be used.
    pub const POSITION: usize = 2;

    /// The offset in a window of the buffer's address.
    pub const WINDOW_BYTES: i32 = 0;
    /// That of the index of the next byte to read or write.
    pub const WINDOW_POSITION: i32 = 8;
    /// That of the index at which a service must take over.
    pub const WINDOW_LIMIT: i32 = 16;

    /// The flag of a port for input.
    pub const INPUT: usize = 1;
    /// Of one for output.
    pub const OUTPUT: usize = 2;
    /// Of one for characters.
    pub const TEXTUAL: usize = 4;
    /// Of one for bytes.
    pub const BINARY: usize = 8;
    /// Of one that has not been closed.
    pub const OPEN: usize = 16;
    /// Of one whose `read` has met `#!fold-case`.
    pub const FOLD_CASE: usize = 32;
}
