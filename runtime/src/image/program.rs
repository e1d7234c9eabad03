//! What the emitter tells the image about the program appended to it.

use core::cell::UnsafeCell;
use core::iter::successors;

use super::memory::{Address, WORD};
use crate::layout::HostData;
use crate::services::Call;

/// Spreads return addresses over the buckets of the site table.
pub const SITE_HASH: u32 = 0x9E37_79B1;

#[repr(C)]
pub struct Program {
    pub entry: Address,
    host_data: Address,
    /// An open-addressed table of the 32-bit addresses of [`Site`]s, by return address.
    pub buckets: Address,
    /// How many of a hash's 32 bits do not choose a bucket.
    pub bucket_shift: usize,
    pub data_start: Address,
    pub data_end: Address,
    code_start: Address,
    code_end: Address,
    pub largest_frame_bytes: usize,
}

/// Words that the emitter overwrites in the file.
#[repr(transparent)]
pub struct Patched(UnsafeCell<[usize; size_of::<Program>() / WORD]>);

// SAFETY: nothing writes it while the program runs.
unsafe impl Sync for Patched {}

#[unsafe(export_name = "FRAMEWRIGHT_PROGRAM")]
#[unsafe(link_section = ".data")]
pub static PROGRAM: Patched = Patched(UnsafeCell::new([0; _]));

pub fn get() -> &'static Program {
    // SAFETY: a program is that many words, and any bits are one.
    unsafe { &*PROGRAM.0.get().cast() }
}

/// A frame, as one call or slow path finds it. Its words are counted from its base, which is just
/// above the callee's return address and stack parameters. The roots follow the record.
#[repr(C)]
pub struct Site {
    return_address: u32,
    /// The word that holds the frame's own return address.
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
    /// It stands for code of which the user wrote nothing.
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

impl Program {
    pub fn host_data(&self) -> HostData {
        self.host_data.read()
    }

    /// The site that a return address belongs to, unless it is one of the image's.
    #[inline]
    pub fn site(&self, return_address: Address) -> Option<&'static Site> {
        let key = return_address.0 as u32;
        let mut hash = key.wrapping_mul(SITE_HASH);
        loop {
            let bucket = hash as usize >> self.bucket_shift;
            let record = (self.buckets + bucket * size_of::<u32>()).read::<u32>();
            if record == 0 {
                return None;
            }
            let site = &Address(record as usize).slice::<Site>(1)[0];
            if site.return_address == key {
                return Some(site);
            }
            hash = hash.wrapping_add((1_usize << self.bucket_shift) as u32);
        }
    }
}

impl Site {
    /// How many words lie between the frame's base and its caller's.
    pub fn words(&self) -> usize {
        (self.depth + 1 + self.parameters) as usize
    }

    /// The words that hold live values, in a frame with this base.
    pub fn roots(&self, base: Address) -> impl Iterator<Item = Address> {
        let roots = (Address::of(self) + size_of::<Site>()).slice::<u32>(self.root_count as usize);
        roots.iter().map(move |&root| base.word(root as usize))
    }
}
