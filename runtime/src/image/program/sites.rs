//! Stack maps: for each call site, the size of its frame, its roots and its source lines. The
//! emitter writes the records.

use core::iter::successors;

use crate::image::system::address::Address;
use crate::services::Call;

/// The stack map of one call or slow path. In memory it is followed by `root_count` 32-bit indices
/// of the words that hold roots.
///
/// A frame's words are counted from its *base*, which is just above the callee's return address and
/// stack parameters.
#[repr(C)]
pub struct Site {
    pub(super) return_address: u32,
    /// The index of the word that holds the frame's own return address.
    pub depth: u32,
    /// How many stack parameters follow that word.
    pub parameters: u32,
    pub source: SourceAddress,
    root_count: u32,
}

/// A line of the user's program that a site stands for. Inlining gives a site several.
#[derive(Clone, Copy)]
#[repr(C)]
struct Source {
    /// The source of the inlined call around it.
    caller: SourceAddress,
    line: u32,
    file: Text,
    procedure: Text,
}

/// Where a [`Source`] is.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(transparent)]
pub struct SourceAddress(u32);

impl SourceAddress {
    /// The source of code that is not from the user's program.
    pub const NONE: Self = Self(0);

    fn get(self) -> Option<Source> {
        (self != Self::NONE).then(|| Address(self.0 as usize).read())
    }

    /// The calls of the user's program that it stands for, innermost first.
    pub fn calls(self) -> impl Iterator<Item = Call<'static>> {
        let sources = successors(self.get(), |source| source.caller.get());
        sources.map(|it| Call { file: it.file.get(), line: it.line, procedure: it.procedure.get() })
    }
}

/// A string in the program's data.
#[derive(Clone, Copy)]
#[repr(C)]
struct Text {
    start: u32,
    bytes: u32,
}

impl Text {
    fn get(self) -> &'static str {
        let bytes = Address(self.start as usize).slice(self.bytes as usize);
        // SAFETY: the emitter writes only UTF-8 there.
        unsafe { str::from_utf8_unchecked(bytes) }
    }
}

impl Site {
    /// How many words lie between the frame's base and its caller's.
    pub fn words(&self) -> usize {
        (self.depth + 1 + self.parameters) as usize
    }

    /// The words that hold live values, in a frame with this base.
    pub fn roots(&self, base: Address) -> impl Iterator<Item = Address> {
        let record_end = Address::of(self) + size_of::<Site>();
        let roots = record_end.slice::<u32>(self.root_count as usize);
        roots.iter().map(move |&root| base.word(root as usize))
    }
}
