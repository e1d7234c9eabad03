//! What the emitter tells the image about the program appended to it.

use alloc::string::String;
use core::cell::UnsafeCell;

use super::memory::{Address, WORD};
use crate::layout::HostData;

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
    files: Address,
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
    file: u32,
    line: u32,
    root_count: u32,
}

#[derive(Clone, Copy)]
#[repr(C)]
struct File {
    name: u32,
    name_bytes: u32,
    library: u32,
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

    /// Its file and line, if it is in the user's program.
    pub fn user_source(&self) -> Option<(String, u32)> {
        if self.file == u32::MAX {
            return None;
        }
        let file: File = (get().files + self.file as usize * size_of::<File>()).read();
        let name = Address(file.name as usize).slice(file.name_bytes as usize);
        (file.library == 0).then(|| (String::from_utf8_lossy(name).into_owned(), self.line))
    }
}
