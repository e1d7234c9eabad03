//! The course's run-time systems: how a result is shown, and how tagged data are laid out.

use crate::DataId;

/// What a program without a host needs around it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RunTime {
    pub printing: Printing,
    /// Whether it has a heap, which starts as zeros and is never collected.
    pub has_heap: bool,
}

impl RunTime {
    /// The size of the heap.
    pub const HEAP_BYTES: i64 = 1 << 30;
    /// The word in which a graph keeps the heap's first free address. Under the course's convention
    /// [`Register::HEAP_POINTER`](super::Register::HEAP_POINTER) stands for it.
    pub const HEAP_POINTER: DataId = DataId(0);

    /// What is printed for a word that has no tag.
    pub const INVALID: &str = "Invalid data returned";
    /// What goes to standard error for an error value, whose number is the exit status.
    pub const ERROR: &str = "Run-time error; see exit code";
    /// Why a program or the printing of its result can fail.
    pub const OUT_OF_MEMORY: &str = "out of memory";
    pub const CIRCULAR: &str = "the result contains itself, so it cannot be printed";
}

/// How the word that a program ends with is shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Printing {
    /// Its lowest byte in decimal, which is the exit code in the first milestone.
    Byte,
    #[default]
    Decimal,
    /// As the datum that its tag makes it.
    Tagged,
}

/// The low bits that tell one type of data from the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tag {
    pub mask: i64,
    pub bits: i64,
}

impl Tag {
    pub const FIXNUM: Tag = Tag { mask: 0b111, bits: 0b000 };
    pub const PAIR: Tag = Tag { mask: 0b111, bits: 0b001 };
    pub const PROCEDURE: Tag = Tag { mask: 0b111, bits: 0b010 };
    pub const VECTOR: Tag = Tag { mask: 0b111, bits: 0b011 };
    pub const BOOLEAN: Tag = Tag { mask: 0b1111_0111, bits: 0b0000_0110 };
    pub const EMPTY: Tag = Tag { mask: 0b1111_1111, bits: 0b0001_0110 };
    pub const VOID: Tag = Tag { mask: 0b1111_1111, bits: 0b0001_1110 };
    pub const CHARACTER: Tag = Tag { mask: 0b1111_1111, bits: 0b0010_1110 };
    pub const ERROR: Tag = Tag { mask: 0b1111_1111, bits: 0b0011_1110 };

    /// Whether a word has this tag.
    pub fn marks(self, word: i64) -> bool {
        word & self.mask == self.bits
    }
}

/// Constants, and the distance of each field from an object's tagged address.
pub mod layout {
    use super::Tag;

    pub const WORD: i64 = 8;
    /// A fixnum's word is its value in words, so an index needs no scaling.
    pub const FIXNUM_SHIFT: i64 = 3;
    /// Where the code of a character and the number of an error start.
    pub const PAYLOAD_SHIFT: i64 = 8;
    pub const FALSE: i64 = 0b0110;
    pub const TRUE: i64 = 0b1110;

    pub const CAR: i64 = -Tag::PAIR.bits;
    pub const CDR: i64 = CAR + WORD;
    pub const LENGTH: i64 = -Tag::VECTOR.bits;
    pub const ELEMENTS: i64 = LENGTH + WORD;
    pub const CODE: i64 = -Tag::PROCEDURE.bits;
    pub const ARITY: i64 = CODE + WORD;
    pub const ENVIRONMENT: i64 = ARITY + WORD;
}
